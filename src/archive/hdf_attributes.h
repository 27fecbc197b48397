/* The attributes of an HDF5 object, as netCDF-C would show them. Private to this folder. */
#ifndef PD0NC_ARCHIVE_HDF_ATTRIBUTES_H
#define PD0NC_ARCHIVE_HDF_ATTRIBUTES_H

#include "archive/hdf.h"

/* Appends them, but for lists of strings and types of a file's own. CLASS and NAME, which mark a
 * dimension, are among them. It fails as hdf_check does. */
bool hdf_read_attributes(hid_t object, struct attributes *list);

#endif

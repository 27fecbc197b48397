/* The attributes of an HDF5 object, as netCDF-C would show them. Private to this folder. */
#ifndef PD0NC_NETCDF_HDF_ATTRIBUTES_H
#define PD0NC_NETCDF_HDF_ATTRIBUTES_H

#include "netcdf/hdf.h"

/* Appends them; one with a type of the file's own is an empty text. CLASS and NAME, which mark a
 * dimension, are among them. It fails as hdf_check does. */
bool hdf_read_attributes(hid_t object, struct attributes *list);

/* The same for one that exists. */
bool hdf_read_attribute(hid_t object, const char *name, struct attributes *list);

#endif

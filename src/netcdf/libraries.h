/* netCDF-C and HDF5 as a whole. */
#ifndef PD0NC_NETCDF_LIBRARIES_H
#define PD0NC_NETCDF_LIBRARIES_H

#include "base/buffer.h"

/* Call once, before any thread starts and before either library is used. */
void archive_libraries_start(void);

/* Appends a line for each, with its version. */
void archive_libraries_describe(struct buffer *out);

#endif

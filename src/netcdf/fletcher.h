/* The Fletcher-32 of HDF5's filter. */
#ifndef PD0NC_NETCDF_FLETCHER_H
#define PD0NC_NETCDF_FLETCHER_H

#include "base/common.h"

uint32_t fletcher32(const uint8_t *bytes, size_t size);

#endif

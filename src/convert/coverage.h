/* The global attributes that say when and where: time_coverage_* and geospatial_*. */
#ifndef PD0NC_CONVERT_COVERAGE_H
#define PD0NC_CONVERT_COVERAGE_H

#include "convert/layout.h"

/* Comes after the variables. */
void add_coverage(struct layout *layout);

#endif

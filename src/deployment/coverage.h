/* The global attributes that say when and where: time_coverage_* and geospatial_*. */
#ifndef PD0NC_DEPLOYMENT_COVERAGE_H
#define PD0NC_DEPLOYMENT_COVERAGE_H

#include "deployment/layout.h"

/* Comes after the variables. */
void add_coverage(struct layout *layout);

struct geographic_box {
    double south, north, west, east; /* west > east across the date line */
};

/* Sets the attributes of the horizontal coverage alone. */
void coverage_set_box(struct attributes *globals, struct geographic_box box);

#endif

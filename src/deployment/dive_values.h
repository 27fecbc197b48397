/* The values and the attributes of those rows in the table of variables that dives give. */
#ifndef PD0NC_DEPLOYMENT_DIVE_VALUES_H
#define PD0NC_DEPLOYMENT_DIVE_VALUES_H

#include "deployment/variables.h"

/* The dimensions' names. */
#define DIVE_DIMENSION "dive"
#define DIVE_DEPTH_DIMENSION "dive_depth"

/* For a row whose origin is FROM_DIVES: the values of `count` dives, one dive after another, in the
 * row's type and with its fill value. */
void dive_values_read(const struct binding *binding, size_t first, size_t count, void *values);

/* These are for the table. */
bool has_dives(const struct binding *binding);
bool has_waypoints(const struct binding *binding);
void reckoned_latitudes(const struct binding *binding, const struct batch *batch, void *values);
void reckoned_longitudes(const struct binding *binding, const struct batch *batch, void *values);
void describe_dive_depth(const struct binding *binding, struct variable *variable);
void refusal_flags(struct attributes *list);

#endif

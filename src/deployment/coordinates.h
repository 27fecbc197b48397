/* The dimensions of a file, and the variables that say when and where. */
#ifndef PD0NC_DEPLOYMENT_COORDINATES_H
#define PD0NC_DEPLOYMENT_COORDINATES_H

#include "deployment/layout.h"

void add_coordinates(struct layout *layout);

/* The time as recorded, where the metadata corrects it for drift. It is no coordinate. */
void add_instrument_time(struct layout *layout);

/* If a text log has timestamps. */
void add_logger_time(struct layout *layout);

/* Gives each variable from `first` on the list of its auxiliary coordinates. */
void link_coordinates(struct layout *layout, size_t first);

/* The values of a variable that comes from neither the schema, a column nor the currents. */
void compute_coordinate(const struct binding *binding, struct pd0_rows rows, size_t cells,
                        void *values);

#endif

/* How deep a vehicle seems to be while it lies at the surface. */
#ifndef PD0NC_CURRENTS_DIVES_AFLOAT_H
#define PD0NC_CURRENTS_DIVES_AFLOAT_H

#include "currents/dives/ties.h"

/* The greatest depth that it reads while it gets its fixes, with waves and the sensor's offset; 0
 * if the recording does not show that. A lack of memory sets `failed`. */
double afloat_find_depth(const struct tie_rules *rules, const struct logbook *logbook,
                         bool *failed);

#endif

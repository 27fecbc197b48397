/* Where the water ends, all through a recording: the bed or the surface is followed from the
 * ensembles that show it into those that do not. */
#ifndef PD0NC_CURRENTS_GEOMETRY_BOUNDARY_H
#define PD0NC_CURRENTS_GEOMETRY_BOUNDARY_H

#include "currents/geometry/sounding.h"

/* Sets each moment's `boundary`, once the false locks are out of the soundings. */
void boundary_follow(struct logbook *logbook, struct sounding *soundings, enum platform platform);

#endif

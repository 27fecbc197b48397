/* The published file's sink: has the batches of pass 2 made into rows on any thread, then takes
 * their ensembles in order, leaves some out, averages the rest if that is asked for, and spools
 * them. */
#ifndef PD0NC_PUBLISH_SINK_H
#define PD0NC_PUBLISH_SINK_H

#include "publish/spool.h"
#include "publish/statistics.h"

bool spool_ensembles(const struct publish_plan *plan, struct spool *spool,
                     struct statistics *statistics, struct error *error);

#endif

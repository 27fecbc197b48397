/* The rows of a file of dives: one for each dive, screened, and in the order of time. */
#ifndef PD0NC_PUBLISH_DIVE_ROWS_H
#define PD0NC_PUBLISH_DIVE_ROWS_H

#include "publish/spool.h"
#include "publish/statistics.h"

bool spool_dives(const struct publish_plan *plan, struct spool *spool,
                 struct statistics *statistics, struct error *error);

#endif

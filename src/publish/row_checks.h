/* Tells the user what was left out of the rows, and refuses a file that would have no current. */
#ifndef PD0NC_PUBLISH_ROW_CHECKS_H
#define PD0NC_PUBLISH_ROW_CHECKS_H

#include "publish/statistics.h"

bool check_ensemble_rows(const struct publish_plan *plan, const struct statistics *statistics,
                         struct error *error);
bool check_dive_rows(const struct publish_plan *plan, const struct statistics *statistics,
                     struct error *error);

#endif

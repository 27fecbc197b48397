/* Finds a task's situation, and the verdict if that takes no reading of a recording. */
#ifndef PD0NC_INGEST_ASSESS_H
#define PD0NC_INGEST_ASSESS_H

#include "ingest/situation.h"

/* True if there is work to do. If not, the verdict says why. Call situation_free afterwards. */
bool assess(struct situation *situation, struct verdict *verdict);

/* Comes last: decides whether a wait is news, and keeps the verdict's memory. */
void assess_wait(const struct situation *situation, struct verdict *verdict);

#endif

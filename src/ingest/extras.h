/* What is kept beside an output that is up to date: its published file, and its picture. */
#ifndef PD0NC_INGEST_EXTRAS_H
#define PD0NC_INGEST_EXTRAS_H

#include "ingest/situation.h"

/* Makes those that are asked for and out of date, and amends the verdict. The output's lock guards
 * them too: `lock` is opened unless it is open, and whoever else holds it sees to them. */
void extras_update(const struct situation *situation, struct safe_file *lock, unsigned threads,
                   struct verdict *verdict);

#endif

/* Walks ARCHIVE. */
#ifndef PD0NC_INGEST_SWEEP_H
#define PD0NC_INGEST_SWEEP_H

#include "ingest/run.h"

/* Removes the temporary files that killed runs have left, among the published files too. */
void sweep_archive(const struct run *run);

/* Appends to `orphans`, in the order of their names, a task for each .nc file that is the output of
 * no recording among `tasks`. Both may be one buffer. */
bool sweep_for_orphans(const struct run *run, const struct buffer *tasks, struct buffer *orphans,
                       struct error *error);

#endif

/* Walks ARCHIVE. */
#ifndef PD0NC_INGEST_SWEEP_H
#define PD0NC_INGEST_SWEEP_H

#include "ingest/run.h"

/* Removes the temporary files that killed runs have left. */
void sweep_archive(const struct run *run);

/* Appends to `tasks`, in the order of their names, one for each .nc file that none of them has. */
bool sweep_for_orphans(const struct run *run, struct buffer *tasks, struct error *error);

#endif

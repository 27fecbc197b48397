/* Keeps an archive in step with a tree of recordings. docs/running-an-archive.md has the rules. */
#ifndef PD0NC_INGEST_INGEST_H
#define PD0NC_INGEST_INGEST_H

#include "ingest/run.h"

/* What a run leaves for its caller. Start from {0}, and free both buffers. */
struct ingest_result {
    enum fault worst;
    struct buffer report;  /* a JSON line for each output, if `report` is set */
    struct buffer account; /* a line for each, for people, after a dry run */
};

/* Logs what goes wrong with single files, and fails only if the run as a whole cannot be made.
 * It forks, so call it while there is one thread only. */
bool ingest(const struct ingestion *call, struct ingest_result *result, struct error *error);

#endif

/* What a run is asked to do, and what it leaves. */
#ifndef PD0NC_INGEST_INGESTION_H
#define PD0NC_INGEST_INGESTION_H

#include "convert/convert.h"

struct ingestion {
    const char *incoming, *archive;
    const char *const *metadata; /* the layers below those in the tree */
    size_t metadata_count;
    const char *report;  /* only checked here; NULL or "-" if no file is to take it */
    const char *profile; /* to publish by, or NULL */
    struct convert_options options;
    bool force, dry_run, plot, refresh;
    double settle; /* seconds */
    unsigned shard, shards;
};

/* What a run leaves for its caller. Start from {0}, and free both buffers. */
struct ingest_result {
    enum fault worst;
    struct buffer report;  /* a JSON line for each output, if `report` is set */
    struct buffer account; /* a line for each, for people, after a dry run */
};

#endif

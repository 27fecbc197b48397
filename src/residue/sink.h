/* Takes the rebuilt stream, cuts it into its sources, checks their SHA-256, and writes them if it
 * has a folder. */
#ifndef PD0NC_RESIDUE_SINK_H
#define PD0NC_RESIDUE_SINK_H

#include "base/safe_file.h"
#include "residue/header.h"
#include "residue/recite.h"
#include "residue/restoration.h"

struct sink {
    const struct restoration *request;
    const struct recipe *recipe;
    struct reciter *reciter;
    char **paths; /* NULL without a folder */
    struct sha256 *hash, *log_hash;
    struct safe_file file;
    size_t source;
    uint64_t done, log_done; /* of that source */
};

/* Fails, before anything is written, if a file is in the way. Call sink_free in any case. */
bool sink_start(struct sink *sink, const struct restoration *request, const struct recipe *recipe,
                struct reciter *reciter, struct error *error);
bool sink_write(struct sink *sink, const uint8_t *bytes, size_t size, struct error *error);

/* Fails unless every source is complete. */
bool sink_finish(struct sink *sink, struct error *error);
void sink_free(struct sink *sink);

#endif

/* The serial start of pass 2: cuts the stream into batches. */
#ifndef PD0NC_DEPLOYMENT_LOADER_H
#define PD0NC_DEPLOYMENT_LOADER_H

#include "base/pipeline.h"
#include "deployment/layout.h"
#include "netcdf/writer.h"

/* Start from {0}. */
struct load {
    struct pd0_batch batch; /* with the neighbours that currents need */
    size_t before, count;   /* the batch's own rows follow `before` neighbours */
    uint64_t first;         /* of those, in the recording */
    struct buffer gaps;     /* of struct recipe_gap */
    struct buffer unframed; /* the next bytes for the residue */
    uint64_t progress;
};

void load_free(struct load *load);

struct loader;

/* NULL if memory is short. Long runs of unframed bytes go straight to `writer`. */
struct loader *loader_new(const struct layout *layout, struct recording *recording,
                          struct archive_writer *writer);
void loader_free(struct loader *loader);

/* Fails if the sources are not as pass 1 saw them; at the latest, in the last batch. */
bool loader_next(struct loader *loader, uint64_t batch, struct load *load,
                 struct pipeline_turn *turn, struct error *error);

#endif

/* Takes ensembles in order: leaves some out, grids and averages the rest, and spools the result. */
#ifndef PD0NC_PUBLISH_REDUCTION_H
#define PD0NC_PUBLISH_REDUCTION_H

#include "publish/leaps.h"
#include "publish/mean.h"
#include "publish/product.h"
#include "publish/spool.h"
#include "publish/yield.h"

struct reduction {
    const struct product *product;
    struct spool *spool;
    struct yield *yield;
    struct leaps leaps;
    struct mean *mean; /* NULL unless averaging */
    struct strip gridded, averaged;
    struct span levels;        /* that any strip has reached */
    int64_t last, burst_start; /* NO_TIME before the first ensemble */
    int64_t number;            /* of the last strip */
};

/* False if memory is short. Call reduction_free whatever the result. */
bool reduction_start(struct reduction *reduction, const struct product *product,
                     struct spool *spool, struct yield *yield);
void reduction_free(struct reduction *reduction);

/* True for a valid time within the period. */
bool reduction_is_in_water(const struct reduction *reduction, int64_t time);

/* `row` is the ensemble's place in the recording. */
bool reduction_take(struct reduction *reduction, uint64_t row, struct strip *cells, bool facing_up,
                    struct error *error);
bool reduction_finish(struct reduction *reduction, struct error *error);

#endif

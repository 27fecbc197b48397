/* Ensembles from all through a recording, in bounded memory: every one of a short recording, and
 * evenly spaced stretches of a long one. */
#ifndef PD0NC_PD0_SAMPLE_H
#define PD0NC_PD0_SAMPLE_H

#include "pd0/batch.h"

/* Start from {0}; offer every ensemble; then seal. */
struct pd0_sample {
    struct pd0_batch batch;
    size_t stretch;     /* consecutive ensembles in each but the last */
    unsigned thinnings; /* one stretch in 2^thinnings is kept */
    uint64_t offered;
};

void pd0_sample_offer(struct pd0_sample *sample, const struct pd0_ensemble *ensemble);

/* False if memory ran short. */
bool pd0_sample_seal(struct pd0_sample *sample);

static inline bool pd0_sample_is_whole(const struct pd0_sample *sample)
{
    return sample->thinnings == 0;
}

/* The unbroken run of ensembles that starts at row `first`, which is 0 or where another ended. */
struct pd0_rows pd0_sample_run(const struct pd0_sample *sample, size_t first);

#endif

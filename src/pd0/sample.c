#include "pd0/sample.h"

#define MOST_ROWS (8 * KIB)
#define MOST_BYTES (4 * MIB)
#define LONGEST_STRETCH ((size_t)256)
#define FEWEST_STRETCHES 16

/* Drops every other stretch. */
static void thin(struct pd0_sample *sample)
{
    struct pd0_batch kept = {0};
    if (!pd0_batch_seal(&sample->batch))
        return;
    for (size_t row = 0; row < sample->batch.count; row++)
        if (row / sample->stretch % 2 == 0)
            pd0_batch_add(&kept, &sample->batch.rows[row]);
    pd0_batch_free(&sample->batch);
    sample->batch = kept;
    sample->thinnings++;
}

void pd0_sample_offer(struct pd0_sample *sample, const struct pd0_ensemble *ensemble)
{
    const struct pd0_batch *batch = &sample->batch;
    if (sample->stretch == 0)
        sample->stretch =
            LESSER(MOST_BYTES / FEWEST_STRETCHES / ensemble->shape->length, LONGEST_STRETCH);
    uint64_t skipped = (UINT64_C(1) << sample->thinnings) - 1;
    if (sample->offered++ / sample->stretch & skipped)
        return;
    pd0_batch_add(&sample->batch, ensemble);
    if (batch->count > sample->stretch &&
        (batch->count > MOST_ROWS || batch->bytes.length > MOST_BYTES))
        thin(sample);
}

bool pd0_sample_seal(struct pd0_sample *sample)
{
    return pd0_batch_seal(&sample->batch);
}

struct pd0_rows pd0_sample_run(const struct pd0_sample *sample, size_t first)
{
    size_t left = sample->batch.count - first;
    return (struct pd0_rows){sample->batch.rows + first,
                             pd0_sample_is_whole(sample) ? left : LESSER(left, sample->stretch)};
}

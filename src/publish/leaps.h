/* Finds ensembles whose clock leapt ahead and then came back.
 *
 * A time axis takes only an ensemble that is later than the last one taken. On its own, that rule
 * would let one wild reading shut out all the rest of a recording. */
#ifndef PD0NC_PUBLISH_LEAPS_H
#define PD0NC_PUBLISH_LEAPS_H

#include "base/buffer.h"

/* Start from {0}; note the ensembles; settle; then ask. */
struct leaps {
    int64_t longest_step; /* ticks; a longer one may be a leap */
    struct buffer runs;
    size_t asked; /* the run of the last question */
};

/* Rows rise from call to call. */
void leaps_note(struct leaps *leaps, uint64_t row, int64_t time);

/* False if memory ran short. */
bool leaps_settle(struct leaps *leaps);

/* True for a row that is to be left out. Rows rise from call to call. */
bool leaps_include(struct leaps *leaps, uint64_t row);

void leaps_free(struct leaps *leaps);

#endif

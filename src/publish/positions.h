/* Positions for the ensembles that fall between a recording's own fixes. */
#ifndef PD0NC_PUBLISH_POSITIONS_H
#define PD0NC_PUBLISH_POSITIONS_H

#include "pd0/ensemble.h"
#include "track/track.h"

/* Where there is nothing to interpolate towards, a fix serves for so many seconds on either side.
 * That covers the wait for a receiver's next message, and a boat moves only as far as a fix errs.
 */
#define FIX_HOLDS_SECONDS 2

/* Start from {0}; note the ensembles in order; settle; then ask. */
struct positions {
    struct buffer fixes; /* only those beside an ensemble that has none */
    struct fix last;
    bool last_unused, in_gap;
    struct track *track;
};

/* The ensemble has a valid time. */
void positions_note(struct positions *positions, const struct pd0_ensemble *ensemble);
bool positions_settle(struct positions *positions, int64_t max_gap, struct error *error);

/* The ensemble's own fix, or else one with the position between its neighbours', if they are near
 * enough. Any thread may call it. */
struct pd0_fix positions_find(const struct positions *positions,
                              const struct pd0_ensemble *ensemble);

void positions_free(struct positions *positions);

#endif

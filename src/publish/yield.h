/* What the second pass found: the extents of the strips, and the ensembles that it left out. */
#ifndef PD0NC_PUBLISH_YIELD_H
#define PD0NC_PUBLISH_YIELD_H

#include "base/buffer.h"
#include "publish/strip.h"

enum omission {
    OMITTED_OUT_OF_WATER,
    OMITTED_INVALID_CLOCK,
    OMITTED_LEAP,
    OMITTED_SETBACK,
    OMITTED_NO_POSITION,
    OMITTED_NO_DEPTH,
    OMITTED_OTHER_WAY_UP,
    OMISSIONS,
};

/* least > most if nothing was seen. */
struct span {
    double least, most;
};

struct yield {
    uint64_t strips, ensembles; /* that are published */
    struct omitted {
        uint64_t count, first; /* the first one's place in the recording, from 0 */
    } omitted[OMISSIONS];
    struct span time;                /* ticks */
    struct span latitude, longitude; /* the second from -180 to 180 */
    struct span turned_longitude;    /* from 0 to 360 */
    struct span good_levels;         /* with a current */
    struct span cell_depth, instrument_depth;
    bool any_good, any_failed; /* of the cells, before gridding */
    bool facing_up;            /* for the sensor's shape */

    uint64_t bursts, cuts; /* the second: edges of windows within a burst */
    int64_t longest_burst, time_in_gaps;
};

struct yield yield_start(void);

void span_include(struct span *span, double value);

/* For each ensemble that is used. */
void yield_note_cells(struct yield *yield, const struct strip *cells);

/* For each strip that is published. */
void yield_note(struct yield *yield, const struct strip *strip);

/* Appends "3 ensembles whose clock ..., the first of them the 17th in the recording". */
void yield_describe_omission(const struct yield *yield, enum omission omission, struct buffer *out);

/* True if there are several bursts, and the pauses between them take most of the time. */
bool yield_is_in_bursts(const struct yield *yield);

/* The middle of a strip's time, in ticks. */
static inline double strip_time(const struct strip_head *head)
{
    return (double)(head->start + head->end) / 2;
}

#endif

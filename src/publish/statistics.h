/* What the rows of a published file come to, and what was left out of them. */
#ifndef PD0NC_PUBLISH_STATISTICS_H
#define PD0NC_PUBLISH_STATISTICS_H

#include "publish/plan.h"

enum omission {
    OMITTED_OUT_OF_WATER,
    OMITTED_INVALID_CLOCK,
    OMITTED_LEAP,
    OMITTED_SETBACK,
    OMITTED_NO_PROFILE,
    OMITTED_NO_POSITION,
    OMITTED_NO_DEPTH,
    OMITTED_OTHER_WAY_UP,
    OMITTED_OVERLAP, /* of a dive with an earlier one */
    OMISSIONS,
};

/* least > most if nothing was seen. */
struct span {
    double least, most;
};

#define EMPTY_SPAN ((struct span){HUGE_VAL, -HUGE_VAL})

static inline void span_include(struct span *span, double value)
{
    span->least = value < span->least ? value : span->least;
    span->most = value > span->most ? value : span->most;
}

/* What the second pass found: the extents of the rows, and the ensembles that it left out. */
struct statistics {
    uint64_t rows;         /* that are published */
    uint64_t found, used;  /* ensembles or dives: in the recording, and in those rows */
    uint64_t out_of_water; /* ensembles that are kept all the same, and are not among the used */
    uint64_t with_current; /* of the ensembles that are used */
    struct omitted {
        uint64_t count, first; /* the first one's place in the recording, from 0 */
    } omitted[OMISSIONS];
    struct span time, good_time;     /* ticks; the second of rows with a current */
    struct span latitude, longitude; /* the second from -180 to 180 */
    struct span turned_longitude;    /* from 0 to 360 */
    struct span good_levels;         /* with a current */
    uint32_t most_levels;            /* in one row */
    struct span cell_depth, instrument_depth;
    double depth_sum, depth_count;         /* of the instrument, over the ensembles */
    bool any_passed, any_good, any_failed; /* of the cells, before gridding */
    uint64_t flagged_by[QC_TESTS];         /* ensembles in which a test fired for every current */
    bool facing_up;                        /* for the sensor's shape */

    uint64_t bursts, cuts; /* the second: edges of windows within a burst */
    int64_t longest_burst, time_in_gaps, longest_dive;
};

/* Before any row. */
struct statistics statistics_empty(void);

/* For a row as it is published. */
void statistics_note_row(struct statistics *statistics, const struct publish_plan *plan,
                         struct row *row);
void statistics_note_omission(struct statistics *statistics, enum omission omission,
                              uint64_t place);

/* Appends, for example, "3 ensembles without a depth (first at place 17 in the recording)". */
void statistics_describe_omission(const struct publish_plan *plan,
                                  const struct statistics *statistics, enum omission omission,
                                  struct buffer *out);

/* True if there are several bursts, and the pauses between them take most of the time. */
bool statistics_show_bursts(const struct statistics *statistics);

#endif

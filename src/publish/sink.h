/* The published file's sink: screens and grids the batches of pass 2 on any thread, then takes
 * their ensembles in order, leaves some out, averages the rest if that is asked for, and spools
 * them. For a file of dives, it screens and spools those instead. */
#ifndef PD0NC_PUBLISH_SINK_H
#define PD0NC_PUBLISH_SINK_H

#include "publish/plan.h"
#include "publish/spool.h"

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

/* What the second pass found: the extents of the rows, and the ensembles that it left out. */
struct statistics {
    uint64_t rows, ensembles; /* that are published */
    uint64_t with_current;    /* of those ensembles */
    struct omitted {
        uint64_t count, first; /* the first one's place in the recording, from 0 */
    } omitted[OMISSIONS];
    struct span time, good_time;     /* ticks; the second of rows with a current */
    struct span latitude, longitude; /* the second from -180 to 180 */
    struct span turned_longitude;    /* from 0 to 360 */
    struct span good_levels;         /* with a current */
    uint32_t most_levels;            /* in one row */
    struct span cell_depth, instrument_depth;
    bool any_passed, any_good, any_failed; /* of the cells, before gridding */
    uint64_t flagged_by[QC_TESTS];         /* ensembles in which a test fired for every current */
    bool facing_up;                        /* for the sensor's shape */

    uint64_t bursts, cuts; /* the second: edges of windows within a burst */
    int64_t longest_burst, time_in_gaps, longest_dive;
};

bool spool_recording(const struct publish_plan *plan, struct spool *spool,
                     struct statistics *statistics, struct error *error);

/* Appends, for example, "3 ensembles without a depth (first at place 17 in the recording)". */
void statistics_describe_omission(const struct publish_plan *plan,
                                  const struct statistics *statistics, enum omission omission,
                                  struct buffer *out);

/* True if there are several bursts, and the pauses between them take most of the time. */
bool statistics_show_bursts(const struct statistics *statistics);

#endif

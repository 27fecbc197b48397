/* Which rows of a track are true fixes, and where they put the two ends of a dive. */
#ifndef PD0NC_CURRENTS_DIVES_TIES_H
#define PD0NC_CURRENTS_DIVES_TIES_H

#include "currents/dives/dive_ensemble.h"
#include "currents/recording_view.h"

/* The same for all dives. */
struct tie_rules {
    const struct fix_reader *reader;
    const void *track;
    bool measured_throughout; /* by acoustics, or on the ship from which the instrument hangs */
    double top_speed;         /* m/s at the surface */
};

/* The first or the last ensemble of a dive. */
struct dive_end {
    double seconds;
    float depth;
    double beyond; /* the time of the nearest end of another dive on that side; may be infinite */
};

/* The position at one end; all NAN if there is no fix on that side. */
struct tie {
    double latitude, longitude;
    double uncovered; /* seconds from there to its fix */
    bool is_doubtful; /* that repeats one from before a dive, or follows a jump and is the last */
};

struct dive_ties {
    struct tie start, end;
};

/* Whether the track has a row at that time, as nearly as two clocks agree. */
bool ties_have_row_near(const struct tie_rules *rules, double seconds);

/* True if the vehicle got a fix between the end of a dive so far and its next deep ensemble, whose
 * time is `end.beyond`. It had the time to come up. */
bool ties_find_fix(const struct tie_rules *rules, struct dive_end start, struct dive_end end);

struct dive_ties ties_make(const struct tie_rules *rules, struct dive_end start,
                           struct dive_end end);

/* Metres from the one to the other. */
horizontal_sum ties_displacement(struct dive_ties ties);

#endif

/* How far a track's fixes stray from the platform's path, judged by the fixes alone. */
#ifndef PD0NC_TRACK_SCATTER_H
#define PD0NC_TRACK_SCATTER_H

#include "base/earth.h"
#include "track/fixes.h"

/* In seconds. Between fixes that are further apart, a manoeuvre looks like scatter. */
#define DENSE_STEP 10.0

/* In m/s2: what even a large ship can do, and undo, from one fix to the next. */
#define GENTLE_ACCELERATION 0.03

/* The scatter of some fixes rests on no more than this many others on either side. */
#define SCATTER_REACH 3000

/* Fixes in order of time. */
struct fix_series {
    const struct fix *at;
    size_t count;
};

/* The variances are those of the horizontal vector, in m2. */
struct scatter {
    double white;    /* new with every fix */
    double rounding; /* from the last digit, which averaging need not lessen */
    double wander;   /* gained in each second by an error that lasts */
    double step;     /* the usual seconds between fixes that are `stride` apart */
    size_t stride;   /* 1, or as many fixes as come in a second */
};

/* Around the fixes from `first` to `last`. */
struct scatter scatter_measure(struct fix_series fixes, size_t first, size_t last);

/* The variance of the distance between two fixes that are `seconds` apart. */
double scatter_between(const struct scatter *scatter, double seconds);

/* The metres by which the step from fix `index` to the next is out of line with the steps on both
 * sides, if neither scatter nor a manoeuvre explains that; else zero. */
struct displacement scatter_jump(const struct scatter *scatter, struct fix_series fixes,
                                 size_t index, struct displacement degree);

/* Whether the position that is repeated up to fix `index` had merely not been renewed: the next fix
 * makes up for it with a leap. */
bool scatter_ends_stale(struct fix_series fixes, size_t index);

/* The metres in a degree of longitude and of latitude. */
static inline struct displacement degree_at(double latitude)
{
    return earth_displacement(latitude - 0.5, 0, latitude + 0.5, 1);
}

static inline double seconds_in(int64_t ticks)
{
    return (double)ticks * (1 / (double)TICKS_PER_SECOND);
}

static inline double squared_length(struct displacement vector)
{
    return vector.east * vector.east + vector.north * vector.north;
}

/* The short way round. */
static inline struct displacement fix_step(const struct fix *from, const struct fix *to,
                                           struct displacement degree)
{
    double east = to->longitude - from->longitude;
    if (east > 180 || east < -180)
        east += east > 0 ? -360 : 360;
    return (struct displacement){east * degree.east,
                                 (to->latitude - from->latitude) * degree.north};
}

/* In m/s, from a fix to the one after it. */
static inline struct displacement fix_velocity(const struct fix *from, struct displacement degree)
{
    struct displacement step = fix_step(from, from + 1, degree);
    double rate = 1 / seconds_in(from[1].time - from->time);
    return (struct displacement){step.east * rate, step.north * rate};
}

static inline bool fix_repeats(const struct fix *fix)
{
    return fix->latitude == fix[-1].latitude && fix->longitude == fix[-1].longitude;
}

#endif

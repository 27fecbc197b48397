/* The logbook: a few figures for each ensemble of a recording, which is enough to hold one time
 * against another. logbook.h fills it in. */
#ifndef PD0NC_CURRENTS_MOMENT_H
#define PD0NC_CURRENTS_MOMENT_H

#include "currents/geometry/rotation.h"
#include "currents/options.h"

#include <complex.h>
#include <math.h>

/* A horizontal vector, as east + i north. Both parts are NAN if it is not known. */
typedef float complex horizontal;

static inline horizontal horizontal_of(float east, float north)
{
    return __builtin_complex(east, north);
}

static inline bool horizontal_known(horizontal vector)
{
    return !isnan(crealf(vector));
}

/* cabsf guards against overflow, which costs much and no velocity needs. */
static inline float horizontal_size(horizontal vector)
{
    return sqrtf(crealf(vector) * crealf(vector) + cimagf(vector) * cimagf(vector));
}

#define NO_HORIZONTAL horizontal_of(NAN, NAN)

/* Bit n stands for enum check_id n. */
typedef uint16_t check_set;

enum depth_fault {
    DEPTH_SOUND,
    DEPTH_DEAD,
    DEPTH_STUCK,
    DEPTH_CLIPPED,
    DEPTH_SPIKE,
    DEPTH_SHIFTED,
    DEPTH_FADING,
    DEPTH_FAULTS
};

/* The nearer cells end with this one. */
#define LAYER_CELLS 8

/* An error velocity in m/s. A beam that causes it puts the current out by 0.07 m/s. */
#define HARMLESS_ERROR 0.05

#define SHARE_UNIT 64

/* How the beams compare in the nearer cells. */
struct beam_signs {
    float error; /* the median error velocity */
    /* East, north and up that each beam would have added, for a unit of the error velocity, if it
     * were the cause; in parts of SHARE_UNIT. */
    int8_t shares[BEAMS][3];
    bool read;             /* in a long logbook, only some are */
    bool compared;         /* there were enough cells to tell the next two */
    beam_set stuck, noisy; /* by how the velocity changes from cell to cell */
    beam_set weak;         /* in correlation or echo */
    beam_set rejected;     /* by the instrument */
};

/* What one ensemble shows, and NAN for what it does not. One that is out of the water shows
 * nothing. There are many of them, so keep it small. */
struct moment {
    double seconds;             /* since 1970 */
    double latitude, longitude; /* of the recording's own fix */
    float recorded_heading;     /* degrees, of the sensor that is used */
    float depth;
    float surface; /* m above the head, by the strongest echo or by bottom track */
    /* m, by the depth sensor before any offset, and as in transducer_depth. These two and
     * `flat_echo` are kept out of the water too. */
    float sensed_depth, recorded_depth;

    /* The platform's velocity in m/s, by each witness. */
    horizontal by_bottom, by_navigation;
    horizontal through_water; /* past the nearer cells, where they pass their tests */
    float rise_by_bottom, rise_through_water;
    float bottom_error;  /* m/s, as its error velocity shows it */
    float between_cells; /* m/s by which two adjoining cells differ, which shows their noise */
    /* m/s: the random error of the navigation, and a lasting one that the reference is seen to
     * have. uncertainty.h completes them. */
    float reference_noise, reference_miss;

    float speeds[LAYER_CELLS]; /* m/s of the water past the head, in the cells that do not fail */
    struct beam_signs beams;
    float pitch, roll;      /* degrees */
    float clock_lead;       /* seconds ahead of its witness */
    float temperature;      /* degrees Celsius */
    float sound_speed_miss; /* m/s by which the recorded one exceeds that of the water */
    int16_t heading_bias;   /* hundredths of a degree */

    bool in_water;
    bool facing_up;
    bool flat_echo;
    bool is_average;       /* of VmDas's, whose navigation is of all its pings */
    bool track_is_guessed; /* so that it has no navigation here */

    /* What follows from its neighbours: */
    bool partial_lock;    /* its bottom track is of only some of its pings */
    bool false_lock;      /* what bottom track has found is not the ground */
    uint8_t depth_fault;  /* an enum depth_fault */
    uint8_t slowed_cells; /* so many of the first, by ringing or bubbles */
    float step_noise;     /* m/s by which the speed scatters from one cell to the next */
    check_set failed_checks;
    float boundary;  /* vertical metres to the bed or the surface that it faces */
    float least_bed; /* the depth above which its cast shows that there is no bed */
};

/* Past this many ensembles, only every second, third or nth gets a moment. */
#define MOST_MOMENTS (64 * KIB)

struct logbook {
    struct moment *moments; /* in recorded order, in which the times need not rise */
    size_t count;
    uint64_t stride; /* moment n is of the ensemble in row n x stride */
    double step;     /* the usual seconds from one to the next; 0 if unknown */
    double bridge;   /* seconds; two that lie further apart are not of one unbroken run */

    size_t true_locks, false_locks; /* moments that have one */
    bool upward_is_ground;          /* a lock counts even where the head faces up */
    bool bounded, echo_bounded;     /* some moment has a boundary; one that only its echo shows */
};

/* The moments on either side of an ensemble's row: twice its own, if it has one. */
struct moment_pair {
    const struct moment *before, *after;
};

static inline struct moment_pair logbook_around(const struct logbook *logbook, uint64_t row)
{
    size_t before = LESSER((size_t)(row / logbook->stride), logbook->count - 1);
    size_t after = LESSER(before + (row % logbook->stride != 0), logbook->count - 1);
    return (struct moment_pair){&logbook->moments[before], &logbook->moments[after]};
}

static inline check_set logbook_failed_checks(const struct logbook *logbook, uint64_t row)
{
    struct moment_pair around = logbook_around(logbook, row);
    return around.before->failed_checks | around.after->failed_checks;
}

/* Whether `later` goes on from `earlier` without a break. */
static inline bool logbook_joins(const struct logbook *logbook, const struct moment *earlier,
                                 const struct moment *later)
{
    double seconds = later->seconds - earlier->seconds;
    return seconds > 0 && seconds <= logbook->bridge;
}

#endif

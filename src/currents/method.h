/* What holds for a whole recording: the columns to read, the conventions of its instrument, and
 * which steps and tests it allows. */
#ifndef PD0NC_CURRENTS_METHOD_H
#define PD0NC_CURRENTS_METHOD_H

#include "currents/geometry/depth.h"
#include "currents/geometry/echo.h"
#include "currents/geometry/head.h"
#include "currents/geometry/heading.h"
#include "currents/moment.h"

/* The fill value of every float. */
#define MISSING 9.9692099683868690e+36F

#define NARROWBAND_MODE 10

/* Narrowband pings have no correlation. */
static inline bool is_narrowband(enum pd0_family family, int64_t mode)
{
    return family & (PD0_OCEAN_SURVEYOR | PD0_OTHER) && mode == NARROWBAND_MODE;
}

/* For a field of four values, the column of the first. */
struct method_columns {
    const struct pd0_column *velocity[PD0_FRAMES], *percent_good[PD0_FRAMES];
    const struct pd0_column *bottom_velocity[PD0_FRAMES], *bottom_range[BEAMS], *vertical_range;
    const struct pd0_column *sounder;
    const struct pd0_column *correlation, *echo, *mode;
    const struct pd0_column *heading, *pitch, *roll;
    const struct pd0_column *sound_speed, *temperature, *salinity;
    const struct pd0_column *pings, *time_between_pings, *heading_deviation;
};

/* What the logbook shows of the depth sensor. checks/depth_sensor.h fills it in. */
struct sensor_review {
    enum depth_fault fault;     /* the commonest */
    double reading, since;      /* m and seconds, where that one starts */
    double share;               /* of the time in the water, that has any fault */
    double sound_depth;         /* the median of the rest, or NAN */
    double shallowest, deepest; /* m, between which nearly all of the rest lie */
    double noise;               /* m */
    double tolerance;           /* m; a depth may be out by so much and do no harm */
    bool constant;              /* it never changes */
    bool frozen;        /* nor does the pressure, although the tilts and the temperature do */
    bool water_heard;   /* the echo is not always flat, as it is in air */
    bool surface_heard; /* the moments' `surface` may be believed */
    bool other_way_up;  /* the echo shows that a fixed head faces the other way */
    bool fresh;         /* the water is */
};

struct currents_method {
    struct currents_options options; /* with the start and the end that were found */
    struct method_columns columns;
    size_t cells;
    unsigned frames; /* bit n: a profile that gives currents came in enum pd0_frame n */
    bool moving;

    bool drift_corrected; /* the ensembles' times are */
    bool ranged;          /* some ensemble has a range to the bottom */
    bool altitude, track; /* bottom track gives them */
    const char *absence;  /* why no cell gets a current, or NULL */

    enum pd0_family family;
    struct head head;
    bool phased_array;
    enum bin_mapping bin_mapping;

    struct heading_method heading;
    bool ship_tilts;       /* the leader's pitch and roll are about the platform's axes */
    uint8_t pendulum_bit;  /* of the sensor source; 0 if the family has no such sensor */
    bool leader_tilts;     /* the leader's are measured */
    bool navigation_tilts; /* navigation's are taken where they are valid and not yet applied */

    struct depth_method depth;
    struct sensor_review sensor;
    struct echo_boundary boundary;
    const char *immersion_witness; /* of a start or an end that was found, or NULL */

    const void *tracked; /* the metadata's track, which then gives the positions; or NULL */
    track_reader *read_track;
    double usual_step, usual_span; /* seconds from one ensemble to the next, and that it lasts */
    bool navigated;                /* navigation gives the platform's velocity in some ensembles */
    bool navigation;               /* and it may serve as the reference */
    horizontal steady_factor;      /* that takes bottom track's velocity to navigation's */
    float partial_lock_bound; /* m/s, by which the two then differ at the most with full lock */
    float cell_noise,
        bottom_noise; /* m/s, of the horizontal velocity of one cell, and of bottom track */

    /* Ticks: the longest time between two bottom velocities that the track spans; the time without
     * lock; and that between the first lock and the last which the track leaves out. */
    int64_t longest_bridge, time_without_lock, time_left_out;

    struct qc_method qc;    /* qc_choose fills it in */
    struct logbook logbook; /* and logbook_fill this, which the plan owns */
};

/* Warns of what it has to assume. Fails if the options ask for what cannot be done. */
bool method_make(struct currents_method *method, const struct currents_options *options,
                 const struct recording_view *view, struct error *error);

/* Its navigation is then the ship's, and tells nothing of its own motion. */
static inline bool method_is_on_a_wire(const struct currents_method *method)
{
    return method->options.platform == PLATFORM_LOWERED;
}

/* Whether a check that the user has not accepted failed in that row's stretch. */
static inline bool method_check_fails(const struct currents_method *method, uint64_t row)
{
    return logbook_failed_checks(&method->logbook, row) & ~method->options.accepted;
}

/* Whether the recording gives anything at all. */
static inline bool method_derives(const struct currents_method *method)
{
    return method->frames || method->altitude || method->track;
}

#endif

/* What one ensemble alone shows of the boundary that it faces, by bottom track and by its echo.
 * Soundings are kept beside the logbook's moments while it is written, and weighed together. */
#ifndef PD0NC_CURRENTS_GEOMETRY_SOUNDING_H
#define PD0NC_CURRENTS_GEOMETRY_SOUNDING_H

#include "currents/geometry/pose.h"

enum clarity {
    ECHO_SILENT,
    ECHO_FAINT, /* it is a boundary's if one is known to be there */
    ECHO_CLEAR, /* it is a boundary's if it lasts */
    ECHO_SURE,  /* it is clear, and does last */
};

/* Ranges are vertical metres from the head, and NAN where there is none. */
struct sounding {
    float ranges[BEAMS];         /* by bottom track */
    float altitude;              /* their mean */
    float echo, nearest_echo;    /* in the second nearest beam, and in the nearest */
    float first_cell, last_cell; /* to their centres */
    float cell_length;
    float boundary;         /* as far as this ensemble shows it */
    uint16_t echo_sum;      /* tells whether the echo changes */
    uint8_t clarity;        /* of `echo` */
    bool locked;            /* bottom track has a velocity or a range */
    bool flat;              /* the echo does not fade with range, or was not recorded */
    bool lock_in_view;      /* the lock lies among the cells, where the echo could show it */
    bool lock_shown;        /* the echo has at least a faint boundary there */
    bool water_beyond_lock; /* it has no clear one, and the profile goes on beyond */
};

#define NO_SOUNDING                                                                                \
    ((struct sounding){.ranges = {NAN, NAN, NAN, NAN},                                             \
                       .altitude = NAN,                                                            \
                       .echo = NAN,                                                                \
                       .nearest_echo = NAN,                                                        \
                       .first_cell = NAN,                                                          \
                       .last_cell = NAN,                                                           \
                       .cell_length = NAN,                                                         \
                       .boundary = NAN,                                                            \
                       .flat = true})

struct sounding sounding_take(const struct currents_method *method, const struct pose *pose,
                              const struct pd0_ensemble *ensemble);

/* Makes ECHO_SURE of the clear echoes that their neighbours bear out. */
void soundings_confirm(struct sounding *soundings, const struct logbook *logbook);

/* Whether two ranges lie within two cells (or 1 m without any), or this share of the nearer. */
static inline bool sounding_near(const struct sounding *sounding, float one, float other,
                                 float share)
{
    float cells = sounding->cell_length > 0 ? 2.01F * sounding->cell_length : 1;
    return fabsf(one - other) <= GREATER(cells, share * LESSER(one, other));
}

/* They can be of one boundary, as two beams or two means of finding it give it. */
static inline bool sounding_agrees(const struct sounding *sounding, float one, float other)
{
    return sounding_near(sounding, one, other, 0.2F);
}

/* They can be of one boundary, as the echo gives it a ping or two apart. */
static inline bool sounding_follows(const struct sounding *sounding, float one, float other)
{
    return sounding_near(sounding, one, other, 0.05F);
}

/* The echo can only rise to a boundary that has a cell of water before it. */
static inline bool sounding_too_near(const struct sounding *sounding, float range)
{
    return range < sounding->first_cell + 1.5F * sounding->cell_length;
}

static inline float nearest_of(const float ranges[BEAMS])
{
    float nearest = INFINITY;
    for (size_t beam = 0; beam < BEAMS; beam++)
        nearest = ranges[beam] < nearest ? ranges[beam] : nearest;
    return nearest < INFINITY ? nearest : NAN;
}

/* Unlike logbook_joins, it takes a clock that stands still or is missing for no break. */
static inline bool soundings_join(const struct logbook *logbook, size_t one, size_t other)
{
    return !(fabs(logbook->moments[one].seconds - logbook->moments[other].seconds) >
             logbook->bridge);
}

#endif

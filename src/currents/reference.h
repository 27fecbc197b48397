/* The velocity of a moving platform over the ground. */
#ifndef PD0NC_CURRENTS_REFERENCE_H
#define PD0NC_CURRENTS_REFERENCE_H

#include "currents/pose.h"

/* The values of `current_reference`. */
enum reference_source {
    REFERENCE_NONE,
    REFERENCE_BOTTOM_TRACK,
    REFERENCE_NAVIGATION,
};

struct reference {
    enum reference_source source;
    float velocity[3]; /* east, north and up in m/s; NAN where unknown */
};

/* A quick look, which spares the pose where bottom track has no velocity. */
bool reference_has_lock(const struct currents_method *method, const struct pd0_ensemble *ensemble);

/* East, north and up in m/s. False without lock. */
bool reference_by_bottom_track(const struct currents_method *method, const struct pose *pose,
                               const struct pd0_ensemble *ensemble, float velocity[3]);

struct reference reference_find(const struct currents_method *method, const struct pose *pose,
                                const struct pd0_ensemble *ensemble);

#endif

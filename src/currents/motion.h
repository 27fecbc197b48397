/* A moving platform's velocity over the ground, and the track that it makes good. */
#ifndef PD0NC_CURRENTS_MOTION_H
#define PD0NC_CURRENTS_MOTION_H

#include "currents/geometry/pose.h"
#include "currents/method.h"

struct reference {
    enum reference_source source;
    float velocity[3]; /* east, north and up in m/s; NAN where unknown */
    float uncertainty; /* of the first two together */
};

/* A quick look, which spares the pose where bottom track has no velocity. */
bool reference_has_lock(const struct currents_method *method, const struct pd0_ensemble *ensemble);

/* East, north and up in m/s. False without lock. */
bool reference_by_bottom_track(const struct currents_method *method, const struct pose *pose,
                               const struct pd0_ensemble *ensemble, float velocity[3]);

struct reference reference_find(const struct currents_method *method, const struct pose *pose,
                                const struct pd0_ensemble *ensemble);

/* Dead reckoning by bottom track, the one step that must see the ensembles in order. Start from
 * {0}. */
struct reckoning {
    bool started;
    int64_t time; /* of the last lock */
    float velocity[2];
    double made_good[2];
    struct declination_memo memo;
};

/* Fills in the ensemble's `made_good`, if the method has a track and the ensemble has lock. */
void reckon(struct reckoning *reckoning, const struct currents_method *method,
            struct pd0_ensemble *ensemble);

#endif

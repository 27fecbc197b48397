/* Dead reckoning by bottom track. It is the one step that must see the ensembles in order. */
#ifndef PD0NC_CURRENTS_RECKONING_H
#define PD0NC_CURRENTS_RECKONING_H

#include "currents/method.h"

/* Start from {0}. */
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

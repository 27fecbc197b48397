/* A platform's motion by Doppler, against its motion by GPS and by depth. Single ensembles are too
 * noisy to compare, so the survey's sample is cut into legs of some seconds. */
#ifndef PD0NC_CURRENTS_CHECKS_LEGS_H
#define PD0NC_CURRENTS_CHECKS_LEGS_H

#include "base/quantiles.h"
#include "currents/currents.h"

struct legs {
    /* One figure for each leg over the ground: */
    struct numbers turns;  /* degrees by which bottom track runs clockwise of the GPS */
    struct numbers ratios; /* its distance over that by GPS */
};

struct legs legs_measure(const struct logbook *logbook, bool *failed);
void legs_free(struct legs *legs);

#endif

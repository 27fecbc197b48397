/* The geometry of the head, from what a recording's three witnesses say of it. */
#ifndef PD0NC_CURRENTS_GEOMETRY_HEAD_H
#define PD0NC_CURRENTS_GEOMETRY_HEAD_H

#include "currents/checks/checks.h"
#include "currents/geometry/rotation.h"
#include "pd0/survey.h"

struct head {
    double angle, cosine, tangent;  /* of the beams; NAN if unknown */
    struct beam_matrix matrices[2]; /* concave and convex; NANs if unknown */
    bool own_matrix;                /* they are the unit's calibration */
    bool senseless_matrix;          /* one was recorded, and cannot be a head's */
};

/* `given` is the user's angle, or NAN. */
struct head head_choose(const struct pd0_survey *survey, double given);

/* Whether the witnesses agree with each other, or one of them with the user. */
struct check head_check(const struct pd0_survey *survey, double given);

#endif

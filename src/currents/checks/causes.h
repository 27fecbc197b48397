/* Why a platform's velocity by Doppler is not that by GPS. Each cause is fitted to the legs, and
 * the simplest that explains them gives the warning its remedy. */
#ifndef PD0NC_CURRENTS_CHECKS_CAUSES_H
#define PD0NC_CURRENTS_CHECKS_CAUSES_H

#include "currents/checks/legs.h"

/* A GPS antenna that stands far from the head looks in a turn like a clock that is off by up to so
 * many seconds. */
#define LEVER_SECONDS 10

/* Two legs whose change is to be explained. Over the ground there is only the second. */
struct leg_pair {
    const struct leg *from, *to;
};

enum cause {
    CAUSE_UNKNOWN,
    CAUSE_STEADY, /* one turn and one scale */
    CAUSE_DEVIATION,
    CAUSE_TRACK_OFFSET,
    CAUSE_BOTTOM_MOVES,
    CAUSE_BAD_FIXES,
};

struct explanation {
    enum cause cause;
    double turn, scale; /* Doppler runs so many degrees to the right, so many times as fast */
    struct deviation deviation; /* beside that turn, and in place of the metadata's */
    double track_offset;        /* seconds, on top of the metadata's */
    double error;               /* m/s, root mean square: what the cause adds to the currents */
    double share; /* of the differences that one turn leaves, which the cause explains */
};

struct explanation cause_find(const struct checker *checker, const struct leg_pair *pairs,
                              size_t count);

/* Ends the warning of a check that has failed. If an earlier check of the motion has named a cause,
 * it repeats that one, so that the warnings agree. */
void cause_explain(struct check *check, const struct checker *checker,
                   const struct explanation *explanation);

#endif

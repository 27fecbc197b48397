/* A platform's velocity by Doppler, beside that by GPS. Single ensembles are too noisy to compare,
 * so the logbook is cut into legs of some seconds. */
#ifndef PD0NC_CURRENTS_CHECKS_LEGS_H
#define PD0NC_CURRENTS_CHECKS_LEGS_H

#include "currents/checks/checker.h"

/* Means over a leg, in m/s. It can also be the change from one leg to another. */
struct leg {
    size_t first, end; /* its moments */
    double complex doppler, gps;
    /* The first again, weighted by the sine and the cosine of the recorded heading. */
    double complex by_sine, by_cosine;
    double blur;            /* what the noise, the wander and the lag of the GPS can add */
    double complex current; /* by bottom track; NAN if unknown */
    double depth;           /* m, of the head */
    double from, to;        /* seconds since 1970 */
    bool straight;          /* under way, and neither turning nor swinging about an anchor */
};

struct legs {
    struct buffer list;
};

static inline size_t legs_count(const struct legs *legs)
{
    return legs->list.length / sizeof(struct leg);
}

static inline struct leg *legs_all(const struct legs *legs)
{
    return (struct leg *)legs->list.data;
}

/* Doppler gives the velocity over the ground, or that through the water. Free them. */
struct legs legs_over_ground(const struct checker *checker);
struct legs legs_through_water(const struct checker *checker);

void legs_add(struct legs *legs, const struct leg *leg, bool *failed);
void legs_free(struct legs *legs);

struct leg leg_change(const struct leg *from, const struct leg *to);

/* The degrees by which Doppler runs to the right of the GPS. */
double leg_turn(const struct leg *leg);

#endif

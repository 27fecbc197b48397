/* One dive's profile, by least squares. The unknowns are the currents at nodes that lie a step
 * apart from the surface down, and the current is linear between them. The platform's velocity is
 * eliminated in each ensemble, so the memory does not grow with the dive. */
#ifndef PD0NC_CURRENTS_DIVES_INVERSION_H
#define PD0NC_CURRENTS_DIVES_INVERSION_H

#include "currents/dives/flight.h"

/* A dive counts as locked from so many ensembles, and an interval between two nodes as linked. */
#define ENOUGH_ENSEMBLES 10

/* In each component, as a share of the velocity that is measured: 1.5 degrees of heading, and 1 %
 * of scale. */
#define COMPASS_ERROR 0.02

struct inversion;

/* For nodes `step` metres apart, and ensembles whose cells span up to `reach` metres. NULL if
 * memory is short. */
struct inversion *inversion_new(double step, double reach);
void inversion_free(struct inversion *inversion);

void inversion_clear(struct inversion *inversion);
void inversion_add(struct inversion *inversion, const struct dive_ensemble *ensemble);

/* Once the flight is complete: notes at which depths it measured its flow. Returns the largest
 * share of its time for which that lay in one unbroken run of linked intervals. */
double inversion_follow(struct inversion *inversion, const struct flight *flight);

bool inversion_is_locked(const struct inversion *inversion);

/* From the surface to the deepest that has been touched. */
size_t inversion_node_count(const struct inversion *inversion);

struct mean_current {
    horizontal_sum velocity; /* NAN if it is not to be used, which needs lock */
    double uncertainty;
};

/* Errors that do not shrink with the number of cells. */
struct steady_errors {
    double shear; /* 1/s; the false shear that the instrument may have */
    double lock;  /* m/s; of the current that lock gives */
};

/* Solves it, once, and fills in all of each node but the flag. Returns the m/s by which the mean
 * current and the lock disagree beyond their errors, or 0; NAN if there is no solution. */
double inversion_solve(struct inversion *inversion, struct mean_current mean,
                       struct steady_errors errors, struct dive_node *nodes);

/* With the nodes of that solution: makes each flow what it would have been in a current that is the
 * same at all depths, which is what flight_reckon assumes. The mean flow stays as it is. */
void inversion_remove_shear(const struct inversion *inversion, const struct dive_node *nodes,
                            struct flight *flight);

#endif

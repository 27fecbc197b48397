/* How well a moving platform's velocity is known, from how its witnesses agree. */
#ifndef PD0NC_CURRENTS_UNCERTAINTY_H
#define PD0NC_CURRENTS_UNCERTAINTY_H

#include "currents/method.h"

/* In m/s. A lasting error of the platform's velocity that is smaller spoils no cell. */
#define HARMFUL_ERROR 0.08

/* Seconds. A receiver gives the velocity of the time just past, and its antenna swings about the
 * head, so in a manoeuvre sound navigation differs from Doppler as if it were this late. */
#define NAVIGATION_LAG 2.0

/* Fills in the moments' `reference_noise` and `reference_miss`, and the method's `steady_factor`,
 * `partial_lock_bound`, `cell_noise` and `bottom_noise`. False if memory is short. */
bool uncertainty_estimate(struct currents_method *method);

#endif

/* The method in words and numbers, as attributes. */
#ifndef PD0NC_CURRENTS_ACCOUNT_H
#define PD0NC_CURRENTS_ACCOUNT_H

#include "currents/method.h"

/* Global attributes that tell which steps were applied to the recorded velocities. */
void account_of_steps(struct attributes *globals, const struct currents_method *method);

/* Which north a horizontal component refers to, and how that came about. */
void account_of_north(struct attributes *list, const struct currents_method *method);

/* Where the instrument's depth comes from. */
void account_of_depth(struct attributes *list, const struct currents_method *method);

/* The tests that ran, with their thresholds, and why the others did not. */
void account_of_tests(struct attributes *list, const struct currents_method *method);

#endif

/* The method in words and numbers, as attributes. */
#ifndef PD0NC_CURRENTS_METHOD_ATTRIBUTES_H
#define PD0NC_CURRENTS_METHOD_ATTRIBUTES_H

#include "base/attributes.h"
#include "currents/method.h"

/* Global attributes that tell which steps were applied to the recorded velocities. */
void method_put_steps(struct attributes *globals, const struct currents_method *method);

/* Which north a horizontal component refers to, and how that came about. */
void method_put_north(struct attributes *list, const struct currents_method *method);

/* Where the instrument's depth comes from. */
void method_put_depth(struct attributes *list, const struct currents_method *method);

/* The tests that ran, with their thresholds, and why the others did not. */
void method_put_tests(struct attributes *list, const struct currents_method *method);

/* The comment that names the tests which have no say in the quality of the relative velocity. */
void method_put_relative_tests(struct attributes *list);

#endif

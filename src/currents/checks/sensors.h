/* The checks of what the leaders say: the depth, the speed of sound and the time. In each, a lack
 * of memory sets `failed`. */
#ifndef PD0NC_CURRENTS_CHECKS_SENSORS_H
#define PD0NC_CURRENTS_CHECKS_SENSORS_H

#include "currents/method.h"

struct check check_depth(const struct currents_method *method, const struct recording_view *view,
                         bool *failed);
struct check check_sound_speed(const struct currents_method *method,
                               const struct recording_view *view, bool *failed);
struct check check_clock(const struct pd0_survey *survey, bool *failed);

#endif

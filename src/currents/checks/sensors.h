/* The checks of what the leaders say: the beam angle, the speed of sound and the time. */
#ifndef PD0NC_CURRENTS_CHECKS_SENSORS_H
#define PD0NC_CURRENTS_CHECKS_SENSORS_H

#include "currents/checks/checks.h"
#include "pd0/survey.h"

/* The clock matters without currents too. A lack of memory sets `failed`. */
struct check check_clock_alone(const struct pd0_survey *survey, bool *failed);

#endif

/* The check of the instrument's clock against the GPS's, or a logger's. */
#ifndef PD0NC_CURRENTS_CHECKS_CLOCK_H
#define PD0NC_CURRENTS_CHECKS_CLOCK_H

#include "currents/checks/checks.h"
#include "pd0/survey.h"

/* The clock matters without currents too. A lack of memory sets `failed`. */
struct check check_clock_alone(const struct pd0_survey *survey, bool *failed);

#endif

/* The check of the heading bias, or of a given declination, against IGRF. */
#ifndef PD0NC_CURRENTS_CHECKS_HEADING_BIAS_H
#define PD0NC_CURRENTS_CHECKS_HEADING_BIAS_H

#include "currents/checks/checker.h"

/* Whether an earlier check has passed the heading by the GPS. Never so on trial. */
bool course_bears_out_heading(const struct checker *checker);

#endif

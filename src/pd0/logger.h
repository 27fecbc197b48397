/* A logger's timestamps, as a second clock. */
#ifndef PD0NC_PD0_LOGGER_H
#define PD0NC_PD0_LOGGER_H

#include "pd0/ensemble.h"

/* Seconds since 1970 by the text that a logger put before the ensemble; NAN if that is NULL, or
 * gives no date and time. A date that could be read in several ways, or that lacks its year, counts
 * only if one reading lies within a week of the ensemble's own. */
double pd0_logger_time(const char *prefix, const struct pd0_ensemble *ensemble);

/* Ticks by which the ensemble's time is ahead of its `logger_time`; NAN if either is missing. */
double pd0_logger_lead(const struct pd0_ensemble *ensemble);

#endif

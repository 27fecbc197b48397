/* CF's units of time, such as "days since 1950-01-01". */
#ifndef PD0NC_BASE_TIME_UNITS_H
#define PD0NC_BASE_TIME_UNITS_H

#include "base/common.h"

/* Gives the length of the unit and its epoch, in ticks. False for any other unit than seconds,
 * minutes, hours and days, and for an epoch before 1583, when CF's default calendar is the Julian.
 */
bool time_units_read(const char *text, double *length, int64_t *epoch);

#endif

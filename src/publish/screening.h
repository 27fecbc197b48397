/* Gives values their grades, and withholds those that failed. */
#ifndef PD0NC_PUBLISH_SCREENING_H
#define PD0NC_PUBLISH_SCREENING_H

#include "publish/plan.h"

/* Beyond any value, and short of the fill value. */
#define BEYOND_VALUES 1e30F

/* For `count` values of one of the plan's columns. `flags` are those of the quality tests, or NULL
 * if none judges them. */
void screen_values(const struct publish_plan *plan, size_t column, const int8_t *flags,
                   const struct column *values, size_t count);

/* Whether a column's values fail outside the time in the water. Those of the currents and of the
 * sensors do; a profile that no test judges, a counter, a code or a setting is as true there. */
bool fails_out_of_water(const struct publish_plan *plan, size_t column);

/* Fails those values of an ensemble's row. */
void screen_out_of_water(const struct publish_plan *plan, struct row *row);

#endif

/* How several values of one variable become one: in an average, or between two cells. */
#ifndef PD0NC_PD0_AVERAGING_H
#define PD0NC_PD0_AVERAGING_H

#include <stdbool.h>

enum averaging {
    BY_MEAN,
    BY_BEARING,   /* degrees round a circle, from 0 to 360 */
    BY_ANGLE,     /* likewise, from -180 to 180 */
    BY_FIRST,     /* a counter or a clock */
    BY_ANY_BIT,   /* a mask of single bits */
    BY_WORST,     /* QARTOD's flags */
    BY_AGREEMENT, /* a code or a setting */
    AVERAGINGS,
};

static inline bool is_circular(enum averaging averaging)
{
    return averaging == BY_BEARING || averaging == BY_ANGLE;
}

extern const struct averaging_row {
    const char *name;    /* in the manual */
    const char *meaning; /* completes "An average has" */
    const char *method;  /* CF's, for cell_methods; NULL if it has none */
} averaging_rows[AVERAGINGS];

#endif

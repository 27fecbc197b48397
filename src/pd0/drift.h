/* The drift of an instrument's clock, from comparisons with a true one. */
#ifndef PD0NC_PD0_DRIFT_H
#define PD0NC_PD0_DRIFT_H

#include "base/common.h"

#define PD0_MOST_COMPARISONS 64

struct pd0_drift {
    size_t count; /* 0, or at least 2 */
    struct pd0_comparison {
        int64_t time, ahead; /* ticks; the times are the clock's own, and rise */
    } comparisons[PD0_MOST_COMPARISONS];
};

/* Ticks by which the clock was ahead when it read `time`: linear between the comparisons, and
 * beyond the outer ones at the nearest rate. */
int64_t pd0_drift_at(const struct pd0_drift *drift, int64_t time);

#endif

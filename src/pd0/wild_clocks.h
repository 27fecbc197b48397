/* Finds the few ensembles whose clock gives a valid time that cannot be theirs.
 *
 * Between other ensembles, such a clock leaps away and comes back. At either end of a recording
 * there is no coming back, so the leap must be longer than an instrument would have waited. */
#ifndef PD0NC_PD0_WILD_CLOCKS_H
#define PD0NC_PD0_WILD_CLOCKS_H

#include "base/common.h"

/* More ensembles than this in a row agree too well with each other to be overruled. */
#define PD0_MOST_WILD ((size_t)10)
/* Further runs in the middle of a recording go unmarked. */
#define PD0_MOST_WILD_RUNS ((size_t)256)

/* Rows count the recording's ensembles from 0. */
struct pd0_wild_clocks {
    size_t count;
    struct pd0_wild_run {
        uint64_t first, last;
    } runs[PD0_MOST_WILD_RUNS + 2];
};

bool pd0_wild_clocks_include(const struct pd0_wild_clocks *wild, uint64_t row);

/* An ensemble with a valid time. */
struct pd0_stamp {
    uint64_t row;
    int64_t time, number;
};

/* Start from {0}; add the stamps in order; then finish. */
struct pd0_clock_search {
    struct pd0_wild_clocks found;
    struct pd0_stamp waiting[PD0_MOST_WILD + 1]; /* for those that follow to judge them */
    size_t waiting_count;
    /* Of the stamps that have passed: the first and the last few, and the longest step between. */
    struct pd0_stamp ends[2 * (PD0_MOST_WILD + 1)];
    size_t ends_count;
    int64_t longest_step;
    uint64_t passed;
};

void pd0_clock_search_add(struct pd0_clock_search *search, struct pd0_stamp stamp);
void pd0_clock_search_finish(struct pd0_clock_search *search);

#endif

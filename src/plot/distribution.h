/* An evenly thinned sample of any number of values, for limits that a wild one cannot upset. */
#ifndef PD0NC_PLOT_DISTRIBUTION_H
#define PD0NC_PLOT_DISTRIBUTION_H

#include "base/common.h"

#define SAMPLE_SIZE 4096

struct interval {
    double least, most;
};

/* Start from {0}. */
struct distribution {
    double kept[SAMPLE_SIZE];
    size_t count;
    uint64_t seen;
    unsigned halvings;
    struct interval all;
};

/* Passes over NAN. */
void distribution_add(struct distribution *distribution, double value);

/* Call it after the last value and before the functions below, which give NAN if there was none. */
void distribution_sort(struct distribution *distribution);

double distribution_quantile(const struct distribution *distribution, double share);

/* The shortest interval that holds `count` of the kept values. */
struct interval distribution_densest(const struct distribution *distribution, size_t count);

/* From the least value to the most, less any few that lie far from the rest. */
struct interval distribution_extent(const struct distribution *distribution);

static inline double interval_length(struct interval interval)
{
    return interval.most - interval.least;
}

#endif

/* Round places on an axis, and their labels. */
#ifndef PD0NC_PLOT_TICKS_H
#define PD0NC_PLOT_TICKS_H

#include "plot/distribution.h"

#define MOST_TICKS 16
#define LABEL_SIZE 40

struct tick {
    double value;
    char label[LABEL_SIZE];
    char context[LABEL_SIZE]; /* the date or year that the label leaves out, where it changes */
};

struct ticks {
    struct tick list[MOST_TICKS];
    size_t count;
};

/* The least of 1, 2 and 5 times a power of ten that is no less than `least`, which is positive. */
double round_step(double least);

/* The multiples of `step` on the axis. */
struct ticks ticks_of_numbers(struct interval axis, double step);

/* At most 12, on an axis of seconds since 1970. */
struct ticks ticks_of_times(struct interval axis);

#endif

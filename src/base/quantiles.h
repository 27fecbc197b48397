/* A list of numbers, and the statistics of it that a few wild ones cannot upset. */
#ifndef PD0NC_BASE_QUANTILES_H
#define PD0NC_BASE_QUANTILES_H

#include "base/buffer.h"

struct numbers {
    bool *failed;
    struct buffer values;
    bool sorted;
};

/* A lack of memory sets `failed`, which many lists can share. */
struct numbers numbers_start(bool *failed);

/* Leaves out NAN. */
void numbers_add(struct numbers *numbers, double value);
size_t numbers_count(const struct numbers *numbers);

/* The value below which `share` of them lie; NAN if there are none. */
double numbers_quantile(struct numbers *numbers, double share);
double numbers_median(struct numbers *numbers);

/* Half of normal values lie within so many standard deviations of their mean. */
#define NORMAL_QUARTILE 0.6745

/* The median size of the second differences of pure noise, in standard deviations. */
#define BEND_OF_NOISE 1.65

/* The standard deviation, as the quartiles give it; and the standard error of the median. */
double numbers_scatter(struct numbers *numbers);
double numbers_error(struct numbers *numbers);

/* The standard error of the median of `count` normal values. */
double median_error(double deviation, size_t count);

void numbers_free(struct numbers *numbers);

/* Each frees them, and is quicker than the above where only one quantile is wanted. */
double numbers_take_quantile(struct numbers *numbers, double share);
double numbers_take_median(struct numbers *numbers);

/* For a median of a few: puts the value among the `count` that are in order already. */
static inline void insert_sorted(float *sorted, size_t count, float value)
{
    for (; count > 0 && sorted[count - 1] > value; count--)
        sorted[count] = sorted[count - 1];
    sorted[count] = value;
}

#endif

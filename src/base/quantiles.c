#include "base/quantiles.h"

#include <math.h>
#include <stdlib.h>

struct numbers numbers_start(bool *failed)
{
    struct numbers numbers = {0};
    numbers.failed = failed;
    return numbers;
}

void numbers_add(struct numbers *numbers, double value)
{
    if (isnan(value))
        return;
    buffer_append(&numbers->values, &value, sizeof value);
    *numbers->failed |= numbers->values.failed;
    numbers->sorted = false;
}

size_t numbers_count(const struct numbers *numbers)
{
    return numbers->values.length / sizeof(double);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double numbers_quantile(struct numbers *numbers, double share)
{
    size_t count = numbers_count(numbers);
    double *values = (double *)numbers->values.data;
    if (count == 0)
        return NAN;
    if (!numbers->sorted)
        qsort(values, count, sizeof *values, compare);
    numbers->sorted = true;
    double place = share * (double)(count - 1);
    size_t below = (size_t)place;
    size_t above = LESSER(below + 1, count - 1);
    return values[below] + (place - (double)below) * (values[above] - values[below]);
}

double numbers_median(struct numbers *numbers)
{
    return numbers_quantile(numbers, 0.5);
}

/* The two factors hold for a normal distribution. */
double numbers_scatter(struct numbers *numbers)
{
    return (numbers_quantile(numbers, 0.75) - numbers_quantile(numbers, 0.25)) / 1.349;
}

double numbers_error(struct numbers *numbers)
{
    return 1.253 * numbers_scatter(numbers) / sqrt((double)numbers_count(numbers));
}

void numbers_free(struct numbers *numbers)
{
    buffer_free(&numbers->values);
}

double numbers_take_median(struct numbers *numbers)
{
    double median = numbers_median(numbers);
    numbers_free(numbers);
    return median;
}

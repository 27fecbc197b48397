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

double numbers_scatter(struct numbers *numbers)
{
    return (numbers_quantile(numbers, 0.75) - numbers_quantile(numbers, 0.25)) /
           (2 * NORMAL_QUARTILE);
}

double median_error(double deviation, size_t count)
{
    return deviation * sqrt(M_PI / 2 / (double)count);
}

double numbers_error(struct numbers *numbers)
{
    return median_error(numbers_scatter(numbers), numbers_count(numbers));
}

void numbers_free(struct numbers *numbers)
{
    buffer_free(&numbers->values);
}

/* Hoare's selection: leaves the values below that place no greater, and those above no less. */
static void select_place(double *values, size_t count, size_t place)
{
    for (ptrdiff_t low = 0, high = (ptrdiff_t)count - 1; low < high;) {
        double pivot = values[place];
        ptrdiff_t up = low;
        ptrdiff_t down = high;
        while (up <= down) {
            while (values[up] < pivot)
                up++;
            while (values[down] > pivot)
                down--;
            if (up <= down) {
                double held = values[up];
                values[up++] = values[down];
                values[down--] = held;
            }
        }
        low = down < (ptrdiff_t)place ? up : low;
        high = (ptrdiff_t)place < up ? down : high;
    }
}

/* One quantile needs no sorting, which a logbook's worth of numbers would make slow. */
static double select_quantile(double *values, size_t count, double share)
{
    double place = share * (double)(count - 1);
    size_t below = (size_t)place;
    select_place(values, count, below);
    double above = values[LESSER(below + 1, count - 1)];
    for (size_t i = below + 2; i < count; i++)
        above = LESSER(above, values[i]);
    return values[below] + (place - (double)below) * (above - values[below]);
}

double numbers_take_quantile(struct numbers *numbers, double share)
{
    size_t count = numbers_count(numbers);
    double quantile =
        count > 0 ? select_quantile((double *)numbers->values.data, count, share) : (double)NAN;
    numbers_free(numbers);
    return quantile;
}

double numbers_take_median(struct numbers *numbers)
{
    return numbers_take_quantile(numbers, 0.5);
}

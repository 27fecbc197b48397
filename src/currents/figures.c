#include "currents/figures.h"

#include <math.h>
#include <stdlib.h>

struct figures figures_start(bool *failed)
{
    struct figures figures = {0};
    figures.failed = failed;
    return figures;
}

void figures_add(struct figures *figures, double value)
{
    if (isnan(value))
        return;
    buffer_append(&figures->values, &value, sizeof value);
    *figures->failed |= figures->values.failed;
    figures->sorted = false;
}

size_t figures_count(const struct figures *figures)
{
    return figures->values.length / sizeof(double);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double figures_quantile(struct figures *figures, double share)
{
    size_t count = figures_count(figures);
    double *values = (double *)figures->values.data;
    if (count == 0)
        return NAN;
    if (!figures->sorted)
        qsort(values, count, sizeof *values, compare);
    figures->sorted = true;
    double place = share * (double)(count - 1);
    size_t below = (size_t)place;
    size_t above = LESSER(below + 1, count - 1);
    return values[below] + (place - (double)below) * (values[above] - values[below]);
}

double figures_median(struct figures *figures)
{
    return figures_quantile(figures, 0.5);
}

/* The two factors hold for a normal distribution. */
double figures_scatter(struct figures *figures)
{
    return (figures_quantile(figures, 0.75) - figures_quantile(figures, 0.25)) / 1.349;
}

double figures_error(struct figures *figures)
{
    return 1.253 * figures_scatter(figures) / sqrt((double)figures_count(figures));
}

double figures_finish(struct figures *figures)
{
    double median = figures_median(figures);
    buffer_free(&figures->values);
    return median;
}

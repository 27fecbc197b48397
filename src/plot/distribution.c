#include "plot/distribution.h"

#include <math.h>
#include <stdlib.h>

/* The share of values, at either end, that may be left out as wild. */
#define TAIL 0.005

void distribution_add(struct distribution *distribution, double value)
{
    if (isnan(value))
        return;
    if (distribution->seen == 0)
        distribution->all = (struct interval){value, value};
    distribution->all.least = LESSER(distribution->all.least, value);
    distribution->all.most = GREATER(distribution->all.most, value);
    if (distribution->seen++ & ((UINT64_C(1) << distribution->halvings) - 1))
        return;
    if (distribution->count == SAMPLE_SIZE) {
        distribution->count /= 2;
        distribution->halvings++;
        for (size_t i = 0; i < distribution->count; i++)
            distribution->kept[i] = distribution->kept[2 * i];
    }
    distribution->kept[distribution->count++] = value;
}

static int compare(const void *a, const void *b)
{
    double first = *(const double *)a;
    double second = *(const double *)b;
    return (first > second) - (first < second);
}

void distribution_sort(struct distribution *distribution)
{
    qsort(distribution->kept, distribution->count, sizeof *distribution->kept, compare);
}

double distribution_quantile(const struct distribution *distribution, double share)
{
    return distribution->count
               ? distribution->kept[lround(share * (double)(distribution->count - 1))]
               : NAN;
}

struct interval distribution_densest(const struct distribution *distribution, size_t count)
{
    struct interval best = {NAN, NAN};
    for (size_t i = 0; count > 0 && i + count <= distribution->count; i++) {
        struct interval here = {distribution->kept[i], distribution->kept[i + count - 1]};
        if (i == 0 || interval_length(here) < interval_length(best))
            best = here;
    }
    return best;
}

struct interval distribution_extent(const struct distribution *distribution)
{
    struct interval core = {distribution_quantile(distribution, TAIL),
                            distribution_quantile(distribution, 1 - TAIL)};
    double reach = interval_length(core);
    return (struct interval){
        core.least - distribution->all.least <= reach ? distribution->all.least : core.least,
        distribution->all.most - core.most <= reach ? distribution->all.most : core.most};
}

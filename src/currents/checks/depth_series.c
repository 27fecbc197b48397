#include "currents/checks/depth_series.h"

#include "base/quantiles.h"

#include <stdlib.h>

struct depth_series depth_series_of(const struct logbook *logbook, bool *failed)
{
    struct depth_series all = {
        (struct moment **)calloc(logbook->count + 1, sizeof(struct moment *)), 0};
    *failed |= !all.at;
    for (size_t i = 0; all.at && i < logbook->count; i++) {
        struct moment *moment = &logbook->moments[i];
        if (moment_is_wet(moment) && !isnan(moment->depth) && !moment->depth_fault)
            all.at[all.count++] = moment;
    }
    return all;
}

size_t depth_series_still_until(struct depth_series all, size_t first, double band)
{
    size_t end = first + 1;
    while (end < all.count && fabsf(all.at[end]->depth - all.at[first]->depth) <= band)
        end++;
    return end;
}

double depth_series_smoothed(struct depth_series all, size_t middle)
{
    float sorted[5] = {0};
    size_t count = LESSER(COUNT_OF(sorted), all.count);
    size_t first = LESSER(middle - LESSER(middle, count / 2), all.count - count);
    for (size_t i = 0; i < count; i++)
        insert_sorted(sorted, i, all.at[first + i]->depth);
    return sorted[count / 2];
}

double depth_series_quantile(struct depth_series all, double share, bool *failed)
{
    struct numbers depths = numbers_start(failed);
    for (size_t i = 0; i < all.count; i += all.count / MOST_SORTED + 1)
        if (!all.at[i]->depth_fault)
            numbers_add(&depths, all.at[i]->depth);
    return numbers_take_quantile(&depths, share);
}

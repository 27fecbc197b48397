#include "currents/dives/afloat.h"

#include "base/quantiles.h"

/* A vehicle that is afloat reads no deeper, in metres. One that only passes through those depths
 * is not also in them so many seconds before and after. */
#define DEEPEST_AFLOAT 3
#define LINGERING 30

/* Fewer readings tell nothing. */
#define FEWEST_READINGS 10

/* The readings stay within so many standard deviations, and metres more as the weather changes. */
#define DEVIATIONS 3
#define WEATHER 0.3

static bool is_shallow(const struct moment *moment)
{
    return moment->depth < DEEPEST_AFLOAT && !isnan(moment->seconds);
}

double afloat_find_depth(const struct tie_rules *rules, const struct logbook *logbook, bool *failed)
{
    /* Such a track has rows at any depth. */
    if (rules->measured_throughout || !(logbook->step > 0))
        return 0;
    size_t apart = (size_t)fmin(ceil(LINGERING / logbook->step), MOST_MOMENTS);
    struct numbers depths = numbers_start(failed);
    for (size_t i = apart; i + apart < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        if (is_shallow(moment) && is_shallow(moment - apart) && is_shallow(moment + apart) &&
            ties_have_row_near(rules, moment->seconds))
            numbers_add(&depths, moment->depth);
    }
    double deepest =
        numbers_count(&depths) < FEWEST_READINGS
            ? 0
            : numbers_median(&depths) + DEVIATIONS * numbers_scatter(&depths) + WEATHER;
    numbers_free(&depths);
    return fmin(deepest, DEEPEST_AFLOAT);
}

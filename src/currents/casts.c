#include "currents/casts.h"

/* A cast ends on coming above this many metres from twice as deep. */
#define NEAR_SURFACE 20.0
/* The bed may be so much shallower where the ship has drifted to. */
#define SLOPE_METRES 50.0
#define SLOPE_SHARE 0.1

struct search {
    struct casts *casts;
    const struct gauge *gauge;
    double deepest, last_depth;
};

static void end_cast(struct search *search, int64_t time)
{
    struct casts *casts = search->casts;
    if (casts->count < MOST_CASTS)
        casts->list[casts->count] = (struct cast){time, search->deepest};
    casts->count++;
    search->deepest = 0;
}

static void visit(void *state, const struct pd0_ensemble *ensemble)
{
    struct search *search = state;
    double depth = gauge_read(search->gauge, ensemble);
    if (isnan(depth) || ensemble->time == NO_TIME)
        return;
    /* Two in a row, since one may be a glitch. */
    search->deepest = fmax(search->deepest, fmin(depth, search->last_depth));
    if (fmax(depth, search->last_depth) < NEAR_SURFACE && search->deepest > 2 * NEAR_SURFACE)
        end_cast(search, ensemble->time);
    search->last_depth = depth;
}

bool casts_find(struct casts *casts, const struct subject *subject, const struct gauge *gauge,
                struct error *error)
{
    struct search search = {casts, gauge};
    casts->count = 0;
    /* Without a clock that rises, no time tells to which cast an ensemble belongs. */
    if (subject->survey->clock_setbacks.count > 0)
        return true;
    if (!subject_visit_all(subject, visit, &search, error))
        return false;
    if (search.deepest > 2 * NEAR_SURFACE)
        end_cast(&search, INT64_MAX);
    else if (casts->count > 0 && casts->count <= MOST_CASTS)
        casts->list[casts->count - 1].end = INT64_MAX;
    casts->count = LESSER(casts->count, MOST_CASTS);
    return true;
}

bool casts_passed_through(const struct casts *casts, int64_t time, double depth)
{
    for (size_t i = 0; time != NO_TIME && i < casts->count; i++) {
        const struct cast *cast = &casts->list[i];
        if (time <= cast->end)
            return depth < cast->deepest - fmax(SLOPE_METRES, SLOPE_SHARE * cast->deepest);
    }
    return false;
}

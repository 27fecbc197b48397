#include "currents/geometry/boundary.h"

/* A cast ends on coming above this many metres from twice as deep. */
#define NEAR_SURFACE 20.0
/* The bed may be so much shallower where the ship has drifted to. */
#define SLOPE_METRES 50.0
#define SLOPE_SHARE 0.1

#define NO_CAST ((struct cast){INT64_MAX, INT64_MIN, 0})

struct cast_search {
    struct casts *casts;
    const struct depth_method *depth;
    struct cast cast; /* so far */
    double last_depth;
};

static void extend_cast(struct cast *cast, int64_t earliest, int64_t latest)
{
    cast->earliest = LESSER(cast->earliest, earliest);
    cast->latest = GREATER(cast->latest, latest);
}

static void end_cast(struct cast_search *search)
{
    struct casts *casts = search->casts;
    if (casts->count < MOST_CASTS)
        casts->list[casts->count] = search->cast;
    casts->count++;
    search->cast = NO_CAST;
}

static void follow_cast(void *state, const struct pd0_ensemble *ensemble)
{
    struct cast_search *search = state;
    struct cast *cast = &search->cast;
    double depth = depth_read(search->depth, ensemble);
    if (isnan(depth) || ensemble->time == NO_TIME)
        return;
    extend_cast(cast, ensemble->time, ensemble->time);
    /* Two in a row, since one may be a glitch. */
    cast->deepest = fmax(cast->deepest, fmin(depth, search->last_depth));
    if (fmax(depth, search->last_depth) < NEAR_SURFACE && cast->deepest > 2 * NEAR_SURFACE)
        end_cast(search);
    search->last_depth = depth;
}

bool casts_find(struct casts *casts, const struct recording_view *view,
                const struct depth_method *method, struct error *error)
{
    struct cast_search search = {casts, method, NO_CAST};
    casts->count = 0;
    if (!view_visit_all(view, follow_cast, &search, error))
        return false;
    if (search.cast.deepest > 2 * NEAR_SURFACE)
        end_cast(&search);
    else if (casts->count > 0 && casts->count <= MOST_CASTS)
        extend_cast(&casts->list[casts->count - 1], search.cast.earliest, search.cast.latest);
    casts->count = LESSER(casts->count, MOST_CASTS);
    return true;
}

bool casts_passed_through(const struct casts *casts, int64_t time, double depth)
{
    double deepest = NAN;
    for (size_t i = 0; time != NO_TIME && i < casts->count; i++)
        if (time >= casts->list[i].earliest && time <= casts->list[i].latest)
            deepest = fmin(deepest, casts->list[i].deepest);
    return depth < deepest - fmax(SLOPE_METRES, SLOPE_SHARE * deepest);
}

#include "currents/geometry/depth.h"

#include "ocean/seawater.h"

/* Gravity there is within 0.3 % of that anywhere. */
#define MIDDLE_LATITUDE 45

static enum depth_source choose_source(const struct recording_view *view, enum platform platform)
{
    const struct pd0_survey *survey = view->survey;
    if (view_measured(view, "pressure") && view_setting(view, "pressure") != 0)
        return DEPTH_PRESSURE;
    /* Where the sensor bits are not known, only a depth that changes was surely measured. */
    bool doubtful = pd0_sensor_bit(survey->context.instrument.family, PD0_DEPTH_SENSOR) == 0 &&
                    view_setting(view, "transducer_depth") != PD0_NO_COUNT;
    if (view_measured(view, "transducer_depth") && !doubtful)
        return DEPTH_RECORDED;
    bool typed = view_column(view, "transducer_depth");
    return typed && platform == PLATFORM_VESSEL ? DEPTH_DRAUGHT : DEPTH_UNKNOWN;
}

struct depth_method depth_choose(const struct recording_view *view,
                                 const struct currents_options *options)
{
    const struct pd0_survey *survey = view->survey;
    double latitude = isnan(options->latitude) ? MIDDLE_LATITUDE : options->latitude;
    double offset = options->corrections.pressure_offset;
    if (survey->positions > 0)
        latitude = (survey->south + survey->north) / 2;
    return (struct depth_method){.source = choose_source(view, options->platform),
                                 .pressure = view_column(view, "pressure"),
                                 .recorded = view_column(view, "transducer_depth"),
                                 .latitude = latitude,
                                 .gravity = seawater_gravity(latitude),
                                 .offset = isnan(offset) ? 0 : offset};
}

static double depth_of(const struct depth_method *method, int64_t count)
{
    if (method->source == DEPTH_PRESSURE && count >= PD0_LEAST_PRESSURE &&
        count <= PD0_MOST_PRESSURE)
        return seawater_depth((double)count * method->pressure->scale - method->offset,
                              method->gravity);
    bool recorded = method->source == DEPTH_RECORDED || method->source == DEPTH_DRAUGHT;
    return recorded && count >= 0 && count <= UINT16_MAX ? (double)count * method->recorded->scale
                                                         : (double)NAN;
}

double depth_read(const struct depth_method *method, const struct pd0_ensemble *ensemble)
{
    const struct pd0_column *column =
        method->source == DEPTH_PRESSURE ? method->pressure : method->recorded;
    return column ? depth_of(method, pd0_column_count(column, ensemble)) : (double)NAN;
}

void depth_extremes(const struct depth_method *method, const struct pd0_depths *surveyed,
                    double span[2])
{
    struct pd0_interval counts =
        method->source == DEPTH_PRESSURE ? surveyed->pressure : surveyed->recorded;
    span[0] = depth_of(method, counts.least);
    span[1] = depth_of(method, counts.most);
}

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

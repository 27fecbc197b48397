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

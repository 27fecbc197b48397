#include "currents/geometry/extent.h"

#include "base/quantiles.h"
#include "currents/geometry/pose.h"

static void widen(struct depth_span *span, double one, double other)
{
    span->least = fmin(span->least, fmin(one, other));
    span->most = fmax(span->most, fmax(one, other));
}

static void add_upright(struct depth_extent *extent, const struct pd0_survey *survey,
                        const double depths[2], bool facing_up)
{
    const struct pd0_axis_survey *axis = &survey->axes[PD0_MAIN_AXIS];
    double downward = facing_up ? -0.01 : 0.01;
    widen(&extent->instrument, depths[0], depths[1]);
    if (pd0_looks_sideways(&survey->context.instrument))
        downward = 0;
    for (size_t i = 0; axis->cells > 0 && i < 2; i++)
        widen(&extent->cells, depths[i] + downward * (double)axis->distance.least,
              depths[i] + downward * (double)axis->farthest);
}

struct depth_extent extent_outline(const struct recording_view *view,
                                   const struct currents_options *options)
{
    struct depth_extent extent = NO_EXTENT;
    struct depth_method depth = depth_choose(view, options);
    for (size_t up = 0; up < 2; up++) {
        double depths[2];
        depth_extremes(&depth, view->survey, up, depths);
        add_upright(&extent, view->survey, depths,
                    options->orientation_given ? options->facing_up : up);
    }
    return extent;
}

struct extent_search {
    const struct currents_method *method;
    struct depth_extent *extent;
    struct declination_memo memo;
    struct numbers *depths, *first_cells; /* NULL past the sample, which alone gives the medians */
};

static void sound(void *state, const struct pd0_ensemble *ensemble)
{
    struct extent_search *search = state;
    struct pose pose;
    float first;
    float step;
    if (!ensemble_in_water(&search->method->options, ensemble))
        return;
    pose_read(&pose, search->method, ensemble, &search->memo);
    pose_depth_steps(&pose, &first, &step);
    first = pose.cells > 0 ? first : NAN;
    widen(&search->extent->instrument, pose.depth, pose.depth);
    widen(&search->extent->cells, first, first + ((float)pose.cells - 1) * step);
    if (search->depths) {
        numbers_add(search->depths, pose.depth);
        numbers_add(search->first_cells, first);
    }
}

bool extent_measure(struct depth_extent *extent, const struct currents_method *method,
                    const struct recording_view *view, struct error *error)
{
    const struct pd0_survey *survey = view->survey;
    const struct echo_boundary *echo = &method->boundary;
    *extent = NO_EXTENT;
    if (method->depth.source == DEPTH_UNKNOWN)
        return true;
    if (method->depth.source == DEPTH_ECHO) {
        add_upright(extent, survey, (const double[]){echo->nearest, echo->farthest}, true);
        extent->instrument.typical = echo->typical;
        extent->cells.typical = echo->typical - survey->axes[PD0_MAIN_AXIS].usual_distance / 100.0;
        return true;
    }
    bool whole = pd0_sample_is_whole(&survey->sample);
    bool cut = !options_in_water(&method->options, survey->time.least) ||
               !options_in_water(&method->options, survey->time.most);
    if (!whole && !cut)
        *extent = extent_outline(view, &method->options);
    bool failed = false;
    struct numbers depths = numbers_start(&failed);
    struct numbers first_cells = numbers_start(&failed);
    view_visit_sample(view, sound,
                      &(struct extent_search){method, extent, {0}, &depths, &first_cells});
    extent->instrument.typical = numbers_take_median(&depths);
    extent->cells.typical = numbers_take_median(&first_cells);
    if (failed)
        return FAIL_MEMORY(error);
    return whole || !cut ||
           view_visit_all(view, sound, &(struct extent_search){method, extent}, error);
}

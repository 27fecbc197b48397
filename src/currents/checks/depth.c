/* The check of the instrument's depth. */
#include "currents/checks/checker.h"
#include "currents/geometry/echo.h"
#include "currents/geometry/pose.h"

#define FEWEST_ENSEMBLES 3
/* Fresh water, and a speed of sound that differs along the path, each explain this share. */
#define DEPTH_SHARE 0.03

/* Frees the numbers. */
static struct check judge_misses(const struct checker *checker, struct numbers *misses,
                                 double limit)
{
    struct check check = check_judge_median(checker->row, misses, FEWEST_ENSEMBLES, limit);
    numbers_free(misses);
    return check;
}

static struct check hold_to_recorded_depth(const struct checker *checker, struct numbers *misses,
                                           double depth)
{
    struct check check =
        judge_misses(checker, misses, checker->row->limit + DEPTH_SHARE * fabs(depth));
    if (check.failed)
        check_explain(&check,
                      "the depth by pressure differs by %+.1f m from the recorded "
                      "transducer_depth, which %s; the currents use the pressure, and "
                      "'pressure_offset: 0' under deployment (or what the sensor read on deck) "
                      "would settle it",
                      check.value,
                      view_measured(checker->view, "transducer_depth") ? "has another source"
                                                                       : "was typed in");
    return check;
}

static struct check hold_to_surface(const struct checker *checker, struct numbers *misses,
                                    double depth)
{
    double cell = (double)checker->view->survey->axes[PD0_MAIN_AXIS].length.most / 100;
    struct check check = judge_misses(checker, misses, fmax(cell, 1) + DEPTH_SHARE * fabs(depth));
    const double dbar_per_metre = 1.008;
    if (check.failed)
        check_explain(&check,
                      "the depth by pressure differs by %+.1f m from the range of the surface's "
                      "echo; unless that is ice or a float, the sensor has an offset, and "
                      "'pressure_offset: %.1f' under deployment would settle it",
                      check.value,
                      checker->method->depth.offset.dbar + check.value * dbar_per_metre);
    return check;
}

struct check check_depth(const struct checker *checker)
{
    const struct currents_method *method = checker->method;
    const struct recording_view *view = checker->view;
    bool *failed = checker->failed;
    const struct pd0_survey *survey = view->survey;
    struct numbers depths = numbers_start(failed);
    struct numbers from_recorded = numbers_start(failed);
    struct numbers from_surface = numbers_start(failed);
    struct declination_memo memo = {0};
    if (method->depth.source != DEPTH_PRESSURE)
        return (struct check){0};
    for (size_t row = 0; row < survey->sample.batch.count; row++) {
        const struct pd0_ensemble *ensemble = &survey->sample.batch.rows[row];
        struct pose pose;
        if (!options_in_water(&method->options, ensemble->time))
            continue;
        pose_read(&pose, method, ensemble, &memo);
        numbers_add(&depths, pose.depth);
        /* Whoever gives an offset has looked at the sensor, and vouches for it. */
        if (!method->depth.offset.given)
            numbers_add(&from_recorded, pose.depth - reading(method->depth.recorded, ensemble));
        if (pose.facing_up)
            numbers_add(&from_surface,
                        pose.depth - echo_find_peak(method->columns.echo, ensemble).range *
                                         fabsf(pose.axis_slope) * pose.stretch);
    }
    double depth = numbers_take_median(&depths);
    struct check recorded = hold_to_recorded_depth(checker, &from_recorded, depth);
    struct check surface = hold_to_surface(checker, &from_surface, depth);
    /* Where the surface is far out of reach, a strong echo is something else. */
    bool heard = surface.made && options_mostly_face_up(&method->options, survey) &&
                 depth < 2 * (double)survey->axes[PD0_MAIN_AXIS].farthest / 100 &&
                 echo_find_boundary(view, &method->options, depth, failed).found;
    return heard && (surface.failed || !recorded.failed) ? surface : recorded;
}

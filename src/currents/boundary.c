#include "currents/boundary.h"

#include "currents/echo.h"
#include "currents/figures.h"

#include <stdlib.h>

/* A scattering layer comes and goes, and is seldom louder than the first cell. */
#define LEAST_SHARE 0.75
#define LEAST_RISE 30 /* counts */
#define LEAST_LEAD 10

struct peaks {
    size_t heard; /* ensembles that are not in air */
    struct figures ranges, rises, leads, steps;
};

static void gather(struct peaks *peaks, struct pd0_rows run, const struct pd0_column *echo,
                   const struct currents_options *options, float *ranges)
{
    for (size_t row = 0; row < run.count; row++) {
        const struct pd0_ensemble *ensemble = &run.list[row];
        ranges[row] = NAN;
        if (options_face_up(options, &ensemble->setup) != options->facing_up ||
            !options_in_water(options, ensemble->time) ||
            !(echo_find_level(echo, ensemble).spread >= FLAT_ECHO))
            continue;
        struct echo_peak peak = echo_find_peak(echo, ensemble);
        ranges[row] = peak.range;
        peaks->heard++;
        figures_add(&peaks->rises, peak.rise);
        figures_add(&peaks->leads, peak.lead);
    }
    for (size_t row = 0; row < run.count; row++) {
        float cell = (float)run.list[row].setup.cells[PD0_MAIN_AXIS].length / 100;
        figures_add(&peaks->ranges, echo_steady_range(ranges, run.count, row, cell));
        if (row > 0)
            figures_add(&peaks->steps,
                        fabsf(ranges[row] - ranges[row - 1]) / fmaxf(cell, ranges[row] / 10));
    }
}

struct echo_boundary boundary_find(const struct recording_view *view,
                                   const struct currents_options *options, double expected,
                                   bool *failed)
{
    const struct pd0_survey *survey = view->survey;
    const struct pd0_column *echo = view_column(view, "echo_intensity_beam1");
    struct peaks peaks = {0, figures_start(failed), figures_start(failed), figures_start(failed),
                          figures_start(failed)};
    struct currents_options usual = *options;
    usual.facing_up = options_mostly_face_up(options, survey);
    float *ranges = calloc(survey->sample.batch.count, sizeof *ranges);
    *failed |= !ranges;
    for (size_t first = 0; ranges && first < survey->sample.batch.count;) {
        struct pd0_rows run = pd0_sample_run(&survey->sample, first);
        gather(&peaks, run, echo, &usual, ranges);
        first += run.count;
    }
    free(ranges);

    struct echo_boundary boundary = {.facing_up = usual.facing_up,
                                     .nearest = figures_quantile(&peaks.ranges, 0),
                                     .farthest = figures_quantile(&peaks.ranges, 1)};
    boundary.typical = figures_finish(&peaks.ranges);
    bool lasting = (double)figures_count(&peaks.rises) >= LEAST_SHARE * (double)peaks.heard;
    bool sharp = figures_finish(&peaks.rises) >= LEAST_RISE;
    bool loud = figures_finish(&peaks.leads) >= LEAST_LEAD;
    bool steady = !(figures_finish(&peaks.steps) > 0.5);
    double ratio = boundary.typical / expected;
    bool foreseen = ratio > 2.0 / 3 && ratio < 1.5;
    boundary.found = lasting && sharp && steady && (loud || foreseen) && !isnan(boundary.typical);
    return boundary;
}

#include "currents/geometry/echo.h"

#include "base/quantiles.h"

#include <stdlib.h>

#define DECIBELS_PER_COUNT 0.45F
#define LEAST_PEAK_RISE 20

struct echo_cells {
    const uint8_t *counts; /* four to a cell */
    size_t count;
    float first, length; /* m */
};

static struct echo_cells locate(const struct pd0_column *echo, const struct pd0_ensemble *ensemble)
{
    struct pd0_cells geometry = ensemble->setup.cells[PD0_MAIN_AXIS];
    size_t count = echo ? pd0_column_values(echo, ensemble->shape) : 0;
    size_t offset = count ? ensemble->shape->blocks[echo->kind].offset + echo->offset : 0;
    return (struct echo_cells){ensemble->bytes + offset, count, (float)geometry.distance / 100,
                               (float)geometry.length / 100};
}

static float mean_echo(const struct echo_cells *cells, size_t cell)
{
    const uint8_t *four = cells->counts + 4 * cell;
    return (float)(four[0] + four[1] + four[2] + four[3]) / 4;
}

/* In decibels, with the spreading of the beam made up for. */
static float strength(const struct echo_cells *cells, size_t cell)
{
    return DECIBELS_PER_COUNT * mean_echo(cells, cell) +
           20 * log10f(cells->first + (float)cell * cells->length);
}

struct echo_peak echo_find_peak(const struct pd0_column *echo, const struct pd0_ensemble *ensemble)
{
    struct echo_cells cells = locate(echo, ensemble);
    struct echo_peak peak = {NAN, NAN, NAN};
    float weakest = INFINITY;
    float strongest = -INFINITY;
    float rise = 0;
    size_t at = 0;
    for (size_t cell = 0; cells.first > 0 && cell < cells.count; cell++) {
        float mean = mean_echo(&cells, cell);
        weakest = LESSER(weakest, mean);
        float own = mean - weakest >= LEAST_PEAK_RISE ? strength(&cells, cell) : -INFINITY;
        if (own > strongest) {
            strongest = own;
            rise = mean - weakest;
            at = cell;
        }
    }
    /* An echo that still rises in the last cell peaks somewhere beyond. */
    if (at == 0 || at + 1 == cells.count)
        return peak;
    float before = strength(&cells, at - 1);
    float after = strength(&cells, at + 1);
    float shift = (before - after) / (2 * (before - 2 * strongest + after));
    peak.range = cells.first + ((float)at + (fabsf(shift) <= 0.5F ? shift : 0)) * cells.length;
    peak.rise = rise;
    peak.lead = mean_echo(&cells, at) - mean_echo(&cells, 0);
    return peak;
}

float echo_steady_range(const float *ranges, size_t count, size_t row, float tolerance)
{
    size_t first = row - LESSER(row, ECHO_NEIGHBOURS);
    size_t end = LESSER(count, row + ECHO_NEIGHBOURS + 1);
    float sorted[2 * ECHO_NEIGHBOURS + 1] = {0};
    size_t found = 0;
    for (size_t i = first; i < end; i++) {
        if (isnan(ranges[i]))
            continue;
        size_t at = found++;
        for (; at > 0 && sorted[at - 1] > ranges[i]; at--)
            sorted[at] = sorted[at - 1];
        sorted[at] = ranges[i];
    }
    if (2 * found <= end - first)
        return NAN;
    float median = sorted[(found - 1) / 2];
    return fabsf(ranges[row] - median) <= tolerance ? ranges[row] : median;
}

struct echo_level echo_find_level(const struct pd0_column *echo,
                                  const struct pd0_ensemble *ensemble)
{
    struct echo_cells cells = locate(echo, ensemble);
    if (cells.count < 2)
        return (struct echo_level){NAN, NAN};
    float least = INFINITY;
    float most = 0;
    for (size_t cell = 1; cell < cells.count; cell++) {
        least = LESSER(least, mean_echo(&cells, cell));
        most = GREATER(most, mean_echo(&cells, cell));
    }
    return (struct echo_level){mean_echo(&cells, 1), most - least};
}

/* A scattering layer comes and goes, and is seldom louder than the first cell. */
#define LEAST_BOUNDARY_SHARE 0.75
#define LEAST_BOUNDARY_RISE 30 /* counts */
#define LEAST_BOUNDARY_LEAD 10

struct peaks {
    size_t heard; /* ensembles that are not in air */
    struct numbers ranges, rises, leads, steps;
};

static void gather_peaks(struct peaks *peaks, struct pd0_rows run, const struct pd0_column *echo,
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
        numbers_add(&peaks->rises, peak.rise);
        numbers_add(&peaks->leads, peak.lead);
    }
    for (size_t row = 0; row < run.count; row++) {
        float cell = (float)run.list[row].setup.cells[PD0_MAIN_AXIS].length / 100;
        numbers_add(&peaks->ranges, echo_steady_range(ranges, run.count, row, cell));
        if (row > 0)
            numbers_add(&peaks->steps,
                        fabsf(ranges[row] - ranges[row - 1]) / fmaxf(cell, ranges[row] / 10));
    }
}

struct echo_boundary echo_find_boundary(const struct recording_view *view,
                                        const struct currents_options *options, double expected,
                                        bool *failed)
{
    const struct pd0_survey *survey = view->survey;
    const struct pd0_column *echo = view_column(view, "echo_intensity_beam1");
    struct peaks peaks = {0, numbers_start(failed), numbers_start(failed), numbers_start(failed),
                          numbers_start(failed)};
    struct currents_options usual = *options;
    usual.facing_up = options_mostly_face_up(options, survey);
    float *ranges = calloc(survey->sample.batch.count, sizeof *ranges);
    *failed |= !ranges;
    for (size_t first = 0; ranges && first < survey->sample.batch.count;) {
        struct pd0_rows run = pd0_sample_run(&survey->sample, first);
        gather_peaks(&peaks, run, echo, &usual, ranges);
        first += run.count;
    }
    free(ranges);

    struct echo_boundary boundary = {.facing_up = usual.facing_up,
                                     .nearest = numbers_quantile(&peaks.ranges, 0),
                                     .farthest = numbers_quantile(&peaks.ranges, 1)};
    boundary.typical = numbers_take_median(&peaks.ranges);
    bool lasting =
        (double)numbers_count(&peaks.rises) >= LEAST_BOUNDARY_SHARE * (double)peaks.heard;
    bool sharp = numbers_take_median(&peaks.rises) >= LEAST_BOUNDARY_RISE;
    bool loud = numbers_take_median(&peaks.leads) >= LEAST_BOUNDARY_LEAD;
    bool steady = !(numbers_take_median(&peaks.steps) > 0.5);
    double ratio = boundary.typical / expected;
    bool foreseen = ratio > 2.0 / 3 && ratio < 1.5;
    boundary.found = lasting && sharp && steady && (loud || foreseen) && !isnan(boundary.typical);
    return boundary;
}

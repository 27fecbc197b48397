#include "currents/geometry/echo.h"

#include "base/quantiles.h"

#include <stdlib.h>
#include <string.h>

#define DECIBELS_PER_COUNT 0.45F
#define LEAST_PEAK_RISE 20

struct echo_cells {
    const uint8_t *counts; /* four to a cell */
    size_t count;
    float first, length; /* m */
    beam_set left_out;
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
    int sum = four[0] + four[1] + four[2] + four[3];
    return cells->left_out ? (float)(sum - four[__builtin_ctz(cells->left_out)]) / 3
                           : (float)sum / 4;
}

/* In decibels, with the spreading of the beam made up for. */
static float strength(const struct echo_cells *cells, size_t cell)
{
    return DECIBELS_PER_COUNT * mean_echo(cells, cell) +
           20 * log10f(cells->first + (float)cell * cells->length);
}

/* The strength leaves absorption out, so a near layer can rival the surface. A second bounce from
 * the surface is weaker by far more than this. */
#define FAVOUR 6.0F /* dB */
#define NEAR_SHARE 0.2F

static bool is_expected_peak(const struct echo_cells *cells, size_t cell, float expected)
{
    return fabsf(cells->first + (float)cell * cells->length - expected) < NEAR_SHARE * expected &&
           cell > 0 && cell + 1 < cells->count &&
           strength(cells, cell) >= fmaxf(strength(cells, cell - 1), strength(cells, cell + 1));
}

struct echo_peak echo_find_peak(const struct pd0_column *echo, const struct pd0_ensemble *ensemble,
                                beam_set left_out, float expected)
{
    struct echo_cells cells = locate(echo, ensemble);
    cells.left_out = left_out;
    struct echo_peak peak = {NAN, NAN, NAN};
    float weakest = INFINITY;
    float strongest = -INFINITY;
    float rise = 0;
    size_t at = 0;
    for (size_t cell = 0; cells.first > 0 && cell < cells.count; cell++) {
        float mean = mean_echo(&cells, cell);
        weakest = LESSER(weakest, mean);
        float own = mean - weakest >= LEAST_PEAK_RISE ? strength(&cells, cell) : -INFINITY;
        if (own + FAVOUR > strongest && is_expected_peak(&cells, cell, expected))
            own += FAVOUR;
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
    float shift = (before - after) / (2 * (before - 2 * strength(&cells, at) + after));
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
    for (size_t i = first; i < end; i++)
        if (!isnan(ranges[i]))
            insert_sorted(sorted, found++, ranges[i]);
    if (2 * found <= end - first)
        return NAN;
    float median = sorted[(found - 1) / 2];
    return fabsf(ranges[row] - median) <= tolerance ? ranges[row] : median;
}

/* A rise or a fall may be spread over so many cells. */
#define SPREAD ((size_t)4)
/* In water the echo seldom falls by more counts than this within two cells. */
#define WATER_FALL 35

static inline uint8_t excess(uint8_t count, uint8_t over)
{
    return (uint8_t)(GREATER(count, over) - over);
}

static inline uint8_t plus(uint8_t one, uint8_t other)
{
    uint8_t room = (uint8_t)(UINT8_MAX - one);
    return (uint8_t)(one + LESSER(other, room));
}

/* `lows` has SPREAD more cells at either end, and UINT8_MAX for every count that is not known. */
VECTORISED static void measure(uint8_t *restrict contrasts, const uint8_t *restrict counts,
                               const uint8_t *restrict lows, size_t values)
{
    for (size_t i = 0; i < values; i++) {
        /* With four beams to a cell, low[16] is this value, and every fourth is of its beam. */
        const uint8_t *low = lows + i;
        uint8_t before = LESSER(LESSER(low[0], low[4]), LESSER(low[8], low[12]));
        uint8_t next = LESSER(low[20], low[24]);
        uint8_t after = LESSER(next, LESSER(low[28], low[32]));
        uint8_t rise = excess(counts[i], before);
        /* Where the profile ends, the fall is taken to match the rise. */
        uint8_t fall = after == UINT8_MAX ? rise : excess(counts[i], after);
        /* The fall counts for at most twice the rise, since water fades too. */
        uint8_t peak = plus(rise, LESSER(fall, plus(rise, rise)));
        uint8_t cliff = excess(excess(counts[i], next), WATER_FALL);
        contrasts[i] = GREATER(peak, plus(cliff, cliff));
    }
}

/* A count of 0 stands for none. Returns the sum of the counts. */
VECTORISED static uint16_t copy_known(uint8_t *restrict lows, const uint8_t *restrict counts,
                                      size_t values)
{
    uint16_t sum = 0;
    for (size_t i = 0; i < values; i++) {
        lows[i] = counts[i] == 0 ? UINT8_MAX : counts[i];
        sum = (uint16_t)(sum + counts[i]);
    }
    return sum;
}

bool echo_measure_contrasts(struct echo_contrasts *contrasts, const struct pd0_column *echo,
                            const struct pd0_ensemble *ensemble)
{
    /* Whole vectors leave the loops no slow remainder. */
    enum { VECTOR = 32, MARGIN = 4 * SPREAD };
    struct echo_cells cells = locate(echo, ensemble);
    uint8_t counts[sizeof contrasts->at + VECTOR];
    uint8_t lows[MARGIN + sizeof contrasts->at + MARGIN];
    if (cells.count == 0)
        return false;
    contrasts->counts = cells.counts;
    contrasts->cells = LESSER(cells.count, UINT8_MAX);
    contrasts->first = cells.first;
    contrasts->length = cells.length;
    size_t values = 4 * contrasts->cells;
    size_t padded = (values + VECTOR - 1) / VECTOR * VECTOR;
    memcpy(counts, cells.counts, values);
    memset(counts + values, 0, VECTOR);
    memset(lows, UINT8_MAX, MARGIN);
    memset(lows + MARGIN + padded, UINT8_MAX, MARGIN);
    contrasts->sum = copy_known(lows + MARGIN, counts, padded);
    contrasts->fading = fabsf(mean_echo(&cells, 0) - mean_echo(&cells, contrasts->cells - 1));
    measure(contrasts->at, counts, lows, padded);
    return true;
}

unsigned echo_most_contrast(const struct echo_contrasts *contrasts, size_t beam, size_t first,
                            size_t last)
{
    unsigned most = 0;
    for (size_t cell = first; cell <= last && cell < contrasts->cells; cell++)
        most = GREATER(most, contrasts->at[4 * cell + beam]);
    return most;
}

float echo_shadow(const struct echo_contrasts *contrasts, size_t near, size_t far)
{
    struct echo_cells cells = {contrasts->counts, contrasts->cells, contrasts->first,
                               contrasts->length};
    return far < cells.count ? (strength(&cells, near) - strength(&cells, far)) / DECIBELS_PER_COUNT
                             : NAN;
}

/* Each beam's greatest contrast times 256, plus how far before cell 255 it first has it. */
VECTORISED static void find_greatest(int32_t *restrict keys, const uint8_t *restrict contrasts,
                                     int32_t cells)
{
    for (int32_t cell = 0; cell < cells; cell++) {
        int32_t nearness = UINT8_MAX - cell;
        const uint8_t *four = contrasts + 4 * (size_t)cell;
        keys[0] = GREATER(keys[0], four[0] * 256 + nearness);
        keys[1] = GREATER(keys[1], four[1] * 256 + nearness);
        keys[2] = GREATER(keys[2], four[2] * 256 + nearness);
        keys[3] = GREATER(keys[3], four[3] * 256 + nearness);
    }
}

/* `counts` are one beam's, four apart. */
static size_t half_way_up(const uint8_t *counts, size_t peak)
{
    unsigned top = counts[4 * peak];
    unsigned foot = top;
    for (size_t cell = peak - LESSER(peak, SPREAD); cell < peak; cell++)
        foot = counts[4 * cell] > 0 ? LESSER(foot, counts[4 * cell]) : foot;
    size_t cell = peak;
    while (top - foot >= LEAST_PEAK_RISE && 2 * counts[4 * (cell - 1)] >= top + foot)
        cell--;
    return cell;
}

void echo_find_edges(struct echo_edge edges[4], const struct echo_contrasts *contrasts,
                     unsigned least)
{
    int32_t keys[4] = {0};
    find_greatest(keys, contrasts->at, (int32_t)contrasts->cells);
    for (size_t beam = 0; beam < 4; beam++) {
        edges[beam] = (struct echo_edge){(unsigned)keys[beam] / 256};
        if (edges[beam].contrast >= least)
            edges[beam].cell =
                half_way_up(contrasts->counts + beam, UINT8_MAX - (size_t)keys[beam] % 256);
    }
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
        struct echo_peak peak = echo_find_peak(echo, ensemble, options_left_out(options), NAN);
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
    bool foreseen = echo_roughly_agrees(boundary.typical, expected);
    boundary.found = lasting && sharp && steady && (loud || foreseen) && !isnan(boundary.typical);
    return boundary;
}

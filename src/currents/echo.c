#include "currents/echo.h"

#define DECIBELS_PER_COUNT 0.45F
#define LEAST_RISE 20

struct cells {
    const uint8_t *counts; /* four to a cell */
    size_t count;
    float first, length; /* m */
};

static struct cells locate(const struct pd0_column *echo, const struct pd0_ensemble *ensemble)
{
    struct pd0_cells geometry = ensemble->setup.cells[PD0_MAIN_AXIS];
    size_t count = echo ? pd0_column_values(echo, ensemble->shape) : 0;
    size_t offset = count ? ensemble->shape->blocks[echo->kind].offset + echo->offset : 0;
    return (struct cells){ensemble->bytes + offset, count, (float)geometry.distance / 100,
                          (float)geometry.length / 100};
}

static float mean_echo(const struct cells *cells, size_t cell)
{
    const uint8_t *four = cells->counts + 4 * cell;
    return (float)(four[0] + four[1] + four[2] + four[3]) / 4;
}

/* In decibels, with the spreading of the beam made up for. */
static float strength(const struct cells *cells, size_t cell)
{
    return DECIBELS_PER_COUNT * mean_echo(cells, cell) +
           20 * log10f(cells->first + (float)cell * cells->length);
}

struct echo_peak echo_find_peak(const struct pd0_column *echo, const struct pd0_ensemble *ensemble)
{
    struct cells cells = locate(echo, ensemble);
    struct echo_peak peak = {NAN, NAN, NAN};
    float weakest = INFINITY;
    float strongest = -INFINITY;
    float rise = 0;
    size_t at = 0;
    for (size_t cell = 0; cells.first > 0 && cell < cells.count; cell++) {
        float mean = mean_echo(&cells, cell);
        weakest = LESSER(weakest, mean);
        float own = mean - weakest >= LEAST_RISE ? strength(&cells, cell) : -INFINITY;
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
    struct cells cells = locate(echo, ensemble);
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

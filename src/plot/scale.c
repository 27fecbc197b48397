/* Limits that suit the bulk of what is shown. */
#include "plot/figure.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define VELOCITY_QUANTILE 0.98
#define LEAST_VELOCITY_LIMIT 0.01
#define ECHO_TAIL 0.005
#define ECHO_STEP 10
#define MARGIN 0.08

/* Cells beyond the bottom or the surface hold noise, which must not set a velocity's scale. */
static bool is_in_water(const struct panel *panel, int column, int row)
{
    if (panel->against_depth && row < panel_place(panel, 0))
        return false;
    double bottom = panel->bottom ? panel_place(panel, trace_mean(panel->bottom, column)) : NAN;
    return !(panel->grounded && row > bottom);
}

static void sample_section(struct distribution *distribution, const struct panel *panel,
                           bool water_only)
{
    for (int row = 0; row < panel->height; row++) {
        for (int column = 0; column < COLUMNS; column++) {
            /* Each row starts elsewhere, so that thinning does not keep the same columns. */
            int moved = (column + row) % COLUMNS;
            double value = pixel_mean(raster_at(&panel->raster, moved, row));
            if (!water_only || is_in_water(panel, moved, row))
                distribution_add(distribution, panel->palette == DIVERGING ? fabs(value) : value);
        }
    }
}

static void sample_group(struct distribution *distribution, const struct figure *figure,
                         const struct panel *panel, bool water_only)
{
    for (const struct panel *other = figure->panels; other < figure->panels + figure->panel_count;
         other++)
        if (other == panel || (panel->scale_group && other->scale_group == panel->scale_group))
            sample_section(distribution, other, water_only);
}

static double round_limit(double least)
{
    static const double factors[] = {1, 1.5, 2, 3, 4, 5, 6, 8};
    double power = pow(10, floor(log10(least)));
    for (size_t i = 0; i < COUNT_OF(factors); i++)
        if (factors[i] * power >= 0.999 * least)
            return factors[i] * power;
    return 10 * power;
}

static struct interval find_scale(struct distribution *distribution, const struct figure *figure,
                                  const struct panel *panel)
{
    sample_group(distribution, figure, panel, panel->palette == DIVERGING);
    if (distribution->count == 0)
        sample_group(distribution, figure, panel, false);
    distribution_sort(distribution);
    if (panel->palette == DIVERGING) {
        double limit = round_limit(
            fmax(distribution_quantile(distribution, VELOCITY_QUANTILE), LEAST_VELOCITY_LIMIT));
        return (struct interval){-limit, limit};
    }
    double least =
        ECHO_STEP * floor(fmax(distribution_quantile(distribution, ECHO_TAIL), 0) / ECHO_STEP);
    double most = ECHO_STEP * ceil(distribution_quantile(distribution, 1 - ECHO_TAIL) / ECHO_STEP);
    return (struct interval){least, fmax(most, least + ECHO_STEP)};
}

static struct interval find_axis(struct distribution *distribution, const struct panel *panel)
{
    struct interval axis = {NAN, NAN};
    for (size_t i = 0; i < panel->line_count; i++) {
        memset(distribution, 0, sizeof *distribution);
        for (int column = 0; column < COLUMNS; column++) {
            const struct bin *bin = &panel->lines[i].trace->bins[column];
            distribution_add(distribution, bin->count ? bin->least : NAN);
            distribution_add(distribution, bin->count ? bin->most : NAN);
        }
        distribution_sort(distribution);
        struct interval own = distribution_extent(distribution);
        axis = (struct interval){fmin(axis.least, own.least), fmax(axis.most, own.most)};
    }
    double length = interval_length(axis);
    double margin = fmax(MARGIN * length, (panel->least_span - length) / 2);
    return isnan(length) ? (struct interval){0, 1}
                         : (struct interval){axis.least - margin, axis.most + margin};
}

static bool is_empty(const struct panel *panel)
{
    for (size_t i = 0; i < panel->line_count; i++)
        if (!trace_is_empty(panel->lines[i].trace))
            return false;
    for (int column = 0; column < COLUMNS; column++) {
        for (int row = 0; row < panel->raster.height; row++) {
            const struct pixel *pixel = raster_at(&panel->raster, column, row);
            if (pixel->count || pixel->failed)
                return false;
        }
    }
    return true;
}

bool figure_scale(struct figure *figure, struct error *error)
{
    struct distribution *distribution = malloc(sizeof *distribution);
    if (!distribution)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < figure->panel_count; i++) {
        struct panel *panel = &figure->panels[i];
        memset(distribution, 0, sizeof *distribution);
        panel->empty = is_empty(panel);
        if (panel->scale_group && i > 0 && panel->scale_group == panel[-1].scale_group)
            panel->scale = panel[-1].scale;
        else if (panel->kind == SECTION)
            panel->scale = find_scale(distribution, figure, panel);
        else if (interval_length(panel->axis) == 0)
            panel->axis = find_axis(distribution, panel);
    }
    free(distribution);
    return true;
}

/* What lies inside the frame of a panel. */
#include "plot/parts.h"

#include <math.h>

#define HATCH_SPACING 6

static double place_on(const struct panel *panel, double value)
{
    /* Cairo's coordinates have a limit, which a wild value could pass. */
    return fmin(fmax(panel_place(panel, value), -panel->height), 2 * panel->height);
}

static bool is_ground(const struct panel *panel, int column, int row)
{
    double bottom = panel->bottom ? trace_mean(panel->bottom, column) : NAN;
    return panel->grounded && row > panel_place(panel, bottom);
}

/* PAPER where there is nothing to draw. */
static uint32_t colour_at(const struct panel *panel, int column, int row)
{
    const struct pixel *pixel = raster_at(&panel->raster, column, row);
    double value = pixel_mean(pixel);
    if (panel->kind == DOTS)
        return pixel->count ? BLUE : PAPER;
    if (!isnan(value))
        return palette_colour(panel->palette,
                              (value - panel->scale.least) / interval_length(panel->scale));
    if (pixel->failed)
        return FAILED;
    return (column + row) % HATCH_SPACING == 0 && is_ground(panel, column, row) ? GROUND : PAPER;
}

static void draw_raster(cairo_t *cairo, const struct panel *panel)
{
    cairo_surface_t *image =
        cairo_image_surface_create(CAIRO_FORMAT_ARGB32, COLUMNS, panel->height);
    uint8_t *data = cairo_image_surface_get_data(image);
    cairo_surface_flush(image);
    for (int row = 0; data && row < panel->height; row++) {
        uint32_t *line = (void *)(data + (ptrdiff_t)row * cairo_image_surface_get_stride(image));
        for (int column = 0; column < COLUMNS; column++) {
            uint32_t colour = colour_at(panel, column, row);
            line[column] = colour == PAPER ? 0 : 0xff000000 | colour;
        }
    }
    cairo_surface_mark_dirty(image);
    cairo_set_source_surface(cairo, image, 0, 0);
    cairo_paint(cairo);
    cairo_surface_destroy(image);
}

/* Goes through the middle of each run of equal columns, which is where an ensemble wider than a
 * pixel would otherwise make a stair, and stops at every empty column. */
static void follow(cairo_t *cairo, const struct panel *panel, const struct trace *trace)
{
    for (int first = 0, end = 1; first < COLUMNS; first = end++) {
        double value = trace_mean(trace, first);
        if (isnan(value))
            continue;
        while (end < COLUMNS && trace_mean(trace, end) == value)
            end++;
        double y = place_on(panel, value);
        double inset = fmin((end - first) / 2.0, 2);
        if (first == 0 || !trace->bins[first - 1].count)
            cairo_move_to(cairo, first, y);
        cairo_line_to(cairo, first + inset, y);
        cairo_line_to(cairo, end - inset, y);
        if (end == COLUMNS || !trace->bins[end].count)
            cairo_line_to(cairo, end, y);
    }
}

static void stroke(cairo_t *cairo, uint32_t colour, double width)
{
    canvas_colour(cairo, colour);
    cairo_set_line_width(cairo, width);
    cairo_stroke(cairo);
}

/* From the least to the most in each column, so that no spike is averaged away. */
static void draw_spread(cairo_t *cairo, const struct panel *panel, const struct line *line)
{
    for (int column = 0; column < COLUMNS; column++) {
        const struct bin *bin = &line->trace->bins[column];
        double from = round(place_on(panel, bin->least));
        if (bin->count > 1)
            canvas_fill(cairo,
                        (struct box){column, from, 1, round(place_on(panel, bin->most)) - from},
                        blend(line->colour, PAPER, 0.65));
    }
}

void draw_content(cairo_t *cairo, const struct panel *panel)
{
    cairo_save(cairo);
    cairo_translate(cairo, LEFT, 0);
    cairo_rectangle(cairo, 0, 0, COLUMNS, panel->height);
    cairo_clip(cairo);
    if (panel->kind != LINES)
        draw_raster(cairo, panel);
    if (panel->against_depth && panel->axis.least < 0) {
        double y = round(panel_place(panel, 0));
        for (int x = 0; x < COLUMNS; x += 10)
            canvas_fill(cairo, (struct box){x, y, 6, 1}, INK);
    }
    if (panel->bottom) {
        follow(cairo, panel, panel->bottom);
        stroke(cairo, INK, 1.6);
    }
    for (size_t i = 0; i < panel->line_count; i++)
        draw_spread(cairo, panel, &panel->lines[i]);
    /* The first line matters most, so it lies on top. */
    for (size_t i = panel->line_count; i-- > 0;) {
        follow(cairo, panel, panel->lines[i].trace);
        stroke(cairo, panel->lines[i].colour, 1.4);
    }
    cairo_restore(cairo);
}

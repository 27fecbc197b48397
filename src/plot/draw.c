/* Lays out the page, and draws each panel: its values, title, key, axes and colour bar. */
#include "deployment/neighbours.h"
#include "plot/map.h"
#include "plot/ticks.h"
#include "plot/title_block.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define TIME_LABELS_HEIGHT 38
#define FOOT_HEIGHT 12
#define TICK_SPACING 20 /* the least, up a panel */
#define BAR_LEFT (RIGHT + 14)
#define BAR_WIDTH 14
#define HATCH_SPACING 6
#define DOT_SPACING 4
/* The share at each end of a velocity scale on which ink would not show. */
#define DARK_ENDS 0.125
#define FLAG_ROW_HEIGHT 16
#define FLAG_BAR_HEIGHT 10
#define REFUSAL_HEIGHT (TITLE_HEIGHT + FLAG_BAR_HEIGHT)
#define NARROWEST_FLAG 3 /* one ensemble of a long recording must not be missed */

static_assert(PAGE_WIDTH == PLOT_WIDTH, "or a plot would be attached as a side file");

static bool is_shown(const struct panel *panel)
{
    return !panel->empty || !panel->optional;
}

/* The times stand under the last section, and under the last panel. */
static bool has_time_labels(const struct figure *figure, size_t index)
{
    size_t next = index + 1;
    while (next < figure->panel_count && !is_shown(&figure->panels[next]))
        next++;
    return next == figure->panel_count ||
           (figure->panels[index].kind == SECTION && figure->panels[next].kind != SECTION);
}

static int room_for(const struct figure *figure, size_t index)
{
    const struct panel *panel = &figure->panels[index];
    int labels = has_time_labels(figure, index) ? TIME_LABELS_HEIGHT : 0;
    return is_shown(panel) ? TITLE_HEIGHT + panel->height + labels : 0;
}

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

static bool is_dot(int column, int row)
{
    return row % (DOT_SPACING / 2) == 0 && (column + row) % DOT_SPACING == 0;
}

static uint32_t colour_of_value(const struct panel *panel, double value, bool dotted)
{
    double share = (value - panel->scale.least) / interval_length(panel->scale);
    uint32_t colour = palette_colour(panel->palette, share);
    bool dark = fmin(share, 1 - share) < DARK_ENDS;
    return dotted ? blend(colour, dark ? PAPER : INK, 0.55) : colour;
}

/* PAPER where there is nothing to draw. */
static uint32_t colour_at(const struct panel *panel, int column, int row)
{
    const struct pixel *pixel = raster_at(&panel->raster, column, row);
    double value = pixel_mean(pixel);
    if (panel->kind == DOTS)
        return pixel->count ? BLUE : PAPER;
    if (!isnan(value))
        return colour_of_value(panel, value,
                               panel->shows_doubt && 2 * pixel->doubtful > pixel->count &&
                                   is_dot(column, row));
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
            canvas_fill(
                cairo,
                (struct rectangle){column, from, 1, round(place_on(panel, bin->most)) - from},
                blend(line->colour, PAPER, 0.65));
    }
}

static void draw_values(cairo_t *cairo, const struct panel *panel)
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
            canvas_fill(cairo, (struct rectangle){x, y, 6, 1}, INK);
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

static void draw_doubt_key(cairo_t *cairo, const struct panel *panel, double *x)
{
    const struct rectangle swatch =
        canvas_key(cairo, x, "in doubt", colour_of_value(panel, 0, false), true);
    for (int row = 0; row < swatch.height; row++)
        for (int column = 0; column < swatch.width; column++)
            if (is_dot(column, row))
                canvas_fill(cairo, (struct rectangle){swatch.x + column, swatch.y + row, 1, 1},
                            colour_of_value(panel, 0, true));
}

/* Of sections that follow each other, only the first has a key. */
static bool is_first_section(const struct figure *figure, const struct panel *panel)
{
    return panel->kind == SECTION && (panel == figure->panels || panel[-1].kind != SECTION);
}

static void draw_key(cairo_t *cairo, const struct panel *panel, bool first_section)
{
    double x = RIGHT;
    for (size_t i = panel->line_count; i-- > 0;)
        if (panel->lines[i].label)
            canvas_key(cairo, &x, panel->lines[i].label, panel->lines[i].colour, false);
    if (!first_section)
        return;
    canvas_key(cairo, &x, "no value", PAPER, true);
    if (panel->flagged)
        canvas_key(cairo, &x, "failed QC", FAILED, true);
    if (panel->shows_doubt && !panel->empty)
        draw_doubt_key(cairo, panel, &x);
    if (panel->bottom)
        canvas_key(cairo, &x, panel->grounded ? "bottom" : "tracked surface", INK, false);
}

static void draw_vertical_axis(cairo_t *cairo, const struct panel *panel)
{
    double least = interval_length(panel->axis) * TICK_SPACING / panel->height;
    double step = round_step(least);
    if (panel->kind == DOTS)
        step = least < 90 ? 90 : 180;
    struct ticks ticks = ticks_of_numbers(panel->axis, step);
    /* One tick gives no scale. */
    if (ticks.count < 2)
        ticks = ticks_of_numbers(panel->axis, round_step(step / 2.5));
    for (size_t i = 0; i < ticks.count; i++) {
        double y = fmin(floor(panel_place(panel, ticks.list[i].value)), panel->height);
        if (panel->kind != SECTION)
            canvas_fill(cairo, (struct rectangle){LEFT, y, COLUMNS, 1}, GRID);
        canvas_fill(cairo, (struct rectangle){LEFT - 1 - TICK_LENGTH, y, TICK_LENGTH, 1}, FRAME);
        canvas_text(cairo, (struct point){LEFT - 8, y + HALF_DIGIT + 1},
                    (struct text_style){LABEL_FONT, INK, .anchor = 1}, ticks.list[i].label);
    }
}

static void draw_time_axis(cairo_t *cairo, const struct timeline *timeline,
                           const struct panel *panel, bool labelled)
{
    const struct text_style style = {LABEL_FONT, INK, .anchor = 0.5};
    const struct text_style faint = {LABEL_FONT, FAINT_INK, .anchor = 0.5};
    double length = interval_length(timeline->axis);
    /* A single instant has no more than one place to name. */
    const struct interval named =
        interval_length(timeline->times) > 0 ? timeline->axis : timeline->times;
    const struct ticks ticks =
        timeline->unusable ? ticks_of_numbers(timeline->axis, round_step(fmax(length / 10, 1)))
                           : ticks_of_times(named);
    for (const struct tick *tick = ticks.list; tick < ticks.list + ticks.count; tick++) {
        double x = LEFT + round((tick->value - timeline->axis.least) / length * COLUMNS);
        if (panel->kind != SECTION)
            canvas_fill(cairo, (struct rectangle){x, 0, 1, panel->height}, GRID);
        canvas_fill(cairo, (struct rectangle){x, panel->height + 1, 1, TICK_LENGTH}, FRAME);
        if (labelled) {
            canvas_text(cairo, (struct point){x, panel->height + 19}, style, tick->label);
            canvas_text(cairo, (struct point){x, panel->height + 34}, faint, tick->context);
        }
    }
    if (labelled)
        canvas_text(cairo, (struct point){RIGHT + 44, panel->height + 19},
                    (struct text_style){LABEL_FONT, FAINT_INK},
                    timeline->unusable ? timeline->row_noun : "UTC");
}

static void draw_colour_bar(cairo_t *cairo, const struct panel *panel)
{
    double length = interval_length(panel->scale);
    const struct ticks ticks = ticks_of_numbers(
        panel->scale, panel->palette == DIVERGING ? length / 4 : round_step(length / 5));
    for (int row = 0; row < panel->height; row++)
        canvas_fill(cairo, (struct rectangle){BAR_LEFT, row, BAR_WIDTH, 1},
                    palette_colour(panel->palette, 1 - (row + 0.5) / panel->height));
    canvas_frame(cairo, (struct rectangle){BAR_LEFT, 0, BAR_WIDTH, panel->height});
    for (const struct tick *tick = ticks.list; tick < ticks.list + ticks.count; tick++) {
        double y = round((panel->scale.most - tick->value) / length * (panel->height + 1)) - 1;
        canvas_fill(cairo, (struct rectangle){BAR_LEFT + BAR_WIDTH + 1, y, TICK_LENGTH, 1}, FRAME);
        canvas_text(cairo, (struct point){BAR_LEFT + BAR_WIDTH + 8, y + HALF_DIGIT + 1},
                    (struct text_style){LABEL_FONT, INK}, tick->label);
    }
    canvas_text(cairo, (struct point){PAGE_WIDTH - 16, panel->height / 2.0},
                (struct text_style){LABEL_FONT, FAINT_INK, .anchor = 0.5, .upright = true},
                panel->units);
}

static void draw_panel(cairo_t *cairo, const struct figure *figure, size_t index)
{
    const struct panel *panel = &figure->panels[index];
    canvas_title(cairo, panel->title);
    draw_key(cairo, panel, is_first_section(figure, panel));
    draw_time_axis(cairo, &figure->timeline, panel, has_time_labels(figure, index));
    if (!panel->empty || panel->kind == SECTION)
        draw_vertical_axis(cairo, panel);
    canvas_text(cairo, (struct point){26, panel->height / 2.0},
                (struct text_style){LABEL_FONT, FAINT_INK, .anchor = 0.5, .upright = true},
                panel->axis_label);
    draw_values(cairo, panel);
    canvas_frame(cairo, (struct rectangle){LEFT, 0, COLUMNS, panel->height});
    if (panel->empty)
        canvas_text(cairo, (struct point){LEFT + COLUMNS / 2.0, panel->height / 2.0 + 5},
                    (struct text_style){14, ALERT, .anchor = 0.5}, "No valid values");
    else if (panel->kind == SECTION)
        draw_colour_bar(cairo, panel);
}

static int room_for_bars(const struct bar_set *set)
{
    return set->count > 0 ? TITLE_HEIGHT + (int)set->count * FLAG_ROW_HEIGHT : 0;
}

static void draw_flag_bar(cairo_t *cairo, const struct flag_bar *bar, const char *label, double y,
                          uint32_t colour)
{
    canvas_fill(cairo, (struct rectangle){LEFT, y, COLUMNS, FLAG_BAR_HEIGHT}, GRID);
    for (int column = 0; column < COLUMNS; column++) {
        bool alone = column == 0 || !bar->columns[column - 1];
        int width = alone ? LESSER(NARROWEST_FLAG, COLUMNS - column) : 1;
        if (bar->columns[column])
            canvas_fill(cairo, (struct rectangle){LEFT + column, y, width, FLAG_BAR_HEIGHT},
                        colour);
    }
    canvas_text(cairo, (struct point){RIGHT + 6, y + FLAG_BAR_HEIGHT / 2.0 + HALF_DIGIT},
                (struct text_style){LABEL_FONT, colour, .room = PAGE_WIDTH - RIGHT - 8}, label);
}

/* Moves `*top` past them. */
static void draw_bars(cairo_t *cairo, const struct bar_set *set, const char *title, uint32_t colour,
                      int *top)
{
    cairo_identity_matrix(cairo);
    cairo_translate(cairo, 0, *top + TITLE_HEIGHT);
    if (set->count > 0)
        canvas_title(cairo, title);
    for (size_t i = 0; i < set->count; i++)
        draw_flag_bar(cairo, &set->list[i], set->list[i].name, (double)i * FLAG_ROW_HEIGHT, colour);
    *top += room_for_bars(set);
}

/* Moves `*top` past it. */
static void draw_refusal(cairo_t *cairo, const struct refusal_bar *refusal, size_t dives, int *top)
{
    char title[TITLE_SIZE];
    char label[LABEL_SIZE];
    snprintf(label, sizeof label, "no %s", refusal->result);
    snprintf(title, sizeof title, "No %s%s %s\t%" PRIu64 " of %zu dive%s", refusal->result,
             refusal->cause ? ", as" : ":", refusal->cause ? refusal->cause : refusal->bar.name,
             refusal->bar.marked, dives, plural(dives));
    cairo_identity_matrix(cairo);
    cairo_translate(cairo, 0, *top + TITLE_HEIGHT);
    canvas_title(cairo, title);
    draw_flag_bar(cairo, &refusal->bar, label, 0, ALERT);
    *top += REFUSAL_HEIGHT;
}

static cairo_status_t append(void *png, const unsigned char *data, unsigned size)
{
    buffer_append(png, data, size);
    return CAIRO_STATUS_SUCCESS;
}

bool figure_draw(const struct figure *figure, const struct cf_file *file, struct buffer *png,
                 struct error *error)
{
    int top = title_block_height(figure, file);
    const struct flag_bars *bars = &figure->bars;
    int height = top + room_for_bars(&bars->checks) + room_for_bars(&bars->tests) +
                 (int)figure->dives.refusal_count * REFUSAL_HEIGHT + map_height(figure) +
                 FOOT_HEIGHT;
    for (size_t i = 0; i < figure->panel_count; i++)
        height += room_for(figure, i);
    cairo_surface_t *page = cairo_image_surface_create(CAIRO_FORMAT_RGB24, PAGE_WIDTH, height);
    cairo_t *cairo = cairo_create(page);
    canvas_start(cairo);
    title_block_draw(cairo, figure, file);
    draw_bars(cairo, &bars->checks, "Failed checks\tdark where each one failed", ALERT, &top);
    draw_bars(cairo, &bars->tests,
              "Quality tests\tdark where one flags every current of an ensemble", FAINT_INK, &top);
    for (size_t i = 0; i < figure->dives.refusal_count; i++)
        draw_refusal(cairo, &figure->dives.refusals[i], figure->dives.count, &top);
    for (size_t i = 0; i < figure->panel_count; top += room_for(figure, i++)) {
        cairo_identity_matrix(cairo);
        cairo_translate(cairo, 0, top + TITLE_HEIGHT);
        if (is_shown(&figure->panels[i]))
            draw_panel(cairo, figure, i);
    }
    cairo_identity_matrix(cairo);
    cairo_translate(cairo, 0, top + TITLE_HEIGHT);
    if (map_height(figure) > 0)
        map_draw(cairo, figure);
    cairo_status_t status = cairo_status(cairo);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(page, append, png);
    cairo_destroy(cairo);
    cairo_surface_destroy(page);
    if (status != CAIRO_STATUS_SUCCESS)
        return FAIL(error, DIAG_library_error, "%s: cairo cannot draw it: %s", file->path,
                    cairo_status_to_string(status));
    return !png->failed || FAIL_MEMORY(error);
}

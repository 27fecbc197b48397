/* Lays out the page, and draws what surrounds each panel: title, key, axes and colour bar. */
#include "plot/parts.h"
#include "plot/ticks.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define TIME_LABELS_HEIGHT 38
#define FOOT_HEIGHT 12
#define TICK_SPACING 20 /* the least, up a panel */
#define BAR_LEFT (RIGHT + 14)
#define BAR_WIDTH 14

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

static void draw_key(cairo_t *cairo, const struct panel *panel, bool first)
{
    double x = RIGHT;
    for (size_t i = panel->line_count; i-- > 0;)
        if (panel->lines[i].label)
            canvas_key(cairo, &x, panel->lines[i].label, panel->lines[i].colour, false);
    /* The first section's key serves those below. */
    if (panel->kind != SECTION || !first)
        return;
    canvas_key(cairo, &x, "no value", PAPER, true);
    if (panel->flagged)
        canvas_key(cairo, &x, "failed QC", FAILED, true);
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
            canvas_fill(cairo, (struct box){LEFT, y, COLUMNS, 1}, GRID);
        canvas_fill(cairo, (struct box){LEFT - 1 - TICK_LENGTH, y, TICK_LENGTH, 1}, FRAME);
        canvas_text(cairo, (struct point){LEFT - 8, y + HALF_DIGIT + 1},
                    (struct style){LABEL_FONT, INK, .anchor = 1}, ticks.list[i].label);
    }
}

static void draw_time_axis(cairo_t *cairo, const struct timeline *timeline,
                           const struct panel *panel, bool labelled)
{
    const struct style style = {LABEL_FONT, INK, .anchor = 0.5};
    const struct style faint = {LABEL_FONT, FAINT_INK, .anchor = 0.5};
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
            canvas_fill(cairo, (struct box){x, 0, 1, panel->height}, GRID);
        canvas_fill(cairo, (struct box){x, panel->height + 1, 1, TICK_LENGTH}, FRAME);
        if (labelled) {
            canvas_text(cairo, (struct point){x, panel->height + 19}, style, tick->label);
            canvas_text(cairo, (struct point){x, panel->height + 34}, faint, tick->context);
        }
    }
    if (labelled)
        canvas_text(cairo, (struct point){RIGHT + 44, panel->height + 19},
                    (struct style){LABEL_FONT, FAINT_INK}, timeline->unusable ? "ensemble" : "UTC");
}

static void draw_colour_bar(cairo_t *cairo, const struct panel *panel)
{
    double length = interval_length(panel->scale);
    const struct ticks ticks = ticks_of_numbers(
        panel->scale, panel->palette == DIVERGING ? length / 4 : round_step(length / 5));
    for (int row = 0; row < panel->height; row++)
        canvas_fill(cairo, (struct box){BAR_LEFT, row, BAR_WIDTH, 1},
                    palette_colour(panel->palette, 1 - (row + 0.5) / panel->height));
    canvas_frame(cairo, (struct box){BAR_LEFT, 0, BAR_WIDTH, panel->height});
    for (const struct tick *tick = ticks.list; tick < ticks.list + ticks.count; tick++) {
        double y = round((panel->scale.most - tick->value) / length * (panel->height + 1)) - 1;
        canvas_fill(cairo, (struct box){BAR_LEFT + BAR_WIDTH + 1, y, TICK_LENGTH, 1}, FRAME);
        canvas_text(cairo, (struct point){BAR_LEFT + BAR_WIDTH + 8, y + HALF_DIGIT + 1},
                    (struct style){LABEL_FONT, INK}, tick->label);
    }
    canvas_text(cairo, (struct point){PAGE_WIDTH - 16, panel->height / 2.0},
                (struct style){LABEL_FONT, FAINT_INK, .anchor = 0.5, .upright = true},
                panel->units);
}

static void draw_panel(cairo_t *cairo, const struct figure *figure, size_t index)
{
    const struct panel *panel = &figure->panels[index];
    canvas_title(cairo, panel->title);
    draw_key(cairo, panel, index == 0);
    draw_time_axis(cairo, &figure->timeline, panel, has_time_labels(figure, index));
    if (!panel->empty || panel->kind == SECTION)
        draw_vertical_axis(cairo, panel);
    canvas_text(cairo, (struct point){26, panel->height / 2.0},
                (struct style){LABEL_FONT, FAINT_INK, .anchor = 0.5, .upright = true},
                panel->axis_label);
    draw_content(cairo, panel);
    canvas_frame(cairo, (struct box){LEFT, 0, COLUMNS, panel->height});
    if (panel->empty)
        canvas_text(cairo, (struct point){LEFT + COLUMNS / 2.0, panel->height / 2.0 + 5},
                    (struct style){14, ALERT, .anchor = 0.5}, "No valid values");
    else if (panel->kind == SECTION)
        draw_colour_bar(cairo, panel);
}

static cairo_status_t append(void *png, const unsigned char *data, unsigned size)
{
    buffer_append(png, data, size);
    return CAIRO_STATUS_SUCCESS;
}

bool figure_draw(const struct figure *figure, const struct input *input, struct buffer *png,
                 struct error *error)
{
    int top = header_height(figure, input);
    int height = top + map_height(figure) + FOOT_HEIGHT;
    for (size_t i = 0; i < figure->panel_count; i++)
        height += room_for(figure, i);
    cairo_surface_t *page = cairo_image_surface_create(CAIRO_FORMAT_RGB24, PAGE_WIDTH, height);
    cairo_t *cairo = cairo_create(page);
    canvas_start(cairo);
    draw_header(cairo, figure, input);
    for (size_t i = 0; i < figure->panel_count; top += room_for(figure, i++)) {
        cairo_identity_matrix(cairo);
        cairo_translate(cairo, 0, top + TITLE_HEIGHT);
        if (is_shown(&figure->panels[i]))
            draw_panel(cairo, figure, i);
    }
    cairo_identity_matrix(cairo);
    cairo_translate(cairo, 0, top + TITLE_HEIGHT);
    if (map_height(figure) > 0)
        draw_map(cairo, figure);
    cairo_status_t status = cairo_status(cairo);
    if (status == CAIRO_STATUS_SUCCESS)
        status = cairo_surface_write_to_png_stream(page, append, png);
    cairo_destroy(cairo);
    cairo_surface_destroy(page);
    if (status != CAIRO_STATUS_SUCCESS)
        return FAIL(error, DIAG_library_error, "%s: cairo cannot draw it: %s", input->path,
                    cairo_status_to_string(status));
    return !png->failed || FAIL_MEMORY(error);
}

#include "plot/map.h"

#include "plot/ticks.h"

#include <math.h>
#include <stdio.h>

#define HEIGHT 340
#define LABELS_HEIGHT 40
#define MARGIN 1.12
#define LEAST_SPAN 2 /* metres */
#define TICK_SPACING 90
#define START_RADIUS 4

struct map_area {
    struct interval east, north;
    double pixels_per_metre;
};

int map_height(const struct figure *figure)
{
    bool has_route = figure->route.reckoned.count > 1 || figure->route.fixed.count > 1;
    return has_route ? TITLE_HEIGHT + HEIGHT + LABELS_HEIGHT : 0;
}

static void cover(struct interval *interval, double value)
{
    *interval = (struct interval){fmin(interval->least, value), fmax(interval->most, value)};
}

static struct interval around(struct interval interval, double length)
{
    double middle = (interval.least + interval.most) / 2;
    return (struct interval){middle - length / 2, middle + length / 2};
}

static struct map_area area_of(const struct route *route)
{
    const struct polyline *paths[] = {&route->reckoned, &route->fixed};
    struct interval east = {NAN, NAN};
    struct interval north = {NAN, NAN};
    for (size_t k = 0; k < COUNT_OF(paths); k++) {
        for (size_t i = 0; i < paths[k]->count; i++) {
            cover(&east, paths[k]->points[i].east);
            cover(&north, paths[k]->points[i].north);
        }
    }
    double scale = fmin(COLUMNS / fmax(interval_length(east), LEAST_SPAN),
                        HEIGHT / fmax(interval_length(north), LEAST_SPAN)) /
                   MARGIN;
    return (struct map_area){around(east, COLUMNS / scale), around(north, HEIGHT / scale), scale};
}

static struct point place(const struct map_area *area, struct map_point point)
{
    return (struct point){LEFT + (point.east - area->east.least) * area->pixels_per_metre,
                          (area->north.most - point.north) * area->pixels_per_metre};
}

static struct interval in_units(struct interval metres, double unit)
{
    return (struct interval){metres.least / unit, metres.most / unit};
}

static void draw_axes(cairo_t *cairo, const struct map_area *area)
{
    double unit = interval_length(area->east) > 20000 ? 1000 : 1;
    double step = round_step(TICK_SPACING / area->pixels_per_metre / unit);
    struct ticks ticks = ticks_of_numbers(in_units(area->east, unit), step);
    for (const struct tick *tick = ticks.list; tick < ticks.list + ticks.count; tick++) {
        double x = floor(place(area, (struct map_point){tick->value * unit}).x);
        canvas_fill(cairo, (struct rectangle){x, 0, 1, HEIGHT}, GRID);
        canvas_text(cairo, (struct point){x, HEIGHT + 17},
                    (struct text_style){LABEL_FONT, INK, .anchor = 0.5}, tick->label);
    }
    ticks = ticks_of_numbers(in_units(area->north, unit), round_step(step / 2.5));
    for (const struct tick *tick = ticks.list; tick < ticks.list + ticks.count; tick++) {
        double y = floor(place(area, (struct map_point){0, tick->value * unit}).y);
        canvas_fill(cairo, (struct rectangle){LEFT, y, COLUMNS, 1}, GRID);
        canvas_text(cairo, (struct point){LEFT - 8, y + HALF_DIGIT + 1},
                    (struct text_style){LABEL_FONT, INK, .anchor = 1}, tick->label);
    }
    struct text_style style = {LABEL_FONT, FAINT_INK, .anchor = 0.5};
    canvas_text(cairo, (struct point){LEFT + COLUMNS / 2.0, HEIGHT + 34}, style,
                unit > 1 ? "East (km)" : "East (m)");
    style.upright = true;
    canvas_text(cairo, (struct point){26, HEIGHT / 2.0}, style,
                unit > 1 ? "North (km)" : "North (m)");
}

static void draw_path(cairo_t *cairo, const struct map_area *area, const struct polyline *path,
                      uint32_t colour)
{
    if (path->count == 0)
        return;
    for (size_t i = 0; i < path->count; i++) {
        struct point at = place(area, path->points[i]);
        cairo_line_to(cairo, at.x, at.y);
    }
    canvas_colour(cairo, colour);
    cairo_set_line_width(cairo, 2);
    cairo_stroke(cairo);
    struct point start = place(area, path->points[0]);
    cairo_arc(cairo, start.x, start.y, START_RADIUS, 0, 2 * M_PI);
    cairo_fill(cairo);
}

static void draw_title(cairo_t *cairo, const struct route *route)
{
    char title[TITLE_SIZE];
    char lost[48] = "";
    double seconds =
        route->track ? attribute_number(&route->track->attributes, "time_without_lock", 0) : 0;
    if (seconds > 0)
        snprintf(lost, sizeof lost, "; %.3g %s without lock",
                 seconds < 120    ? seconds
                 : seconds < 7200 ? seconds / 60
                                  : seconds / 3600,
                 seconds < 120    ? "s"
                 : seconds < 7200 ? "min"
                                  : "h");
    snprintf(title, sizeof title, "Track\tfrom the dot%s%s", north_remark(route->track), lost);
    canvas_title(cairo, title);
    double x = RIGHT;
    if (route->fixed.count > 0)
        canvas_key(cairo, &x, "positions", ORANGE, false);
    if (route->reckoned.count > 0)
        canvas_key(cairo, &x, "bottom track", BLUE, false);
}

void map_draw(cairo_t *cairo, const struct figure *figure)
{
    const struct route *route = &figure->route;
    const struct map_area area = area_of(route);
    draw_title(cairo, route);
    draw_axes(cairo, &area);
    draw_path(cairo, &area, &route->fixed, ORANGE);
    draw_path(cairo, &area, &route->reckoned, BLUE);
    canvas_frame(cairo, (struct rectangle){LEFT, 0, COLUMNS, HEIGHT});
}

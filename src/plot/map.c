#include "plot/map.h"

#include "plot/ticks.h"

#include <math.h>
#include <stdio.h>

#define HEIGHT 340
#define LABELS_HEIGHT 40
#define MARGIN 1.12
#define LEAST_SPAN 2           /* metres */
#define LEAST_SPAN_OF_DIVES 50 /* metres; a fix can be out by a fifth of that */
#define TICK_SPACING 90
#define START_RADIUS 4
/* In pixels, for the dives' full speed. The map is taller by that, above and below. */
#define ARROW_LENGTH 80
#define ARROW_HEAD 9

struct map_area {
    struct interval east, north;
    double pixels_per_metre;
    int height;
};

static const struct {
    const char *label;
    enum colour colour;
} path_styles[PATHS] = {
    {"positions", ORANGE}, {"reckoned under water", PURPLE}, {"bottom track", BLUE}};

static int room_for_arrows(const struct figure *figure)
{
    return figure->dives.arrow_count > 0 ? 2 * ARROW_LENGTH : 0;
}

int map_height(const struct figure *figure)
{
    bool wanted = figure->dives.arrow_count > 0;
    for (size_t path = 0; path < PATHS; path++)
        wanted |= figure->route.paths[path].count > 1;
    return wanted ? TITLE_HEIGHT + HEIGHT + room_for_arrows(figure) + LABELS_HEIGHT : 0;
}

static void cover(struct map_area *area, const struct map_point *points, size_t count)
{
    for (const struct map_point *at = points; at < points + count; at++) {
        area->east =
            (struct interval){fmin(area->east.least, at->east), fmax(area->east.most, at->east)};
        area->north = (struct interval){fmin(area->north.least, at->north),
                                        fmax(area->north.most, at->north)};
    }
}

static struct interval around(struct interval interval, double length)
{
    double middle = (interval.least + interval.most) / 2;
    return (struct interval){middle - length / 2, middle + length / 2};
}

static struct map_area area_of(const struct figure *figure)
{
    const struct route *route = &figure->route;
    struct map_area used = {{NAN, NAN}, {NAN, NAN}};
    for (size_t path = 0; path < PATHS; path++)
        cover(&used, route->paths[path].points, route->paths[path].count);
    cover(&used, route->feet, figure->dives.arrow_count);
    int room = room_for_arrows(figure);
    double least = room > 0 ? LEAST_SPAN_OF_DIVES : LEAST_SPAN;
    double scale = fmin((COLUMNS - room) / fmax(interval_length(used.east), least),
                        HEIGHT / fmax(interval_length(used.north), least)) /
                   MARGIN;
    return (struct map_area){around(used.east, COLUMNS / scale),
                             around(used.north, (HEIGHT + room) / scale), scale, HEIGHT + room};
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
        canvas_fill(cairo, (struct rectangle){x, 0, 1, area->height}, GRID);
        canvas_text(cairo, (struct point){x, area->height + 17},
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
    canvas_text(cairo, (struct point){LEFT + COLUMNS / 2.0, area->height + 34}, style,
                unit > 1 ? "East (km)" : "East (m)");
    style.upright = true;
    canvas_text(cairo, (struct point){26, area->height / 2.0}, style,
                unit > 1 ? "North (km)" : "North (m)");
}

static void draw_path(cairo_t *cairo, const struct map_area *area, const struct polyline *path,
                      uint32_t colour)
{
    if (path->count == 0)
        return;
    for (size_t i = 0; i < path->count; i++) {
        struct point at = place(area, path->points[i]);
        if (path->after_gap[i])
            cairo_new_sub_path(cairo);
        cairo_line_to(cairo, at.x, at.y);
    }
    canvas_colour(cairo, colour);
    cairo_set_line_width(cairo, 2);
    cairo_stroke(cairo);
    struct point start = place(area, path->points[0]);
    cairo_arc(cairo, start.x, start.y, START_RADIUS, 0, 2 * M_PI);
    cairo_fill(cairo);
}

/* `reach` is in pixels, with y down the page. The tip is at its end. */
static void draw_arrow(cairo_t *cairo, struct point foot, struct point reach, bool doubtful)
{
    /* Cairo's coordinates have a limit, which a wild value could pass. */
    double length = fmin(hypot(reach.x, reach.y), 2 * COLUMNS);
    double head = fmin(ARROW_HEAD, length / 2);
    cairo_save(cairo);
    cairo_translate(cairo, foot.x, foot.y);
    cairo_rotate(cairo, atan2(reach.y, reach.x));
    canvas_colour(cairo, INK);
    cairo_arc(cairo, 0, 0, 2, 0, 2 * M_PI);
    cairo_move_to(cairo, length, 0);
    cairo_line_to(cairo, length - head, 0.4 * head);
    cairo_line_to(cairo, length - head, -0.4 * head);
    cairo_fill(cairo);
    cairo_set_dash(cairo, &(double){2}, doubtful, 0);
    cairo_set_line_width(cairo, 2);
    cairo_move_to(cairo, 0, 0);
    cairo_line_to(cairo, length - head, 0);
    cairo_stroke(cairo);
    cairo_restore(cairo);
}

/* In the margin, where it can hide nothing. `pixels` stand for 1 m/s. Rounding up multiplies a
 * speed by at most 2.5, so the arrow is never longer than ARROW_LENGTH. */
static void draw_arrow_key(cairo_t *cairo, double y, double pixels, bool doubtful)
{
    char label[LABEL_SIZE];
    double speed = round_step(ARROW_LENGTH / pixels / 2.5);
    snprintf(label, sizeof label, "%g m/s", speed);
    canvas_text(cairo, (struct point){RIGHT + 14, y}, (struct text_style){LABEL_FONT, FAINT_INK},
                doubtful ? "in doubt" : "mean current");
    draw_arrow(cairo, (struct point){RIGHT + 16, y + 14}, (struct point){speed * pixels}, doubtful);
    if (!doubtful)
        canvas_text(cairo, (struct point){RIGHT + 14, y + 36}, (struct text_style){LABEL_FONT, INK},
                    label);
}

static void draw_arrows(cairo_t *cairo, const struct map_area *area, const struct figure *figure)
{
    const struct dive_survey *dives = &figure->dives;
    double pixels = ARROW_LENGTH / dives->full_speed;
    bool doubts = false;
    cairo_save(cairo);
    cairo_rectangle(cairo, LEFT, 0, COLUMNS, area->height);
    cairo_clip(cairo);
    for (size_t i = 0; i < dives->arrow_count; i++) {
        const struct arrow *arrow = &dives->arrows[i];
        draw_arrow(cairo, place(area, figure->route.feet[i]),
                   (struct point){arrow->east * pixels, -arrow->north * pixels}, arrow->doubtful);
        doubts |= arrow->doubtful;
    }
    cairo_restore(cairo);
    draw_arrow_key(cairo, 14, pixels, false);
    if (doubts)
        draw_arrow_key(cairo, 84, pixels, true);
}

static void draw_title(cairo_t *cairo, const struct figure *figure)
{
    const struct route *route = &figure->route;
    char arrows[TITLE_SIZE / 2] = "";
    char title[TITLE_SIZE];
    char lost[32] = "";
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
    if (figure->dives.arrow_count > 0)
        snprintf(arrows, sizeof arrows, "; arrows for %zu of %zu dive%s", figure->dives.arrow_count,
                 figure->dives.count, plural(figure->dives.count));
    snprintf(title, sizeof title, "Track\tfrom the dot%s%s%s", north_remark(route->track), lost,
             arrows);
    canvas_title(cairo, title);
    double x = RIGHT;
    for (size_t path = 0; path < PATHS; path++)
        if (route->paths[path].count > 0)
            canvas_key(cairo, &x, path_styles[path].label, path_styles[path].colour, false);
}

void map_draw(cairo_t *cairo, const struct figure *figure)
{
    const struct map_area area = area_of(figure);
    draw_title(cairo, figure);
    draw_axes(cairo, &area);
    for (size_t path = 0; path < PATHS; path++)
        draw_path(cairo, &area, &figure->route.paths[path], path_styles[path].colour);
    if (figure->dives.arrow_count > 0)
        draw_arrows(cairo, &area, figure);
    canvas_frame(cairo, (struct rectangle){LEFT, 0, COLUMNS, area.height});
}

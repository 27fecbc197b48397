#include "plot/route.h"

#include "base/earth.h"

#include <math.h>
#include <stdlib.h>

/* Seconds. No dive that is reckoned is shorter, so a line across less hides none. */
#define LEAST_GAP 300

/* Each path has two, at twice its number. */
enum { TIME = 2 * PATHS, ROUTE_VARIABLES };

/* Positions are added up step by step, as the bottom track is, so that all share a projection. */
struct walker {
    double latitude, longitude; /* the last that were known */
    struct map_point here;
    bool started;
};

struct route_builder {
    struct route *route;
    size_t stride;
    size_t due[PATHS]; /* the row from which each path takes its next point */
    double gap;        /* seconds without a reckoned position, which break that path */
    double reckoned_time;
    struct walker origin, walkers[BY_BOTTOM_TRACK];
    struct map_point shift; /* from the positions to the bottom track */
    bool matched;
};

static struct map_point walk(struct route_builder *builder, struct walker *walker, double latitude,
                             double longitude)
{
    if (!builder->origin.started)
        builder->origin = (struct walker){latitude, longitude, .started = true};
    if (!walker->started)
        *walker = builder->origin;
    struct displacement step =
        earth_displacement(walker->latitude, walker->longitude, latitude, longitude);
    *walker = (struct walker){latitude,
                              longitude,
                              {walker->here.east + step.east, walker->here.north + step.north},
                              true};
    return walker->here;
}

static void extend(struct route_builder *builder, enum path which, size_t row,
                   struct map_point point, bool after_gap)
{
    struct polyline *path = &builder->route->paths[which];
    /* Until the next is due, the newest point stands in, so that a path ends where it should. */
    if (row >= builder->due[which] && path->count < MOST_MAP_POINTS) {
        builder->due[which] = path->count == 0 ? row : row + builder->stride;
        path->count++;
    }
    path->points[path->count - 1] = point;
    path->after_gap[path->count - 1] |= after_gap;
}

static void visit(struct route_builder *builder, size_t row, const double values[ROUTE_VARIABLES])
{
    const struct map_point tracked = {values[2 * BY_BOTTOM_TRACK], values[2 * BY_BOTTOM_TRACK + 1]};
    bool has_track = !isnan(tracked.east + tracked.north);
    bool meets = false;
    if (has_track)
        extend(builder, BY_BOTTOM_TRACK, row, tracked, false);
    for (enum path path = 0; path < BY_BOTTOM_TRACK; path++) {
        const double *degrees = values + 2 * (size_t)path;
        if (!(fabs(degrees[0]) <= 90) || isnan(degrees[1]))
            continue;
        struct map_point here = walk(builder, &builder->walkers[path], degrees[0], degrees[1]);
        bool reckoned = path == BY_RECKONING;
        extend(builder, path, row, here,
               reckoned && fabs(values[TIME] - builder->reckoned_time) > builder->gap);
        if (reckoned)
            builder->reckoned_time = values[TIME];
        if (has_track && !builder->matched)
            builder->shift =
                (struct map_point){tracked.east - here.east, tracked.north - here.north};
        meets |= has_track;
    }
    builder->matched |= meets;
}

static void move(struct map_point *points, size_t count, struct map_point by)
{
    for (size_t i = 0; i < count; i++)
        points[i] = (struct map_point){points[i].east + by.east, points[i].north + by.north};
}

static void finish(struct route_builder *builder, const struct dive_survey *dives)
{
    struct route *route = builder->route;
    struct walker walker = {0};
    for (size_t i = 0; i < dives->arrow_count; i++)
        route->feet[i] =
            walk(builder, &walker, dives->arrows[i].latitude, dives->arrows[i].longitude);
    move(route->feet, dives->arrow_count, builder->shift);
    for (size_t path = 0; path < BY_BOTTOM_TRACK; path++)
        move(route->paths[path].points, route->paths[path].count, builder->shift);
}

bool route_make(struct route *route, struct cf_file *file, const struct timeline *timeline,
                const struct dive_survey *dives, struct error *error)
{
    static const char *const names[ROUTE_VARIABLES] = {
        "latitude",    "longitude", "reckoned_latitude", "reckoned_longitude", "track_east",
        "track_north", "time"};
    const struct variable *variables[ROUTE_VARIABLES];
    struct route_builder builder = {route, file->rows / (MOST_MAP_POINTS - 2) + 1};
    builder.gap = fmax(LEAST_GAP, (double)builder.stride * timeline->longest_step);
    for (size_t k = 0; k < ROUTE_VARIABLES; k++) {
        variables[k] = cf_file_series(file, names[k]);
        variables[k] = variables[k] && variables[k]->per_row ? variables[k] : NULL;
    }
    route->track = variables[2 * BY_BOTTOM_TRACK];
    if (!route->track && file->dives == 0 && !file->published_for)
        return true;
    double *room = calloc(ROUTE_VARIABLES * file->span_rows, sizeof *room);
    if (!room)
        return FAIL_MEMORY(error);
    for (struct row_span span = {0}; cf_file_next(file, &span);) {
        for (size_t k = 0; k < ROUTE_VARIABLES; k++)
            cf_file_read(file, variables[k], span, room + k * span.count);
        for (size_t i = 0; i < span.count; i++) {
            double values[ROUTE_VARIABLES];
            for (size_t k = 0; k < ROUTE_VARIABLES; k++)
                values[k] = room[k * span.count + i];
            visit(&builder, span.first + i, values);
        }
    }
    finish(&builder, dives);
    free(room);
    return cf_file_check(file, error);
}

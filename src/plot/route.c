#include "plot/route.h"

#include "base/earth.h"

#include <math.h>
#include <stdlib.h>

/* Seconds. The reckoned path is drawn across less: a pause, or a short stay at the surface. */
#define LEAST_GAP 300

enum route_variable {
    EAST,
    NORTH,
    LATITUDE,
    LONGITUDE,
    RECKONED_LATITUDE,
    RECKONED_LONGITUDE,
    TIME,
    ROUTE_VARIABLES
};

/* Positions are added up step by step, as the bottom track is, so that all share a projection. Such
 * a sum depends on the way, so each point is found from one that is near it in time. */
struct route_builder {
    struct route *route;
    const struct dive_survey *dives;
    size_t stride;
    size_t due[PATHS]; /* the row from which each path takes its next point */
    size_t feet;       /* that have been placed */
    double gap;        /* seconds without a reckoned position, which break that path */
    double reckoned_time;
    double latitude, longitude; /* the last that were known */
    struct map_point here;      /* where those lie */
    struct map_point shift;     /* from the positions to the bottom track */
    bool started, matched;
};

static struct map_point locate(const struct route_builder *builder, double latitude,
                               double longitude)
{
    if (!builder->started)
        return builder->here;
    struct displacement step =
        earth_displacement(builder->latitude, builder->longitude, latitude, longitude);
    return (struct map_point){builder->here.east + step.east, builder->here.north + step.north};
}

/* False, and no step, unless that is a position. */
static bool step_to(struct route_builder *builder, double latitude, double longitude)
{
    if (!(fabs(latitude) <= 90) || isnan(longitude))
        return false;
    builder->here = locate(builder, latitude, longitude);
    builder->latitude = latitude;
    builder->longitude = longitude;
    builder->started = true;
    return true;
}

/* Of the arrows up to this time. */
static void place_feet(struct route_builder *builder, double time)
{
    for (; builder->feet < builder->dives->arrow_count; builder->feet++) {
        const struct arrow *arrow = &builder->dives->arrows[builder->feet];
        if (arrow->time > time)
            return;
        if (!builder->started)
            step_to(builder, arrow->latitude, arrow->longitude);
        builder->route->feet[builder->feet] = locate(builder, arrow->latitude, arrow->longitude);
    }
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
    const struct map_point tracked = {values[EAST], values[NORTH]};
    bool has_track = !isnan(tracked.east + tracked.north);
    if (has_track)
        extend(builder, BY_BOTTOM_TRACK, row, tracked, false);
    bool has_position = step_to(builder, values[LATITUDE], values[LONGITUDE]);
    if (has_position)
        extend(builder, BY_POSITIONS, row, builder->here, false);
    if (step_to(builder, values[RECKONED_LATITUDE], values[RECKONED_LONGITUDE])) {
        extend(builder, BY_RECKONING, row, builder->here,
               fabs(values[TIME] - builder->reckoned_time) > builder->gap);
        builder->reckoned_time = values[TIME];
    } else if (!has_position) {
        return;
    }
    if (has_track && !builder->matched)
        builder->shift = (struct map_point){tracked.east - builder->here.east,
                                            tracked.north - builder->here.north};
    builder->matched |= has_track;
    if (!isnan(values[TIME]))
        place_feet(builder, values[TIME]);
}

static void move(struct map_point *points, size_t count, struct map_point by)
{
    for (size_t i = 0; i < count; i++)
        points[i] = (struct map_point){points[i].east + by.east, points[i].north + by.north};
}

static void finish(struct route_builder *builder)
{
    struct route *route = builder->route;
    place_feet(builder, INFINITY);
    move(route->feet, builder->feet, builder->shift);
    for (size_t path = BY_POSITIONS; path <= BY_RECKONING; path++)
        move(route->paths[path].points, route->paths[path].count, builder->shift);
}

bool route_make(struct route *route, struct cf_file *file, const struct timeline *timeline,
                const struct dive_survey *dives, struct error *error)
{
    static const char *const names[ROUTE_VARIABLES] = {
        "track_east",        "track_north",        "latitude", "longitude",
        "reckoned_latitude", "reckoned_longitude", "time"};
    const struct variable *variables[ROUTE_VARIABLES];
    struct route_builder builder = {route, dives, file->rows / (MOST_MAP_POINTS - 2) + 1};
    /* A gap between every two points of the thinned path would leave no line. */
    builder.gap = fmax(LEAST_GAP, (double)builder.stride * timeline->longest_step);
    for (size_t k = 0; k < ROUTE_VARIABLES; k++) {
        variables[k] = cf_file_series(file, names[k]);
        variables[k] = variables[k] && variables[k]->per_row ? variables[k] : NULL;
    }
    route->track = variables[EAST];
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
    finish(&builder);
    free(room);
    return cf_file_check(file, error);
}

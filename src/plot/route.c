#include "plot/route.h"

#include "base/earth.h"

#include <math.h>
#include <stdlib.h>

enum route_variable { EAST, NORTH, LATITUDE, LONGITUDE, ROUTE_VARIABLES };

struct route_builder {
    struct route *route;
    size_t stride;
    size_t due[2];              /* the row from which each path takes its next point */
    double latitude, longitude; /* the last that were known */
    struct map_point here, shift;
    bool matched;
};

static void extend(struct polyline *path, size_t *due, size_t row, size_t stride,
                   struct map_point point)
{
    /* Until the next is due, the newest point stands in, so that a path ends where it should. */
    if (row >= *due && path->count < MOST_MAP_POINTS) {
        *due = path->count == 0 ? row : row + stride;
        path->count++;
    }
    path->points[path->count - 1] = point;
}

/* Positions are added up step by step, as the bottom track is, so that both share a projection. */
static void visit(struct route_builder *builder, size_t row, const double values[ROUTE_VARIABLES])
{
    struct map_point reckoned = {values[EAST], values[NORTH]};
    bool has_track = !isnan(reckoned.east + reckoned.north);
    if (has_track)
        extend(&builder->route->reckoned, &builder->due[0], row, builder->stride, reckoned);
    if (!(fabs(values[LATITUDE]) <= 90) || isnan(values[LONGITUDE]))
        return;
    if (builder->route->fixed.count > 0) {
        struct displacement step = earth_displacement(builder->latitude, builder->longitude,
                                                      values[LATITUDE], values[LONGITUDE]);
        builder->here.east += step.east;
        builder->here.north += step.north;
    }
    builder->latitude = values[LATITUDE];
    builder->longitude = values[LONGITUDE];
    extend(&builder->route->fixed, &builder->due[1], row, builder->stride, builder->here);
    if (has_track && !builder->matched)
        builder->shift = (struct map_point){reckoned.east - builder->here.east,
                                            reckoned.north - builder->here.north};
    builder->matched |= has_track;
}

bool route_make(struct route *route, struct cf_file *file, struct error *error)
{
    static const char *const names[ROUTE_VARIABLES] = {"track_east", "track_north", "latitude",
                                                       "longitude"};
    const struct variable *variables[ROUTE_VARIABLES];
    struct route_builder builder = {route, file->rows / (MOST_MAP_POINTS - 2) + 1};
    for (size_t k = 0; k < ROUTE_VARIABLES; k++) {
        variables[k] = cf_file_series(file, names[k]);
        variables[k] = variables[k] && variables[k]->per_row ? variables[k] : NULL;
    }
    route->track = variables[EAST];
    if (!route->track && !(file->published_for && variables[LATITUDE]))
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
    for (size_t i = 0; i < route->fixed.count; i++) {
        route->fixed.points[i].east += builder.shift.east;
        route->fixed.points[i].north += builder.shift.north;
    }
    free(room);
    return cf_file_check(file, error);
}

#include "plot/route.h"

#include "base/earth.h"

#include <math.h>
#include <stdlib.h>

enum series { EAST, NORTH, LATITUDE, LONGITUDE, SERIES };

struct walk {
    struct route *route;
    size_t stride;
    size_t due[2];              /* the row from which each path takes its next point */
    double latitude, longitude; /* the last that were known */
    struct waypoint here, shift;
    bool matched;
};

static void extend(struct path *path, size_t *due, size_t row, size_t stride, struct waypoint point)
{
    /* Until the next is due, the newest point stands in, so that a path ends where it should. */
    if (row >= *due && path->count < MOST_WAYPOINTS) {
        *due = path->count == 0 ? row : row + stride;
        path->count++;
    }
    path->points[path->count - 1] = point;
}

/* Positions are added up step by step, as the bottom track is, so that both share a projection. */
static void visit(struct walk *walk, size_t row, const double values[SERIES])
{
    struct waypoint reckoned = {values[EAST], values[NORTH]};
    bool has_track = !isnan(reckoned.east + reckoned.north);
    if (has_track)
        extend(&walk->route->reckoned, &walk->due[0], row, walk->stride, reckoned);
    if (!(fabs(values[LATITUDE]) <= 90) || isnan(values[LONGITUDE]))
        return;
    if (walk->route->fixed.count > 0) {
        struct displacement step = earth_displacement(walk->latitude, walk->longitude,
                                                      values[LATITUDE], values[LONGITUDE]);
        walk->here.east += step.east;
        walk->here.north += step.north;
    }
    walk->latitude = values[LATITUDE];
    walk->longitude = values[LONGITUDE];
    extend(&walk->route->fixed, &walk->due[1], row, walk->stride, walk->here);
    if (has_track && !walk->matched)
        walk->shift =
            (struct waypoint){reckoned.east - walk->here.east, reckoned.north - walk->here.north};
    walk->matched |= has_track;
}

bool route_make(struct route *route, struct input *input, struct error *error)
{
    static const char *const names[SERIES] = {"track_east", "track_north", "latitude", "longitude"};
    const struct variable *variables[SERIES];
    struct walk walk = {route, input->rows / (MOST_WAYPOINTS - 2) + 1};
    for (size_t k = 0; k < SERIES; k++) {
        variables[k] = input_series(input, names[k]);
        variables[k] = variables[k] && variables[k]->per_row ? variables[k] : NULL;
    }
    route->track = variables[EAST];
    if (!route->track && !(input->view.profile && variables[LATITUDE]))
        return true;
    double *room = calloc(SERIES * input->slab_rows, sizeof *room);
    if (!room)
        return FAIL_MEMORY(error);
    for (struct slab slab = {0}; input_next(input, &slab);) {
        for (size_t k = 0; k < SERIES; k++)
            input_read(input, variables[k], slab, room + k * slab.count);
        for (size_t i = 0; i < slab.count; i++) {
            double values[SERIES];
            for (size_t k = 0; k < SERIES; k++)
                values[k] = room[k * slab.count + i];
            visit(&walk, slab.first + i, values);
        }
    }
    for (size_t i = 0; i < route->fixed.count; i++) {
        route->fixed.points[i].east += walk.shift.east;
        route->fixed.points[i].north += walk.shift.north;
    }
    free(room);
    return input_check(input, error);
}

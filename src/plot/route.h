/* Where the platform went, by bottom track and by its positions, thinned for a map. */
#ifndef PD0NC_PLOT_ROUTE_H
#define PD0NC_PLOT_ROUTE_H

#include "plot/input.h"

#define MOST_WAYPOINTS 4096

struct waypoint {
    double east, north; /* metres */
};

struct path {
    struct waypoint points[MOST_WAYPOINTS];
    size_t count;
};

/* The two coincide at the first ensemble that has both. */
struct route {
    struct path reckoned, fixed;
    const struct variable *track; /* track_east, for its attributes; NULL without bottom track */
};

/* Start from zeroed memory. An archive gets a route only if it has a track by bottom track. */
bool route_make(struct route *route, struct input *input, struct error *error);

#endif

/* Where the platform went, by bottom track and by its positions, thinned for a map. */
#ifndef PD0NC_PLOT_ROUTE_H
#define PD0NC_PLOT_ROUTE_H

#include "plot/cf_file.h"

#define MOST_MAP_POINTS 4096

struct map_point {
    double east, north; /* metres */
};

struct polyline {
    struct map_point points[MOST_MAP_POINTS];
    size_t count;
};

/* The two coincide at the first ensemble that has both. */
struct route {
    struct polyline reckoned, fixed;
    const struct variable *track; /* track_east, for its attributes; NULL without bottom track */
};

/* Start from zeroed memory. An archive gets a route only if it has a track by bottom track. */
bool route_make(struct route *route, struct cf_file *file, struct error *error);

#endif

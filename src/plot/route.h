/* Where the platform went, by bottom track, by its positions and by reckoning between them, thinned
 * for a map. */
#ifndef PD0NC_PLOT_ROUTE_H
#define PD0NC_PLOT_ROUTE_H

#include "plot/dive_survey.h"

#define MOST_MAP_POINTS 4096

struct map_point {
    double east, north; /* metres */
};

struct polyline {
    struct map_point points[MOST_MAP_POINTS];
    bool after_gap[MOST_MAP_POINTS]; /* no line leads to this point */
    size_t count;
};

enum path { BY_POSITIONS, BY_RECKONING, BY_BOTTOM_TRACK, PATHS };

/* The bottom track is laid on the first ensemble that also has a position: on the reckoned one, if
 * it has both. */
struct route {
    struct polyline paths[PATHS];
    struct map_point feet[MOST_ARROWS]; /* of the dives' arrows */
    const struct variable *track; /* track_east, for its attributes; NULL without bottom track */
};

/* Start from zeroed memory. An archive gets a route only if it has dives or a track by bottom
 * track. */
bool route_make(struct route *route, struct cf_file *file, const struct timeline *timeline,
                const struct dive_survey *dives, struct error *error);

#endif

/* Whether the echo of a fixed platform shows the surface or the bed, all through a recording. */
#ifndef PD0NC_CURRENTS_BOUNDARY_H
#define PD0NC_CURRENTS_BOUNDARY_H

#include "currents/options.h"
#include "currents/recording_view.h"

struct echo_boundary {
    bool found, facing_up;
    double nearest, typical, farthest; /* m along the axis */
};

/* `expected` is a distance that something else gives for it, or NAN. A lack of memory sets
 * `failed`. */
struct echo_boundary boundary_find(const struct recording_view *view,
                                   const struct currents_options *options, double expected,
                                   bool *failed);

#endif

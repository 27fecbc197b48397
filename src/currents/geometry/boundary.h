/* Where the water ends. */
#ifndef PD0NC_CURRENTS_GEOMETRY_BOUNDARY_H
#define PD0NC_CURRENTS_GEOMETRY_BOUNDARY_H

#include "currents/geometry/depth.h"

/* Later casts are not judged. */
#define MOST_CASTS 256

/* How deep a lowered instrument went on each cast. Its bottom track also locks on scattering
 * layers, and a "bed" that the instrument passed through is one of those. */
struct casts {
    size_t count;
    struct cast {
        int64_t earliest, latest; /* of its times, which need not rise */
        double deepest;
    } list[MOST_CASTS];
};

bool casts_find(struct casts *casts, const struct recording_view *view,
                const struct depth_method *method, struct error *error);

/* True if the cast at that time went well below this depth; where a clock that was set back leaves
 * a choice of casts, if all did. */
bool casts_passed_through(const struct casts *casts, int64_t time, double depth);

#endif

/* What a dive needs to know of one ensemble. */
#ifndef PD0NC_CURRENTS_DIVES_DIVE_ENSEMBLE_H
#define PD0NC_CURRENTS_DIVES_DIVE_ENSEMBLE_H

#include "currents/moment.h"

/* East + i north like `horizontal`, for sums that need a double's digits. */
typedef double complex horizontal_sum;

static inline double squared_size(horizontal_sum vector)
{
    return creal(vector) * creal(vector) + cimag(vector) * cimag(vector);
}

/* One that passes its tests, and lies below the surface. */
struct passing_cell {
    size_t number;
    float depth;
    horizontal velocity; /* of the water, relative to the platform */
};

/* NAN for what it does not show. */
struct dive_ensemble {
    uint64_t row;
    double seconds; /* since 1970; NAN also if it is out of the water */
    float depth, heading;
    horizontal lock; /* the platform's velocity by bottom track */
    bool check_failed;
    const struct passing_cell *cells; /* the nearest first */
    size_t cell_count;
};

#endif

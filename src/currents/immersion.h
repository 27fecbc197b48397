/* When the instrument was in the water. */
#ifndef PD0NC_CURRENTS_IMMERSION_H
#define PD0NC_CURRENTS_IMMERSION_H

#include "currents/geometry/depth.h"

struct immersion {
    const char *witness; /* such as "pressure"; NULL if no time in the water was found */
    /* The first and the last ensemble in place; NO_TIME if it was never dry before, or after. */
    int64_t start, end;
};

/* For PLATFORM_UNKNOWN it judges from the recording whether the platform moves. */
bool immersion_find(struct immersion *found, const struct recording_view *view,
                    const struct currents_options *options, struct error *error);

#endif

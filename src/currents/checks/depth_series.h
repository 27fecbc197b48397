/* The depths of a logbook that may be believed so far, as one series. */
#ifndef PD0NC_CURRENTS_CHECKS_DEPTH_SERIES_H
#define PD0NC_CURRENTS_CHECKS_DEPTH_SERIES_H

#include "currents/moment.h"

/* So many figures settle a median, and sorting more would take time. */
#define MOST_SORTED 4096

/* Whether the head was shown to be in air, or at least heard no water. */
static inline bool moment_is_silent(const struct moment *moment)
{
    return moment->flat_echo && !horizontal_known(moment->through_water);
}

static inline bool moment_is_wet(const struct moment *moment)
{
    return moment->in_water && !moment_is_silent(moment);
}

/* The moments in the water that have a depth and no fault, in recorded order. */
struct depth_series {
    struct moment **at;
    size_t count;
};

/* Free `at`. A lack of memory sets `failed`, and gives none. */
struct depth_series depth_series_of(const struct logbook *logbook, bool *failed);

/* The end of the run from `first` on in which the depth stays within `band` of the first. */
size_t depth_series_still_until(struct depth_series all, size_t first, double band);

/* The median depth of the five around it, or of as many as there are. */
double depth_series_smoothed(struct depth_series all, size_t middle);

/* Of those that have not been marked as faulty since; NAN if there are none. */
double depth_series_quantile(struct depth_series all, double share, bool *failed);

#endif

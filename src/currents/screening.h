/* Which quality tests a recording allows, and with which limits. */
#ifndef PD0NC_CURRENTS_SCREENING_H
#define PD0NC_CURRENTS_SCREENING_H

#include "currents/options.h"
#include "currents/recording_view.h"

struct screening {
    const char *not_run[QC_TESTS]; /* why; NULL for a test that runs */
    double limits[QC_LIMITS];      /* the user's, or else those that suit the instrument */
    unsigned pings;                /* in most ensembles; 0 if unknown */
    /* All four beams must reach the percent good for "suspect", and for "fail". */
    bool every_beam, every_beam_to_fail;
};

/* It leaves the tilt and side lobe tests on: the geometry decides those. A lack of memory sets
 * `failed`. */
struct screening screening_choose(const struct recording_view *view,
                                  const struct currents_options *options, bool *failed);

#define NARROWBAND_MODE 10

/* Narrowband pings have no correlation. */
static inline bool is_narrowband(enum pd0_family family, int64_t mode)
{
    return family & (PD0_OCEAN_SURVEYOR | PD0_OTHER) && mode == NARROWBAND_MODE;
}

#endif

/* Finds what pd0nc generated in an archive, even if that has no fingerprint: one of an earlier
 * release, or one without a residue. */
#ifndef PD0NC_DEPLOYMENT_REGENERATE_H
#define PD0NC_DEPLOYMENT_REGENERATE_H

#include "deployment/recording.h"

/* Sets the archive's fingerprint and its certainty. The recording has the archive's sources, or
 * else sources that start with them. It fails on system faults only. It forks. */
bool regenerate_fingerprint(struct input_archive *archive, const struct recording *recording,
                            struct error *error);

#endif

/* Takes an open recording through pass 1, and judges what that found. */
#ifndef PD0NC_DEPLOYMENT_EXAMINE_H
#define PD0NC_DEPLOYMENT_EXAMINE_H

#include "deployment/recording.h"

enum hashing { NO_HASHES, HASHES_NOW, HASHES_IN_BACKGROUND };

/* Fails if there is no ensemble or the inputs do not belong together, and warns of what
 * is amiss. `deployment` may be NULL. */
bool examine_recording(struct recording *recording, const struct deployment_facts *facts,
                       enum hashing hashing, struct error *error);

#endif

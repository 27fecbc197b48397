/* The metadata file that `init` offers for a recording. */
#ifndef PD0NC_CLI_SUGGEST_H
#define PD0NC_CLI_SUGGEST_H

#include "deployment/recording.h"

/* Appends it. The recording has been examined. */
bool suggest_metadata(struct recording *recording, struct buffer *out, struct error *error);

#endif

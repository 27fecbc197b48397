/* The metadata file that `init` offers for a recording. */
#ifndef PD0NC_CLI_SUGGEST_H
#define PD0NC_CLI_SUGGEST_H

#include "deployment/recording.h"
#include "metadata/template.h"

/* Appends it. The recording has been examined. `centre` may be NULL. */
bool suggest_metadata(struct recording *recording, const struct template_centre *centre,
                      struct buffer *out, struct error *error);

#endif

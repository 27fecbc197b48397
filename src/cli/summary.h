/* What `info` prints. */
#ifndef PD0NC_CLI_SUMMARY_H
#define PD0NC_CLI_SUMMARY_H

#include "deployment/recording.h"

void summary_as_text(const struct recording *recording, struct buffer *out);
void summary_as_json(const struct recording *recording, const struct diagnostics *found,
                     struct buffer *out);

#endif

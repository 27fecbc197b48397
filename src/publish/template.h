/* The metadata file that `init --profile` prints. */
#ifndef PD0NC_PUBLISH_TEMPLATE_H
#define PD0NC_PUBLISH_TEMPLATE_H

#include "publish/centre.h"

/* Appends the `plain` template with the centre's keys in it, and the `publish` section. */
void template_for_centre(const struct centre *centre, const char *plain, struct buffer *out);

#endif

/* Makes a published file's header: its axes, its name and the attributes of its variables. */
#ifndef PD0NC_PUBLISH_DESCRIBE_H
#define PD0NC_PUBLISH_DESCRIBE_H

#include "publish/header.h"

/* The recording's hashes are known. Call header_free whatever the result. */
bool header_make(struct header *header, const struct product *product, const struct yield *yield,
                 struct error *error);
void header_free(struct header *header);

#endif

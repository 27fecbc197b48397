/* Archives that are joined get one metadata, so what each said before must be held against it. */
#ifndef PD0NC_DEPLOYMENT_MERGE_CONFLICTS_H
#define PD0NC_DEPLOYMENT_MERGE_CONFLICTS_H

#include "base/error.h"

/* Both are metadata as JSON: what the archive at `path` would have alone, and what it gets. Fails
 * if a fact of its deployment would change, and warns of any other difference. */
bool merge_conflicts_check(const char *path, const char *alone, const char *joined,
                           struct error *error);

#endif

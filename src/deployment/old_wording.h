/* Archives from before version 1.2 have no fingerprint, so they are held against what this version
 * would generate. This is all that tells those releases' own wording from a user's edits. */
#ifndef PD0NC_DEPLOYMENT_OLD_WORDING_H
#define PD0NC_DEPLOYMENT_OLD_WORDING_H

#include "base/attributes.h"

/* True if a release of that format may have written this where we would write something else.
 * `found` is NULL if the archive lacks the attribute. */
bool old_wording_explains(unsigned format, const char *owner, const char *name,
                          const struct attribute *found);

/* True for a line of history just as `ingest` writes it. */
bool old_wording_is_of_ingest(const char *line, size_t length);

#endif

/* Archives from before version 1.2 have no fingerprint, so they are held against what this version
 * would generate. This is all that tells those releases' own wording from a user's edits. */
#ifndef PD0NC_DEPLOYMENT_OLD_WORDING_H
#define PD0NC_DEPLOYMENT_OLD_WORDING_H

#include "base/common.h"

/* True if a release of that format may have written this where we would write something else.
 * `text` is NULL if the archive lacks the attribute, and empty for numbers. */
bool old_wording_explains(unsigned format, const char *owner, const char *name, const char *text);

/* True for a line of history just as `ingest` writes it. */
bool old_wording_is_of_ingest(const char *line, size_t length);

#endif

/* Holds the metadata that an archive was made with against that of the file which replaces it. Both
 * are JSON, as in pd0nc_metadata. */
#ifndef PD0NC_DEPLOYMENT_METADATA_CHANGE_H
#define PD0NC_DEPLOYMENT_METADATA_CHANGE_H

#include "base/error.h"
#include "metadata/tree.h"

struct metadata_change {
    struct tree before, after;
    bool is_unasked; /* it came about by a move, and is not the user's choice */
};

/* `path` is the archive's. Call metadata_change_free whatever the result. */
bool metadata_change_read(struct metadata_change *change, const char *path, const char *before,
                          const char *after, struct error *error);
void metadata_change_free(struct metadata_change *change);

struct key_change {
    bool was_given, is_given, is_same;
    const char *text_before; /* NULL unless it was one value */
};

/* `keys` lead from the top to a value, and NULL ends them. */
struct key_change metadata_change_of(const struct metadata_change *change, const char *const *keys);

bool metadata_change_drops_keys(const struct metadata_change *change);

/* For one of several archives that are joined: what it would have alone, and what it gets. Fails if
 * a fact of its deployment would change, and warns of any other difference. */
bool metadata_change_check_join(const char *path, const char *alone, const char *joined,
                                struct error *error);

#endif

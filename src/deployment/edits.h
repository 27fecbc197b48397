/* The attributes that other programs changed, added or deleted in an archive, and their way into
 * the one that replaces it.
 *
 * An edit that the metadata could have made becomes one of its keys, and holds until the user gives
 * that key anew. Any other overrules something computed, and holds while that stays the same. */
#ifndef PD0NC_DEPLOYMENT_EDITS_H
#define PD0NC_DEPLOYMENT_EDITS_H

#include "deployment/deployment.h"
#include "deployment/metadata_change.h"

/* Adds the archive's edits to the deployment and to its metadata. An edit that is there already
 * wins. Lack of memory shows in the deployment's `edits`. */
void edits_find(struct deployment *deployment, struct input_archive *archive,
                const struct metadata_change *change);

/* True for a variable or a group that pd0nc did not write. */
bool edits_is_added(struct input_archive *archive, const char *variable);

/* Makes them in a schema that has all its attributes, and takes its fingerprint. */
void edits_apply(struct deployment *deployment, struct schema *schema);

/* Appends, in pairs of owner and name, those of an archive that only archive_copy can make. */
void edits_list_inexact(const struct deployment *deployment, const struct input_archive *archive,
                        struct buffer *names);

#endif

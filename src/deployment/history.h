/* The lines of `history` that an archive hands on. One that is an input hands on all; one that is
 * taken over only those of other programs, so that ours do not pile up. */
#ifndef PD0NC_DEPLOYMENT_HISTORY_H
#define PD0NC_DEPLOYMENT_HISTORY_H

#include "deployment/deployment.h"
#include "deployment/metadata_change.h"

/* Notes in the deployment which of the archive's lines other programs wrote. */
void history_find_edits(struct deployment *deployment, struct input_archive *archive,
                        const struct metadata_change *change);

/* Puts the lines that are handed on before any that `globals` has, each line once. */
void history_inherit(struct deployment *deployment, struct attributes *globals);

/* Adds our own lines to the deployment's fingerprint. */
void history_put_checks(struct deployment *deployment, const struct attributes *globals);

#endif

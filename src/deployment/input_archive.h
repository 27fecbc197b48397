/* What the archives among the inputs hand on besides their sources: metadata, a track, a history.
 */
#ifndef PD0NC_DEPLOYMENT_INPUT_ARCHIVE_H
#define PD0NC_DEPLOYMENT_INPUT_ARCHIVE_H

#include "deployment/recording.h"

/* Loads the metadata files over what the recording's archives say, and gives it their track unless
 * the files name another. Without archives it is metadata_load. Call metadata_free whatever the
 * result. */
bool inherit_metadata(struct metadata *metadata, struct recording *recording,
                      const char *const *paths, size_t count, struct error *error);

/* Puts the archives' histories before any that `globals` has, each line once. */
void inherit_history(const struct recording *recording, struct attributes *globals);

#endif

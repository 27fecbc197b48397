/* The metadata of a deployment that has archives among its inputs. */
#ifndef PD0NC_DEPLOYMENT_INHERITED_METADATA_H
#define PD0NC_DEPLOYMENT_INHERITED_METADATA_H

#include "deployment/recording.h"

/* Loads the metadata files over what the recording's archives say. Call metadata_free whatever the
 * result. */
bool inherit_metadata(struct metadata *metadata, const struct recording *recording,
                      const char *const *paths, size_t count, struct error *error);

#endif

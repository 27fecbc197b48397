/* From a recording to the file that a data centre serves. */
#ifndef PD0NC_PUBLISH_PUBLISH_H
#define PD0NC_PUBLISH_PUBLISH_H

#include "deployment/recording.h"
#include "publish/publication.h"

/* Checks, examines an open recording, and writes the file whole or not at all. On success `path`
 * is the file's, for the caller to free; otherwise it is NULL. */
bool publish(const struct publication *publication, char **path, struct error *error);

#endif

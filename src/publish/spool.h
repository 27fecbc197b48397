/* Strips on disk. A file's axes and name follow from all of them, so they wait here. */
#ifndef PD0NC_PUBLISH_SPOOL_H
#define PD0NC_PUBLISH_SPOOL_H

#include "base/error.h"
#include "publish/strip.h"

#include <stdio.h>

/* Start from {0}. */
struct spool {
    FILE *file;
    const char *folder; /* for messages */
};

/* A file without a name: in `folder` if its file system allows that, else in $TMPDIR. The folder's
 * name must outlive the spool. */
bool spool_open(struct spool *spool, const char *folder, struct error *error);
void spool_close(struct spool *spool);

bool spool_put(struct spool *spool, const struct strip *strip, struct error *error);

/* Ends the writing. Then spool_get gives the strips back in order, into the same lanes. */
bool spool_rewind(struct spool *spool, struct error *error);
bool spool_get(struct spool *spool, struct strip *strip, struct error *error);

#endif

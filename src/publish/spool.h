/* Rows on disk. A file's axes and name follow from all of them, so they wait here. */
#ifndef PD0NC_PUBLISH_SPOOL_H
#define PD0NC_PUBLISH_SPOOL_H

#include "base/error.h"
#include "publish/rows.h"

/* Start from {0}. */
struct spool {
    const char *folder; /* for messages; NULL unless it is open */
    int fd;
    uint64_t rows, size; /* that were put */
    uint64_t read;       /* bytes */
    const uint8_t *pending;
    size_t pending_size;
};

/* A file without a name: in `folder` if its file system allows that, else in $TMPDIR. The folder's
 * name must outlive the spool. */
bool spool_open(struct spool *spool, const char *folder, struct error *error);
void spool_close(struct spool *spool);

/* The row must stay as it is until spool_flush, so that neighbours in memory take one write. */
bool spool_put(struct spool *spool, const struct row *row, struct error *error);
bool spool_flush(struct spool *spool, struct error *error);

/* Replaces what `rows` holds with the next `count` rows, end to end. */
bool spool_get(struct spool *spool, size_t count, struct buffer *rows, struct error *error);

#endif

/* Writes a published file with netCDF-C, in the classic data model. */
#ifndef PD0NC_PUBLISH_WRITER_H
#define PD0NC_PUBLISH_WRITER_H

#include "base/safe_file.h"
#include "publish/header.h"
#include "publish/spool.h"

/* Into an open, empty file, which the caller then commits or discards. */
bool write_published(const struct header *header, struct spool *spool, const struct safe_file *file,
                     struct error *error);

#endif

/* Writes a published file, in the classic data model. netCDF-C defines it and writes what does not
 * change with time. The rest is compressed on several threads, and HDF5 stores those chunks. */
#ifndef PD0NC_PUBLISH_WRITER_H
#define PD0NC_PUBLISH_WRITER_H

#include "base/safe_file.h"
#include "publish/description.h"
#include "publish/spool.h"

/* Into an open, empty file, which the caller then commits or discards. */
bool write_published(const struct description *description, struct spool *spool,
                     const struct safe_file *output, struct error *error);

#endif

/* What an archive says of its own making: its history, its sources, and the version that wrote it.
 */
#ifndef PD0NC_DEPLOYMENT_PROVENANCE_H
#define PD0NC_DEPLOYMENT_PROVENANCE_H

#include "deployment/conversion.h"
#include "netcdf/writer.h"

/* Now, or SOURCE_DATE_EPOCH if that is set; in ticks. */
bool creation_time(int64_t *ticks, struct error *error);

/* Comes last in laying out an archive, when the schema has all else. */
bool provenance_start(const struct conversion *conversion, struct schema *schema,
                      struct error *error);

/* Comes when all values are stored, just before the writer finishes. It waits for the hashes. */
bool provenance_finish(const struct conversion *conversion, struct schema *schema,
                       struct archive_writer *writer, struct error *error);

/* The source_* attributes. Their lengths are the same whether or not the hashes are known yet. */
void add_sources(const struct recording *recording, struct attributes *globals);

#endif

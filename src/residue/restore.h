/* The inverse of convert: rebuilds the sources from an archive, and checks them. */
#ifndef PD0NC_RESIDUE_RESTORE_H
#define PD0NC_RESIDUE_RESTORE_H

#include "netcdf/reader.h"
#include "residue/restoration.h"

/* A source that fails its check is not written. */
bool restore(const struct restoration *request, struct error *error);

/* The same for an archive that is open, and whose residue has not been read. */
bool restore_from(struct archive_reader *reader, const struct restoration *request,
                  struct error *error);

#endif

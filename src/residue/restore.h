/* The inverse of convert: rebuilds the sources from an archive, and checks them. */
#ifndef PD0NC_RESIDUE_RESTORE_H
#define PD0NC_RESIDUE_RESTORE_H

#include "base/error.h"
#include "residue/restoration.h"

/* A source that fails its check is not written. */
bool restore(const struct restoration *request, struct error *error);

#endif

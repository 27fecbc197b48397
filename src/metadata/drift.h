/* The key `clock_drift`: a list of comparisons with a true clock. */
#ifndef PD0NC_METADATA_DRIFT_H
#define PD0NC_METADATA_DRIFT_H

#include "metadata/tree.h"
#include "pd0/drift.h"

/* Replaces what `drift` held. An empty list leaves none. */
bool drift_read(struct pd0_drift *drift, const struct entry *entry, struct error *error);

void drift_put_json(const struct pd0_drift *drift, const char *name, struct buffer *out);

#endif

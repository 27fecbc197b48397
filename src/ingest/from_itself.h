/* For --refresh: replaces an output with one that is made from what it holds. */
#ifndef PD0NC_INGEST_FROM_ITSELF_H
#define PD0NC_INGEST_FROM_ITSELF_H

#include "ingest/steps.h"

bool from_itself_rebuild(struct work *work);

/* For an output without a source. */
bool from_itself_orphan(struct work *work);

/* The source will not serve, and the verdict on it stands, but the output can serve for itself. */
void from_itself_regardless(struct work *work);

#endif

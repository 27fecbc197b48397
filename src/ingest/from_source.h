/* Compares an output with its sources, and converts them if it is behind. */
#ifndef PD0NC_INGEST_FROM_SOURCE_H
#define PD0NC_INGEST_FROM_SOURCE_H

#include "ingest/steps.h"

/* True if the output is then up to date. */
bool from_source_update(struct work *work);

#endif

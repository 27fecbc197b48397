/* Metadata files of the tree that nothing reads, whose writers would never know. */
#ifndef PD0NC_INGEST_STRAY_H
#define PD0NC_INGEST_STRAY_H

#include "ingest/run.h"

/* True for the name of what someone might expect to be read as metadata. */
bool stray_seems_metadata(const char *name);

/* For such a file, in the folder that `below` leads to from INCOMING. */
bool stray_is_unread(const struct run *run, const char *below, const char *path, bool joined);

#endif

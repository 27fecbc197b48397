/* --publish: the published file beside an archive.
 *
 * A centre's rule names it, and the name changes as the recording grows. So a hidden tag beside the
 * archive holds the profile's digest and the name. A new name is added before its file is written,
 * and an old one is dropped after its file is removed, so a killed run leaves no twin for good. */
#ifndef PD0NC_INGEST_PUBLISHED_H
#define PD0NC_INGEST_PUBLISHED_H

#include "ingest/run.h"
#include "ingest/task.h"

/* The path of the published file if that is there, is made by the run's profile, and is no older
 * than the archive; else NULL. The caller frees it. */
char *published_find(const struct run *run, const struct task *task, const struct stat *archive);

/* Publishes an open recording, and removes any earlier file of another name. Hold the archive's
 * lock. */
bool published_make(const struct run *run, const struct task *task,
                    const struct conversion *conversion, const struct deployment_inputs *inputs,
                    struct error *error);

#endif

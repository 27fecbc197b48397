/* The variables that other programs added to an archive, and their way into the one that replaces
 * it. */
#ifndef PD0NC_DEPLOYMENT_ADDITIONS_H
#define PD0NC_DEPLOYMENT_ADDITIONS_H

#include "deployment/deployment.h"
#include "netcdf/writer.h"

/* Reads them in a process of its own, to find whether they may be copied. The archive must have its
 * fingerprint. It fails on system faults only. */
bool additions_check(struct input_archive *archive, struct error *error);

/* Copies them, and the edits that a schema cannot hold. The sources must have their hashes. */
bool additions_copy(struct deployment *deployment, struct archive_writer *writer,
                    struct error *error);

#endif

/* --refresh: outputs that an earlier version wrote. */
#ifndef PD0NC_INGEST_REFRESH_H
#define PD0NC_INGEST_REFRESH_H

#include "ingest/run.h"

#define VERSION_SIZE 32

/* Gives the version that wrote an archive if that is earlier than this one, and else "". HDF5 can
 * crash on a damaged file, and if it spins, the process is ended by SIGVTALRM. */
void refresh_find_version(const char *path, char version[VERSION_SIZE]);

/* Fails unless the finished file gives back its sources. */
bool refresh_verify(const struct safe_file *file, unsigned threads, struct error *error);

/* Converts the output that `file` is to replace, with the metadata and the options that it was made
 * with, and verifies the result. The caller commits it, and closes the recording in any case. */
bool refresh_from_itself(const struct safe_file *file, struct deployment *deployment,
                         unsigned threads, struct error *error);

#endif

/* Takes out of an archive all that a new conversion needs of it. */
#ifndef PD0NC_RESIDUE_UNPACK_H
#define PD0NC_RESIDUE_UNPACK_H

#include "base/attributes.h"
#include "base/error.h"
#include "input/source.h"

struct unpacked {
    struct attributes globals;
    struct buffer sources; /* of struct held_source */
    struct buffer fixes;   /* of struct fix: its track, or in format 1 the positions from one */
};

/* True for a regular file that starts as a NetCDF-4 file does. */
bool seems_archive(const char *path);

/* Verifies the archive in a process of its own, and appends its sources to the file `to`: text
 * logs as text, where it keeps that. Call unpacked_free whatever the result. */
bool unpack_archive(struct unpacked *unpacked, const char *path, int to, unsigned jobs,
                    struct error *error);
void unpacked_free(struct unpacked *unpacked);

#endif

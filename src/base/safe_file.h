/* An output that appears whole or not at all.
 *
 * It is written under a hidden name beside its destination, flushed, and renamed. The hidden name
 * follows from the destination's, and the writer holds a kernel lock on it. So two writers of one
 * output exclude each other, and a killed one leaves only an unlocked file for the next to reuse.
 *
 * Where the file system has no locks, each writer takes a hidden name of its own. Each output is
 * still whole, but nothing keeps two writers apart, and the later one wins.
 */
#ifndef PD0NC_BASE_SAFE_FILE_H
#define PD0NC_BASE_SAFE_FILE_H

#include "base/error.h"

struct safe_file {
    const char *path; /* the destination; borrowed */
    char *temporary;  /* NULL unless the file is open */
    int fd;
    bool busy;          /* why safe_file_open failed: another process is writing this output */
    int64_t busy_since; /* then, when that last wrote to it, in seconds since 1970 */
};

bool safe_file_open(struct safe_file *file, const char *path, struct error *error);

/* Closes the file in any case. Without `replace`, an existing destination is an error. */
bool safe_file_commit(struct safe_file *file, bool replace, struct error *error);

/* Removes the temporary file. Does nothing to {0} or to a committed file. */
void safe_file_discard(struct safe_file *file);

/* Fails if `path` exists and may not, or cannot, be replaced. For refusing before any work. */
bool safe_file_check(const char *path, bool replace, struct error *error);

/* Replaces `path` with `data`, waiting for any other writer. A device or pipe is written to. */
bool safe_file_write(const char *path, const void *data, size_t size, struct error *error);

/* False if a file in this folder cannot be locked. It makes one to find out. */
bool safe_file_can_lock(const char *folder);

/* True for the base name of a temporary file. */
bool safe_file_is_temporary(const char *name);

/* Removes a temporary file unless a living process is writing it. Without locks that shows only on
 * the writer's own host; any other waits until the file has lain untouched for a day. */
void safe_file_remove_abandoned(const char *temporary);

#endif

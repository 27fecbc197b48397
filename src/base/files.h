/* Paths and plain I/O. */
#ifndef PD0NC_BASE_FILES_H
#define PD0NC_BASE_FILES_H

#include "base/error.h"

#include <sys/stat.h>
#include <sys/types.h>

/* The part of `path` after its last slash. */
const char *path_base(const char *path);

/* These return a string that the caller frees, or NULL if memory is short. */
char *path_folder(const char *path);
char *path_join(const char *folder, const char *name);

/* `name` in the folder that holds `path`. */
char *path_beside(const char *path, const char *name);

/* ".gz", ".xz", ".bz2", ".zst" and NULL. */
extern const char *const compression_suffixes[];

/* Its length without any of those. */
size_t path_length_uncompressed(const char *path);

/* The base name without that, and with `extension` in place of its own. */
char *path_with_extension(const char *path, const char *extension);

/* Like realpath, for a path whose last parts need not exist yet. */
char *path_resolve(const char *path);

/* The relative path from one folder to another; "" if they are one. Both must be resolved. */
char *path_between(const char *from, const char *to);

/* True if `path` is `folder` or lies below it. Both must be resolved. */
bool path_is_within(const char *path, const char *folder);

/* True if both exist and are one file, by whatever links. */
bool same_file(const char *a, const char *b);

/* The modification time, in nanoseconds since 1970. */
int64_t modified_at(const struct stat *status);

/* Like rename, but it fails with EEXIST rather than replace a file. */
int rename_unless_taken(const char *from, const char *to);

/* Like mkdir -p; each new folder is flushed to disk. */
bool make_folders(const char *path, struct error *error);

/* Flushes the folder that holds `path`. False with errno set. */
bool sync_folder_of(const char *path);

/* False with errno set. */
bool write_all(int fd, const void *data, size_t size);

/* Reads until `size` bytes or the end of the file; -1 with errno set. */
ssize_t read_at(int fd, void *data, size_t size, uint64_t offset);

/* False also if it cannot be read. `size` is at most 32. */
bool file_starts_with(const char *path, const void *start, size_t size);

/* A file without a name in $TMPDIR, or -1. */
int open_scratch_file(struct error *error);

/* A name for an open file that netCDF-C cannot take for a URL or rewrite, as it does names with a
 * backslash: /dev/fd/N where that exists, else `path`. */
#define FD_PATH_SIZE 32
const char *path_of_descriptor(int fd, const char *path, char room[FD_PATH_SIZE]);

#endif

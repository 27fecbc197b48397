/* The hidden file beside an archive that names its published file, by a path from the archive's
 * folder.
 *
 * A tag is a heading and then each name, with a NUL after each. The heading is empty while the file
 * is being written. Then it is the profile's digest and, since version 1.2, the file's diagnostics
 * as JSON. */
#ifndef PD0NC_INGEST_PUBLISHED_TAG_H
#define PD0NC_INGEST_PUBLISHED_TAG_H

#include "base/error.h"

/* That of the archive at `output`. One that is missing or torn has no heading and no name. False if
 * memory is short. */
bool tag_read(struct buffer *tag, const char *output);

/* Replaces it by one with this name. With no heading, that keeps the names of `tag` too. */
bool tag_write(const struct buffer *tag, const char *output, const char *heading, const char *name,
               struct error *error);

/* The first name for NULL, and NULL after the last. */
const char *tag_next_name(const struct buffer *tag, const char *name);
bool tag_has_name(const struct buffer *tag, const char *wanted);
bool tag_has_base(const struct buffer *tag, const char *base);

/* `incoming` is put before the names of sources, unless it is NULL. */
void tag_take_diagnostics(const struct buffer *tag, const char *incoming,
                          struct diagnostics *found);

/* Appends to `paths`, as names_add does, those of an archive's published files that exist, and to
 * `found` the warnings and notes of their making. It opens no NetCDF file. */
void published_list(const char *archive, struct buffer *paths, struct diagnostics *found);

#endif

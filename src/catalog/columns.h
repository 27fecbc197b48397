/* What programs are told of an entry. One table serves JSON, CSV and STAC. */
#ifndef PD0NC_CATALOG_COLUMNS_H
#define PD0NC_CATALOG_COLUMNS_H

#include "catalog/entry.h"

/* Appends the columns to an open object, with `prefix` before each key. */
void columns_put_members(const struct catalog_entry *entry, const char *prefix, struct buffer *out);

/* Adds to `names` the code of each of its diagnostics of that level or a worse one, once. */
void columns_list_codes(const struct catalog_entry *entry, enum log_level level,
                        struct buffer *names);

#endif

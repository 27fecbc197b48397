/* Which attributes a metadata file may set, and the type that a typed value gets. */
#ifndef PD0NC_METADATA_ATTRIBUTE_H
#define PD0NC_METADATA_ATTRIBUTE_H

#include "base/attributes.h"
#include "metadata/tree.h"

/* netCDF-C lets a name have 256 bytes, but then cannot read it back. */
#define LONGEST_ATTRIBUTE_NAME 255

enum scope { SCOPE_GLOBAL, SCOPE_VARIABLE };

/* Checks the entry and sets it in `list`, unless it has no value. */
bool attribute_read(struct attributes *list, const struct entry *entry, enum scope scope,
                    struct error *error);

/* Appends the attributes as members of a JSON object, sorted by name. */
void attribute_put_json(const struct attributes *list, struct buffer *out);

/* True for a name that ACDD or CF defines, and that a metadata file may give. */
bool attribute_is_standard(const char *name);

/* False for a name that is illegal, or that only pd0nc or NetCDF sets. */
bool attribute_may_be_given(const char *name, enum scope scope);

#endif

/* The names, texts and attributes of a profile: what the parts of its parser share. */
#ifndef PD0NC_PUBLISH_CENTRE_TEXT_H
#define PD0NC_PUBLISH_CENTRE_TEXT_H

#include "base/attributes.h"
#include "metadata/tree.h"

/* Which placeholders a text may hold. Each allows those before it. */
enum reach { REACH_FILE_NAME, REACH_GLOBAL, REACH_VARIABLE };

struct reading {
    const struct node *keys; /* the profile's `keys`, or NULL */
    struct error *error;
};

/* True for a placeholder that pd0nc fills in itself. */
bool is_computed(const char *name);

/* Sorts a mapping's entries by the position of their keys in `keys`, which ends in NULL. Those
 * that are absent or empty are NULL. Another key is an error unless `others` are allowed. */
bool sort_entries(const struct entry *mapping, const char *const *keys, bool others,
                  const struct entry **found, struct error *error);

/* An `entry` of NULL leaves `text` alone. */
bool read_text(const struct entry *entry, const char **text, struct error *error);

/* Fails unless CF allows the name for a variable, dimension or attribute. */
bool check_netcdf_name(const char *name, struct place place, struct error *error);

bool check_placeholders(const struct reading *reading, const char *text, struct place place,
                        enum reach reach);

/* Sets the attribute in `list`, or removes it if the entry is empty. */
bool read_attribute(const struct reading *reading, const struct entry *entry, enum reach reach,
                    struct attributes *list);

#endif

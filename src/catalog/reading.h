/* Fills in an entry from a file's global attributes. */
#ifndef PD0NC_CATALOG_READING_H
#define PD0NC_CATALOG_READING_H

#include "catalog/entry.h"

enum reading {
    READ_SOUND,
    READ_DAMAGED, /* the entry says so. HDF5 is not to be trusted with another file. */
    READ_FOREIGN, /* another program wrote it, and the entry stays blank */
    READ_NO_MEMORY,
};

/* Call it in a process of its own, which a damaged file may end. */
enum reading entry_read(struct catalog_entry *entry, const char *path);

/* Makes it the entry of something that cannot be read. */
void entry_set_damaged(struct catalog_entry *entry, const struct error *error);

#endif

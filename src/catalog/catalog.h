/* What some files and folders hold, as their headers and ingest's notes tell it. */
#ifndef PD0NC_CATALOG_CATALOG_H
#define PD0NC_CATALOG_CATALOG_H

#include "catalog/entry.h"

struct catalog {
    struct catalog_entry *entries; /* in the order of their places */
    size_t count;
    /* Folders of this machine that a message may name, which a page is not to show: the operands,
     * and each INCOMING. They are for names_next, and have no final slash. */
    struct buffer roots;
};

/* Files are read in child processes. One that is damaged is an entry and no failure. Call
 * catalog_free whatever the result. */
bool catalog_gather(struct catalog *catalog, const char *const *paths, size_t count, unsigned jobs,
                    struct error *error);
void catalog_free(struct catalog *catalog);

#endif

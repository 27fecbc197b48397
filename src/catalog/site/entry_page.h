/* The page of one entry: its facts, what was found, its plot, checks, settings and files. */
#ifndef PD0NC_CATALOG_SITE_ENTRY_PAGE_H
#define PD0NC_CATALOG_SITE_ENTRY_PAGE_H

#include "catalog/site/plots.h"

struct entry_page {
    const struct catalog *catalog;
    const struct catalog_entry *entry;
    const char *folder; /* SITE_FOLDER */
    enum plot_state plot;
    bool is_read;
    struct attributes globals; /* what the entry itself lacks; the caller frees them */
};

/* Reads the globals, if the entry has a file. Call it in a process of its own, which a damaged
 * file may end. After false, or without this call, the page shows what the entry has. */
bool entry_page_read(struct entry_page *page);

void entry_page_put(struct buffer *out, const struct entry_page *page);

#endif

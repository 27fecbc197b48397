/* The site's first page, and the data from which its scripts make the table, timeline and map. */
#ifndef PD0NC_CATALOG_SITE_INDEX_PAGE_H
#define PD0NC_CATALOG_SITE_INDEX_PAGE_H

#include "catalog/site/plots.h"

/* `now` is in ticks. */
void index_put_page(struct buffer *out, const struct catalog *catalog, const struct plots *plots,
                    int64_t now);

/* It is a script, because a page that is opened as a file may not fetch JSON. */
void index_put_data(struct buffer *out, const struct catalog *catalog);

#endif

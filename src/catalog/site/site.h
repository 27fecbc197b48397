/* A catalogue as a static site: index.html, and a page and a plot for each entry. */
#ifndef PD0NC_CATALOG_SITE_SITE_H
#define PD0NC_CATALOG_SITE_SITE_H

#include "catalog/catalog.h"

struct site_options {
    const char *folder;
    unsigned jobs;
    bool force;      /* replace an index.html or a script that is somebody else's */
    bool every_plot; /* however long that takes */
};

/* index.html comes last, and whole. A plot that cannot be made is no failure. Call it while there
 * is one thread only. */
bool site_write(const struct catalog *catalog, const struct site_options *options,
                struct error *error);

#endif

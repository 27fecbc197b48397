/* Brings the plots of a site up to date. */
#ifndef PD0NC_CATALOG_SITE_PLOTS_H
#define PD0NC_CATALOG_SITE_PLOTS_H

#include "catalog/catalog.h"

enum plot_state {
    PLOT_NONE, /* the entry has no file to draw */
    PLOT_READY,
    PLOT_WAITING, /* for a later run */
    PLOT_REFUSED, /* if the file is the cause, the site's folder keeps the reason */
    PLOT_NO_CAIRO,
    PLOT_STATES,
};

/* For each state in which a plot is missing, HTML that follows "The plot" or "3 plots". */
extern const char *const plot_excuses[PLOT_STATES];

struct plots {
    enum plot_state *states; /* one for each entry; the caller frees them */
    size_t counts[PLOT_STATES];
};

/* Takes the picture that lies beside a file, or else draws one, first for the entries that need
 * attention. It says in the log what is missing. */
bool plots_update(struct plots *plots, const struct catalog *catalog, const char *folder,
                  unsigned jobs, bool every_plot, struct error *error);

/* Appends why a plot was refused, if that is known. */
void plots_read_refusal(struct buffer *out, const char *folder, const struct catalog_entry *entry);

#endif

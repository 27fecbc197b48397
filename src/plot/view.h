/* A file as the plot sees it: an archive as it is, and a published file as if it were one, with an
 * archive's names, shapes and units. */
#ifndef PD0NC_PLOT_VIEW_H
#define PD0NC_PLOT_VIEW_H

#include "netcdf/catalogue.h"

/* Where a variable of the schema lies in the file. */
struct origin_in_file {
    struct listed *listed;
    size_t row_axis;
};

struct file_view {
    struct schema schema;
    struct buffer origins;  /* of struct origin_in_file, one for each variable */
    const char *profile;    /* for which it was published; NULL for an archive */
    bool ranges_are_depths; /* a published file's levels are below the surface, not from the head */
};

/* Start from {0}. Call view_free whatever the result. */
bool view_make(struct file_view *view, const struct catalogue *catalogue, struct error *error);
void view_free(struct file_view *view);

#endif

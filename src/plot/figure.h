/* A plot as data: its panels, and the values that they show. It is made in the order of the
 * functions at the end. */
#ifndef PD0NC_PLOT_FIGURE_H
#define PD0NC_PLOT_FIGURE_H

#include "plot/colours.h"
#include "plot/dive_survey.h"
#include "plot/route.h"
#include "plot/vertical.h"

#define COMPONENTS 4
#define FRAMES 4
/* Two ping types, each with echoes and with velocities in every frame, and what is added. */
#define MOST_SECTION_DATA (3 * (FRAMES + 1) + 4)
#define MOST_PANELS (2 * (FRAMES * COMPONENTS + 1) + FRAMES + 17)
#define MOST_SERIES (FRAMES * COMPONENTS + 6)
#define TITLE_SIZE 128

enum panel_kind {
    SECTION, /* cells, coloured by value */
    LINES,
    DOTS, /* for an angle, which a line would join across north */
};

struct line {
    const struct trace *trace;
    const char *label; /* NULL for none */
    enum colour colour;
};

struct panel {
    enum panel_kind kind;
    char title[TITLE_SIZE];
    const char *axis_label;
    int height;           /* pixels */
    struct interval axis; /* for lines, found from the values if it starts as {0} */
    bool downwards;       /* the axis grows down the page */
    double least_span;    /* keeps the noise of a steady value from filling the panel */
    bool optional;        /* left out if it is empty */
    bool empty;

    struct line lines[COMPONENTS];
    size_t line_count;

    struct raster raster; /* unless it has lines only */
    enum palette palette;
    const char *units;
    unsigned scale_group; /* sections with the same one, unless 0, have the same scale */
    struct interval scale;
    const struct trace *bottom; /* on this axis; NULL unless it was tracked */
    bool grounded;              /* what was tracked lies below, and is no surface */
    bool against_depth;
    bool flagged;     /* its values have quality flags */
    bool shows_doubt; /* values that are drawn but did not pass are dotted */
};

/* Profile variables that are read together, and the sections that they go to. */
struct section_data {
    const struct variable *values[COMPONENTS];
    const struct variable *range, *cell_length;
    const struct variable *flags, *tests, *depth; /* may be NULL */
    struct panel *panels[COMPONENTS];             /* likewise */
    struct panel *overview; /* a second section of the first component, or NULL */
    bool averaged;          /* the mean of the components takes the first's place */
    bool zeros_are_missing; /* where all valid components are zero */
    bool counted;           /* towards the share of good cells */
    bool ranges_are_depths;
};

struct series {
    const struct variable *variable;
    struct trace trace;
};

/* Start from zeroed memory. */
struct figure {
    struct timeline timeline;
    struct vertical vertical;
    struct dive_survey dives;
    struct route route;
    struct flag_bars bars;
    struct panel panels[MOST_PANELS];
    struct section_data data[MOST_SECTION_DATA];
    struct section_data dive_data; /* whose rows are dives; without a range if there is none */
    struct series series[MOST_SERIES];
    size_t panel_count, data_count, series_count;
    const struct variable *heading;
    struct panel *heading_panel;
    bool overview; /* a section has one */

    struct trace depth, bottom_range, bottom_depth, good;
    uint64_t cells, good_cells;
    const char *good_means; /* what makes a cell good; NULL without a profile */
    uint64_t referenced;    /* ensembles of a moving platform whose own motion is known */
    bool moving;            /* as far as the currents tell */
};

/* Needs the timeline, the vertical axes and the dives. */
bool figure_choose_panels(struct figure *figure, struct cf_file *file, struct error *error);

bool figure_gather(struct figure *figure, struct cf_file *file, struct error *error);

/* Finds the scales, and the axes that depend on the values. */
bool figure_scale(struct figure *figure, struct error *error);

/* Appends the picture to `png`. */
bool figure_draw(const struct figure *figure, const struct cf_file *file, struct buffer *png,
                 struct error *error);

/* Pixels below the top of a panel. */
static inline double panel_place(const struct panel *panel, double value)
{
    double share = (value - panel->axis.least) / interval_length(panel->axis);
    return (panel->downwards ? share : 1 - share) * panel->height;
}

#endif

/* The bars above the panels that show what went wrong where: one for each check that failed in
 * some stretch, and for each quality test that spoilt whole ensembles. */
#ifndef PD0NC_PLOT_FLAG_BARS_H
#define PD0NC_PLOT_FLAG_BARS_H

#include "plot/timeline.h"

#define MASK_BITS 16
#define FLAG_NAME_SIZE 32

/* One bit of a mask. */
struct flag_bar {
    char name[FLAG_NAME_SIZE];
    unsigned mask;
    uint64_t marked; /* ensembles, or dives */
    bool columns[COLUMNS];
};

/* The bits of one variable, by its flag_masks and flag_meanings. */
struct bar_set {
    const struct variable *variable; /* NULL if the file lacks it */
    struct flag_bar list[MASK_BITS];
    size_t count;
};

struct flag_bars {
    struct bar_set checks, tests;
    unsigned cross_check; /* the mask of the test that stands for the checks; it gets no bar */
};

/* Keeps only those that are to be shown. */
bool flag_bars_gather(struct flag_bars *bars, struct cf_file *file, const struct timeline *timeline,
                      struct error *error);

void flag_bar_mark(struct flag_bar *bar, struct pixel_columns place);

/* NULL unless the set has a bar of that name. */
const struct flag_bar *flag_bars_find(const struct bar_set *set, const char *name);

#endif

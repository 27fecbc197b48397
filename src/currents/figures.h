/* Numbers drawn from the survey's sample, and their robust statistics. */
#ifndef PD0NC_CURRENTS_FIGURES_H
#define PD0NC_CURRENTS_FIGURES_H

#include "base/buffer.h"

struct figures {
    bool *failed;
    struct buffer values;
    bool sorted;
};

/* A lack of memory sets `failed`, which many lists can share. */
struct figures figures_start(bool *failed);

/* Leaves out NAN. */
void figures_add(struct figures *figures, double value);
size_t figures_count(const struct figures *figures);

/* The value below which `share` of them lie; NAN if there are none. */
double figures_quantile(struct figures *figures, double share);
double figures_median(struct figures *figures);

/* The standard deviation, as the quartiles give it; and the standard error of the median. */
double figures_scatter(struct figures *figures);
double figures_error(struct figures *figures);

/* Returns their median, and frees them. */
double figures_finish(struct figures *figures);

#endif

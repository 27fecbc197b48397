/* What a file's dives come to: their mean currents, why some gave nothing, and how deep the
 * profiles of the others reach. The memory does not depend on their number. */
#ifndef PD0NC_PLOT_DIVE_SURVEY_H
#define PD0NC_PLOT_DIVE_SURVEY_H

#include "currents/dives/dives.h"
#include "plot/flag_bars.h"
#include "plot/raster.h"

/* More would hide each other and the track. */
#define MOST_ARROWS 100
/* Each reason for either result, with room for a mean current that failed. */
#define MOST_REFUSAL_BARS ((size_t)2 * REFUSALS)

/* A dive's mean current, where it was measured. */
struct arrow {
    double time, latitude, longitude;
    double east, north; /* m/s */
    bool doubtful;
};

/* The dives that lack one result for one reason. */
struct refusal_bar {
    const char *result; /* "profile" or "mean current" */
    const struct variable *variable;
    double code;       /* its value */
    const char *cause; /* a clause; NULL if this release does not know the bar's name */
    struct flag_bar bar;
};

/* Start from zeroed memory. */
struct dive_survey {
    size_t count;
    const struct variable *profile[2], *flags; /* east and north; each may be NULL */
    uint64_t unplaced;                         /* dives that lie nowhere on the timeline */
    double deepest; /* m, to which the profiles reach; 0 if there is none */

    struct trace means[2][2]; /* those that passed and those in doubt, each east and north */
    double full_speed;        /* m/s, to which they are scaled: the greatest, but for a wild few */

    struct arrow arrows[MOST_ARROWS]; /* evenly thinned */
    size_t arrow_count;

    struct refusal_bar refusals[MOST_REFUSAL_BARS];
    size_t refusal_count;
};

bool dive_survey_make(struct dive_survey *dives, struct cf_file *file,
                      const struct timeline *timeline, struct error *error);

#endif

/* The horizontal axis: time where the clock allows it, and else the ensembles in their order. */
#ifndef PD0NC_PLOT_TIMELINE_H
#define PD0NC_PLOT_TIMELINE_H

#include "plot/cf_file.h"
#include "plot/distribution.h"

/* Pixels across every panel. */
#define COLUMNS 1280

struct timeline {
    const struct variable *time;
    const char *row_noun;  /* "ensemble", or "dive" in a published file of those */
    const char *unusable;  /* why the axis counts ensembles, from 1; NULL if it is time */
    struct interval axis;  /* seconds since 1970, or ensembles */
    struct interval times; /* of the ensembles that are drawn; NAN if they have none */
    double step;           /* the usual one between ensembles */
    double longest_step;   /* that is no gap */
    uint64_t untimed, strays, steps_back;
};

/* The columns from `first` up to `end`: none, if an ensemble has no place on the axis. */
struct pixel_columns {
    int first, end;
};

bool timeline_make(struct timeline *timeline, struct cf_file *file, struct error *error);

/* Places each row of a span. `room` must hold TIMELINE_NEIGHBOURS more values than it has rows. */
#define TIMELINE_NEIGHBOURS 3
void timeline_place(const struct timeline *timeline, struct cf_file *file, struct row_span span,
                    double *room, struct pixel_columns *places);

#define SEARCHED_ROWS 4096

/* How far the ensembles have been searched for the ends of dives. Start from {0}. */
struct clock_search {
    size_t row;
    struct row_span span; /* of `times` */
    double times[SEARCHED_ROWS];
};

/* Places each dive of a span, from its start to its end. The spans must come in order. */
void timeline_place_dives(const struct timeline *timeline, struct cf_file *file,
                          struct row_span span, struct clock_search *search,
                          struct pixel_columns *places);

#endif

/* What gives the instrument's depth. */
#ifndef PD0NC_CURRENTS_GAUGE_H
#define PD0NC_CURRENTS_GAUGE_H

#include "currents/options.h"
#include "currents/recording_view.h"

enum depth_source {
    DEPTH_UNKNOWN,
    DEPTH_PRESSURE,
    DEPTH_RECORDED, /* measured, by the instrument or by the vehicle that told it */
    DEPTH_DRAUGHT,  /* typed, on a vessel */
    DEPTH_ECHO,     /* the range of the surface, which no one ensemble can give */
};

struct gauge {
    enum depth_source source;
    const struct pd0_column *pressure, *recorded; /* NULL if absent */
    double latitude, gravity;
    double offset; /* dbar */
};

/* It never chooses DEPTH_ECHO. */
struct gauge gauge_choose(const struct recording_view *view,
                          const struct currents_options *options);

static inline bool gauge_measures(const struct gauge *gauge)
{
    return gauge->source == DEPTH_PRESSURE || gauge->source == DEPTH_RECORDED;
}

/* Metres, or NAN. */
double gauge_read(const struct gauge *gauge, const struct pd0_ensemble *ensemble);

/* The least and the most that it reads in the ensembles surveyed; NAN if there are none. */
void gauge_span(const struct gauge *gauge, const struct pd0_depths *surveyed, double span[2]);

#endif

/* The instrument's depth, and what gives it. */
#ifndef PD0NC_CURRENTS_GEOMETRY_DEPTH_H
#define PD0NC_CURRENTS_GEOMETRY_DEPTH_H

#include "currents/options.h"
#include "currents/recording_view.h"

enum depth_source {
    DEPTH_UNKNOWN,
    DEPTH_PRESSURE,
    DEPTH_RECORDED, /* measured, by the instrument or by the vehicle that told it */
    DEPTH_DRAUGHT,  /* typed, on a vessel */
    DEPTH_ECHO,     /* the range of the surface, which no one ensemble can give */
};

struct depth_method {
    enum depth_source source;
    const struct pd0_column *pressure, *recorded; /* NULL if absent */
    double latitude, gravity;
    double offset; /* dbar */
};

/* It never chooses DEPTH_ECHO. */
struct depth_method depth_choose(const struct recording_view *view,
                                 const struct currents_options *options);

static inline bool depth_is_measured(const struct depth_method *method)
{
    return method->source == DEPTH_PRESSURE || method->source == DEPTH_RECORDED;
}

/* Metres, or NAN. */
double depth_read(const struct depth_method *method, const struct pd0_ensemble *ensemble);

/* The least and the most that it reads in the ensembles surveyed; NAN if there are none. */
void depth_extremes(const struct depth_method *method, const struct pd0_depths *surveyed,
                    double span[2]);

#endif

/* The instrument's depth: what gives it, and how deep each cast went. */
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

/* Later casts are not judged. */
#define MOST_CASTS 256

/* How deep a lowered instrument went on each cast. Its bottom track also locks on scattering
 * layers, and a "bed" that the instrument passed through is one of those. */
struct casts {
    size_t count;
    struct cast {
        int64_t earliest, latest; /* of its times, which need not rise */
        double deepest;
    } list[MOST_CASTS];
};

bool casts_find(struct casts *casts, const struct recording_view *view,
                const struct depth_method *method, struct error *error);

/* True if the cast at that time went well below this depth; where a clock that was set back leaves
 * a choice of casts, if all did. */
bool casts_passed_through(const struct casts *casts, int64_t time, double depth);

#endif

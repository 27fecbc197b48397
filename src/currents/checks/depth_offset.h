/* By how much a sound depth sensor reads too deep, along the recording: what each witness says of
 * it, and a line through that. */
#ifndef PD0NC_CURRENTS_CHECKS_DEPTH_OFFSET_H
#define PD0NC_CURRENTS_CHECKS_DEPTH_OFFSET_H

#include "currents/checks/checker.h"

/* No sensor is out by more and otherwise sound, so a witness that says so is of something else. */
#define LARGEST_OFFSET 25.0 /* m */
#define DBAR_PER_METRE 1.008

enum depth_witness {
    NO_WITNESS,
    BY_SURFACE,
    /* The rough ones: */
    BY_AIR,
    BY_SURFACINGS,
    BY_SHALLOWEST,
    BY_NEGATIVE_DEPTHS,
    BY_OWN_START,
    BY_NOMINAL_DEPTH,
};

/* As many as a warning has room for. */
#define MOST_KNOTS 6

struct depth_offset {
    enum depth_witness witness;
    double limit; /* m; an offset within it does no harm, or is not proven */
    size_t count; /* 1 if it is steady, and more if it drifts */
    struct knot {
        double seconds, metres;
    } knots[MOST_KNOTS];
};

/* By the best witness that there is. The rough ones are not heard if the user vouches for the
 * sensor. The offset is what remains after any that the metadata gives. */
struct depth_offset depth_offset_find(const struct checker *checker);

/* Linear between the knots, and constant beyond them. */
double depth_offset_at(const struct depth_offset *offset, double seconds);

/* The depth less the distance to the surface, or NAN if that is not believed. */
double depth_past_surface(const struct currents_method *method, const struct moment *moment);

/* How far those two may differ at that distance. */
double depth_surface_limit(const struct checker *checker, double distance);

bool depth_is_vouched_for(const struct currents_method *method);

#endif

/* How the platform moved during one dive: through the water, and so over the ground. */
#ifndef PD0NC_CURRENTS_DIVES_FLIGHT_H
#define PD0NC_CURRENTS_DIVES_FLIGHT_H

#include "currents/dives/dives.h"
#include "currents/dives/ties.h"

/* One ensemble's part in that. */
struct flight_point {
    double seconds;
    float depth;
    horizontal ahead; /* the unit vector of the heading; north if it is not steered */
    horizontal flow;  /* of the water past the platform, in the nearest cells */
    float flow_below; /* m from the instrument down to those */
    horizontal lock;
    bool check_failed;
    bool flow_is_filled; /* no cell passed */
};

/* Start from {0}. */
struct flight {
    struct buffer points; /* in order of time */
    uint64_t offered;     /* ensembles so far */
    unsigned halvings;    /* a very long dive keeps only every second, fourth or 2^nth of them */
};

static inline size_t flight_count(const struct flight *flight)
{
    return flight->points.length / sizeof(struct flight_point);
}

static inline struct flight_point *flight_points(const struct flight *flight)
{
    return (struct flight_point *)flight->points.data;
}

/* `is_steered` is false for a package on a wire, whose heading says nothing of its motion. */
void flight_point_read(struct flight_point *point, const struct dive_ensemble *ensemble,
                       bool is_steered);

/* It must be later than the last. */
void flight_add(struct flight *flight, const struct flight_point *point);

/* Makes this point the last, in place of any from its time on. */
void flight_end_with(struct flight *flight, const struct flight_point *point);

/* It keeps its memory. */
void flight_clear(struct flight *flight);

/* The rest are for a flight of two points or more. */

/* The share of the time that a point stands for, by the trapezoid rule. */
double flight_weight(const struct flight *flight, size_t index);

struct flight_summary {
    double flow_share;                 /* of the points */
    double locked_share, failed_share; /* of the time: with lock, and with a check that failed */
    double longest_gap;                /* seconds without a flow */
    horizontal_sum mean_flow;          /* with the gaps filled in; NAN if there is no flow */
};

/* Fills in the flow and its depth where no cell passes. Call it once. */
struct flight_summary flight_complete(struct flight *flight);

/* Appends a waypoint for every `stride`th point and for the last, and returns the misclosure in
 * metres. Without lock the platform moves with `current` less the flow, or if that is NAN, as it
 * did during the locks before and after. */
double flight_reckon(struct flight *flight, struct dive_ties ties, horizontal_sum current,
                     size_t stride, struct buffer *waypoints);

#endif

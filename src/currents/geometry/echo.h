/* What the shape of an echo profile shows: a boundary, or a head that is in air. */
#ifndef PD0NC_CURRENTS_GEOMETRY_ECHO_H
#define PD0NC_CURRENTS_GEOMETRY_ECHO_H

#include "currents/options.h"
#include "currents/recording_view.h"

/* Ensembles on either side that decide whether a peak is an outlier. */
#define ECHO_NEIGHBOURS 2

/* Counts are the mean of the beams. All is NAN if the ensemble has no such peak. */
struct echo_peak {
    float range; /* m along the instrument's axis */
    float rise;  /* over the weakest cell before it */
    float lead;  /* over the first cell */
};

/* The counts by which a boundary's peak stands out, and a layer's seldom does. */
#define LEAST_BOUNDARY_RISE 30
#define LEAST_BOUNDARY_LEAD 10

/* `echo` is the column of beam 1, or NULL. Of two peaks that are about as strong, it takes the one
 * near the `expected` range, which may be NAN. */
struct echo_peak echo_find_peak(const struct pd0_column *echo, const struct pd0_ensemble *ensemble,
                                beam_set left_out, float expected);

/* Of `count` consecutive ranges, that at `row`; or its neighbours' median if it is absent or more
 * than `tolerance` from that. NAN if most of them have none. */
float echo_steady_range(const float *ranges, size_t count, size_t row, float tolerance);

/* How sharply each cell of each beam stands out as a boundary, in counts. The echo rises to a
 * boundary and falls behind it, where no water scatters. In muddy water the rise can be lacking,
 * and then the fall is steeper than any in water. */
struct echo_contrasts {
    uint8_t at[4 * (UINT8_MAX + 1)]; /* four to a cell */
    const uint8_t *counts;
    size_t cells;
    float first, length; /* m */
    uint16_t sum;        /* of all counts */
    float fading;        /* by how much the first cell is louder than the last, or weaker */
};

/* False if the ensemble has no echo. */
bool echo_measure_contrasts(struct echo_contrasts *contrasts, const struct pd0_column *echo,
                            const struct pd0_ensemble *ensemble);

/* In one beam, from cell `first` to `last`. */
unsigned echo_most_contrast(const struct echo_contrasts *contrasts, size_t beam, size_t first,
                            size_t last);

/* By how many counts cell `far` is weaker than the spreading of the beam would leave `near`. NAN if
 * the echo has no such cell. */
float echo_shadow(const struct echo_contrasts *contrasts, size_t near, size_t far);

/* A beam's greatest contrast, and if it is `least` or more, the cell that is half way up to it. */
struct echo_edge {
    unsigned contrast;
    size_t cell;
};

void echo_find_edges(struct echo_edge edges[4], const struct echo_contrasts *contrasts,
                     unsigned least);

/* In air the echoes of the cells differ by fewer counts. */
#define FLAT_ECHO 15

/* Counts, past the first cell, in which a head rings even in air. NAN without such cells. */
struct echo_level {
    float nearest, spread;
};

struct echo_level echo_find_level(const struct pd0_column *echo,
                                  const struct pd0_ensemble *ensemble);

/* Whether the echo of a fixed platform shows the surface or the bed, all through a recording. */
struct echo_boundary {
    bool found, facing_up;
    double nearest, typical, farthest; /* m along the axis */
};

static inline bool echo_roughly_agrees(double range, double expected)
{
    return range < 1.5 * expected && expected < 1.5 * range;
}

/* `expected` is a distance that something else gives for it, or NAN. A lack of memory sets
 * `failed`. */
struct echo_boundary echo_find_boundary(const struct recording_view *view,
                                        const struct currents_options *options, double expected,
                                        bool *failed);

#endif

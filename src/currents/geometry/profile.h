/* One ensemble's cells: picked from each beam by level, and turned into east, north and up. */
#ifndef PD0NC_CURRENTS_GEOMETRY_PROFILE_H
#define PD0NC_CURRENTS_GEOMETRY_PROFILE_H

#include "currents/geometry/pose.h"

/* The fixed leader counts its cells in one byte. */
#define MOST_CELLS 256

/* For each beam, the recorded cell that serves each level; MOST_CELLS if none does. */
struct cell_map {
    size_t count; /* of the levels, and of the cells that may serve them */
    int32_t cells[BEAMS][MOST_CELLS];
    /* For linear mapping: the cell on the near side of the level, and how much of the next. */
    bool linear;
    int32_t near[BEAMS][MOST_CELLS];
    float shares[BEAMS][MOST_CELLS];
};

/* The four values of each cell, or NAN. */
struct quartet {
    float at[BEAMS][MOST_CELLS];
};

/* Where a block holds its cells. */
struct recorded_cells {
    const uint8_t *bytes;
    size_t count;
};

struct recorded_cells profile_locate(const struct pd0_column *first,
                                     const struct pd0_ensemble *ensemble);

/* The cells at each level as pose->mapping asks, and without mapping each cell itself. */
void profile_map(struct cell_map *map, const struct pose *pose);

/* Fills `levels` cells from a block of one byte for each value. */
void profile_pick_counts(struct quartet *counts, struct recorded_cells from,
                         const struct cell_map *map, size_t levels);

/* Where a level lies between two cells, lowers its counts to those of the worse. */
void profile_take_worse(struct quartet *counts, struct recorded_cells from,
                        const struct cell_map *map, size_t levels);

/* Fills `levels` velocities, in mm/s. With `drop_zeros`, a cell whose valid values are all 0 is no
 * measurement. */
void profile_pick_velocities(struct quartet *velocities, struct recorded_cells from,
                             const struct cell_map *map, size_t levels, bool drop_zeros);

/* How many of the cells need more work: most profiles end in a long run that cannot give a
 * current. It is 0 only if `cells` is. */
size_t profile_extent(const struct quartet *velocities, size_t cells);

static inline float beams_weigh(const float weights[BEAMS], const float values[BEAMS])
{
    return weights[0] * values[0] + weights[1] * values[1] + weights[2] * values[2] +
           weights[3] * values[3];
}

struct beam_geometry {
    /* East, north and up that a wrong beam adds, for each unit that it adds to the error velocity.
     */
    float shares[BEAMS][3];
    /* From a cell's four values in any frame but the beams' own. It is exact for a nominal head. */
    struct beam_matrix to_beams;
};

struct beam_geometry profile_beam_geometry(const struct pose *pose);

/* Makes the values of a beam that is left out NAN. */
void profile_leave_out(struct quartet *by_beam, const struct pose *pose, size_t cells);

/* Where the instrument has averaged three- and four-beam solutions, its error velocity is that of
 * the second kind alone. Before a beam is left out, this makes it that of all. */
void profile_dilute_errors(struct quartet *velocities, struct recorded_cells percent_good,
                           size_t cells);

/* From mm/s in the pose's frame to east, north, up and error in m/s, in place. The first three
 * are NAN together. One missing beam is made up from the others, and leaves no error velocity.
 * So is one that the pose leaves out. */
void profile_to_earth(struct quartet *velocities, const struct pose *pose, size_t cells);

/* Writes each value plus `offset`, or MISSING for NAN. */
void profile_store(float *restrict out, const float *restrict values, float offset, size_t cells);

#endif

/* How the head lay during one ensemble. All the trigonometry is done here, once. */
#ifndef PD0NC_CURRENTS_POSE_H
#define PD0NC_CURRENTS_POSE_H

#include "currents/method.h"

/* What the ensemble does not tell is NAN, and so is all that follows from it. */
struct pose {
    enum pd0_frame frame;
    size_t cells;                  /* that hold a velocity; if 0, nothing else here is set */
    float first_cell, cell_length; /* m */
    float pitch, roll, depth;      /* degrees and m */
    bool facing_up;
    bool map_here;    /* the beams' cells are still to be matched by level */
    bool levelled;    /* they are matched, here or by the instrument, so distances are vertical */
    float axis_slope; /* metres down for each metre along the instrument's axis */
    float slopes[BEAMS];
    struct beam_matrix beams;
    float to_earth[3][3];
};

void pose_read(struct pose *pose, const struct currents_method *method,
               const struct pd0_ensemble *ensemble);

/* The depth of each of pose->cells cells, or MISSING. */
void pose_cell_depths(const struct pose *pose, float *depths);

/* The distance from which on the echo of the surface or the bed, heard through a side lobe, can
 * drown that of the water; NAN if the ensemble does not tell. `margin` is in cells. */
float pose_side_lobe(const struct pose *pose, const struct currents_method *method,
                     const struct pd0_ensemble *ensemble, float margin);

#endif

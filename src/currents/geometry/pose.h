/* How the head lay during one ensemble. All the trigonometry is done here, once. */
#ifndef PD0NC_CURRENTS_GEOMETRY_POSE_H
#define PD0NC_CURRENTS_GEOMETRY_POSE_H

#include "currents/method.h"

/* What the ensemble does not tell is NAN, and so is all that follows from it. */
struct pose {
    enum pd0_frame frame;
    size_t cells;                    /* that hold a velocity */
    float first_cell, cell_length;   /* m, as recorded */
    float stretch;                   /* true distances over recorded ones */
    float heading, pitch, roll;      /* degrees; the heading is as it turns the velocities */
    float recorded_heading;          /* of the same sensor, before any correction */
    float declination;               /* that replaced the heading bias */
    float depth, altitude;           /* m */
    float boundary;                  /* vertical metres to the surface or the bed that it faces */
    float ranges[BEAMS], lock_range; /* vertical metres by bottom track, and their mean */
    bool facing_up;
    bool boundary_inferred;   /* neither its own lock nor its depth gives the boundary */
    bool false_lock;          /* what bottom track has found is not the ground */
    enum bin_mapping mapping; /* what is still to be done to match the beams' cells by level */
    bool levelled;    /* they are matched, here or by the instrument, so distances are vertical */
    float axis_slope; /* metres down for each metre along the instrument's axis */
    float slopes[BEAMS];
    struct beam_matrix beams;
    beam_set left_out;
    float to_level[3][3]; /* from the instrument's axes, whatever the frame */
    float to_earth[3][3], error_scale;
};

void pose_read(struct pose *pose, const struct currents_method *method,
               const struct pd0_ensemble *ensemble, struct declination_memo *memo);

static inline bool pose_knows_surface(const struct pose *pose)
{
    return pose->facing_up && !isnan(pose->depth);
}

/* Adds the boundary that the echo shows, `range` along the axis, and the depth that it gives. */
void pose_add_echo(struct pose *pose, const struct currents_method *method, float range);

/* The true speed of sound at the head, for water of this salinity. */
double pose_sound_speed(const struct currents_method *method, const struct pd0_ensemble *ensemble,
                        double salinity);

/* The depth of the first cell, and the step from each to the next. */
void pose_depth_steps(const struct pose *pose, float *first, float *step);

/* The depth of each of pose->cells cells, or MISSING. */
void pose_cell_depths(const struct pose *pose, float *depths);

/* The recorded distance from which on the echo of the surface or the bed, heard through a side
 * lobe, can drown that of the water; NAN if the ensemble does not tell. `margin` is in cells. */
float pose_side_lobe(const struct pose *pose, const struct currents_method *method, float margin);

#endif

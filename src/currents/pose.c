#include "currents/pose.h"

#define CONVEX 0x08      /* in the configuration */
#define TILTS_USED 0x04  /* in the coordinate transform */
#define BINS_MAPPED 0x01 /* likewise */
#define MATRIX_BLOCK_SIZE 34

static double value_of(const struct pd0_column *column, const struct pd0_ensemble *ensemble)
{
    int64_t count = pd0_column_count(column, ensemble);
    return count == PD0_NO_COUNT ? (double)NAN : (double)count * column->scale;
}

/* An angle past its range is no reading. */
static double angle_of(const struct pd0_column *column, const struct pd0_ensemble *ensemble,
                       double most)
{
    double angle = value_of(column, ensemble);
    return fabs(angle) <= most ? angle : (double)NAN;
}

static struct attitude attitude_of(const struct currents_method *method,
                                   const struct pd0_ensemble *ensemble)
{
    const struct currents_options *options = &method->options;
    const struct pd0_setup *setup = &ensemble->setup;
    return (struct attitude){
        .heading = angle_of(method->columns.heading, ensemble, 360),
        .pitch = angle_of(method->columns.pitch, ensemble, 180),
        .roll = angle_of(method->columns.roll, ensemble, 180),
        .alignment = setup->alignment / 100.0,
        .facing_up = options->orientation_given ? options->facing_up : pd0_faces_up(setup),
        .ship_tilts = method->ship_tilts,
        .pendulum = setup->sensor_source & method->pendulum_bit,
    };
}

static void set_head(struct pose *pose, const struct currents_method *method,
                     const struct pd0_ensemble *ensemble, const struct rotation *level)
{
    struct pd0_extent matrix = ensemble->shape->blocks[PD0_BEAM_MATRIX];
    bool convex = ensemble->setup.configuration & CONVEX;
    if (!method->own_matrix || matrix.length < MATRIX_BLOCK_SIZE ||
        !beam_matrix_read(ensemble->bytes + matrix.offset + 2, &pose->beams))
        pose->beams = method->matrices[convex];
    rotation_beam_slopes(level, pose->facing_up,
                         convex ? method->beam_tangent : -method->beam_tangent, pose->slopes);
    pose->axis_slope = (float)level->at[2][2];
}

void pose_read(struct pose *pose, const struct currents_method *method,
               const struct pd0_ensemble *ensemble)
{
    const struct pd0_setup *setup = &ensemble->setup;
    const struct pd0_shape *shape = ensemble->shape;
    *pose = (struct pose){.frame = shape->frame};
    if (shape->frame < PD0_FRAMES)
        pose->cells =
            LESSER(pd0_column_values(method->columns.velocity[shape->frame], shape), method->cells);
    if (pose->cells == 0)
        return;

    struct attitude attitude = attitude_of(method, ensemble);
    pose->first_cell = (float)setup->cells[PD0_MAIN_AXIS].distance / 100;
    pose->cell_length = (float)setup->cells[PD0_MAIN_AXIS].length / 100;
    pose->pitch = (float)attitude.pitch;
    pose->roll = (float)attitude.roll;
    pose->depth = method->depth_known ? (float)value_of(method->columns.depth, ensemble) : NAN;
    pose->facing_up = attitude.facing_up;
    /* Along the beams the instrument maps nothing, whatever its bit says. */
    bool beams = pose->frame == PD0_BEAM_FRAME;
    pose->map_here = beams && method->bin_mapping && pose->cell_length > 0;
    pose->levelled = beams ? pose->map_here : setup->transform & BINS_MAPPED;

    struct rotation level = rotation_to_level(&attitude);
    struct applied_steps applied = {pose->frame, setup->transform & TILTS_USED,
                                    pd0_faces_up(setup)};
    double correction = isnan(method->declination) ? 0 : method->declination - setup->bias / 100.0;
    struct rotation to_earth = rotation_to_earth(&attitude, &level, applied, correction);
    for (size_t i = 0; i < 3; i++)
        for (size_t j = 0; j < 3; j++)
            pose->to_earth[i][j] = (float)to_earth.at[i][j];
    set_head(pose, method, ensemble, &level);
}

VECTORISED static void step_down(float *depths, int cells, float first, float step)
{
    for (int cell = 0; cell < cells; cell++) {
        float depth = first + (float)cell * step;
        depths[cell] = isnan(depth) ? MISSING : depth;
    }
}

void pose_cell_depths(const struct pose *pose, float *depths)
{
    float vertical = pose->facing_up ? -1 : 1;
    float slope = pose->levelled ? vertical : pose->axis_slope;
    step_down(depths, (int)pose->cells, pose->depth + slope * pose->first_cell,
              slope * pose->cell_length);
}

/* The vertical distance to the nearest place where a beam met the bed. */
static float clearance(const struct pose *pose, const struct currents_method *method,
                       const struct pd0_ensemble *ensemble)
{
    float nearest = NAN;
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float range = (float)value_of(method->columns.bottom_range[beam], ensemble);
        if (pose->slopes[beam] > 0)
            nearest = fminf(nearest, range * pose->slopes[beam]);
    }
    return nearest;
}

float pose_side_lobe(const struct pose *pose, const struct currents_method *method,
                     const struct pd0_ensemble *ensemble, float margin)
{
    float boundary =
        pose->facing_up && !isnan(pose->depth) ? pose->depth : clearance(pose, method, ensemble);
    /* The echo from straight above or below returns with that of the cell whose slant range is
     * the same, however the head is tilted. */
    float reach = boundary * (float)method->beam_cosine - margin * pose->cell_length;
    if (!pose->levelled)
        return reach;
    /* A level takes its furthest cell from the flattest beam. */
    float flattest = NAN;
    for (size_t beam = 0; beam < BEAMS; beam++)
        if (pose->slopes[beam] > 0)
            flattest = fminf(flattest, pose->slopes[beam]);
    return reach * flattest;
}

#include "currents/beam_signs.h"

#include "base/quantiles.h"

/* A beam's roughness is the mean step of its velocity from cell to cell, over at least so many. */
#define FEWEST_STEPS 2

/* By chance, one of four sound beams is this much smoother or rougher than all the others in at
 * most a tenth of the ensembles. */
#define STUCK_RATIO 0.25F
#define NOISY_RATIO 1.5F

/* A wake or a thruster spoils a beam in so many of the nearest cells, which their own tests judge.
 * A noisy beam is the roughest beyond them too, where there are enough steps to tell. */
#define WAKE_CELLS 2
#define FEWEST_FAR_STEPS 3

/* In mm/s. Rounding alone makes steps of about 1. */
#define LEAST_ROUGHNESS 4.0F

/* The mean step between normal values, in standard deviations. */
#define STEP_PER_DEVIATION 1.128F

/* A weak beam has less than this share of every other's correlation, or so many counts less echo,
 * which are 9 dB. */
#define WEAK_CORRELATION 0.6F
#define WEAK_ECHO 20.0F

/* Sums over the cells, in mm/s. */
struct layer {
    float steps[BEAMS];
    float far_steps[BEAMS];    /* beyond a wake */
    float errors[LAYER_CELLS]; /* sorted */
    size_t complete;           /* the cells that have four beams, and did not fail */
    size_t solved, three_beams;
    size_t lacking[BEAMS]; /* of those with three beams, if the recording tells which they lack */
};

static void add_complete_cell(struct layer *layer, const float beams[BEAMS], float before[BEAMS],
                              float error)
{
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float step = fabsf(beams[beam] - before[beam]);
        layer->steps[beam] += layer->complete > 0 ? step : 0;
        layer->far_steps[beam] += layer->complete > WAKE_CELLS ? step : 0;
        before[beam] = beams[beam];
    }
    insert_sorted(layer->errors, layer->complete++, error);
}

static struct layer read_layer(const struct qc_ensemble *row, const int8_t *flags,
                               const struct beam_geometry *geometry)
{
    const struct pose *pose = row->pose;
    bool by_beam = pose->frame == PD0_BEAM_FRAME;
    struct layer layer = {0};
    float before[BEAMS] = {0};
    for (size_t cell = 0; cell < pose->cells; cell++) {
        float values[BEAMS];
        float beams[BEAMS];
        size_t missing = 0;
        size_t lacking = 0;
        for (size_t i = 0; i < BEAMS; i++) {
            beams[i] = values[i] = row->recorded->at[i][cell];
            missing += isnan(values[i]) != 0;
            lacking = isnan(values[i]) ? i : lacking;
        }
        layer.solved += missing <= 1;
        layer.three_beams += missing == 1;
        layer.lacking[lacking] += by_beam && missing == 1;
        if (missing > 0 || flags[cell] == QC_FAIL)
            continue;
        for (size_t beam = 0; !by_beam && beam < BEAMS; beam++)
            beams[beam] = beams_weigh(geometry->to_beams.at[beam], values);
        add_complete_cell(&layer, beams, before,
                          by_beam ? beams_weigh(pose->beams.at[3], values) : values[3]);
    }
    return layer;
}

/* The least and the most that the other beams have, but for one that is left out. */
struct others {
    float least, most;
};

static struct others others_of(const float values[BEAMS], size_t beam, beam_set left_out)
{
    struct others others = {INFINITY, 0};
    for (size_t other = 0; other < BEAMS; other++) {
        if (other == beam || left_out >> other & 1)
            continue;
        others.least = LESSER(others.least, values[other]);
        others.most = GREATER(others.most, values[other]);
    }
    return others;
}

/* The beams whose mean count is under `share` of every other's, less `margin`. */
static beam_set find_weak(const struct qc_ensemble *row, const struct pd0_column *column,
                          float share, float margin)
{
    struct recorded_cells recorded = profile_locate(column, row->ensemble);
    size_t end = LESSER(recorded.count, row->pose->cells);
    unsigned counts[BEAMS] = {0};
    beam_set weak = 0;
    for (size_t cell = 0; cell < end; cell++)
        for (size_t beam = 0; beam < BEAMS; beam++)
            counts[beam] += recorded.bytes[BEAMS * cell + beam];
    const float sums[BEAMS] = {(float)counts[0], (float)counts[1], (float)counts[2],
                               (float)counts[3]};
    for (size_t beam = 0; beam < BEAMS; beam++)
        if (sums[beam] < share * others_of(sums, beam, 0).least - margin * (float)end)
            weak |= beam_set_of(beam);
    return weak;
}

static bool is_rough_beyond_wake(const struct layer *layer, size_t beam, beam_set left_out)
{
    return layer->complete <= WAKE_CELLS + FEWEST_FAR_STEPS ||
           layer->far_steps[beam] > others_of(layer->far_steps, beam, left_out).most;
}

static void compare_roughness(struct beam_signs *signs, const struct layer *layer,
                              const struct pose *pose)
{
    float count = (float)(layer->complete - 1);
    for (size_t beam = 0; beam < BEAMS; beam++) {
        struct others others = others_of(layer->steps, beam, pose->left_out);
        float own = layer->steps[beam];
        float harmless =
            count * STEP_PER_DEVIATION * 1000 * (float)HARMLESS_ERROR / pose->beams.at[3][beam];
        if (own < STUCK_RATIO * others.least && others.least >= count * LEAST_ROUGHNESS)
            signs->stuck |= beam_set_of(beam);
        if (own > NOISY_RATIO * others.most &&
            own * own - others.least * others.least > harmless * harmless &&
            is_rough_beyond_wake(layer, beam, pose->left_out))
            signs->noisy |= beam_set_of(beam);
    }
    signs->compared = true;
}

struct beam_signs beam_signs_read(const struct qc_ensemble *row, const int8_t *flags)
{
    const struct method_columns *columns = &row->method->columns;
    const struct pose *pose = row->pose;
    struct beam_geometry geometry = profile_beam_geometry(pose);
    struct layer layer = read_layer(row, flags, &geometry);
    beam_set deaf = find_weak(row, columns->correlation, WEAK_CORRELATION, 0);
    struct beam_signs signs = {.error = NAN,
                               .read = true,
                               .weak = deaf ? deaf : find_weak(row, columns->echo, 1, WEAK_ECHO)};
    if (2 * layer.three_beams > layer.solved && pose->frame != PD0_BEAM_FRAME)
        signs.rejected = signs.weak;
    for (size_t beam = 0; beam < BEAMS; beam++)
        if (2 * layer.lacking[beam] > layer.solved)
            signs.rejected = beam_set_of(beam);
    /* Even in air the head rings in its first cell. */
    if (layer.complete == 0 || (layer.complete == 1 && pose->cells > 1))
        return signs;

    const float *errors = layer.errors;
    signs.error = (errors[(layer.complete - 1) / 2] + errors[layer.complete / 2]) / 2 / 1000;
    if (layer.complete > FEWEST_STEPS && !isnan(geometry.to_beams.at[0][0]))
        compare_roughness(&signs, &layer, pose);
    /* What gets past the instrument's threshold may be too little to have a roughness. */
    if (deaf && GREATER(-errors[0], errors[layer.complete - 1]) > 2 * 1000 * HARMLESS_ERROR) {
        signs.noisy |= deaf;
        signs.compared = true;
    }
    for (size_t beam = 0; beam < BEAMS; beam++) {
        for (size_t axis = 0; axis < 3; axis++) {
            float share = SHARE_UNIT * geometry.shares[beam][axis];
            signs.shares[beam][axis] = (int8_t)(fabsf(share) <= INT8_MAX ? share : 0);
        }
    }
    return signs;
}

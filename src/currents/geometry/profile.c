#include "currents/geometry/profile.h"

#include "base/bytes.h"

struct recorded_cells profile_locate(const struct pd0_column *first,
                                     const struct pd0_ensemble *ensemble)
{
    size_t count = pd0_column_values(first, ensemble->shape);
    size_t offset = count ? ensemble->shape->blocks[first->kind].offset + first->offset : 0;
    return (struct recorded_cells){ensemble->bytes + offset, count};
}

/* Level n lies `start + n * step` cells beyond the near edge of the beam's first cell. */
VECTORISED static void map_beam(int32_t *cells, int count, float start, float step)
{
    for (int level = 0; level < count; level++) {
        float place = start + (float)level * step;
        place = place >= 0 ? place : MOST_CELLS;
        cells[level] = (int32_t)(place < (float)count ? place : MOST_CELLS);
    }
}

/* A level within a thousandth of a cell's centre needs no second cell. */
static void map_beam_linearly(struct cell_map *map, size_t beam, int count, float start, float step)
{
    const float slack = 0.001F;
    for (int level = 0; level < count; level++) {
        float place = start + (float)level * step - 0.5F + slack;
        bool inside = place >= 0 && place < (float)count;
        int32_t near = inside ? (int32_t)place : MOST_CELLS;
        float share = place - (float)near - slack;
        map->near[beam][level] = near;
        map->shares[beam][level] = inside && share > slack ? share : 0;
    }
}

void profile_map(struct cell_map *map, const struct pose *pose)
{
    map->count = pose->cells;
    map->linear = pose->mapping == BIN_MAPPING_LINEAR;
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float start = 0.5F;
        float step = 1;
        if (pose->mapping != BIN_MAPPING_NONE) {
            step = pose->slopes[beam] > 0 ? 1 / pose->slopes[beam] : NAN;
            start += pose->first_cell * (step - 1) / pose->cell_length;
        }
        map_beam(map->cells[beam], (int)pose->cells, start, step);
        if (map->linear)
            map_beam_linearly(map, beam, (int)pose->cells, start, step);
    }
}

/* A block's values as floats, with NAN in every cell that a map can name and the block lacks. To
 * convert them all and then pick is quicker than to test each pick. */
struct unpicked {
    float at[MOST_CELLS + 1][BEAMS];
};

VECTORISED static void pick(struct quartet *restrict picked, struct unpicked *restrict values,
                            size_t held, const struct cell_map *restrict map, size_t levels)
{
    for (size_t beam = 0; beam < BEAMS; beam++)
        values->at[MOST_CELLS][beam] = NAN;
    for (size_t cell = held; cell < map->count; cell++)
        for (size_t beam = 0; beam < BEAMS; beam++)
            values->at[cell][beam] = NAN;
    for (size_t level = 0; level < levels; level++)
        for (size_t beam = 0; beam < BEAMS; beam++)
            picked->at[beam][level] = values->at[map->cells[beam][level]][beam];
}

VECTORISED static void convert_counts(float *restrict values, const uint8_t *restrict bytes,
                                      size_t count)
{
    for (size_t i = 0; i < count; i++)
        values[i] = bytes[i];
}

void profile_pick_counts(struct quartet *counts, struct recorded_cells from,
                         const struct cell_map *map, size_t levels)
{
    struct unpicked values;
    size_t held = LESSER(from.count, map->count);
    convert_counts((float *)&values, from.bytes, BEAMS * held);
    pick(counts, &values, held, map, levels);
}

void profile_take_worse(struct quartet *counts, struct recorded_cells from,
                        const struct cell_map *map, size_t levels)
{
    for (size_t beam = 0; map->linear && beam < BEAMS; beam++) {
        for (size_t level = 0; level < levels; level++) {
            size_t near = (size_t)map->near[beam][level];
            const uint8_t *pair = from.bytes + (near + 1 < from.count ? BEAMS * near + beam : 0);
            if (near + 1 < from.count && map->shares[beam][level] > 0)
                counts->at[beam][level] = LESSER(pair[0], pair[BEAMS]);
        }
    }
}

/* Only 0 and the mark of a bad value have none of these bits. */
static inline bool holds_only_zeros(uint64_t four)
{
    return !(four & 0x7FFF7FFF7FFF7FFFU);
}

static inline float velocity_at(struct recorded_cells from, size_t cell, size_t beam,
                                bool drop_zeros)
{
    /* A table in place of a branch, which good and bad cells would take at random. */
    static const float spoil[2] = {0, NAN};
    uint64_t four = cell < from.count ? le_to_u64(from.bytes + 8 * cell) : 0;
    int16_t count = (int16_t)(uint16_t)(four >> 16 * beam);
    int bad = (cell >= from.count) | (count == PD0_NO_CELL) | (drop_zeros & holds_only_zeros(four));
    return (float)count + spoil[bad];
}

static void interpolate_velocities(struct quartet *velocities, struct recorded_cells from,
                                   const struct cell_map *map, size_t levels, bool drop_zeros)
{
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float *out = velocities->at[beam];
        for (size_t level = 0; level < levels; level++) {
            size_t near = (size_t)map->near[beam][level];
            float share = map->shares[beam][level];
            out[level] = velocity_at(from, near, beam, drop_zeros);
            if (share > 0)
                out[level] += share * (velocity_at(from, near + 1, beam, drop_zeros) - out[level]);
        }
    }
}

VECTORISED static void convert_velocities(float *restrict values, const uint8_t *restrict bytes,
                                          size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int16_t recorded = le_to_i16(bytes + 2 * i);
        values[i] = recorded == PD0_NO_CELL ? NAN : (float)recorded;
    }
}

void profile_pick_velocities(struct quartet *velocities, struct recorded_cells from,
                             const struct cell_map *map, size_t levels, bool drop_zeros)
{
    const uint64_t all_bad = 0x8000800080008000U;
    /* Most profiles end in a run of bad cells, which need not be looked at one by one. */
    while (from.count > 0 && le_to_u64(from.bytes + 8 * (from.count - 1)) == all_bad)
        from.count--;
    if (map->linear) {
        interpolate_velocities(velocities, from, map, levels, drop_zeros);
        return;
    }
    struct unpicked values;
    size_t held = LESSER(from.count, map->count);
    convert_velocities((float *)&values, from.bytes, BEAMS * held);
    for (size_t cell = 0; drop_zeros && cell < held; cell++)
        for (size_t beam = 0; holds_only_zeros(le_to_u64(from.bytes + 8 * cell)) && beam < BEAMS;
             beam++)
            values.at[cell][beam] = NAN;
    pick(velocities, &values, held, map, levels);
}

size_t profile_extent(const struct quartet *velocities, size_t cells)
{
    const size_t vector = 8; /* floats, which cost no more than one */
    const float(*at)[MOST_CELLS] = velocities->at;
    size_t end = cells;
    for (; end > 1; end--) {
        int good = 0;
        for (size_t beam = 0; beam < BEAMS; beam++)
            good += !isnan(at[beam][end - 1]);
        if (good >= 3)
            break;
    }
    return LESSER((end + vector - 1) / vector * vector, cells);
}

/* `value` if `condition` is 1, and 0 if it is 0. Written with ?:, the compiler moves the
 * arithmetic around it into branches, and then cannot vectorise. */
static inline float only_if(uint32_t condition, float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits &= -condition;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* The value that cancels the other beams' error velocity stands in for a missing one. */
VECTORISED static void fill_in(struct quartet *restrict v, struct beam_matrix matrix,
                               float *restrict errors, size_t cells)
{
    const float *weights = matrix.at[3];
    float cancel[BEAMS];
    for (size_t beam = 0; beam < BEAMS; beam++)
        cancel[beam] = -1 / weights[beam];
    for (size_t cell = 0; cell < cells; cell++) {
        float known[BEAMS];
        uint32_t bad[BEAMS];
        for (size_t beam = 0; beam < BEAMS; beam++) {
            bad[beam] = (uint32_t)(isnan(v->at[beam][cell]) != 0);
            known[beam] = only_if(bad[beam] ^ 1, v->at[beam][cell]);
        }
        uint32_t missing = bad[0] + bad[1] + bad[2] + bad[3];
        float error = beams_weigh(weights, known);
        errors[cell] = error + only_if(missing > 0, NAN);
        error += only_if(missing > 1, NAN);
        for (size_t beam = 0; beam < BEAMS; beam++)
            v->at[beam][cell] = known[beam] + only_if(bad[beam], cancel[beam] * error);
    }
}

VECTORISED static void combine_beams(struct quartet *restrict v, struct beam_matrix matrix,
                                     const float *restrict errors, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        const float beams[BEAMS] = {v->at[0][cell], v->at[1][cell], v->at[2][cell], v->at[3][cell]};
        for (size_t axis = 0; axis < 3; axis++)
            v->at[axis][cell] = beams_weigh(matrix.at[axis], beams);
        v->at[3][cell] = errors[cell];
    }
}

/* Dividing, where multiplying by 0.001 would round twice, leaves a velocity that needs no turn
 * equal to the recorded one. */
VECTORISED static void rotate(struct quartet *restrict v, const struct pose *restrict pose,
                              size_t cells)
{
    const float(*m)[3] = pose->to_earth;
    for (size_t cell = 0; cell < cells; cell++) {
        float x = v->at[0][cell];
        float y = v->at[1][cell];
        float z = v->at[2][cell];
        float east = m[0][0] * x + m[0][1] * y + m[0][2] * z;
        /* NAN if east is: an unknown heading would otherwise leave up and error standing. */
        float unit = 1000 + 0 * east;
        v->at[0][cell] = east / unit;
        v->at[1][cell] = (m[1][0] * x + m[1][1] * y + m[1][2] * z) / unit;
        v->at[2][cell] = (m[2][0] * x + m[2][1] * y + m[2][2] * z) / unit;
        v->at[3][cell] = v->at[3][cell] * pose->error_scale / unit;
    }
}

struct beam_geometry profile_beam_geometry(const struct pose *pose)
{
    const float(*matrix)[BEAMS] = pose->beams.at;
    const float(*level)[3] = pose->to_level;
    const float(*to_earth)[3] = pose->to_earth;
    float cosine = cosf(pose->heading * (float)RADIANS_PER_DEGREE);
    float sine = sinf(pose->heading * (float)RADIANS_PER_DEGREE);
    struct beam_geometry geometry = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        /* Where this axis of the instrument points: in east, north and up, and as recorded. */
        const float earth[3] = {cosine * level[0][axis] + sine * level[1][axis],
                                cosine * level[1][axis] - sine * level[0][axis], level[2][axis]};
        /* The matrix's rows are at right angles, so each is undone by itself. */
        float undo = 1 / beams_weigh(matrix[axis], matrix[axis]);
        for (size_t i = 0; i < 3; i++) {
            float recorded =
                earth[0] * to_earth[0][i] + earth[1] * to_earth[1][i] + earth[2] * to_earth[2][i];
            for (size_t beam = 0; beam < BEAMS; beam++) {
                geometry.shares[beam][i] += earth[i] * matrix[axis][beam];
                geometry.to_beams.at[beam][i] += undo * recorded * matrix[axis][beam];
            }
        }
    }
    float undo = 1 / beams_weigh(matrix[3], matrix[3]);
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float per_error = 1 / matrix[3][beam];
        for (size_t i = 0; i < 3; i++)
            geometry.shares[beam][i] *= per_error;
        geometry.to_beams.at[beam][3] = undo * matrix[3][beam];
    }
    return geometry;
}

void profile_leave_out(struct quartet *by_beam, const struct pose *pose, size_t cells)
{
    for (size_t beam = 0; beam < BEAMS; beam++)
        for (size_t cell = 0; pose->left_out >> beam & 1 && cell < cells; cell++)
            by_beam->at[beam][cell] = NAN;
}

void profile_dilute_errors(struct quartet *velocities, struct recorded_cells percent_good,
                           size_t cells)
{
    for (size_t cell = 0; cell < LESSER(cells, percent_good.count); cell++) {
        int three_beams = percent_good.bytes[BEAMS * cell];
        int four_beams = percent_good.bytes[BEAMS * cell + 3];
        if (three_beams > 0 && three_beams + four_beams <= 100)
            velocities->at[3][cell] *= (float)four_beams / (float)(three_beams + four_beams);
    }
}

/* A three-beam solution is the four-beam one, with the fourth beam changed until no error velocity
 * is left. A cell that has none is such a solution already. */
static void take_out_share(struct quartet *v, const struct pose *pose, size_t cells)
{
    struct beam_geometry geometry = profile_beam_geometry(pose);
    const float *share = geometry.shares[__builtin_ctz(pose->left_out)];
    for (size_t cell = 0; cell < cells; cell++) {
        for (size_t axis = 0; !isnan(v->at[3][cell]) && axis < 3; axis++)
            v->at[axis][cell] -= share[axis] * v->at[3][cell];
        v->at[3][cell] = NAN;
    }
}

void profile_to_earth(struct quartet *velocities, const struct pose *pose, size_t cells)
{
    if (pose->frame == PD0_BEAM_FRAME) {
        float errors[MOST_CELLS];
        profile_leave_out(velocities, pose, cells);
        fill_in(velocities, pose->beams, errors, cells);
        combine_beams(velocities, pose->beams, errors, cells);
    }
    rotate(velocities, pose, cells);
    if (pose->left_out && pose->frame != PD0_BEAM_FRAME)
        take_out_share(velocities, pose, cells);
}

VECTORISED static void store(float *restrict out, const float *restrict values, float offset,
                             size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        float value = values[cell] + offset;
        out[cell] = isnan(value) ? MISSING : value;
    }
}

void profile_store(float *restrict out, const float *restrict values, float offset, size_t cells)
{
    store(out, values, offset, cells);
}

#include "currents/quality/tests.h"

#include <string.h>

#define FIRED ((1U << QC_TESTS) - 1)
#define TESTED (1U << QC_TESTS)
#define FAILED (2U << QC_TESTS)

/* How near a rise of the echo must be to a boundary, or to another rise, to be the same. */
#define NEAR_CELLS 3

/* A test with its two thresholds. */
struct bounds {
    enum qc_test test;
    float suspect, fail;
};

static float limit_of(const struct currents_method *method, enum qc_limit_id limit)
{
    return (float)method->screening.limits[limit];
}

/* In the table of limits, "fail" follows "suspect". */
static struct bounds bounds_of(const struct currents_method *method, enum qc_limit_id suspect)
{
    return (struct bounds){qc_limits[suspect].test, limit_of(method, suspect),
                           limit_of(method, suspect + 1)};
}

static bool runs(const struct currents_method *method, enum qc_test test)
{
    return method->screening.not_run[test] == NULL;
}

/* Each of the last three is 0 or 1. Arithmetic, unlike && and ||, lets the loops be vectorised. */
static inline qc_marks verdict(enum qc_test test, unsigned tested, unsigned suspect, unsigned fail)
{
    return (qc_marks)(-tested & (TESTED | (suspect | fail) << test | (-fail & FAILED)));
}

static inline qc_marks judge(struct bounds bounds, unsigned tested, float size)
{
    return verdict(bounds.test, tested, size > bounds.suspect, size > bounds.fail);
}

static void mark_all(qc_marks *marks, qc_marks mark, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++)
        marks[cell] |= mark;
}

/* A solution needs three beams that reach the threshold. With `used`, a beam that gave no
 * velocity is not one of them. */
VECTORISED static void test_three_beams(qc_marks *restrict marks, struct bounds bounds,
                                        const struct quartet *counts, const struct quartet *used,
                                        size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        unsigned known = 0;
        unsigned good = 0;
        unsigned fair = 0;
        for (size_t beam = 0; beam < BEAMS; beam++) {
            float count = counts->at[beam][cell] + 0 * used->at[beam][cell];
            known += count >= 0;
            good += count >= bounds.suspect;
            fair += count >= bounds.fail;
        }
        marks[cell] |= verdict(bounds.test, known >= 3, good < 3, fair < 3);
    }
}

VECTORISED static void test_every_beam(qc_marks *restrict marks, struct bounds bounds,
                                       const struct quartet *percent, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        unsigned known = 0;
        unsigned poor = 0;
        unsigned bad = 0;
        for (size_t beam = 0; beam < BEAMS; beam++) {
            known += percent->at[beam][cell] >= 0;
            poor |= percent->at[beam][cell] < bounds.suspect;
            bad |= percent->at[beam][cell] < bounds.fail;
        }
        marks[cell] |= verdict(bounds.test, known >= 3, poor, bad);
    }
}

/* The first value counts three-beam solutions, and the last four-beam solutions. */
VECTORISED static void test_solutions(qc_marks *restrict marks, struct bounds bounds,
                                      const struct quartet *percent, bool every_beam, size_t cells)
{
    float three_beams = every_beam ? 0 : 1;
    for (size_t cell = 0; cell < cells; cell++) {
        float good = three_beams * percent->at[0][cell] + percent->at[3][cell];
        marks[cell] |= verdict(bounds.test, good >= 0, good < bounds.suspect, good < bounds.fail);
    }
}

/* For each cell, the beams whose echo is too weak, and those whose echo has jumped. */
struct odd_echoes {
    unsigned weak[MOST_CELLS], risen[MOST_CELLS];
};

VECTORISED static void count_odd_echoes(struct odd_echoes *restrict odd, const struct quartet *echo,
                                        float minimum, float rise, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        odd->weak[cell] = 0;
        for (size_t beam = 0; beam < BEAMS; beam++)
            odd->weak[cell] += echo->at[beam][cell] < minimum;
    }
    odd->risen[0] = 0;
    for (size_t cell = 1; cell < cells; cell++) {
        odd->risen[cell] = 0;
        for (size_t beam = 0; beam < BEAMS; beam++)
            odd->risen[cell] += echo->at[beam][cell] - echo->at[beam][cell - 1] > rise;
    }
}

/* One odd beam may be a fish. Two weak ones mean the end of the signal. Two that rise may mean a
 * boundary, which qc_test_rises decides. */
static void test_echo(qc_marks *marks, const struct currents_method *method,
                      const struct quartet *echo, const struct qc_measurement *row)
{
    struct odd_echoes odd;
    size_t cells = row->pose->cells;
    count_odd_echoes(&odd, echo, limit_of(method, QC_ECHO_MINIMUM), limit_of(method, QC_ECHO_RISE),
                     cells);
    struct qc_rises *rises = row->rises;
    unsigned ended = 0;
    rises->cells = cells;
    for (size_t cell = 0; cell < cells; cell++) {
        /* Any solution has one of these two beams. */
        unsigned heard = (unsigned)(echo->at[0][cell] >= 0) | (unsigned)(echo->at[1][cell] >= 0);
        ended |= odd.weak[cell] >= 2;
        marks[cell] |=
            verdict(QC_ECHO_INTENSITY, heard | ended, odd.weak[cell] + odd.risen[cell] > 0, ended);
        if (odd.risen[cell] >= 2)
            rises->bits[cell / 64] |= UINT64_C(1) << cell % 64;
    }
}

static bool rises_at(const struct qc_rises *rises, size_t cell)
{
    return rises->bits[cell / 64] >> cell % 64 & 1;
}

/* Another sounder's ping is in one ensemble only, where a boundary is in its neighbours too. */
static bool is_passing(const struct qc_rises *const neighbours[2], size_t cell)
{
    bool denied = false;
    for (size_t i = 0; i < 2; i++) {
        const struct qc_rises *other = neighbours[i];
        for (size_t k = cell - LESSER(cell, NEAR_CELLS);
             other && k <= cell + NEAR_CELLS && k < other->cells; k++)
            if (rises_at(other, k))
                return false;
        denied |= other && other->cells > cell;
    }
    return denied;
}

void qc_test_rises(qc_marks *marks, const struct qc_rises *rises,
                   const struct qc_rises *const neighbours[2])
{
    for (size_t cell = 0; cell < rises->cells; cell++) {
        if (rises->bits[cell / 64] == 0) {
            cell |= 63;
        } else if (rises_at(rises, cell) &&
                   (isnan(rises->boundary) ? !is_passing(neighbours, cell)
                                           : (float)cell >= rises->boundary)) {
            mark_all(marks + cell, verdict(QC_ECHO_INTENSITY, 1, 1, 1), rises->cells - cell);
            return;
        }
    }
}

static bool pick(struct quartet *counts, const struct pd0_column *column,
                 const struct qc_measurement *row)
{
    struct recorded_cells recorded = profile_locate(column, row->ensemble);
    if (recorded.count > 0)
        profile_pick_counts(counts, recorded, row->map, row->pose->cells);
    return recorded.count > 0;
}

static bool pick_worse(struct quartet *counts, const struct pd0_column *column,
                       const struct qc_measurement *row)
{
    if (!pick(counts, column, row))
        return false;
    profile_take_worse(counts, profile_locate(column, row->ensemble), row->map, row->pose->cells);
    return true;
}

static void test_percent_good(qc_marks *marks, const struct currents_method *method,
                              const struct quartet *percent, const struct qc_measurement *row)
{
    const struct screening *screening = &method->screening;
    const struct pd0_column *const *columns = method->columns.percent_good;
    const struct pose *pose = row->pose;
    bool by_beam = columns[pose->frame] == columns[PD0_BEAM_FRAME];
    struct bounds bounds = bounds_of(method, QC_PERCENT_GOOD_SUSPECT);
    if (screening->every_beam) {
        struct bounds strict = bounds;
        strict.fail = screening->every_beam_to_fail ? bounds.fail : 0;
        if (by_beam)
            test_every_beam(marks, strict, percent, pose->cells);
        else
            test_solutions(marks, strict, percent, true, pose->cells);
    }
    if (screening->every_beam_to_fail)
        return;
    if (by_beam)
        test_three_beams(marks, bounds, percent,
                         pose->frame == PD0_BEAM_FRAME ? row->recorded : percent, pose->cells);
    else
        test_solutions(marks, bounds, percent, false, pose->cells);
}

static void test_signal(qc_marks *marks, const struct currents_method *method,
                        const struct qc_measurement *row)
{
    const struct method_columns *columns = &method->columns;
    size_t cells = row->pose->cells;
    bool beams = row->pose->frame == PD0_BEAM_FRAME;
    bool narrowband =
        columns->mode && pd0_column_count(columns->mode, row->ensemble) == NARROWBAND_MODE;
    struct quartet counts;
    if (runs(method, QC_CORRELATION) && !narrowband &&
        pick_worse(&counts, columns->correlation, row))
        test_three_beams(marks, bounds_of(method, QC_CORRELATION_SUSPECT), &counts,
                         beams ? row->recorded : &counts, cells);
    if (runs(method, QC_PERCENT_GOOD) &&
        pick_worse(&counts, columns->percent_good[row->pose->frame], row))
        test_percent_good(marks, method, &counts, row);
    if (runs(method, QC_ECHO_INTENSITY) && pick(&counts, columns->echo, row))
        test_echo(marks, method, &counts, row);
}

static void test_side_lobe(qc_marks *marks, const struct currents_method *method,
                           const struct qc_measurement *row)
{
    const struct pose *pose = row->pose;
    float reach = pose_side_lobe(pose, method, limit_of(method, QC_SIDE_LOBE_MARGIN));
    for (size_t cell = 0; !isnan(reach) && cell < pose->cells; cell++) {
        float distance = pose->first_cell + (float)cell * pose->cell_length;
        marks[cell] |= verdict(QC_SIDE_LOBE, 1, 0, distance >= reach);
    }
}

void qc_test_measurement(qc_marks *marks, const struct currents_method *method,
                         const struct qc_measurement *row)
{
    const struct currents_options *options = &method->options;
    const struct pose *pose = row->pose;
    int64_t time = row->ensemble->time;
    qc_marks whole = 0;
    if (runs(method, QC_TILT)) {
        float tilt = fmaxf(fabsf(pose->pitch), fabsf(pose->roll));
        whole |= judge(bounds_of(method, QC_TILT_SUSPECT), tilt >= 0, tilt);
    }
    if (runs(method, QC_OUT_OF_WATER))
        whole |= verdict(QC_OUT_OF_WATER, time != NO_TIME, 0, !options_in_water(options, time));
    mark_all(marks, whole, pose->cells);
    row->rises->boundary =
        (pose_side_lobe(pose, method, NEAR_CELLS) - pose->first_cell) / pose->cell_length;
    test_signal(marks, method, row);
    if (runs(method, QC_SIDE_LOBE))
        test_side_lobe(marks, method, row);
}

VECTORISED static void test_size(qc_marks *restrict marks, struct bounds bounds,
                                 const float *values, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++)
        marks[cell] |= judge(bounds, values[cell] != MISSING, fabsf(values[cell]));
}

void qc_test_error(qc_marks *marks, const struct currents_method *method, const float *errors,
                   size_t cells)
{
    if (runs(method, QC_ERROR_VELOCITY))
        test_size(marks, bounds_of(method, QC_ERROR_VELOCITY_SUSPECT), errors, cells);
}

VECTORISED static void test_speed(qc_marks *restrict marks, struct bounds bounds, const float *east,
                                  const float *north, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        float speed = sqrtf(east[cell] * east[cell] + north[cell] * north[cell]);
        marks[cell] |= judge(bounds, east[cell] != MISSING, speed);
    }
}

/* In double, so that anyone who repeats the test on the stored values gets the same flags. */
VECTORISED static void test_spike(qc_marks *restrict marks, struct bounds bounds,
                                  const float *values, size_t stride, size_t cells)
{
    const float *before = values - stride;
    const float *after = values + stride;
    for (size_t cell = 0; cell < cells; cell++) {
        unsigned tested = (unsigned)(before[cell] != MISSING) &
                          (unsigned)(values[cell] != MISSING) & (unsigned)(after[cell] != MISSING);
        double size = fabs(values[cell] - ((double)before[cell] + after[cell]) / 2);
        marks[cell] |= verdict(bounds.test, tested, size > bounds.suspect, size > bounds.fail);
    }
}

/* The extremes of each cell over the rows that have been looked at. */
struct extremes {
    float low[MOST_CELLS], high[MOST_CELLS];
};

/* Returns whether any cell is still flat. MISSING is too large to lie within the tolerance. */
VECTORISED static bool widen(struct extremes *restrict seen, const float *restrict values,
                             float tolerance, size_t cells)
{
    unsigned flat = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        float low = LESSER(values[cell], seen->low[cell]);
        float high = GREATER(values[cell], seen->high[cell]);
        seen->low[cell] = low;
        seen->high[cell] = high;
        flat |= (unsigned)(high - low < tolerance) & (unsigned)(high != MISSING);
    }
    return flat;
}

static void test_flat_line(qc_marks *marks, const struct currents_method *method,
                           const struct qc_currents *row, const float *values)
{
    size_t suspect = (size_t)limit_of(method, QC_FLAT_LINE_SUSPECT);
    size_t fail = (size_t)limit_of(method, QC_FLAT_LINE_FAIL);
    float tolerance = limit_of(method, QC_FLAT_LINE_TOLERANCE);
    struct extremes seen;
    memcpy(seen.low, values, row->cells * sizeof *values);
    memcpy(seen.high, values, row->cells * sizeof *values);
    /* As in QARTOD, a value passes until it is shown to be stuck. */
    mark_all(marks, TESTED, row->cells);
    for (size_t back = 1; back <= LESSER(GREATER(suspect, fail), row->rows_before); back++) {
        if (!widen(&seen, values - back * method->cells, tolerance, row->cells))
            return;
        for (size_t cell = 0; (back == suspect || back == fail) && cell < row->cells; cell++)
            if (seen.high[cell] != MISSING && seen.high[cell] - seen.low[cell] < tolerance)
                marks[cell] |= verdict(QC_FLAT_LINE, 1, 1, back == fail);
    }
}

void qc_test_currents(qc_marks *marks, const struct currents_method *method,
                      const struct qc_currents *row)
{
    const float *horizontal[] = {row->east, row->north};
    if (runs(method, QC_SPEED))
        test_speed(marks, bounds_of(method, QC_SPEED_SUSPECT), row->east, row->north, row->cells);
    if (runs(method, QC_VERTICAL_VELOCITY))
        test_size(marks, bounds_of(method, QC_VERTICAL_VELOCITY_SUSPECT), row->up, row->cells);
    for (size_t i = 0; i < COUNT_OF(horizontal); i++) {
        if (runs(method, QC_SPIKE) && row->rows_before > 0 && row->row_after)
            test_spike(marks, bounds_of(method, QC_SPIKE_SUSPECT), horizontal[i], method->cells,
                       row->cells);
        if (runs(method, QC_FLAT_LINE))
            test_flat_line(marks, method, row, horizontal[i]);
    }
}

VECTORISED static void grade(int8_t *restrict flags, const qc_marks *marks, const float *values,
                             size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        int flag = marks[cell] & TESTED ? QC_PASS : QC_NOT_EVALUATED;
        flag = marks[cell] & FIRED ? QC_SUSPECT : flag;
        flag = marks[cell] & FAILED ? QC_FAIL : flag;
        flags[cell] = (int8_t)(values[cell] == MISSING ? QC_MISSING : flag);
    }
}

void qc_grade(int8_t *flags, const qc_marks *marks, const float *values, size_t cells)
{
    grade(flags, marks, values, cells);
}

void qc_finish(qc_marks *marks, const float *values, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++)
        marks[cell] &= (qc_marks)(values[cell] == MISSING ? 0 : FIRED);
}

#include "currents/quality/tests.h"

#include "base/quantiles.h"

#include <assert.h>
#include <string.h>

#define FIRED ((1U << QC_TESTS) - 1)
#define TESTED (1U << QC_TESTS)
#define FAILED (2U << QC_TESTS)

static_assert(FAILED == (qc_marks)FAILED,
              "the tests and two private bits no longer fit: widen qc_marks and current_qc_tests");

/* A Pathfinder behaves as if each rejected ping set a beam's sum to 0, but not its count. So at
 * 90 % good that beam loses half of its velocity, on average. */
#define PATHFINDER_SUSPECT 100
#define PATHFINDER_FAIL 80

/* How near a rise of the echo must be to a boundary, or to another rise, to be the same. */
#define NEAR_CELLS 3

/* At the edge of a patch, the echo of three beams or more steps by so many counts, which are 3.6
 * dB: what is in the patch then outweighs the water. */
#define EDGE_COUNTS 8.0F

/* A patch moves by itself if it departs from the water by so many m/s, and times the noise. */
#define LEAST_DEPARTURE 0.1F
#define NOISES_OF_A_DEPARTURE 3
#define ONE_SIDED 4 /* times as much, if the profile ends in the patch */

/* A test with its two thresholds, as the loops over cells take it. */
struct bounds {
    enum qc_test test;
    float suspect, fail;
};

static struct bounds bounds_of(const struct qc_rule *rule)
{
    return (struct bounds){rule->test, (float)rule->limits[LIMIT_suspect],
                           (float)rule->limits[LIMIT_fail]};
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

static bool pick(struct quartet *counts, const struct pd0_column *column,
                 const struct qc_ensemble *row)
{
    struct recorded_cells recorded = profile_locate(column, row->ensemble);
    if (recorded.count > 0)
        profile_pick_counts(counts, recorded, row->map, row->pose->cells);
    return recorded.count > 0;
}

static bool pick_worse(struct quartet *counts, const struct pd0_column *column,
                       const struct qc_ensemble *row)
{
    if (!pick(counts, column, row))
        return false;
    profile_take_worse(counts, profile_locate(column, row->ensemble), row->map, row->pose->cells);
    return true;
}

/* A solution needs three beams that reach the threshold. With `used`, a beam that gave no
 * velocity is not one of them. */
VECTORISED static void mark_three_beams(qc_marks *restrict marks, struct bounds bounds,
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

static void prepare_correlation(struct qc_rule *rule, struct currents_method *method,
                                const struct recording_view *view)
{
    const bool *given = method->options.qc.given[rule->test];
    /* Its good echoes correlate near 255, where those of the others do near 128. */
    if (method->family == PD0_OCEAN_SURVEYOR) {
        rule->limits[LIMIT_suspect] *= given[LIMIT_suspect] ? 1 : 2;
        rule->limits[LIMIT_fail] *= given[LIMIT_fail] ? 1 : 2;
    }
    if (is_narrowband(method->family, view_setting(view, "profiling_mode")))
        rule->not_run = "narrowband pings have none";
}

static void test_correlation(qc_marks *marks, const struct qc_rule *rule,
                             const struct qc_ensemble *row)
{
    const struct method_columns *columns = &row->method->columns;
    bool narrowband =
        columns->mode && pd0_column_count(columns->mode, row->ensemble) == NARROWBAND_MODE;
    struct quartet counts;
    if (narrowband || !pick_worse(&counts, columns->correlation, row))
        return;
    profile_leave_out(&counts, row->pose, row->pose->cells);
    mark_three_beams(marks, bounds_of(rule), &counts,
                     row->pose->frame == PD0_BEAM_FRAME ? row->recorded : &counts,
                     row->pose->cells);
}

VECTORISED static void mark_every_beam(qc_marks *restrict marks, struct bounds bounds,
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
VECTORISED static void mark_solutions(qc_marks *restrict marks, struct bounds bounds,
                                      const struct quartet *percent, bool every_beam, size_t cells)
{
    float three_beams = every_beam ? 0 : 1;
    for (size_t cell = 0; cell < cells; cell++) {
        float good = three_beams * percent->at[0][cell] + percent->at[3][cell];
        marks[cell] |= verdict(bounds.test, good >= 0, good < bounds.suspect, good < bounds.fail);
    }
}

static void prepare_percent_good(struct qc_rule *rule, struct currents_method *method,
                                 const struct recording_view *view)
{
    const bool *given = method->options.qc.given[rule->test];
    struct qc_method *qc = &method->qc;
    (void)view;
    qc->every_beam = method->family == PD0_PATHFINDER && !given[LIMIT_suspect];
    qc->every_beam_to_fail = qc->every_beam && !given[LIMIT_fail];
    if (qc->every_beam)
        rule->limits[LIMIT_suspect] = PATHFINDER_SUSPECT;
    if (qc->every_beam_to_fail)
        rule->limits[LIMIT_fail] = PATHFINDER_FAIL;
}

static void test_percent_good(qc_marks *marks, const struct qc_rule *rule,
                              const struct qc_ensemble *row)
{
    const struct qc_method *qc = &row->method->qc;
    const struct pd0_column *const *columns = row->method->columns.percent_good;
    const struct pose *pose = row->pose;
    bool by_beam = columns[pose->frame] == columns[PD0_BEAM_FRAME];
    struct bounds bounds = bounds_of(rule);
    struct quartet percent;
    if (!pick_worse(&percent, columns[pose->frame], row))
        return;
    if (by_beam)
        profile_leave_out(&percent, pose, pose->cells);
    if (qc->every_beam) {
        struct bounds strict = bounds;
        strict.fail = qc->every_beam_to_fail ? bounds.fail : 0;
        if (by_beam)
            mark_every_beam(marks, strict, &percent, pose->cells);
        else
            mark_solutions(marks, strict, &percent, !pose->left_out, pose->cells);
    }
    if (qc->every_beam_to_fail)
        return;
    if (by_beam)
        mark_three_beams(marks, bounds, &percent,
                         pose->frame == PD0_BEAM_FRAME ? row->recorded : &percent, pose->cells);
    else
        mark_solutions(marks, bounds, &percent, false, pose->cells);
}

VECTORISED static void mark_size(qc_marks *restrict marks, struct bounds bounds,
                                 const float *values, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++)
        marks[cell] |= judge(bounds, values[cell] != MISSING, fabsf(values[cell]));
}

static void test_error_velocity(qc_marks *marks, const struct qc_rule *rule,
                                const struct qc_profile *row)
{
    mark_size(marks, bounds_of(rule), row->error, row->cells);
}

VECTORISED static void mark_speed(qc_marks *restrict marks, struct bounds bounds, const float *east,
                                  const float *north, size_t cells)
{
    for (size_t cell = 0; cell < cells; cell++) {
        float speed = sqrtf(east[cell] * east[cell] + north[cell] * north[cell]);
        marks[cell] |= judge(bounds, east[cell] != MISSING, speed);
    }
}

static void test_speed(qc_marks *marks, const struct qc_rule *rule, const struct qc_profile *row)
{
    mark_speed(marks, bounds_of(rule), row->east, row->north, row->cells);
}

static void test_vertical_velocity(qc_marks *marks, const struct qc_rule *rule,
                                   const struct qc_profile *row)
{
    mark_size(marks, bounds_of(rule), row->up, row->cells);
}

static void prepare_tilt(struct qc_rule *rule, struct currents_method *method,
                         const struct recording_view *view)
{
    (void)view;
    if (!method->leader_tilts && !method->navigation_tilts)
        rule->not_run = "not measured";
}

static void test_tilt(qc_marks *marks, const struct qc_rule *rule, const struct qc_ensemble *row)
{
    float tilt = fmaxf(fabsf(row->pose->pitch), fabsf(row->pose->roll));
    mark_all(marks, judge(bounds_of(rule), tilt >= 0, tilt), row->pose->cells);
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

VECTORISED static void find_edges(int8_t *restrict edges, const struct quartet *echo, size_t cells)
{
    for (size_t cell = 1; cell < cells; cell++) {
        int balance = 0;
        for (size_t beam = 0; beam < BEAMS; beam++) {
            float step = echo->at[beam][cell] - echo->at[beam][cell - 1];
            balance += (step > EDGE_COUNTS) - (step < -EDGE_COUNTS);
        }
        edges[cell] = (int8_t)((balance >= 3) - (balance <= -3));
    }
}

/* The logbook is empty while it is being filled in. */
static void heed_logbook(qc_marks *marks, const struct qc_rule *rule, const struct qc_ensemble *row)
{
    if (row->method->logbook.count == 0)
        return;
    struct moment_pair around = logbook_around(&row->method->logbook, row->ensemble->row);
    size_t slowed = GREATER(around.before->slowed_cells, around.after->slowed_cells);
    mark_all(marks, verdict(rule->test, 1, 1, 0), LESSER(slowed, row->pose->cells));
    row->rises->step_noise = around.before->step_noise;
}

static bool lacks_a_beam(const struct quartet *recorded, size_t cell)
{
    const float(*at)[MOST_CELLS] = recorded->at;
    return isnan(at[0][cell] + at[1][cell] + at[2][cell] + at[3][cell]);
}

/* One odd beam may be a fish. Two weak ones mean the end of the signal. Two that rise may mean a
 * boundary, which test_rises decides. */
static void test_echo(qc_marks *marks, const struct qc_rule *rule, const struct qc_ensemble *row)
{
    const struct pose *pose = row->pose;
    struct quartet echo;
    struct odd_echoes odd;
    size_t cells = pose->cells;
    if (!pick(&echo, row->method->columns.echo, row))
        return;
    profile_leave_out(&echo, pose, cells);
    count_odd_echoes(&odd, &echo, (float)rule->limits[LIMIT_minimum],
                     (float)rule->limits[LIMIT_rise], cells);
    struct qc_rises *rises = row->rises;
    unsigned ended = 0;
    rises->cells = cells;
    find_edges(rises->edges, &echo, cells);
    heed_logbook(marks, rule, row);
    float zone = pose->boundary_inferred ? NAN : pose_side_lobe(pose, row->method, NEAR_CELLS);
    rises->boundary = (zone - pose->first_cell) / pose->cell_length;
    for (size_t cell = 0; cell < cells; cell++) {
        /* Any solution has one of these two beams. */
        unsigned heard = (unsigned)(echo.at[0][cell] >= 0) | (unsigned)(echo.at[1][cell] >= 0);
        ended |= odd.weak[cell] >= 2;
        /* One weak beam is the one that the instrument has rejected, if it has rejected any. */
        if (odd.weak[cell] == 1 && !pose->left_out && lacks_a_beam(row->recorded, cell))
            odd.weak[cell] = 0;
        marks[cell] |=
            verdict(rule->test, heard | ended, odd.weak[cell] + odd.risen[cell] > 0, ended);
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

/* Fails the cells from a rise on, if a boundary is its cause. */
static void test_rises(qc_marks *marks, const struct qc_rule *rule, const struct qc_profile *row)
{
    const struct qc_rises *rises = row->rises;
    for (size_t cell = 0; cell < rises->cells; cell++) {
        if (rises->bits[cell / 64] == 0) {
            cell |= 63;
        } else if (rises_at(rises, cell) &&
                   (isnan(rises->boundary) ? !is_passing(row->rises_beside, cell)
                                           : (float)cell >= rises->boundary)) {
            mark_all(marks + cell, verdict(rule->test, 1, 1, 1), rises->cells - cell);
            return;
        }
    }
}

/* The velocity of one cell less that of another, which is unknown if either is. */
static horizontal departure(const struct qc_profile *row, size_t cell, size_t from)
{
    const float *east = row->relative_east;
    const float *north = row->relative_north;
    if (east[cell] == MISSING || east[from] == MISSING)
        return NO_HORIZONTAL;
    return horizontal_of(east[cell] - east[from], north[cell] - north[from]);
}

static bool depart_alike(horizontal one, horizontal other, float limit)
{
    return crealf(one) * crealf(other) + cimagf(one) * cimagf(other) > limit * limit;
}

/* The cells of a loud patch from `first` on that moves by itself, or 0. It departs the same way
 * from the water on both sides, where shear gives opposite ways. */
static size_t measure_patch(const qc_marks *marks, const struct qc_profile *row, size_t first,
                            float limit)
{
    horizontal near = departure(row, first, first - 1);
    if (!depart_alike(near, near, limit))
        return 0;
    for (size_t end = first + 1;; end++) {
        bool heard = end < row->cells && row->relative_east[end] != MISSING;
        horizontal far = heard ? departure(row, end - 1, end) : NO_HORIZONTAL;
        if (horizontal_size(far) > limit / 2 && row->rises->edges[end] < 0 &&
            depart_alike(near, far, limit))
            return end - first;
        if (!heard || marks[end] & FAILED)
            return depart_alike(near, near, ONE_SIDED * limit) ? end - first : 0;
        if (!depart_alike(near, departure(row, end, first - 1), limit / 2))
            return 0;
    }
}

/* A school of fish or another sounder's ping is such a patch. A layer that drifts is not. */
static void test_patches(qc_marks *marks, const struct qc_rule *rule, const struct qc_profile *row)
{
    const int8_t *edges = row->rises->edges;
    const int8_t *end = edges + row->rises->cells;
    float limit = fmaxf(LEAST_DEPARTURE, NOISES_OF_A_DEPARTURE * row->rises->step_noise);
    for (const int8_t *at = edges; (at = memchr(at, 1, (size_t)(end - at))); at++) {
        size_t first = (size_t)(at - edges);
        mark_all(marks + first, verdict(rule->test, 1, 1, 0),
                 measure_patch(marks, row, first, limit));
    }
}

static void test_loud_echoes(qc_marks *marks, const struct qc_rule *rule,
                             const struct qc_profile *row)
{
    test_rises(marks, rule, row);
    test_patches(marks, rule, row);
}

static void prepare_side_lobe(struct qc_rule *rule, struct currents_method *method,
                              const struct recording_view *view)
{
    (void)view;
    if (isnan(method->head.angle))
        rule->not_run = "the beam angle is unknown";
}

void qc_review_side_lobe(struct currents_method *method, const struct pd0_survey *survey)
{
    const struct currents_options *options = &method->options;
    struct qc_rule *rule = &method->qc.rules[QC_side_lobe];
    bool ever_up = options->orientation_given ? options->facing_up : survey->facing_up > 0;
    bool bounded = method->logbook.bounded || method->boundary.found ||
                   (ever_up && method->depth.source != DEPTH_UNKNOWN);
    for (size_t beam = 0; beam < BEAMS; beam++)
        bounded |= pd0_survey_has(survey, method->columns.bottom_range[beam]);
    if (!bounded && !rule->not_run)
        rule->not_run =
            ever_up ? "the transducer's depth was not measured" : "no bottom range was recorded";
}

static void test_side_lobe(qc_marks *marks, const struct qc_rule *rule,
                           const struct qc_ensemble *row)
{
    const struct pose *pose = row->pose;
    float reach = pose_side_lobe(pose, row->method, (float)rule->limits[LIMIT_margin]);
    for (size_t cell = 0; !isnan(reach) && cell < pose->cells; cell++) {
        float distance = pose->first_cell + (float)cell * pose->cell_length;
        marks[cell] |= verdict(rule->test, 1, 0, distance >= reach);
    }
}

/* In double, so that anyone who repeats the test on the stored values gets the same flags. */
VECTORISED static void mark_spikes(qc_marks *restrict marks, struct bounds bounds,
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

static void test_spike(qc_marks *marks, const struct qc_rule *rule, const struct qc_profile *row)
{
    if (row->rows_before == 0 || !row->row_after)
        return;
    mark_spikes(marks, bounds_of(rule), row->east, row->stride, row->cells);
    mark_spikes(marks, bounds_of(rule), row->north, row->stride, row->cells);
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

static void mark_flat_line(qc_marks *marks, const struct qc_rule *rule,
                           const struct qc_profile *row, const float *values)
{
    size_t suspect = (size_t)rule->limits[LIMIT_suspect];
    size_t fail = (size_t)rule->limits[LIMIT_fail];
    float tolerance = (float)rule->limits[LIMIT_tolerance];
    struct extremes seen;
    memcpy(seen.low, values, row->cells * sizeof *values);
    memcpy(seen.high, values, row->cells * sizeof *values);
    /* As in QARTOD, a value passes until it is shown to be stuck. */
    mark_all(marks, TESTED, row->cells);
    for (size_t back = 1; back <= LESSER(GREATER(suspect, fail), row->rows_before); back++) {
        if (!widen(&seen, values - back * row->stride, tolerance, row->cells))
            return;
        for (size_t cell = 0; (back == suspect || back == fail) && cell < row->cells; cell++)
            if (seen.high[cell] != MISSING && seen.high[cell] - seen.low[cell] < tolerance)
                marks[cell] |= verdict(rule->test, 1, 1, back == fail);
    }
}

static void test_flat_line(qc_marks *marks, const struct qc_rule *rule,
                           const struct qc_profile *row)
{
    mark_flat_line(marks, rule, row, row->east);
    mark_flat_line(marks, rule, row, row->north);
}

static void prepare_out_of_water(struct qc_rule *rule, struct currents_method *method,
                                 const struct recording_view *view)
{
    if (method->options.start == NO_TIME && method->options.end == NO_TIME &&
        view->survey->wild_clocks.count == 0)
        rule->not_run = "the metadata gives no start or end";
}

static void test_out_of_water(qc_marks *marks, const struct qc_rule *rule,
                              const struct qc_ensemble *row)
{
    bool dry = !ensemble_in_water(&row->method->options, row->ensemble);
    mark_all(marks, verdict(rule->test, row->ensemble->time != NO_TIME, 0, dry), row->pose->cells);
}

static void prepare_turning(struct qc_rule *rule, struct currents_method *method,
                            const struct recording_view *view)
{
    if (method->frames == 1U << PD0_EARTH_FRAME || view_setting(view, "pings_per_ensemble") == 1)
        rule->not_run = "each ping was turned by itself";
}

static void test_turning(qc_marks *marks, const struct qc_rule *rule, const struct qc_ensemble *row)
{
    const struct method_columns *columns = &row->method->columns;
    float deviation = (float)reading(columns->heading_deviation, row->ensemble);
    bool averaged =
        row->pose->frame != PD0_EARTH_FRAME && reading(columns->pings, row->ensemble) > 1;
    mark_all(marks, judge(bounds_of(rule), averaged && deviation >= 0, deviation),
             row->pose->cells);
}

static void prepare_reference(struct qc_rule *rule, struct currents_method *method,
                              const struct recording_view *view)
{
    (void)view;
    if (!method->moving)
        rule->not_run = "the platform is fixed";
}

static void test_reference(qc_marks *marks, const struct qc_rule *rule,
                           const struct qc_profile *row)
{
    mark_all(marks, judge(bounds_of(rule), 1, row->reference_harm), row->cells);
}

static void test_cross_check(qc_marks *marks, const struct qc_rule *rule,
                             const struct qc_ensemble *row)
{
    if (method_check_fails(row->method, row->ensemble->row))
        mark_all(marks, verdict(rule->test, 1, 1, 1), row->pose->cells);
}

const struct qc_test_row qc_tests[QC_TESTS] = {
#define LIMIT(key, ...) [LIMIT_##key] = {#key, __VA_ARGS__}
#define QC_TEST(name, ...) {#name, __VA_ARGS__},
#include "currents/quality/table.def"
};

/* 0 if unknown. VmDas may count the pings of its averages in the first ensemble only. */
static unsigned usual_pings(const struct recording_view *view, bool *failed)
{
    const struct pd0_column *column = view_column(view, "pings_per_ensemble");
    const struct pd0_batch *sample = &view->survey->sample.batch;
    struct numbers pings = numbers_start(failed);
    for (size_t row = 0; column && row < sample->count; row++) {
        int64_t count = pd0_column_count(column, &sample->rows[row]);
        if (count > 0)
            numbers_add(&pings, (double)count);
    }
    return (unsigned)fmax(numbers_take_median(&pings), 0);
}

static void allow_for_noise(struct qc_rule *rule, const bool given[QC_KEYS], unsigned pings)
{
    static const enum qc_key keys[] = {LIMIT_suspect, LIMIT_fail};
    double *limits = rule->limits;
    double growth = sqrt((double)ENOUGH_PINGS / pings);
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        double least = round(100 * growth * qc_tests[rule->test].limits[keys[i]].fixed) / 100;
        if (!given[keys[i]])
            limits[keys[i]] = fmax(limits[keys[i]], least);
    }
}

/* A given limit stands, so a default that would cross it is moved to it. */
static void uncross(struct qc_rule *rule, const bool given[QC_KEYS])
{
    double *limits = rule->limits;
    if (!qc_limits_cross(&qc_tests[rule->test], limits))
        return;
    if (given[LIMIT_suspect])
        limits[LIMIT_fail] = limits[LIMIT_suspect];
    else
        limits[LIMIT_suspect] = limits[LIMIT_fail];
}

static bool is_recorded(const struct qc_test_row *test, const struct recording_view *view)
{
    for (size_t i = 0; i < COUNT_OF(test->columns); i++)
        if (test->columns[i] && view_column(view, test->columns[i]))
            return true;
    return !test->columns[0];
}

bool qc_choose(struct currents_method *method, const struct recording_view *view)
{
    const struct qc_settings *settings = &method->options.qc;
    bool failed = false;
    unsigned pings = usual_pings(view, &failed);
    for (enum qc_test test = 0; test < QC_TESTS; test++) {
        const struct qc_test_row *row = &qc_tests[test];
        struct qc_rule *rule = &method->qc.rules[test];
        *rule = (struct qc_rule){test};
        memcpy(rule->limits, settings->limits[test], sizeof rule->limits);
        if (row->noisy && pings > 0 && pings < ENOUGH_PINGS)
            allow_for_noise(rule, settings->given[test], pings);
        if (settings->off[test])
            rule->not_run = "turned off in the metadata";
        else if (!is_recorded(row, view))
            rule->not_run = "not recorded";
        else if (row->prepare)
            row->prepare(rule, method, view);
        uncross(rule, settings->given[test]);
    }
    return !failed;
}

void qc_need_neighbours(const struct qc_method *qc, size_t *before, size_t *after)
{
    for (size_t test = 0; test < QC_TESTS; test++) {
        const struct qc_test_row *row = &qc_tests[test];
        if (qc->rules[test].not_run)
            continue;
        *before = GREATER(*before, row->neighbours);
        *after = GREATER(*after, row->neighbours);
        for (size_t key = 0; key < QC_KEYS; key++)
            if (row->limits[key].key && strcmp(row->limits[key].units, ENSEMBLES) == 0)
                *before = GREATER(*before, (size_t)qc->rules[test].limits[key]);
    }
}

void qc_on_ensemble(qc_marks *marks, const struct qc_ensemble *row)
{
    const struct qc_rule *rules = row->method->qc.rules;
    for (size_t test = 0; test < QC_TESTS; test++)
        if (qc_tests[test].on_ensemble && !rules[test].not_run)
            qc_tests[test].on_ensemble(marks, &rules[test], row);
}

void qc_on_velocity(qc_marks *marks, const struct qc_method *qc, const struct qc_profile *row)
{
    for (size_t test = 0; test < QC_TESTS; test++)
        if (qc_tests[test].on_velocity && !qc->rules[test].not_run)
            qc_tests[test].on_velocity(marks, &qc->rules[test], row);
}

void qc_on_current(qc_marks *marks, const struct qc_method *qc, const struct qc_profile *row)
{
    for (size_t test = 0; test < QC_TESTS; test++)
        if (qc_tests[test].on_current && !qc->rules[test].not_run)
            qc_tests[test].on_current(marks, &qc->rules[test], row);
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

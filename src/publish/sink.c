#include "publish/sink.h"

#include "base/calendar.h"
#include "currents/quality/tests.h"
#include "deployment/second_pass.h"
#include "publish/leaps.h"
#include "publish/positions.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Beyond any value, and short of the fill value. */
#define LARGEST 1e30F
/* A fine grid can make a batch's rows far larger than its ensembles. Past this, the rest of them
 * are made while storing. */
#define MOST_ROW_BYTES (24 * MIB)
#define MOST_MEAN_BYTES MIB
/* Averaging is serial, so more threads would only take memory. */
#define MOST_AVERAGING_THREADS 3
/* Anything longer is a continuous record with a gap in it. */
#define LONGEST_BURST (3 * 3600 * TICKS_PER_SECOND)

/* What is carried from each ensemble to the next. */
struct reduction {
    const struct publish_plan *plan;
    struct spool *spool;
    struct statistics *statistics;
    struct leaps leaps;
    struct positions positions;
    int64_t lead_of_up;        /* ensembles that face up, less those that face down */
    struct mean *mean;         /* NULL unless averaging */
    struct buffer means;       /* rows that are not yet spooled */
    struct span levels;        /* that any row has reached */
    int64_t last, burst_start; /* NO_TIME before the first ensemble */
    int64_t number;            /* of the last row */
};

/* One thread's memory. It screens a slice of a batch at a time, which stays in the cache. */
struct row_maker {
    struct reduction *reduction;
    const struct pd0_column *number;
    struct binding depth;
    size_t done;           /* ensembles of the batch that have been made into rows */
    struct buffer rows;    /* the latest of them */
    const qc_marks *marks; /* of the slice's cells */
    float depths[MOST_COMPUTED];
    struct {
        float values[MOST_COMPUTED];
        int8_t grades[MOST_COMPUTED];
    } columns[];
};

/* Screening and gridding, on any thread */

static void *create_maker(void *shared)
{
    struct reduction *reduction = shared;
    const struct publish_plan *plan = reduction->plan;
    struct row_maker *maker =
        calloc(1, sizeof *maker + plan->format.columns * sizeof *maker->columns);
    if (!maker)
        return NULL;
    maker->reduction = reduction;
    maker->number =
        pd0_column_named(&plan->layout.deployment->recording.columns, "ensemble_number");
    layout_bind(&plan->layout, variable_in_role(AS_LEVEL), &maker->depth);
    return maker;
}

static void destroy_maker(void *own)
{
    struct row_maker *maker = own;
    buffer_free(&maker->rows);
    free(maker);
}

/* By the metadata, or else by the ensemble. */
static bool faces_up(const struct publish_plan *plan, const struct pd0_ensemble *ensemble)
{
    enum orientation given = plan->metadata->facts.orientation;
    return given == ORIENTATION_AS_RECORDED ? pd0_faces_up(&ensemble->setup)
                                            : given == ORIENTATION_UP;
}

/* Of the cells; NAN where there is none. Without a measured depth, they hang from the nominal one.
 */
static void read_depths(const struct row_maker *maker, const struct batch *slice, float *depths)
{
    const struct publish_plan *plan = maker->reduction->plan;
    struct pd0_rows rows = slice->rows;
    if (plan->depth_known) {
        const float *known = variable_output(&maker->depth, slice, maker->depth.row->output);
        for (size_t i = 0; i < rows.count * plan->cells; i++)
            depths[i] = fabsf(known[i]) < LARGEST ? known[i] : NAN;
        return;
    }
    for (const struct pd0_ensemble *row = rows.list; row < rows.list + rows.count; row++) {
        struct pd0_cells own = row->setup.cells[PD0_MAIN_AXIS];
        double down = faces_up(plan, row) ? -0.01 : 0.01;
        for (size_t cell = 0; cell < plan->cells; cell++)
            *depths++ = cell < own.count && own.length > 0
                            ? (float)(plan->nominal_depth +
                                      down * (double)(own.distance + cell * own.length))
                            : NAN;
    }
}

VECTORISED static void take_flags(int8_t *restrict grades, const int8_t *restrict flags,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int grade = flags[i] == QC_PASS ? GRADE_PASS : GRADE_MISSING;
        grade = flags[i] == QC_NOT_EVALUATED ? GRADE_NOT_EVALUATED : grade;
        grade = flags[i] == QC_SUSPECT ? GRADE_SUSPECT : grade;
        grades[i] = (int8_t)(flags[i] == QC_FAIL ? GRADE_FAIL : grade);
    }
}

VECTORISED static void withhold(float *restrict values, int8_t *restrict grades, size_t count,
                                float least, float most)
{
    for (size_t i = 0; i < count; i++) {
        float value = values[i];
        bool valid = value >= least && value <= most;
        int grade = (uint8_t)grades[i];
        grade = valid ? grade : GRADE_FAIL;
        grade = fabsf(value) < LARGEST ? grade : GRADE_MISSING;
        grades[i] = (int8_t)grade;
        values[i] = has_value(grade) ? value : NAN;
    }
}

static void screen_slice(struct row_maker *maker, const struct batch *slice)
{
    const struct publish_plan *plan = maker->reduction->plan;
    if (plan->gridded)
        read_depths(maker, slice, maker->depths);
    maker->marks = variable_output(&plan->sources[plan->east_column].binding, slice, OUT_QC_TESTS);
    for (size_t i = 0; i < plan->format.columns; i++) {
        const struct column_source *source = &plan->sources[i];
        size_t count = slice->rows.count * source->binding.cells;
        float *values = maker->columns[i].values;
        int8_t *grades = maker->columns[i].grades;
        if (i == plan->level_column)
            read_depths(maker, slice, values);
        else if (source->is_nominal)
            for (size_t k = 0; k < count; k++)
                values[k] = (float)plan->nominal_depth;
        else
            variable_read(&source->binding, slice, values);
        if (source->binding.row->published.tested)
            take_flags(grades, variable_output(&source->binding, slice, OUT_QC), count);
        else
            memset(grades, GRADE_NOT_EVALUATED, count);
        withhold(values, grades, count, source->least, source->most);
    }
}

/* It stops at the first cell that passes, since the rest only explain why none does. */
static void sum_up_currents(struct row *head, const int8_t *grades, const qc_marks *marks,
                            size_t cells)
{
    qc_marks common = UINT16_MAX;
    for (size_t cell = 0; !head->any_passed && cell < cells; cell++) {
        if (grades[cell] == GRADE_MISSING)
            continue;
        head->any_passed = grades[cell] == GRADE_PASS;
        head->any_good |= has_value(grades[cell]);
        head->any_failed |= grades[cell] == GRADE_FAIL;
        head->flagging_all = common &= marks[cell];
    }
}

/* For the slice's `index`th ensemble. False if memory is short. */
static bool make_row(struct row_maker *maker, const struct pd0_ensemble *ensemble, size_t index)
{
    const struct publish_plan *plan = maker->reduction->plan;
    const struct row_format *format = &plan->format;
    const struct deployment_facts *given = &plan->metadata->facts;
    struct column cells[MOST_FILE_VARIABLES];
    for (size_t i = 0; i < format->columns; i++) {
        size_t at = index * column_length(format, i, plan->cells);
        cells[i] = (struct column){maker->columns[i].values + at, maker->columns[i].grades + at};
    }
    const struct pd0_shape *shape = ensemble->shape;
    const struct pd0_fix fix = positions_find(&maker->reduction->positions, ensemble);
    struct row head = {
        .start = ensemble->time,
        .end = ensemble->time,
        .number = pd0_column_count(maker->number, ensemble),
        .latitude = plan->positions_known ? fix.latitude : given->latitude,
        .longitude = plan->positions_known ? fix.longitude : given->longitude,
        .levels = (uint32_t)plan->cells,
        .wild_clock = ensemble->wild_clock,
        .facing_up = faces_up(plan, ensemble),
        .has_profile =
            shape->blocks[PD0_VELOCITY_PROFILE].length > 0 && shape->cells[PD0_MAIN_AXIS] > 0,
        .has_depth = plan->level_column == NO_COLUMN ||
                     !isnan(maker->columns[plan->level_column].values[index * plan->cells]),
    };
    sum_up_currents(&head, cells[plan->east_column].grades, maker->marks + index * plan->cells,
                    plan->cells);
    return plan->gridded ? row_add_gridded(&maker->rows, format, &head, cells, &plan->grid,
                                           maker->depths + index * plan->cells)
                         : row_add_cells(&maker->rows, format, &head, cells);
}

/* Goes on from `done`, in place of the rows that there were. */
static bool make_rows(struct row_maker *maker, const struct batch *batch, struct error *error)
{
    size_t slice_rows = MOST_COMPUTED / maker->reduction->plan->cells;
    maker->rows.length = 0;
    while (maker->done < batch->rows.count && maker->rows.length < MOST_ROW_BYTES) {
        const struct batch slice = batch_slice(batch, maker->done, slice_rows);
        screen_slice(maker, &slice);
        for (size_t i = 0; i < slice.rows.count && maker->rows.length < MOST_ROW_BYTES; i++) {
            if (!make_row(maker, &slice.rows.list[i], i))
                return FAIL_MEMORY(error);
            maker->done++;
        }
    }
    return true;
}

static bool start_rows(void *own, const struct batch *batch, const struct unframed *unframed,
                       struct error *error)
{
    struct row_maker *maker = own;
    (void)unframed;
    maker->done = 0;
    return make_rows(maker, batch, error);
}

/* Statistics */

static void span_include(struct span *span, double value)
{
    span->least = value < span->least ? value : span->least;
    span->most = value > span->most ? value : span->most;
}

static void note_row(const struct reduction *reduction, struct row *row)
{
    const struct publish_plan *plan = reduction->plan;
    struct statistics *statistics = reduction->statistics;
    const struct row_format format = plan_spooled_format(plan);
    const int8_t *grades = row_column(&format, row, plan->east_column).grades;
    statistics->rows++;
    statistics->most_levels = GREATER(statistics->most_levels, row->levels);
    span_include(&statistics->time, row_time(row));
    span_include(&statistics->latitude, row->latitude);
    span_include(&statistics->longitude, row->longitude);
    span_include(&statistics->turned_longitude, row->longitude + (row->longitude < 0 ? 360 : 0));
    if (plan->depth_column != NO_COLUMN)
        span_include(&statistics->instrument_depth,
                     (double)*row_column(&format, row, plan->depth_column).values);
    if (plan->level_column != NO_COLUMN) {
        const float *depths = row_column(&format, row, plan->level_column).values;
        for (uint32_t i = 0; i < row->levels; i++)
            span_include(&statistics->cell_depth, (double)depths[i]);
    }
    uint32_t top = 0;
    uint32_t end = row->levels;
    while (top < end && !has_value(grades[top]))
        top++;
    while (top < end && !has_value(grades[end - 1]))
        end--;
    if (top < end || (plan->of_dives && row->any_good))
        span_include(&statistics->good_time, row_time(row));
    if (top < end) {
        span_include(&statistics->good_levels, row->first + top);
        span_include(&statistics->good_levels, row->first + end - 1);
    }
}

void statistics_describe_omission(const struct publish_plan *plan,
                                  const struct statistics *statistics, enum omission omission,
                                  struct buffer *out)
{
    static const char *const reasons[OMISSIONS] = {
        [OMITTED_OUT_OF_WATER] = "from outside the time in the water",
        [OMITTED_INVALID_CLOCK] = "whose clock gives no valid time",
        [OMITTED_LEAP] = "whose clock had leapt ahead of the others, or behind them",
        [OMITTED_SETBACK] = "whose clock repeats or runs back",
        [OMITTED_NO_PROFILE] = "without a velocity profile",
        [OMITTED_NO_POSITION] = "without a position",
        [OMITTED_NO_DEPTH] = "without a depth",
        [OMITTED_OTHER_WAY_UP] = "for which the head faced the other way",
        [OMITTED_OVERLAP] = "whose time overlaps that of another",
    };
    const struct omitted *omitted = &statistics->omitted[omission];
    buffer_printf(out, "%" PRIu64 " %s%s %s (first at place %" PRIu64 " in the recording)",
                  omitted->count, plan->of_dives ? "dive" : "ensemble", plural(omitted->count),
                  reasons[omission], omitted->first + 1);
}

bool statistics_show_bursts(const struct statistics *statistics)
{
    return statistics->bursts > 2 &&
           2 * (double)statistics->time_in_gaps > statistics->time.most - statistics->time.least;
}

/* Choosing and averaging, in the order of the recording */

/* True for a valid time within the period. */
static bool is_in_water(const struct publish_plan *plan, int64_t time)
{
    return time != NO_TIME && (plan->start == NO_TIME || time >= plan->start) &&
           (plan->end == NO_TIME || time <= plan->end);
}

/* OMISSIONS for an ensemble that is published. `place` is its place in the recording. */
static enum omission judge(struct reduction *reduction, uint64_t place, const struct row *row)
{
    const struct publish_plan *plan = reduction->plan;
    if (!row->wild_clock && !is_in_water(plan, row->start))
        return row->start == NO_TIME ? OMITTED_INVALID_CLOCK : OMITTED_OUT_OF_WATER;
    if (leaps_include(&reduction->leaps, place))
        return OMITTED_LEAP;
    if (row->start <= reduction->last)
        return OMITTED_SETBACK;
    if (row->wild_clock)
        return OMITTED_LEAP;
    if (!row->has_profile)
        return OMITTED_NO_PROFILE;
    if (isnan(row->latitude) || isnan(row->longitude))
        return OMITTED_NO_POSITION;
    if (!row->has_depth)
        return OMITTED_NO_DEPTH;
    if (plan->file->shape == SHAPE_SENSOR && row->facing_up != reduction->statistics->facing_up)
        return OMITTED_OTHER_WAY_UP;
    return OMISSIONS;
}

static bool emit(struct reduction *reduction, struct row *row, struct error *error)
{
    int64_t least = reduction->statistics->rows > 0 ? reduction->number + 1 : 0;
    row->number = reduction->number = GREATER(row->number, least);
    note_row(reduction, row);
    return spool_put(reduction->spool, row, error);
}

static bool emit_means(struct reduction *reduction, struct error *error)
{
    struct buffer *means = &reduction->means;
    for (size_t at = 0; at < means->length; at += ((struct row *)(means->data + at))->size)
        if (!emit(reduction, (struct row *)(means->data + at), error))
            return false;
    means->length = 0;
    return spool_flush(reduction->spool, error);
}

static int64_t window_start(int64_t time, int64_t length)
{
    return time - (time % length + length) % length;
}

static bool end_mean(struct reduction *reduction, struct error *error)
{
    const struct publish_plan *plan = reduction->plan;
    int64_t length = plan->settings->average;
    if (!reduction->mean || mean_is_empty(reduction->mean))
        return true;
    struct row *row = mean_take(reduction->mean, &reduction->means);
    if (!row)
        return FAIL_MEMORY(error);
    if (length == AVERAGE_BURSTS) {
        row->end += plan->layout.survey->usual_step;
    } else {
        row->start = window_start(row->start, length);
        row->end = row->start + length;
    }
    return reduction->means.length < MOST_MEAN_BYTES || emit_means(reduction, error);
}

/* Counts bursts, and ends the mean that the time does not belong to. */
static bool advance(struct reduction *reduction, int64_t time, struct error *error)
{
    struct statistics *statistics = reduction->statistics;
    int64_t length = reduction->plan->settings->average;
    int64_t last = reduction->last;
    bool new_burst = last == NO_TIME || time - last > reduction->plan->longest_step;
    bool new_window =
        last != NO_TIME && length > 0 && window_start(time, length) != window_start(last, length);
    if (new_burst) {
        statistics->bursts++;
        statistics->time_in_gaps += last == NO_TIME ? 0 : time - last;
        reduction->burst_start = time;
    }
    statistics->cuts += new_window && !new_burst;
    statistics->longest_burst = GREATER(statistics->longest_burst, time - reduction->burst_start);
    reduction->last = time;
    if (length == AVERAGE_BURSTS && statistics->longest_burst > LONGEST_BURST)
        return FAIL(error, DIAG_no_bursts,
                    "'average: burst' needs a recording in bursts, and this one runs for over 3 "
                    "hours without a pause; give a duration, such as 'average: 1 h'");
    return !(length == AVERAGE_BURSTS ? new_burst : new_window) || end_mean(reduction, error);
}

static bool check_levels(struct reduction *reduction, const struct row *row, struct error *error)
{
    const struct grid *grid = &reduction->plan->grid;
    if (row->levels > 0) {
        span_include(&reduction->levels, row->first);
        span_include(&reduction->levels, row->first + row->levels - 1);
    }
    return reduction->levels.most - reduction->levels.least < MOST_FILE_LEVELS ||
           FAIL(error, DIAG_bad_grid,
                "the cells reach from %g to %g m, which is more than the limit of %d levels of %g "
                "m; under 'publish' give a larger depth_step, or depth_min and depth_max",
                reduction->levels.least * grid->step, reduction->levels.most * grid->step,
                MOST_FILE_LEVELS, grid->step);
}

static void note_omission(struct statistics *statistics, enum omission omission, uint64_t place)
{
    if (statistics->omitted[omission].count++ == 0)
        statistics->omitted[omission].first = place;
}

static bool take_row(struct reduction *reduction, uint64_t place, struct row *row,
                     struct error *error)
{
    struct statistics *statistics = reduction->statistics;
    enum omission omission = judge(reduction, place, row);
    if (omission != OMISSIONS) {
        note_omission(statistics, omission, place);
        return true;
    }
    statistics->ensembles++;
    statistics->with_current += row->any_good;
    statistics->any_passed |= row->any_passed;
    statistics->any_good |= row->any_good;
    statistics->any_failed |= row->any_failed;
    for (enum qc_test test = 0; row->flagging_all >> test; test++)
        statistics->flagged_by[test] += row->flagging_all >> test & 1;
    if (!advance(reduction, row->start, error) || !check_levels(reduction, row, error))
        return false;
    if (reduction->mean)
        mean_add(reduction->mean, row);
    return reduction->mean || emit(reduction, row, error);
}

static bool take_rows(void *own, const struct batch *batch, struct error *error)
{
    struct row_maker *maker = own;
    struct reduction *reduction = maker->reduction;
    for (size_t taken = 0; taken < batch->rows.count;) {
        if (taken == maker->done && !make_rows(maker, batch, error))
            return false;
        for (struct row *row = (struct row *)maker->rows.data; taken < maker->done;
             row = row_after(row))
            if (!take_row(reduction, batch->first + taken++, row, error))
                return false;
        if (!spool_flush(reduction->spool, error))
            return false;
    }
    return true;
}

static bool note_ensembles(void *own, const struct batch *batch, struct error *error)
{
    struct reduction *reduction = ((struct row_maker *)own)->reduction;
    (void)error;
    for (size_t i = 0; i < batch->rows.count; i++) {
        const struct pd0_ensemble *ensemble = &batch->rows.list[i];
        int64_t time = pd0_sound_time(ensemble);
        if (time != NO_TIME && reduction->plan->fills_positions)
            positions_note(&reduction->positions, ensemble);
        if (!is_in_water(reduction->plan, time))
            continue;
        leaps_note(&reduction->leaps, batch->first + i, time);
        reduction->lead_of_up += faces_up(reduction->plan, ensemble) ? 1 : -1;
    }
    return true;
}

/* Only a recording whose clock runs back, whose head turns over, or whose fixes have gaps, needs
 * this extra reading. */
static bool look_ahead(struct reduction *reduction, struct error *error)
{
    const struct layout *layout = &reduction->plan->layout;
    const struct pd0_survey *survey = layout->survey;
    const struct deployment_facts *given = &layout->deployment->metadata.facts;
    const struct batch_sink sink = {.activity = "looking ahead",
                                    .shared = reduction,
                                    .derivation = DERIVE_NOTHING,
                                    .create = create_maker,
                                    .destroy = destroy_maker,
                                    .store = note_ensembles};
    bool turns = given->orientation == ORIENTATION_AS_RECORDED && survey->facing_up > 0 &&
                 survey->facing_up < survey->ensembles;
    reduction->statistics->facing_up = recording_faces_up(&layout->deployment->recording, given);
    if (!turns && survey->clock_setbacks.count == 0 && !reduction->plan->fills_positions)
        return true;
    bool ok = second_pass(layout, &sink, 1, error) &&
              (leaps_settle(&reduction->leaps) || FAIL_MEMORY(error)) &&
              positions_settle(&reduction->positions, given->track_max_gap, error);
    reduction->statistics->facing_up = reduction->lead_of_up > 0;
    return ok;
}

/* Dives, each of which is one row */

/* Of two that start together, the shorter comes from a copy that was cut short. */
static int compare_dives(const void *first, const void *second)
{
    const struct dive *a = *(const struct dive *const *)first;
    const struct dive *b = *(const struct dive *const *)second;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    if (a->end != b->end)
        return a->end > b->end ? -1 : 1;
    return (a > b) - (a < b);
}

/* Like a mean, a dive has errors and counts. */
static struct row_format dive_format(const struct publish_plan *plan)
{
    return (struct row_format){plan->format.profiles, plan->format.columns, .means = true};
}

/* At the row's levels, or else the one value of the whole dive. */
static void read_dive(const struct publish_plan *plan, const struct dive *dive, struct row *row,
                      size_t column)
{
    const struct row_format format = dive_format(plan);
    const struct column_source *source = &plan->sources[column];
    const struct variable_row *from = variable_of_dives(source->binding.row);
    const struct column to = row_column(&format, row, column);
    for (size_t i = 0; i < column_length(&format, column, row->levels); i++) {
        struct dive_node node = {.uncertainty = dive->uncertainty, .flag = dive->flag};
        const void *holder = dive;
        if (column < format.profiles) {
            node = dives_node(&plan->layout.currents.dives, dive, row->first + i);
            holder = &node;
        }
        memcpy(to.values + i, (const uint8_t *)holder + from->member, sizeof *to.values);
        to.grades[i] = GRADE_NOT_EVALUATED;
        if (source->binding.row->published.tested)
            take_flags(to.grades + i, &node.flag, 1);
        withhold(to.values + i, to.grades + i, 1, source->least, source->most);
        to.errors[i] = has_value(to.grades[i]) ? node.uncertainty : NAN;
        to.counts[i] = has_value(to.grades[i]) ? node.cells : 0;
        row->any_good |= has_value(to.grades[i]) && source->binding.row->published.is_current;
        row->any_failed |= to.grades[i] == GRADE_FAIL;
    }
}

/* OMISSIONS for one that is published. */
static enum omission judge_dive(const struct reduction *reduction, const struct row *row)
{
    const struct publish_plan *plan = reduction->plan;
    if ((plan->start != NO_TIME && row->end < plan->start) ||
        (plan->end != NO_TIME && row->start > plan->end))
        return OMITTED_OUT_OF_WATER;
    if (row->start <= reduction->last)
        return OMITTED_OVERLAP;
    return isnan(row->latitude) ? OMITTED_NO_POSITION : OMISSIONS;
}

static bool take_dive(struct reduction *reduction, const struct dive *dive, struct error *error)
{
    const struct publish_plan *plan = reduction->plan;
    const struct row_format format = dive_format(plan);
    struct statistics *statistics = reduction->statistics;
    uint32_t end = (uint32_t)LESSER(dive->node_count, plan->grid.deepest + 1);
    const struct row head = {.start = llround(dive->start * TICKS_PER_SECOND),
                             .end = llround(dive->end * TICKS_PER_SECOND),
                             .number = dive - dives_at(&plan->layout.currents.dives, 0),
                             .latitude = dive->latitude,
                             .longitude = dive->longitude,
                             .first = plan->grid.shallowest,
                             .levels = end - LESSER(end, plan->grid.shallowest)};
    enum omission omission = judge_dive(reduction, &head);
    if (omission != OMISSIONS) {
        note_omission(statistics, omission, (uint64_t)head.number);
        return true;
    }
    reduction->means.length = 0;
    struct row *row = row_add(&reduction->means, &format, &head);
    if (!row)
        return FAIL_MEMORY(error);
    for (size_t column = 0; column < format.columns; column++)
        read_dive(plan, dive, row, column);
    reduction->last = row->end;
    statistics->any_good |= row->any_good;
    statistics->any_failed |= row->any_failed;
    statistics->longest_dive = GREATER(statistics->longest_dive, row->end - row->start);
    note_row(reduction, row);
    return spool_put(reduction->spool, row, error) && spool_flush(reduction->spool, error);
}

/* In the order of time, which is not that of the recording if its clock runs back. */
static bool spool_dives(struct reduction *reduction, struct error *error)
{
    const struct dives *dives = &reduction->plan->layout.currents.dives;
    size_t count = dives_count(dives);
    const struct dive **order = calloc(count, sizeof(const struct dive *));
    if (!order)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        order[i] = dives_at(dives, i);
    qsort(order, count, sizeof(const struct dive *), compare_dives);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = take_dive(reduction, order[i], error);
    free(order);
    return ok;
}

static bool spool_ensembles(struct reduction *reduction, struct error *error)
{
    const struct publish_plan *plan = reduction->plan;
    const struct grid *grid = &plan->grid;
    bool averaged = plan_is_averaged(plan);
    unsigned jobs = plan->publication->jobs;
    const struct batch_sink sink = {.activity = "publishing",
                                    .shared = reduction,
                                    .create = create_maker,
                                    .destroy = destroy_maker,
                                    .work = start_rows,
                                    .store = take_rows};
    if (averaged) {
        jobs = LESSER(jobs, MOST_AVERAGING_THREADS);
        reduction->mean =
            mean_new(&plan->format, grid->shallowest,
                     plan->gridded ? grid->deepest - grid->shallowest + 1 : plan->cells);
    }
    return (reduction->mean || !averaged || FAIL_MEMORY(error)) && look_ahead(reduction, error) &&
           second_pass(&plan->layout, &sink, jobs, error) && end_mean(reduction, error) &&
           emit_means(reduction, error);
}

bool spool_recording(const struct publish_plan *plan, struct spool *spool,
                     struct statistics *statistics, struct error *error)
{
    const struct span none = {HUGE_VAL, -HUGE_VAL};
    *statistics = (struct statistics){.time = none,
                                      .good_time = none,
                                      .latitude = none,
                                      .longitude = none,
                                      .turned_longitude = none,
                                      .good_levels = none,
                                      .cell_depth = none,
                                      .instrument_depth = none};
    struct reduction reduction = {.plan = plan,
                                  .spool = spool,
                                  .statistics = statistics,
                                  .leaps = {.longest_step = plan->longest_step},
                                  .levels = none,
                                  .last = NO_TIME,
                                  .burst_start = NO_TIME};
    bool ok = (plan->of_dives ? spool_dives : spool_ensembles)(&reduction, error);
    leaps_free(&reduction.leaps);
    positions_free(&reduction.positions);
    mean_free(reduction.mean);
    buffer_free(&reduction.means);
    return ok;
}

#include "publish/sink.h"

#include "base/calendar.h"
#include "deployment/second_pass.h"
#include "publish/leaps.h"
#include "publish/row_maker.h"
#include "publish/screening.h"

#include <math.h>
#include <stdlib.h>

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
    int64_t last_kept; /* the time of the last that was kept from outside the water, likewise */
    uint64_t last_in_water; /* its place in the recording; 0 unless there was a look ahead */
    int64_t number;         /* of the last row */
};

/* One thread's rows. */
struct batch_rows {
    struct reduction *reduction;
    struct row_maker *maker;
    size_t done;        /* ensembles of the batch that have been made into rows */
    struct buffer rows; /* the latest of them */
};

static void destroy_rows(void *own)
{
    struct batch_rows *made = own;
    row_maker_free(made->maker);
    buffer_free(&made->rows);
    free(made);
}

static void *create_rows(void *shared)
{
    struct reduction *reduction = shared;
    struct batch_rows *made = calloc(1, sizeof *made);
    if (!made)
        return NULL;
    *made = (struct batch_rows){reduction, row_maker_new(reduction->plan, &reduction->positions)};
    if (made->maker)
        return made;
    destroy_rows(made);
    return NULL;
}

static bool make_rows(struct batch_rows *made, const struct batch *batch, struct error *error)
{
    return row_maker_run(made->maker, batch, &made->done, &made->rows) || FAIL_MEMORY(error);
}

/* Those that take too much memory are made while storing. */
static bool start_rows(void *own, const struct batch *batch, const struct unframed *unframed,
                       struct error *error)
{
    struct batch_rows *made = own;
    (void)unframed;
    made->done = 0;
    return make_rows(made, batch, error);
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
    if (shape_of(plan->file)->cells && row->facing_up != reduction->statistics->facing_up)
        return OMITTED_OTHER_WAY_UP;
    return OMISSIONS;
}

static bool emit(struct reduction *reduction, struct row *row, struct error *error)
{
    int64_t least = reduction->statistics->rows > 0 ? reduction->number + 1 : 0;
    row->number = reduction->number = GREATER(row->number, least);
    statistics_note_row(reduction->statistics, reduction->plan, row);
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

/* For an ensemble from outside the time in the water. It must not shut out one from within, as one
 * would that comes earlier in the recording and has a later time. */
static bool is_kept(const struct reduction *reduction, uint64_t place, const struct row *row)
{
    const struct publish_plan *plan = reduction->plan;
    bool is_early = plan->start != NO_TIME && row->start < plan->start;
    return plan_keeps_out_of_water(plan) && row->has_profile &&
           row->start > GREATER(reduction->last, reduction->last_kept) &&
           (is_early || place >= reduction->last_in_water);
}

static bool take_row(struct reduction *reduction, uint64_t place, struct row *row,
                     struct error *error)
{
    struct statistics *statistics = reduction->statistics;
    enum omission omission = judge(reduction, place, row);
    if (omission == OMITTED_OUT_OF_WATER && is_kept(reduction, place, row)) {
        statistics->out_of_water++;
        reduction->last_kept = row->start;
        screen_out_of_water(reduction->plan, row);
        return emit(reduction, row, error);
    }
    if (omission != OMISSIONS) {
        statistics_note_omission(statistics, omission, place);
        return true;
    }
    statistics->used++;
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
    struct batch_rows *made = own;
    struct reduction *reduction = made->reduction;
    for (size_t taken = 0; taken < batch->rows.count;) {
        if (taken == made->done && !make_rows(made, batch, error))
            return false;
        for (struct row *row = (struct row *)made->rows.data; taken < made->done;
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
    struct reduction *reduction = ((struct batch_rows *)own)->reduction;
    (void)error;
    for (size_t i = 0; i < batch->rows.count; i++) {
        const struct pd0_ensemble *ensemble = &batch->rows.list[i];
        int64_t time = pd0_sound_time(ensemble);
        if (time != NO_TIME && reduction->plan->fills_positions)
            positions_note(&reduction->positions, ensemble);
        if (!is_in_water(reduction->plan, time))
            continue;
        reduction->last_in_water = batch->first + i;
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
                                    .create = create_rows,
                                    .destroy = destroy_rows,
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

static bool reduce(struct reduction *reduction, struct error *error)
{
    const struct publish_plan *plan = reduction->plan;
    const struct grid *grid = &plan->grid;
    bool averaged = plan_is_averaged(plan);
    unsigned jobs = plan->publication->jobs;
    const struct batch_sink sink = {.activity = "publishing",
                                    .shared = reduction,
                                    .create = create_rows,
                                    .destroy = destroy_rows,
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

bool spool_ensembles(const struct publish_plan *plan, struct spool *spool,
                     struct statistics *statistics, struct error *error)
{
    struct reduction reduction = {.plan = plan,
                                  .spool = spool,
                                  .statistics = statistics,
                                  .leaps = {.longest_step = plan->longest_step},
                                  .levels = EMPTY_SPAN,
                                  .last = NO_TIME,
                                  .last_kept = NO_TIME,
                                  .burst_start = NO_TIME};
    statistics->found = plan->layout.survey->ensembles;
    bool ok = reduce(&reduction, error);
    leaps_free(&reduction.leaps);
    positions_free(&reduction.positions);
    mean_free(reduction.mean);
    buffer_free(&reduction.means);
    return ok;
}

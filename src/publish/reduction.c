#include "publish/reduction.h"

#include "base/calendar.h"

#include <math.h>

/* Anything longer is a continuous record with a gap in it. */
#define LONGEST_BURST (3 * 3600 * TICKS_PER_SECOND)

bool reduction_start(struct reduction *reduction, const struct product *product,
                     struct spool *spool, struct yield *yield)
{
    const struct grid *grid = &product->grid;
    struct strip_size size = {product->carried, 1, product->gridded ? MOST_LEVELS : product->cells};
    *yield = yield_start();
    *reduction = (struct reduction){.product = product,
                                    .spool = spool,
                                    .yield = yield,
                                    .leaps = {.longest_step = product->longest_step},
                                    .levels = yield->good_levels,
                                    .last = NO_TIME,
                                    .burst_start = NO_TIME};
    if (product->gridded && !strip_allocate(&reduction->gridded, size))
        return false;
    size.means = product_is_averaged(product);
    if (size.means)
        reduction->mean =
            mean_new(product->carried, grid->shallowest,
                     product->gridded ? grid->deepest - grid->shallowest + 1 : product->cells);
    return !size.means || (reduction->mean && strip_allocate(&reduction->averaged, size));
}

void reduction_free(struct reduction *reduction)
{
    leaps_free(&reduction->leaps);
    mean_free(reduction->mean);
    strip_free(&reduction->gridded);
    strip_free(&reduction->averaged);
}

bool reduction_is_in_water(const struct reduction *reduction, int64_t time)
{
    const struct product *product = reduction->product;
    return time != NO_TIME && (product->start == NO_TIME || time >= product->start) &&
           (product->end == NO_TIME || time <= product->end);
}

/* OMISSIONS for an ensemble that is published. */
static enum omission judge(struct reduction *reduction, uint64_t row, const struct strip *cells,
                           bool facing_up)
{
    const struct product *product = reduction->product;
    int64_t time = cells->head.start;
    if (!reduction_is_in_water(reduction, time))
        return time == NO_TIME ? OMITTED_INVALID_CLOCK : OMITTED_OUT_OF_WATER;
    if (leaps_include(&reduction->leaps, row))
        return OMITTED_LEAP;
    if (time <= reduction->last)
        return OMITTED_SETBACK;
    if (isnan(cells->head.latitude) || isnan(cells->head.longitude))
        return OMITTED_NO_POSITION;
    if (product->carried[HOLDS_LEVEL] && isnan(*cells->lanes[HOLDS_LEVEL].values))
        return OMITTED_NO_DEPTH;
    if (product->form->shape == SHAPE_SENSOR && facing_up != reduction->yield->facing_up)
        return OMITTED_OTHER_WAY_UP;
    return OMISSIONS;
}

static bool emit(struct reduction *reduction, struct strip *strip, struct error *error)
{
    int64_t least = reduction->yield->strips > 0 ? reduction->number + 1 : 0;
    strip->head.number = reduction->number = GREATER(strip->head.number, least);
    yield_note(reduction->yield, strip);
    return spool_put(reduction->spool, strip, error);
}

static int64_t window_start(int64_t time, int64_t length)
{
    return time - (time % length + length) % length;
}

static bool emit_mean(struct reduction *reduction, struct error *error)
{
    const struct product *product = reduction->product;
    struct strip_head *head = &reduction->averaged.head;
    int64_t length = product->settings->average;
    if (!reduction->mean || mean_is_empty(reduction->mean))
        return true;
    mean_take(reduction->mean, &reduction->averaged);
    if (length == AVERAGE_BURSTS) {
        head->end += product->layout.recording->survey.usual_step;
    } else {
        head->start = window_start(head->start, length);
        head->end = head->start + length;
    }
    return emit(reduction, &reduction->averaged, error);
}

/* Counts bursts, and ends the mean that the time does not belong to. */
static bool advance(struct reduction *reduction, int64_t time, struct error *error)
{
    struct yield *yield = reduction->yield;
    int64_t length = reduction->product->settings->average;
    int64_t last = reduction->last;
    bool new_burst = last == NO_TIME || time - last > reduction->product->longest_step;
    bool new_window =
        last != NO_TIME && length > 0 && window_start(time, length) != window_start(last, length);
    if (new_burst) {
        yield->bursts++;
        yield->time_in_gaps += last == NO_TIME ? 0 : time - last;
        reduction->burst_start = time;
    }
    yield->cuts += new_window && !new_burst;
    yield->longest_burst = GREATER(yield->longest_burst, time - reduction->burst_start);
    reduction->last = time;
    if (length == AVERAGE_BURSTS && yield->longest_burst > LONGEST_BURST)
        return FAIL(error, DIAG_no_bursts,
                    "'average: burst' needs a recording in bursts, and this one runs for over 3 "
                    "hours without a pause; give a duration, such as 'average: 1 h'");
    return !(length == AVERAGE_BURSTS ? new_burst : new_window) || emit_mean(reduction, error);
}

static bool put_on_grid(struct reduction *reduction, const struct strip *cells, struct error *error)
{
    const struct grid *grid = &reduction->product->grid;
    const struct strip_head *head = &reduction->gridded.head;
    bool fits = regrid(grid, cells, &reduction->gridded);
    if (head->levels > 0) {
        span_include(&reduction->levels, head->first);
        span_include(&reduction->levels, head->first + head->levels - 1);
    }
    return (fits && reduction->levels.most - reduction->levels.least < MOST_LEVELS) ||
           FAIL(error, DIAG_bad_grid,
                "the cells reach from %g to %g m, which is more than the limit of %d levels of %g "
                "m; under 'publish' give a larger depth_step, or depth_min and depth_max",
                reduction->levels.least * grid->step, reduction->levels.most * grid->step,
                MOST_LEVELS, grid->step);
}

bool reduction_take(struct reduction *reduction, uint64_t row, struct strip *cells, bool facing_up,
                    struct error *error)
{
    enum omission omission = judge(reduction, row, cells, facing_up);
    if (omission != OMISSIONS) {
        struct omitted *omitted = &reduction->yield->omitted[omission];
        if (omitted->count++ == 0)
            omitted->first = row;
        return true;
    }
    bool gridded = reduction->product->gridded;
    struct strip *strip = gridded ? &reduction->gridded : cells;
    yield_note_cells(reduction->yield, cells);
    if (!advance(reduction, cells->head.start, error) ||
        (gridded && !put_on_grid(reduction, cells, error)))
        return false;
    if (reduction->mean)
        mean_add(reduction->mean, strip);
    return reduction->mean || emit(reduction, strip, error);
}

bool reduction_finish(struct reduction *reduction, struct error *error)
{
    return emit_mean(reduction, error) && spool_rewind(reduction->spool, error);
}

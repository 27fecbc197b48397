#include "plot/timeline.h"

#include "base/calendar.h"

#include <math.h>
#include <stdlib.h>

#define START_OF_YEAR_1 (-62135596800.0)
#define START_OF_YEAR_9999 253370764800.0
/* A time is a stray if it is further from the bulk of them than this many times its length. */
#define STRAY_DISTANCE 2
/* Time is no use as an axis if a third of the ensembles would fit in this share of it. */
#define SLIVER 0.005
/* A step is a gap if it is this many times those that are normal, in the file and beside it. */
#define GAP_RATIO 1.5
/* Ensembles overlap if together they last this many times as long as the axis. */
#define OVERLAP_RATIO 1.2
/* Of the instrument's clock, in seconds. */
#define TICK (1.0 / TICKS_PER_SECOND)

struct clock_survey {
    struct distribution times, steps;
    double covered; /* seconds, gaps apart */
    double room[];
};

static double valid_time(double time)
{
    return time < START_OF_YEAR_1 || time > START_OF_YEAR_9999 ? NAN : time;
}

static void read_times(const struct timeline *timeline, struct cf_file *file, struct row_span span,
                       double *times)
{
    cf_file_read(file, timeline->time, span, times);
    for (size_t i = 0; i < span.count; i++)
        times[i] = valid_time(times[i]);
}

static void sample_clock(struct timeline *timeline, struct cf_file *file,
                         struct clock_survey *clock)
{
    double before = NAN;
    for (struct row_span span = {0}; cf_file_next(file, &span);) {
        read_times(timeline, file, span, clock->room);
        for (size_t i = 0; i < span.count; i++) {
            double time = clock->room[i];
            distribution_add(&clock->times, time);
            if (time > before)
                distribution_add(&clock->steps, time - before);
            before = time;
        }
    }
    distribution_sort(&clock->times);
    distribution_sort(&clock->steps);
    timeline->untimed = file->rows - clock->times.seen;
    /* The lower of two middle steps, since one of the two may lead to a stray. */
    timeline->step =
        clock->steps.count ? fmax(distribution_quantile(&clock->steps, 0.499), TICK) : 1;
    /* Bottom pings make some steps longer, but never as long as three. */
    timeline->longest_step =
        fmin(GAP_RATIO * distribution_quantile(&clock->steps, 0.9), 2.9 * timeline->step);
}

static void find_window(struct timeline *timeline, struct cf_file *file, struct clock_survey *clock)
{
    size_t count = clock->times.count;
    struct interval bulk =
        distribution_densest(&clock->times, count < 3 ? count : count - GREATER(count / 10, 1));
    double reach = STRAY_DISTANCE * interval_length(bulk) + 10 * timeline->step;
    double before = NAN;
    /* A dive is too much to leave out, and no wild clock gives one. */
    if (rows_are_dives(file))
        reach = INFINITY;
    for (struct row_span span = {0}; cf_file_next(file, &span);) {
        read_times(timeline, file, span, clock->room);
        for (size_t i = 0; i < span.count; i++) {
            double time = clock->room[i];
            bool stray = time < bulk.least - reach || time > bulk.most + reach;
            timeline->strays += stray;
            if (stray || isnan(time))
                continue;
            timeline->times.least = fmin(timeline->times.least, time);
            timeline->times.most = fmax(timeline->times.most, time);
            timeline->steps_back += time < before;
            if (time > before && time - before <= timeline->longest_step)
                clock->covered += time - before;
            before = time;
        }
    }
}

static const char *judge(const struct timeline *timeline, const struct clock_survey *clock)
{
    size_t count = clock->times.count;
    double length = interval_length(timeline->times);
    if (count == 0)
        return "No ensemble has a valid time";
    if (timeline->untimed > clock->times.seen)
        return "Most ensembles have no valid time";
    if (count > 1 && length == 0)
        return "The clock stands still";
    if (count > 2 &&
        interval_length(distribution_densest(&clock->times, count / 3 + 1)) < SLIVER * length)
        return "The clock jumps or sticks too much for a time axis";
    if (clock->covered > OVERLAP_RATIO * length)
        return "The clock covers the same times more than once";
    return NULL;
}

/* The time of a published dive is only its middle. */
static void widen_to_whole_dives(struct interval *times, struct cf_file *file)
{
    double starts[MOST_SPAN_DIVES];
    double ends[MOST_SPAN_DIVES];
    for (struct row_span span = {0}; cf_file_next_dives(file, &span);) {
        cf_file_read_dive_times(file, span, starts, ends);
        for (size_t i = 0; i < span.count; i++)
            *times = (struct interval){fmin(times->least, valid_time(starts[i])),
                                       fmax(times->most, valid_time(ends[i]))};
    }
}

/* In seconds. A published file of dives does not tell, so there it is one tick. */
static double ensemble_duration(const struct timeline *timeline, const struct cf_file *file)
{
    return rows_are_dives(file) ? TICK : timeline->step;
}

bool timeline_make(struct timeline *timeline, struct cf_file *file, struct error *error)
{
    const struct variable *time = cf_file_series(file, "time");
    /* Another program may have stored the times anew, from another start. */
    bool ours = has_text(time, "units", "seconds since 1970-01-01 00:00:00") ||
                has_text(time, "units", "seconds since 1970-01-01");
    struct clock_survey *clock = calloc(1, sizeof *clock + file->span_rows * sizeof(double));
    if (!clock)
        return FAIL_MEMORY(error);
    *timeline = (struct timeline){.time = ours ? time : NULL,
                                  .row_noun = rows_are_dives(file) ? "dive" : "ensemble",
                                  .times = {NAN, NAN}};
    sample_clock(timeline, file, clock);
    find_window(timeline, file, clock);
    timeline->unusable = time && !ours ? "The units of time were changed" : judge(timeline, clock);
    if (timeline->unusable && clock->times.count > 0)
        timeline->times = clock->times.all;
    if (rows_are_dives(file))
        widen_to_whole_dives(&timeline->times, file);
    timeline->axis = timeline->times;
    timeline->axis.most += ensemble_duration(timeline, file);
    if (timeline->unusable)
        timeline->axis = (struct interval){0.5, (double)file->rows + 0.5};
    free(clock);
    return cf_file_check(file, error);
}

static struct pixel_columns columns_of(const struct timeline *timeline, double start, double end)
{
    double scale = COLUMNS / interval_length(timeline->axis);
    int first = (int)fmin(fmax(start - timeline->axis.least, 0) * scale + 0.5, COLUMNS - 1);
    int last = (int)fmin((end - timeline->axis.least) * scale + 0.5, COLUMNS);
    return (struct pixel_columns){first, GREATER(last, first + 1)};
}

/* An ensemble lasts until the next, unless a gap follows it. */
static double end_of(const struct timeline *timeline, const double *time)
{
    double step = time[1] - time[0];
    double beside = fmin(time[0] - time[-1], time[2] - time[1]);
    bool joined = step > 0 && (step <= timeline->longest_step ||
                               (step <= GAP_RATIO * beside && time[1] <= timeline->times.most));
    return joined ? time[1] : time[0] + timeline->step;
}

void timeline_place(const struct timeline *timeline, struct cf_file *file, struct row_span span,
                    double *room, struct pixel_columns *places)
{
    if (timeline->unusable) {
        for (size_t i = 0; i < span.count; i++) {
            double start = (double)(span.first + i) + 0.5;
            places[i] = columns_of(timeline, start, start + 1);
        }
        return;
    }
    double *times = room + 1;
    size_t before = span.first > 0;
    size_t after = LESSER(2, file->rows - span.first - span.count);
    times[-1] = times[span.count] = times[span.count + 1] = NAN;
    read_times(timeline, file, (struct row_span){span.first - before, before + span.count + after},
               times - before);
    for (size_t i = 0; i < span.count; i++) {
        bool drawn = times[i] >= timeline->times.least && times[i] <= timeline->times.most;
        places[i] = drawn ? columns_of(timeline, times[i], end_of(timeline, &times[i]))
                          : (struct pixel_columns){0};
    }
}

/* The number, from 1, of the next ensemble that has this time; NAN if none has. */
static double find_ensemble(const struct timeline *timeline, struct cf_file *file,
                            struct clock_search *search, double time)
{
    struct row_span *span = &search->span;
    for (; !isnan(time) && search->row < file->rows; search->row++) {
        if (search->row == span->first + span->count) {
            *span = (struct row_span){search->row, LESSER(SEARCHED_ROWS, file->rows - search->row)};
            read_times(timeline, file, *span, search->times);
        }
        if (fabs(search->times[search->row - span->first] - time) < TICK / 2)
            return (double)search->row + 1;
    }
    return NAN;
}

void timeline_place_dives(const struct timeline *timeline, struct cf_file *file,
                          struct row_span span, struct clock_search *search,
                          struct pixel_columns *places)
{
    double starts[MOST_SPAN_DIVES];
    double ends[MOST_SPAN_DIVES];
    cf_file_read_dive_times(file, span, starts, ends);
    for (size_t i = 0; i < span.count; i++) {
        double start = starts[i];
        double end = ends[i] + ensemble_duration(timeline, file);
        if (timeline->unusable && rows_are_dives(file)) {
            start = (double)(span.first + i) + 0.5;
            end = start + 1;
        } else if (timeline->unusable) {
            start = find_ensemble(timeline, file, search, starts[i]) - 0.5;
            end = find_ensemble(timeline, file, search, ends[i]) + 0.5;
        }
        bool drawn = start <= end && start < timeline->axis.most && end > timeline->axis.least;
        places[i] = drawn ? columns_of(timeline, start, end) : (struct pixel_columns){0};
    }
}

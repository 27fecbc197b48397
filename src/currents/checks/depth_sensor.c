#include "currents/checks/depth_sensor.h"

#include "base/log.h"
#include "base/quantiles.h"
#include "currents/checks/checks.h"
#include "currents/checks/facing.h"
#include "currents/checks/surface.h"
#include "currents/immersion.h"

#include <stdlib.h>

#define LEAST_TOLERANCE 1.0 /* m; waves and weather move a depth by so much */
#define LEAST_JUMP 5.0      /* m; no tide moves so far between two ensembles */
#define FASTEST_DIVE 3.0    /* m/s; a winch is slower */
#define PAUSE 2.5           /* times the step before; one lost ensemble makes none */
#define ERRORS 4            /* standard deviations that noise does not reach */

#define FEWEST_STUCK 8   /* equal readings in a row */
#define FEWEST_CLIPPED 3 /* likewise, at the deepest of all */
#define FEWEST_ECHOES 3
#define LIVELY_STEP 5     /* of its finest steps; a sensor that takes such seldom repeats itself */
#define TIDE_SHOWS 3600.0 /* s; the tide or the weather then moves a pressure by many counts */
#define HALF_TIDE (6 * 3600.0)

void depth_sensor_log(struct moment *moment, const struct currents_method *method,
                      const struct pose *pose, const struct pd0_ensemble *ensemble)
{
    const struct depth_method *depth = &method->depth;
    moment->sensed_depth = (float)depth_read_sensor(depth, ensemble);
    moment->recorded_depth = (float)reading(depth->recorded, ensemble);
    moment->flat_echo = echo_find_level(method->columns.echo, ensemble).spread < FLAT_ECHO;
    moment->surface = pose && pose->facing_up ? surface_distance(method, pose, ensemble) : NAN;
}

struct search {
    const struct currents_method *method;
    const struct recording_view *view;
    struct depth_series all;
    struct sensor_review *review;
    /* Of the sensor's readings: */
    size_t changes;
    double finest_step, usual_step, least, most;
};

/* The readings from `first` to before `end`. */
struct run {
    size_t first, end;
};

static double sensed(const struct search *search, size_t i)
{
    return search->all.at[i]->sensed_depth;
}

static double seconds_of(const struct search *search, struct run run)
{
    return search->all.at[run.end - 1]->seconds - search->all.at[run.first]->seconds;
}

static void mark(const struct search *search, struct run run, enum depth_fault fault)
{
    for (size_t i = run.first; i < run.end; i++)
        if (!search->all.at[i]->depth_fault)
            search->all.at[i]->depth_fault = (uint8_t)fault;
}

static void learn_readings(struct search *search, bool *failed)
{
    struct numbers bends = numbers_start(failed);
    struct numbers steps = numbers_start(failed);
    size_t stride = search->all.count / MOST_SORTED + 1;
    search->finest_step = search->least = INFINITY;
    search->most = -INFINITY;
    for (size_t i = 0; i < search->all.count; i++) {
        double step = i > 0 ? sensed(search, i) - sensed(search, i - 1) : 0;
        search->least = fmin(search->least, sensed(search, i));
        search->most = fmax(search->most, sensed(search, i));
        if (!(fabs(step) > 0))
            continue;
        search->finest_step = fmin(search->finest_step, fabs(step));
        if (search->changes++ % stride == 0 && i > 1) {
            numbers_add(&steps, fabs(step));
            numbers_add(&bends, fabs(step - sensed(search, i - 1) + sensed(search, i - 2)));
        }
    }
    /* If it seldom changes, the changes are no noise. */
    bool lively = search->changes >= FEWEST_CHANGES && 20 * search->changes >= search->all.count;
    double step = numbers_take_median(&steps);
    double bend = numbers_take_median(&bends);
    search->usual_step = lively ? step : 0;
    search->review->noise = lively ? bend / BEND_OF_NOISE : 0;
}

/* Whether the reading changes, on the way to reading `i`, as no platform can. */
static bool jumps_to(const struct search *search, size_t i)
{
    if (i == 0 || i == search->all.count || search->all.at[i] != search->all.at[i - 1] + 1)
        return false;
    double least = fmax(LEAST_JUMP, search->review->tolerance) + ERRORS * search->review->noise;
    double step = fabs(sensed(search, i) - sensed(search, i - 1));
    return step > least &&
           (!search->method->moving ||
            step > FASTEST_DIVE * fabs(seconds_of(search, (struct run){i - 1, i + 1})));
}

static bool reads_as_in_air(const struct search *search, size_t i)
{
    return sensed(search, i) < IN_AIR + ERRORS * search->review->noise;
}

static struct run run_in_air(const struct search *search, size_t from)
{
    struct run run = {from, from};
    while (run.first < search->all.count && !reads_as_in_air(search, run.first))
        run.first++;
    for (run.end = run.first; run.end < search->all.count && reads_as_in_air(search, run.end);)
        run.end++;
    return run;
}

static struct run run_of_equals(const struct search *search, size_t first)
{
    struct run run = {first, first + 1};
    while (run.end < search->all.count && sensed(search, run.end) == sensed(search, first))
        run.end++;
    return run;
}

/* A sensor that reads far too low still follows the platform. */
static bool stays_put(const struct search *search, struct run run)
{
    double band = 2 * (IN_AIR + ERRORS * search->review->noise);
    struct depth_series until_end = {search->all.at, run.end};
    return depth_series_still_until(until_end, run.first, band) == run.end;
}

/* Whether the surface is mostly heard at another distance than the depth. */
static bool surface_denies(const struct search *search, struct run run)
{
    size_t denials = 0;
    size_t echoes = 0;
    for (size_t i = run.first; search->review->surface_heard && i < run.end; i++) {
        const struct moment *moment = search->all.at[i];
        echoes += isnan(moment->surface) ? 0U : 1U;
        denials += fabsf(moment->surface - moment->depth) >
                   2 * search->review->tolerance + ERRORS * search->review->noise;
    }
    return denials >= FEWEST_ECHOES && 2 * denials > echoes && 4 * echoes > run.end - run.first;
}

/* A mooring that is let go also ends at the surface, and immersion_find tells the two apart. */
static bool mark_unless_fetched(const struct search *search, struct run run, enum depth_fault fault,
                                struct error *error)
{
    const struct currents_method *method = search->method;
    struct immersion wet = {.end = NO_TIME};
    if (!method->moving && run.end == search->all.count &&
        !immersion_find(&wet, search->view, &method->options, error))
        return false;
    if (wet.end == NO_TIME ||
        (double)wet.end / TICKS_PER_SECOND >= search->all.at[run.end - 1]->seconds)
        mark(search, run, fault);
    return true;
}

/* A mooring that starts at the surface is waiting to be sunk. */
static bool find_deaths(const struct search *search, struct error *error)
{
    for (struct run run = run_in_air(search, 0); run.first < run.end;
         run = run_in_air(search, run.end)) {
        bool leaps = jumps_to(search, run.first) ||
                     (jumps_to(search, run.end) && (search->method->moving || run.first > 0));
        if (leaps && !mark_unless_fetched(search, run, DEPTH_DEAD, error))
            return false;
    }
    return true;
}

/* Whether it moved briskly just before the run, or just after. */
static bool is_abrupt(const struct search *search, struct run run)
{
    size_t lively[2] = {0};
    double least = LIVELY_STEP * search->finest_step;
    for (size_t k = 0; k < 3; k++) {
        size_t before = run.first - k;
        size_t after = run.end + k;
        lively[0] +=
            run.first > k && fabs(sensed(search, before) - sensed(search, before - 1)) >= least;
        lively[1] += after < search->all.count &&
                     fabs(sensed(search, after) - sensed(search, after - 1)) >= least;
    }
    return GREATER(lively[0], lively[1]) >= 2;
}

/* In water without a tide, a mooring may well rest at its least depth. A recorded depth has steps
 * of 0.1 m, and often repeats itself. */
static bool is_stuck(const struct search *search, struct run run)
{
    if (run.end - run.first < FEWEST_STUCK)
        return false;
    bool resting =
        sensed(search, run.first) == search->least && !reads_as_in_air(search, run.first);
    if (!resting && (jumps_to(search, run.first) || jumps_to(search, run.end)))
        return true;
    return search->method->depth.sensor == DEPTH_PRESSURE &&
           sensed(search, run.first) > search->least &&
           (is_abrupt(search, run) || seconds_of(search, run) >= HALF_TIDE);
}

/* For a fixed platform whose sensor otherwise changes. */
static void find_repeats(const struct search *search)
{
    bool clipped = false;
    for (struct run run = {0}; run.end < search->all.count;) {
        run = run_of_equals(search, run.end);
        if (sensed(search, run.first) == search->most && run.end - run.first >= FEWEST_CLIPPED &&
            is_abrupt(search, run))
            clipped = true;
        else if (is_stuck(search, run))
            mark(search, run, DEPTH_STUCK);
    }
    for (size_t i = 0; clipped && i < search->all.count; i++)
        if (sensed(search, i) == search->most)
            mark(search, (struct run){i, i + 1}, DEPTH_CLIPPED);
}

static bool varies(const struct recording_view *view, const char *name)
{
    return view_column(view, name) && view_setting(view, name) == PD0_NO_COUNT;
}

/* A depth that never changes proves nothing by itself, and a vehicle may stay at the surface. */
static void find_lifeless(const struct search *search)
{
    struct sensor_review *review = search->review;
    struct run all = {0, search->all.count};
    bool warmth = varies(search->view, "temperature");
    bool sway = varies(search->view, "pitch") || varies(search->view, "roll");
    if (search->changes > 0 || all.end < FEWEST_STUCK || !(warmth || sway))
        return;
    review->frozen = search->method->depth.sensor == DEPTH_PRESSURE && warmth && sway;
    if (reads_as_in_air(search, 0) && (!search->method->moving || review->frozen))
        mark(search, all, DEPTH_DEAD);
    bool vouched = search->method->options.corrections.depth_source != DEPTH_UNKNOWN;
    if ((review->frozen && !vouched && seconds_of(search, all) >= TIDE_SHOWS) ||
        surface_denies(search, all))
        mark(search, all, DEPTH_STUCK);
}

/* The Doppler's vertical velocity is averaged over such a window, and is believed if it is beyond
 * what the water's own, and a pitch that is out by 6 degrees, would give. */
#define WINDOW_SECONDS 20.0
#define FEWEST_IN_WINDOW 4
#define SLOPE_ERROR 0.1
#define LEAST_MOVING_SHARE 0.2 /* of a run's windows; it may also hold a spell at the surface */

#define SURE_CLIMB 20.0 /* m; so far needs no such share */

struct window {
    double count, start, rise, squares, speed;
};

/* Returns the metres that the platform rose once the window is full; 0 if in doubt; else NAN. */
static double fill_window(struct window *window, const struct moment *moment)
{
    bool locked = !isnan(moment->rise_by_bottom) && isnan(moment->rise_through_water);
    double rise = locked ? moment->rise_by_bottom : moment->rise_through_water;
    horizontal velocity = locked ? moment->by_bottom : moment->through_water;
    if (isnan(rise) || isnan(moment->seconds))
        return NAN;
    if (window->count++ == 0)
        window->start = moment->seconds;
    window->rise += rise;
    window->squares += rise * rise;
    window->speed += horizontal_known(velocity) ? horizontal_size(velocity) : 0;
    double n = window->count;
    double seconds = fabs(moment->seconds - window->start);
    if (n < FEWEST_IN_WINDOW || seconds < WINDOW_SECONDS)
        return NAN;
    double mean = window->rise / n;
    double error = sqrt(fmax(window->squares / n - mean * mean, 0) / (n - 1));
    bool clear = fabs(mean) > fmax(WATER_RISE + SLOPE_ERROR * window->speed / n, ERRORS * error);
    *window = (struct window){0};
    return clear ? mean * seconds * n / (n - 1) : 0;
}

static bool doppler_denies(const struct search *search, struct run run, double band)
{
    struct window window = {0};
    double windows = 0;
    double moving = 0;
    double climb = 0;
    double furthest = 0;
    for (size_t i = run.first; i < run.end; i++) {
        if (i > run.first &&
            !logbook_joins(&search->method->logbook, search->all.at[i - 1], search->all.at[i]))
            window = (struct window){0};
        double metres = fill_window(&window, search->all.at[i]);
        if (isnan(metres))
            continue;
        windows++;
        moving += metres != 0;
        climb = metres * climb < 0 ? metres : climb + metres;
        furthest = fmax(furthest, fabs(climb));
    }
    return furthest > 2 * (search->review->tolerance + band) &&
           (moving >= LEAST_MOVING_SHARE * windows || furthest > SURE_CLIMB);
}

#define STALE_SECONDS 60.0 /* a vehicle renews the depth that it sends more often */

/* A pressure that is noisy does not stop being so, however still the platform keeps. */
static bool falls_quiet(const struct search *search, struct run run)
{
    return search->method->depth.source == DEPTH_PRESSURE && run.end - run.first >= FEWEST_STUCK &&
           seconds_of(search, run) >= STALE_SECONDS && sensed(search, run.first) > search->least &&
           search->review->noise >= LIVELY_STEP * search->finest_step;
}

/* For a platform that dives: the depth stands still, and the Doppler shows that it does not. */
static void find_standstills(const struct search *search, double band)
{
    for (struct run run = {0}; run.end < search->all.count;) {
        run = (struct run){run.end, depth_series_still_until(search->all, run.end, band)};
        if (!(band == 0 && falls_quiet(search, run)) && !doppler_denies(search, run, band))
            continue;
        bool deepest = search->changes > 0 && sensed(search, run.first) == search->most;
        mark(search, run,
             reads_as_in_air(search, run.first) ? DEPTH_DEAD
                                                : (deepest ? DEPTH_CLIPPED : DEPTH_STUCK));
    }
}

/* A current that is so much faster than before and after can knock a mooring down. */
#define KNOCK_DOWN_SPEED 1.2

static bool is_knocked_down(const struct search *search, size_t i)
{
    if (search->method->moving || i == 0 || i + 1 == search->all.count)
        return false;
    struct moment *const *at = &search->all.at[i];
    double metres = at[0]->depth - depth_series_smoothed(search->all, i);
    return metres > 0 && metres < FASTEST_DIVE * (at[0]->seconds - at[-1]->seconds) &&
           horizontal_size(at[0]->through_water) >
               KNOCK_DOWN_SPEED * fminf(horizontal_size(at[-1]->through_water),
                                        horizontal_size(at[1]->through_water));
}

/* At the turn of a dive the median of five lags by a step, and at either end by two. */
static void find_spikes(const struct search *search)
{
    double least =
        2 * (search->review->tolerance + search->usual_step) + ERRORS * search->review->noise;
    for (size_t i = 0; i < search->all.count; i++) {
        struct moment *const *at = &search->all.at[i];
        double miss = at[0]->depth - depth_series_smoothed(search->all, i);
        bool at_end = i < 2 || i + 2 >= search->all.count;
        /* A mooring is shallower while it is being laid or fetched. */
        if ((at_end ? miss / 2 : fabs(miss)) > least && !is_knocked_down(search, i))
            mark(search, (struct run){i, i + 1}, DEPTH_SPIKE);
    }
}

#define BESIDE 5               /* readings on either side of a step, which show that it lasts */
#define FASTEST_KNOCK_DOWN 1.0 /* m/s */

/* A mooring may be knocked down or dragged, but not so fast, nor without moving from the bed. In a
 * pause, as between bursts, any platform may dive, or the tide rise. */
static bool cannot_have_moved(const struct search *search, struct moment *const *at, double step)
{
    const struct currents_method *method = search->method;
    if (!logbook_joins(&method->logbook, at[-1], at[0]))
        return method->options.platform == PLATFORM_LANDER &&
               fabs(step) > tide_reach(at[0]->seconds - at[-1]->seconds);
    return method->moving || method->options.platform == PLATFORM_LANDER ||
           fabs(step) > FASTEST_KNOCK_DOWN * fabs(at[0]->seconds - at[-1]->seconds) ||
           (!at[0]->facing_up && fabsf(at[1]->boundary - at[-2]->boundary) < fabs(step) / 2);
}

/* While nothing is recorded, a diving platform may go anywhere. */
static bool follows_a_pause(struct moment *const *at)
{
    return at[0]->seconds - at[-1]->seconds > PAUSE * (at[-1]->seconds - at[-2]->seconds);
}

/* The metres by which the sensor's zero shifts on the way to reading `i`, or 0. A depth that has
 * been stale catches up in a step too. */
static double shift_at(const struct search *search, struct depth_series sound, size_t i)
{
    if (i < BESIDE || i + BESIDE > sound.count)
        return 0;
    struct moment *const *at = &sound.at[i];
    double step = at[0]->depth - at[-1]->depth;
    double least = 1.5 * (search->review->tolerance + ERRORS * search->review->noise);
    if (fabs(step) <= least || at[0] - at[-1] > BESIDE ||
        (search->method->moving && (at[-1]->depth == at[-2]->depth || follows_a_pause(at))))
        return 0;
    float steps[4] = {0};
    for (ptrdiff_t k = 0; k < 4; k++) {
        struct moment *const *to = at + (k < 2 ? k - 2 : k - 1);
        insert_sorted(steps, (size_t)k, to[0]->depth - to[-1]->depth);
    }
    double trend = (steps[1] + steps[2]) / 2;
    double lasting =
        depth_series_smoothed(sound, i + 2) - depth_series_smoothed(sound, i - 3) - BESIDE * trend;
    step -= trend * (double)(at[0] - at[-1]);
    return fabs(step) > least + 2 * fabs(trend) && fabs(lasting - step) < fabs(step) / 2 &&
                   cannot_have_moved(search, at, step)
               ? step
               : 0;
}

/* The zero is taken to be right at first, unless that is so short a time that it may have been
 * spent hanging over the side. */
static void find_shifts(const struct search *search, struct depth_series sound)
{
    double zero = 0;
    for (size_t i = 0; i < sound.count; i++) {
        double shift = shift_at(search, sound, i);
        bool launch = !search->method->moving && zero == 0 && shift > 0 &&
                      sound.at[0]->depth < sound.at[i]->depth / 2;
        zero += launch ? 0 : shift;
        if (fabs(zero) < search->review->tolerance + fabs(shift) / 4)
            zero = 0;
        if (zero != 0)
            sound.at[i]->depth_fault = DEPTH_SHIFTED;
    }
}

#define LOW_WATER 3.0    /* m; the lowest tide lies so far below the usual low ones */
#define SLACK_SHARE 0.05 /* of its depth, by which a steady current may keep a mooring down */

/* A fixed platform cannot rise above where it rests, which the first half of the recording shows if
 * its quarters agree. Returns where the reading starts to leave that for good; or the count. */
static size_t find_fading(const struct search *search, struct depth_series sound, bool *failed)
{
    size_t quarter = sound.count / 4;
    double first = depth_series_quantile((struct depth_series){sound.at, quarter}, 0.1, failed);
    double second =
        depth_series_quantile((struct depth_series){sound.at + quarter, quarter}, 0.1, failed);
    double rest = fmin(first, second);
    double room = search->review->tolerance + LOW_WATER + SLACK_SHARE * rest;
    if (quarter < FEWEST_STUCK || !(fabs(first - second) < room / 4) ||
        sound.at[2 * quarter]->seconds - sound.at[0]->seconds < HALF_TIDE ||
        depth_series_smoothed(sound, sound.count - 1) > rest - room)
        return sound.count;
    size_t start = sound.count;
    while (start > 2 * quarter && sound.at[start - 1]->depth < rest - search->review->tolerance)
        start--;
    return start;
}

#define LONGEST_ASCENT 3600.0 /* s; a mooring that is let go is half way up by then */

static bool is_gradual(const struct search *search, struct run run)
{
    struct run half = {run.first, run.first};
    while (half.end < run.end && sensed(search, half.end) > sensed(search, run.first - 1) / 2)
        half.end++;
    return half.end - half.first > BESIDE && seconds_of(search, half) > LONGEST_ASCENT;
}

static void sum_up(struct sensor_review *review, const struct logbook *logbook)
{
    size_t counts[DEPTH_FAULTS] = {0};
    const struct moment *firsts[DEPTH_FAULTS] = {0};
    size_t wet = 0;
    for (const struct moment *it = logbook->moments; it < logbook->moments + logbook->count; it++) {
        wet += it->in_water;
        if (it->in_water && counts[it->depth_fault]++ == 0)
            firsts[it->depth_fault] = it;
    }
    review->share = (double)(wet - counts[DEPTH_SOUND]) / (double)GREATER(wet, 1);
    counts[DEPTH_SOUND] = 0;
    for (enum depth_fault fault = DEPTH_SOUND; fault < DEPTH_FAULTS; fault++) {
        if (firsts[fault] && counts[fault] > counts[review->fault]) {
            review->fault = fault;
            review->reading = firsts[fault]->sensed_depth;
            review->since = firsts[fault]->seconds;
        }
    }
}

void depth_sensor_describe(const struct sensor_review *review, struct buffer *out)
{
    static const char *const faults[DEPTH_FAULTS] = {
        [DEPTH_SOUND] = "is sound",
        [DEPTH_DEAD] = "is dead, or reads as if in air,",
        [DEPTH_STUCK] = "is stuck at",
        [DEPTH_CLIPPED] = "is at its limit of",
        [DEPTH_SPIKE] = "spikes",
        [DEPTH_SHIFTED] = "jumps to another zero",
        [DEPTH_FADING] = "reads far less than where the platform rests",
    };
    char time[CALENDAR_TEXT_SIZE];
    buffer_puts(out, faults[review->fault]);
    if (review->fault == DEPTH_STUCK || review->fault == DEPTH_CLIPPED)
        buffer_printf(out, " %.1f m", review->reading);
    buffer_printf(out, " for %.0f %% of the recording", 100 * review->share);
    if (review->share < 1 && !isnan(review->since))
        buffer_printf(out, ", first at %s",
                      calendar_format(llround(review->since * TICKS_PER_SECOND), time));
}

/* The echo is the coarser, so it is not worth taking for the sake of a few ensembles. */
static bool give_way(struct currents_method *method, struct echo_boundary echo)
{
    if (!echo.found || method->sensor.share <= SMALL_PART || !depth_is_by_sensor(&method->depth) ||
        method->options.corrections.depth_source != DEPTH_UNKNOWN)
        return false;
    struct buffer fault = {0};
    depth_sensor_describe(&method->sensor, &fault);
    diagnose(DIAG_depth_sensor_not_used, NULL,
             "the depth sensor %s; the surface's echo, at about %.1f m, is used in its place, and "
             "'depth_source: echo' under deployment confirms that",
             buffer_text(&fault), echo.typical);
    buffer_free(&fault);
    method->depth.source = DEPTH_ECHO;
    method->boundary = echo;
    return true;
}

/* Among the readings that are left. These could be a platform's own doing, however unlikely, so the
 * user may vouch for them. */
static bool find_strays(const struct search *search, struct error *error)
{
    bool failed = false;
    struct depth_series sound = depth_series_of(&search->method->logbook, &failed);
    struct search rest = *search;
    rest.all = sound;
    struct run fading = {rest.all.count, rest.all.count};
    if (!search->method->moving)
        fading.first = find_fading(search, rest.all, &failed);
    bool ok = true;
    if (is_gradual(&rest, fading))
        mark(&rest, fading, DEPTH_FADING);
    else if (fading.first < fading.end)
        ok = mark_unless_fetched(&rest, fading, DEPTH_FADING, error);
    rest.all.count = fading.first;
    find_shifts(search, rest.all);
    free((void *)sound.at);
    return ok && (!failed || FAIL_MEMORY(error));
}

/* The faults that need no surface. */
static bool find_faults(const struct search *search, struct error *error)
{
    const struct currents_method *method = search->method;
    const struct logbook *logbook = &method->logbook;
    if (method->moving)
        find_standstills(search, 0);
    if (!depth_is_measured(&method->depth))
        return true;
    for (struct moment *it = logbook->moments; it < logbook->moments + logbook->count; it++)
        if (isnan(it->sensed_depth) && horizontal_known(it->through_water))
            it->depth_fault = DEPTH_DEAD;
    if (!find_deaths(search, error))
        return false;
    if (method->moving)
        find_standstills(search, STILL_BAND + ERRORS * search->review->noise);
    else if (search->changes >= FEWEST_CHANGES)
        find_repeats(search);
    find_spikes(search);
    return method->options.corrections.depth_source != DEPTH_UNKNOWN ||
           method->depth.offset.drift.count > 0 || find_strays(search, error);
}

#define BRACKISH 25

static bool is_fresh(const struct currents_method *method, const struct recording_view *view)
{
    double given = method->options.corrections.salinity;
    int64_t typed = view_setting(view, "salinity");
    return isnan(given) ? typed != PD0_NO_COUNT && typed < BRACKISH : given < BRACKISH;
}

bool depth_sensor_review(struct currents_method *method, const struct recording_view *view,
                         bool *gave_way, struct error *error)
{
    struct sensor_review *review = &method->sensor;
    bool failed = false;
    *review = (struct sensor_review){.tolerance = fmax(view_cell_length(view), LEAST_TOLERANCE),
                                     .sound_depth = NAN,
                                     .fresh = is_fresh(method, view)};
    if (method->depth.source == DEPTH_UNKNOWN || method->depth.source == DEPTH_ECHO)
        return true;
    struct search search = {method, view, depth_series_of(&method->logbook, &failed), review};
    struct echo_boundary echo = {0};
    bool afloat = method->options.platform == PLATFORM_VESSEL;
    if (depth_is_by_sensor(&method->depth))
        learn_readings(&search, &failed);
    bool ok = afloat || find_faults(&search, error);
    if (!method->moving)
        echo =
            surface_listen(method, view, depth_series_quantile(search.all, 0.5, &failed), &failed);
    review->surface_heard = method->moving ? !afloat && surface_recedes(search.all) : echo.found;
    if (!afloat && depth_is_measured(&method->depth)) {
        for (struct run run = run_in_air(&search, 0); run.first < run.end;
             run = run_in_air(&search, run.end))
            if (stays_put(&search, run) && surface_denies(&search, run))
                mark(&search, run, DEPTH_DEAD);
        find_lifeless(&search);
    }
    for (size_t i = 0; i < search.all.count; i++)
        review->water_heard |= !search.all.at[i]->flat_echo;
    review->constant = search.changes == 0 && search.all.count > 1;
    review->sound_depth = depth_series_quantile(search.all, 0.5, &failed);
    review->shallowest = depth_series_quantile(search.all, 0.01, &failed);
    review->deepest = depth_series_quantile(search.all, 0.99, &failed);
    sum_up(review, &method->logbook);
    free((void *)search.all.at);
    review->other_way_up = !method->moving && depth_is_measured(&method->depth) &&
                           review->share <= SMALL_PART && facing_is_denied(method, view, &failed);
    *gave_way = ok && !failed && give_way(method, echo);
    return ok && (!failed || FAIL_MEMORY(error));
}

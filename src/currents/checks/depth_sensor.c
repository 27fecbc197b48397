#include "currents/checks/depth_sensor.h"

#include "base/log.h"
#include "base/quantiles.h"
#include "currents/checks/stretches.h"
#include "currents/immersion.h"

#include <stdlib.h>

#define LEAST_TOLERANCE 1.0 /* m; waves and weather move a depth by so much */
#define LEAST_JUMP 5.0      /* m; no tide moves so far between two ensembles */
#define FASTEST_DIVE 3.0    /* m/s; a winch is slower */
#define ERRORS 4            /* standard deviations that noise does not reach */

#define FEWEST_CHANGES 8 /* show that a sensor can change */
#define FEWEST_STUCK 8   /* equal readings in a row */
#define FEWEST_CLIPPED 3 /* likewise, at the deepest of all */
#define FEWEST_ECHOES 3
#define LIVELY_STEP 5 /* of its finest steps; a sensor that takes such seldom repeats itself */
#define HALF_TIDE (6 * 3600.0)
#define TIDAL_DAY (25 * 3600.0)

/* A moving platform's echo is taken for the surface's only if it stands out by so many counts. */
#define SURFACE_RISE 30
#define SURFACE_LEAD 10

static float find_surface(const struct currents_method *method, const struct pose *pose,
                          const struct pd0_ensemble *ensemble)
{
    struct echo_peak peak =
        echo_find_peak(method->columns.echo, ensemble, options_left_out(&method->options));
    if (!isnan(peak.range) &&
        (!method->moving || (peak.rise >= SURFACE_RISE && peak.lead >= SURFACE_LEAD)))
        return peak.range * fabsf(pose->axis_slope) * pose->stretch;
    float sum = 0;
    for (size_t beam = 0; beam < BEAMS; beam++) {
        float range =
            method->ranged ? (float)reading(method->columns.bottom_range[beam], ensemble) : NAN;
        sum += range > 0 ? range * pose->slopes[beam] : NAN;
    }
    /* Within the profile the echo would show the surface too, so such a lock is on a layer. */
    float reach = pose->first_cell + (float)pose->cells * pose->cell_length;
    return sum / BEAMS > reach ? sum / BEAMS * pose->stretch : NAN;
}

void depth_sensor_log(struct moment *moment, const struct currents_method *method,
                      const struct pose *pose, const struct pd0_ensemble *ensemble)
{
    const struct depth_method *depth = &method->depth;
    moment->sensed_depth = (float)depth_read_sensor(depth, ensemble);
    moment->recorded_depth = (float)reading(depth->recorded, ensemble);
    moment->flat_echo = echo_find_level(method->columns.echo, ensemble).spread < FLAT_ECHO;
    moment->surface = pose && pose->facing_up ? find_surface(method, pose, ensemble) : NAN;
}

struct depth_series depth_series_of(const struct logbook *logbook, bool *failed)
{
    struct depth_series all = {(struct moment **)calloc(logbook->count + 1, sizeof *all.at), 0};
    *failed |= !all.at;
    for (size_t i = 0; all.at && i < logbook->count; i++) {
        struct moment *moment = &logbook->moments[i];
        if (moment_is_wet(moment) && !isnan(moment->depth) && !moment->depth_fault)
            all.at[all.count++] = moment;
    }
    return all;
}

size_t depth_series_still_until(struct depth_series all, size_t first, double band)
{
    size_t end = first + 1;
    while (end < all.count && fabsf(all.at[end]->depth - all.at[first]->depth) <= band)
        end++;
    return end;
}

double depth_series_smoothed(struct depth_series all, size_t middle)
{
    float sorted[5] = {0};
    size_t count = LESSER(COUNT_OF(sorted), all.count);
    size_t first = LESSER(middle - LESSER(middle, count / 2), all.count - count);
    for (size_t i = 0; i < count; i++)
        insert_sorted(sorted, i, all.at[first + i]->depth);
    return sorted[count / 2];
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

/* So many figures settle a median, and sorting more would take time. */
#define MOST_SORTED 4096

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
    return fabs(sensed(search, i)) < IN_AIR + ERRORS * search->review->noise;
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

/* A mooring that is let go also leaps to the surface, and immersion_find tells the two apart. One
 * that starts there is waiting to be sunk. */
static bool find_deaths(const struct search *search, struct error *error)
{
    const struct currents_method *method = search->method;
    for (struct run run = run_in_air(search, 0); run.first < run.end;
         run = run_in_air(search, run.end)) {
        struct immersion wet = {.end = NO_TIME};
        if (!jumps_to(search, run.first) &&
            !(jumps_to(search, run.end) && (method->moving || run.first > 0)))
            continue;
        if (!method->moving && run.end == search->all.count &&
            !immersion_find(&wet, search->view, &method->options, error))
            return false;
        if (wet.end == NO_TIME ||
            (double)wet.end / TICKS_PER_SECOND >= search->all.at[run.first]->seconds)
            mark(search, run, DEPTH_DEAD);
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

/* For a fixed platform. A depth that never changes proves nothing by itself. */
static void find_lifeless(const struct search *search)
{
    struct run all = {0, search->all.count};
    bool warmth = varies(search->view, "temperature");
    bool sway = varies(search->view, "pitch") || varies(search->view, "roll");
    if (search->changes > 0 || all.end < FEWEST_STUCK || !(warmth || sway))
        return;
    if (search->most == 0)
        mark(search, all, DEPTH_DEAD);
    bool tidal = search->method->depth.sensor == DEPTH_PRESSURE && warmth && sway &&
                 seconds_of(search, all) >= TIDAL_DAY;
    if (tidal || surface_denies(search, all))
        mark(search, all, DEPTH_STUCK);
}

/* The Doppler's vertical velocity is averaged over such a window, and is believed if it is beyond
 * what the water's own, and a pitch that is out by 6 degrees, would give. */
#define WINDOW_SECONDS 20.0
#define FEWEST_IN_WINDOW 4
#define SLOPE_ERROR 0.1
#define LEAST_MOVING_SHARE 0.2 /* of a run's windows; it may also hold a spell at the surface */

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
           moving >= LEAST_MOVING_SHARE * windows;
}

/* For a platform that dives: the depth stands still, and the Doppler shows that it does not. */
static void find_standstills(const struct search *search, double band)
{
    for (struct run run = {0}; run.end < search->all.count;) {
        run = (struct run){run.end, depth_series_still_until(search->all, run.end, band)};
        if (!doppler_denies(search, run, band))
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
        if (fabs(miss) > least && !(at_end && miss < 0) && !is_knocked_down(search, i))
            mark(search, (struct run){i, i + 1}, DEPTH_SPIKE);
    }
}

static double median_sound_depth(const struct search *search, bool *failed)
{
    struct numbers depths = numbers_start(failed);
    for (size_t i = 0; i < search->all.count; i += search->all.count / MOST_SORTED + 1)
        if (!search->all.at[i]->depth_fault)
            numbers_add(&depths, search->all.at[i]->depth);
    return numbers_take_median(&depths);
}

static bool roughly_agree(double one, double other)
{
    return one < 1.5 * other && other < 1.5 * one;
}

/* For a fixed platform. An echo that is far nearer than the surface should be is a float's or a
 * layer's, unless the sensor or the nominal depth backs it. */
static struct echo_boundary listen_for_surface(const struct search *search, bool *failed)
{
    const struct currents_options *options = &search->method->options;
    const struct recording_view *view = search->view;
    double nominal = options->nominal_depth;
    double usual = median_sound_depth(search, failed);
    if (!options_mostly_face_up(options, view->survey))
        return (struct echo_boundary){0};
    struct echo_boundary echo = echo_find_boundary(view, options, usual, failed);
    if (!echo.found && roughly_agree(echo.typical, nominal))
        echo = echo_find_boundary(view, options, nominal, failed);
    double reach = (double)view->survey->axes[PD0_MAIN_AXIS].farthest / 100;
    echo.found &= roughly_agree(echo.typical, usual) || roughly_agree(echo.typical, nominal) ||
                  !(usual > 2 * reach || echo.typical < nominal / 2);
    return echo;
}

/* For a moving platform. What comes nearer as it dives is the bed, whichever way it says it faces.
 */
static bool recedes_with_depth(struct depth_series all)
{
    double count = 0;
    double depths = 0;
    double ranges = 0;
    double products = 0;
    for (size_t i = 0; i < all.count; i++) {
        double depth = all.at[i]->depth - all.at[0]->depth;
        if (isnan(all.at[i]->surface) || all.at[i]->depth_fault)
            continue;
        count++;
        depths += depth;
        ranges += all.at[i]->surface;
        products += depth * all.at[i]->surface;
    }
    return !(products / count - depths * ranges / (count * count) < -LEAST_TOLERANCE);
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
    char time[CALENDAR_TEXT_SIZE];
    if (review->fault == DEPTH_STUCK || review->fault == DEPTH_CLIPPED)
        buffer_printf(out, "is stuck at %.1f m%s", review->reading,
                      review->fault == DEPTH_CLIPPED ? ", probably its limit," : "");
    else
        buffer_puts(out,
                    review->fault == DEPTH_DEAD ? "is dead, or reads as if in air," : "spikes");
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
    return true;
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
    double cell = (double)view->survey->axes[PD0_MAIN_AXIS].length.most / 100;
    bool failed = false;
    *review = (struct sensor_review){.tolerance = fmax(cell, LEAST_TOLERANCE),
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
        echo = listen_for_surface(&search, &failed);
    review->surface_heard = method->moving ? !afloat && recedes_with_depth(search.all) : echo.found;
    if (!afloat && depth_is_measured(&method->depth)) {
        for (struct run run = run_in_air(&search, 0); run.first < run.end;
             run = run_in_air(&search, run.end))
            if (surface_denies(&search, run))
                mark(&search, run, DEPTH_DEAD);
        if (!method->moving)
            find_lifeless(&search);
    }
    for (size_t i = 0; i < search.all.count; i++)
        review->water_heard |= !search.all.at[i]->flat_echo;
    review->constant = search.changes == 0 && search.all.count > 1;
    review->sound_depth = median_sound_depth(&search, &failed);
    sum_up(review, &method->logbook);
    free((void *)search.all.at);
    *gave_way = ok && !failed && give_way(method, echo);
    return ok && (!failed || FAIL_MEMORY(error));
}

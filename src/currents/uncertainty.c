#include "currents/uncertainty.h"

#include "base/quantiles.h"
#include "currents/checks/checks.h"
#include "currents/motion.h"

#include <stdlib.h>

/* A random vector is so many times its root mean square in one case of 500. */
#define UNLIKELY 2.5
#define BESIDE_A_MISS 1.5 /* and this in one of 10 */

#define LEAST_BOTTOM_NOISE 0.005 /* m/s */

/* In m/s. In a VmDas average with full lock, a good GPS is this near to bottom track. */
#define FULL_LOCK 0.05

/* The steady factor rests on so many moments at so many m/s. */
#define FEWEST_UNDER_WAY 20
#define UNDER_WAY 0.5
#define WIDEST_FACTORS 0.25 /* their scatter; waves alone give more */

/* So many moments together speak against it, if they agree so many times better without. */
#define AGREEMENT_BLOCK 16
#define CLEARLY_NEARER 4

/* The quantiles that give a spread. The upper serves for rounded fixes, most of whose steps are
 * alike. The lower serves where half the values may be faulty, as a survey may spend half its time
 * in turns. */
#define MEDIAN 0.5
#define QUIET 0.3
#define ROUGH 0.85

/* Noise is estimated for so many moments at a time. */
#define NOISE_BLOCK ((size_t)64)
#define FEWEST_FOR_NOISE 8

/* The current that a moment is held against is the median over this time on either side, which is
 * longer than a turn; and a turn may spoil the reference for this time around it. */
#define BASELINE_SECONDS 300.0
#define MANOEUVRE_SECONDS 90.0

#define FEWEST_IN_BASELINE 4
#define MOST_IN_BASELINE 32

/* Seconds. In a longer ensemble lock may come and go while the platform turns or stops. */
#define LONG_ENSEMBLE 10.0

/* The numbers of moments over which a difference is averaged, to lift it out of the noise. */
static const size_t widths[] = {1, 5, 25};

/* A vector for each moment, which should be 0. */
struct differences {
    struct logbook *logbook;
    horizontal *at;    /* unknown where there is none, or once it has been found to be a miss */
    horizontal *means; /* of those around */
    bool *failed;
};

/* The root mean square of random vectors, from their sizes, which it frees. */
static double take_spread(struct numbers *sizes, double quantile)
{
    return numbers_take_quantile(sizes, quantile) / sqrt(-log(1 - quantile));
}

static horizontal take_median_vector(struct numbers parts[2])
{
    return horizontal_of((float)numbers_take_median(&parts[0]),
                         (float)numbers_take_median(&parts[1]));
}

static void average(struct differences *differences, size_t width)
{
    size_t count = differences->logbook->count;
    double complex sum = 0;
    double known = 0;
    for (size_t i = 0; i < count + width / 2; i++) {
        if (i < count && horizontal_known(differences->at[i])) {
            sum += (double complex)differences->at[i];
            known++;
        }
        if (i >= width && horizontal_known(differences->at[i - width])) {
            sum -= (double complex)differences->at[i - width];
            known--;
        }
        if (i < width / 2)
            continue;
        bool enough = horizontal_known(differences->at[i - width / 2]) && 2 * known > (double)width;
        differences->means[i - width / 2] = enough ? (horizontal)(sum / known) : NO_HORIZONTAL;
    }
}

/* Takes the mean at a moment for a miss, if it is harmful and larger than `bound`. */
static void note_miss(struct differences *differences, size_t i, double bound)
{
    struct moment *moment = &differences->logbook->moments[i];
    float size = horizontal_size(differences->means[i]);
    if (size > HARMFUL_ERROR && size > bound) {
        moment->reference_miss = fmaxf(moment->reference_miss, size);
        differences->at[i] = NO_HORIZONTAL;
    }
}

/* Bottom track against navigation */

static bool shows_factor(const struct moment *moment)
{
    return horizontal_size(moment->by_bottom) > UNDER_WAY &&
           horizontal_known(moment->by_navigation);
}

/* Two witnesses do not agree by chance. If they do for a part of the recording, the factor that
 * most of it shows is no error of the mounting, but a lock on something that moves. */
static bool agree_without(horizontal factor, const struct logbook *logbook)
{
    double compared = 0;
    double agreeing = 0;
    for (size_t first = 0; first < logbook->count; first += AGREEMENT_BLOCK) {
        horizontal without = 0;
        horizontal with = 0;
        for (size_t i = first; i < LESSER(first + AGREEMENT_BLOCK, logbook->count); i++) {
            const struct moment *moment = &logbook->moments[i];
            if (!shows_factor(moment))
                continue;
            without += moment->by_navigation - moment->by_bottom;
            with += moment->by_navigation - factor * moment->by_bottom;
        }
        compared += with != 0;
        agreeing += CLEARLY_NEARER * horizontal_size(without) < horizontal_size(with);
    }
    return agreeing > 2 * SMALL_PART * compared;
}

static horizontal find_steady_factor(const struct logbook *logbook, bool *failed)
{
    struct numbers parts[2] = {numbers_start(failed), numbers_start(failed)};
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        float speed = horizontal_size(moment->by_bottom);
        if (!shows_factor(moment))
            continue;
        horizontal factor = moment->by_navigation * conjf(moment->by_bottom) / (speed * speed);
        numbers_add(&parts[0], crealf(factor));
        numbers_add(&parts[1], cimagf(factor));
    }
    bool enough = numbers_count(&parts[0]) >= FEWEST_UNDER_WAY &&
                  hypot(numbers_scatter(&parts[0]), numbers_scatter(&parts[1])) <= WIDEST_FACTORS;
    horizontal factor = take_median_vector(parts);
    return enough && !agree_without(factor, logbook) ? factor : 1;
}

static void find_partial_locks(struct currents_method *method, bool *failed)
{
    struct moment *moments = method->logbook.moments;
    struct numbers sizes = numbers_start(failed);
    for (size_t i = 0; i < method->logbook.count; i++)
        if (moments[i].is_average)
            numbers_add(&sizes, horizontal_size(moments[i].by_navigation -
                                                method->steady_factor * moments[i].by_bottom));
    method->partial_lock_bound = (float)fmax(FULL_LOCK, UNLIKELY * take_spread(&sizes, QUIET));
    for (size_t i = 0; i < method->logbook.count; i++)
        moments[i].partial_lock =
            moments[i].is_average &&
            lock_was_partial(method, moments[i].by_bottom, moments[i].by_navigation);
}

/* What the lag of navigation can add to the mean of `width` moments around one. */
static double blur_at(const struct logbook *logbook, size_t middle, size_t width)
{
    size_t reach = width / 2 + 1;
    const struct moment *first = &logbook->moments[middle - LESSER(middle, reach)];
    const struct moment *last = &logbook->moments[LESSER(middle + reach, logbook->count - 1)];
    double blur = NAVIGATION_LAG * horizontal_size(last->by_navigation - first->by_navigation) /
                  fabs(last->seconds - first->seconds);
    return isfinite(blur) ? blur : 0;
}

/* What is steady is the checks' to judge, and hardly harms a current that rests on bottom track. */
static void find_disagreements(struct differences *differences,
                               const struct currents_method *method)
{
    const struct logbook *logbook = differences->logbook;
    struct numbers steps = numbers_start(differences->failed);
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        differences->at[i] = !moment->partial_lock && horizontal_known(moment->by_bottom) &&
                                     horizontal_known(moment->by_navigation)
                                 ? moment->by_navigation - method->steady_factor * moment->by_bottom
                                 : NO_HORIZONTAL;
        if (i > 0)
            numbers_add(&steps, horizontal_size(differences->at[i] - differences->at[i - 1]));
    }
    /* What is less than the noise of the cells does no harm in as few ensembles. */
    double noise = fmax(take_spread(&steps, MEDIAN) / M_SQRT2, method->cell_noise / UNLIKELY);
    for (size_t k = 0; k < COUNT_OF(widths); k++) {
        double of_mean = noise / sqrt((double)widths[k]);
        average(differences, widths[k]);
        for (size_t i = 0; i < logbook->count; i++)
            if (horizontal_size(differences->means[i]) > HARMFUL_ERROR)
                note_miss(differences, i,
                          UNLIKELY * (fmax(of_mean, logbook->moments[i].reference_noise) +
                                      blur_at(logbook, i, widths[k])));
    }
}

/* Navigation against the water */

/* Of three spreads, in which the platform's own changes and the noise of the cells cancel. */
static double navigation_noise(const struct moment *moments, size_t count, bool *failed)
{
    struct numbers steps[3] = {numbers_start(failed), numbers_start(failed), numbers_start(failed)};
    for (size_t i = 1; i < count; i++) {
        horizontal by_gps = moments[i].by_navigation - moments[i - 1].by_navigation;
        horizontal by_water = moments[i].through_water - moments[i - 1].through_water;
        if (!horizontal_known(by_gps) || !horizontal_known(by_water))
            continue;
        numbers_add(&steps[0], horizontal_size(by_gps));
        numbers_add(&steps[1], horizontal_size(by_gps - by_water));
        numbers_add(&steps[2], horizontal_size(by_water));
    }
    bool enough = numbers_count(&steps[0]) >= FEWEST_FOR_NOISE;
    double gps = pow(take_spread(&steps[0], ROUGH), 2);
    double current = pow(take_spread(&steps[1], ROUGH), 2);
    double water = pow(take_spread(&steps[2], ROUGH), 2);
    double variance = fmin((gps + current - water) / 4, fmin(gps, current) / 2);
    return enough ? sqrt(fmax(variance, 0)) : 0;
}

static void find_navigation_noise(struct logbook *logbook, bool *failed)
{
    for (size_t first = 0, count; first < logbook->count; first += count) {
        size_t left = logbook->count - first;
        struct moment *moments = &logbook->moments[first];
        count = left < 2 * NOISE_BLOCK ? left : NOISE_BLOCK;
        float noise = (float)navigation_noise(moments, count, failed);
        for (size_t i = 0; i < count; i++)
            moments[i].reference_noise = fmaxf(moments[i].reference_noise, noise);
    }
}

/* A recording's own velocity after a gap may be the mean over that gap, or be as old. */
static void note_sparse_fixes(struct logbook *logbook, float cell_noise)
{
    const struct moment *last = NULL;
    for (size_t i = 0; i < logbook->count; i++) {
        struct moment *moment = &logbook->moments[i];
        if (!horizontal_known(moment->by_navigation))
            continue;
        if (last && last + 1 < moment) {
            float change = horizontal_size(moment->through_water - last->through_water);
            moment->reference_noise = fmaxf(moment->reference_noise, change - cell_noise);
        }
        last = moment;
    }
}

static size_t moments_in(const struct logbook *logbook, double seconds, size_t fewest)
{
    double count = logbook->step > 0 ? ceil(seconds / logbook->step) : 0;
    return GREATER((size_t)fmin(count, MOST_MOMENTS), fewest);
}

static horizontal current_of(const struct currents_method *method, const struct moment *moment)
{
    return reference_of_moment(method, moment) - moment->through_water;
}

static bool are_near(const struct logbook *logbook, size_t one, size_t other)
{
    double apart = fabs(logbook->moments[one].seconds - logbook->moments[other].seconds);
    return apart <= 2 * logbook->step * fabs((double)one - (double)other) + logbook->bridge;
}

static horizontal baseline_at(const struct currents_method *method, size_t middle, size_t reach,
                              bool *failed)
{
    const struct logbook *logbook = &method->logbook;
    struct numbers parts[2] = {numbers_start(failed), numbers_start(failed)};
    size_t end = LESSER(middle + reach + 1, logbook->count);
    for (size_t i = middle - LESSER(middle, reach); i < end; i += 1 + reach / MOST_IN_BASELINE) {
        horizontal current = current_of(method, &logbook->moments[i]);
        if (horizontal_known(current) && are_near(logbook, i, middle)) {
            numbers_add(&parts[0], crealf(current));
            numbers_add(&parts[1], cimagf(current));
        }
    }
    return take_median_vector(parts);
}

/* By how much the platform's velocity changes around a moment. */
static float manoeuvre_at(const struct currents_method *method, size_t middle, size_t reach)
{
    const struct logbook *logbook = &method->logbook;
    horizontal own = reference_of_moment(method, &logbook->moments[middle]);
    size_t end = LESSER(middle + reach + 1, logbook->count);
    float largest = 0;
    for (size_t i = middle - LESSER(middle, reach); i < end; i += 1 + reach / MOST_IN_BASELINE) {
        float change = horizontal_size(reference_of_moment(method, &logbook->moments[i]) - own);
        if (change > largest && are_near(logbook, i, middle))
            largest = change;
    }
    return largest;
}

static void subtract_baseline(struct differences *differences, const struct currents_method *method)
{
    const struct logbook *logbook = differences->logbook;
    size_t reach = moments_in(logbook, BASELINE_SECONDS, FEWEST_IN_BASELINE);
    bool all_are_long = method->usual_span >= LONG_ENSEMBLE;
    horizontal baseline = NO_HORIZONTAL;
    size_t valid_until = 0;
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        horizontal current = current_of(method, moment);
        differences->at[i] = NO_HORIZONTAL;
        bool unwitnessed = all_are_long && !horizontal_known(moment->by_navigation);
        if (!horizontal_known(current) || !(unwitnessed || rests_on_navigation(method, moment)))
            continue;
        if (i >= valid_until || !logbook_joins(logbook, moment - 1, moment)) {
            baseline = baseline_at(method, i, reach, differences->failed);
            valid_until = i + 1 + reach / 8;
        }
        differences->at[i] = current - baseline;
    }
}

/* A miss begins and ends gradually, so less evidence will do beside one. */
static void extend_misses(struct differences *differences, double natural)
{
    const struct logbook *logbook = differences->logbook;
    for (size_t i = 1; i < logbook->count; i++)
        if (logbook->moments[i - 1].reference_miss > 0)
            note_miss(differences, i, BESIDE_A_MISS * natural);
    for (size_t i = logbook->count - 1; i-- > 0;)
        if (logbook->moments[i + 1].reference_miss > 0)
            note_miss(differences, i, BESIDE_A_MISS * natural);
}

/* The sea does not change when the platform turns or stops. Where the current seems to, by more
 * than it does of itself, the reference was late or smoothed, or is of only a part of the ensemble.
 */
static void find_false_currents(struct differences *differences,
                                const struct currents_method *method)
{
    const struct logbook *logbook = differences->logbook;
    size_t reach = moments_in(logbook, MANOEUVRE_SECONDS, 1);
    subtract_baseline(differences, method);
    for (size_t k = 0; k < COUNT_OF(widths); k++) {
        struct numbers sizes = numbers_start(differences->failed);
        average(differences, widths[k]);
        for (size_t i = 0; i < logbook->count; i++)
            numbers_add(&sizes, horizontal_size(differences->means[i]));
        double natural = take_spread(&sizes, QUIET);
        for (size_t i = 0; i < logbook->count; i++) {
            float size = horizontal_size(differences->means[i]);
            if (size > fmax(HARMFUL_ERROR, UNLIKELY * natural) &&
                manoeuvre_at(method, i, reach) > size / 2)
                note_miss(differences, i, 0);
        }
        extend_misses(differences, natural);
    }
}

/* With navigation, an error of heading or scale leaves that share of the speed in the current. */
static void add_steady_error(struct currents_method *method)
{
    for (size_t i = 0; i < method->logbook.count; i++) {
        struct moment *moment = &method->logbook.moments[i];
        float size =
            horizontal_size(method->steady_factor - 1) * horizontal_size(moment->through_water);
        if (size > HARMFUL_ERROR && rests_on_navigation(method, moment))
            moment->reference_miss = fmaxf(moment->reference_miss, size);
    }
}

static void find_doppler_noise(struct currents_method *method, bool *failed)
{
    struct numbers cells = numbers_start(failed);
    struct numbers bottom = numbers_start(failed);
    for (size_t i = 0; i < method->logbook.count; i++) {
        numbers_add(&cells, method->logbook.moments[i].between_cells);
        numbers_add(&bottom, method->logbook.moments[i].bottom_error);
    }
    method->cell_noise = (float)fmax(take_spread(&cells, MEDIAN) / M_SQRT2, 0);
    method->bottom_noise =
        (float)fmax(numbers_take_median(&bottom) / NORMAL_QUARTILE, LEAST_BOTTOM_NOISE);
}

bool uncertainty_estimate(struct currents_method *method)
{
    const unsigned of_motion = 1U << CHECK_course | 1U << CHECK_speed | 1U << CHECK_water_track;
    struct logbook *logbook = &method->logbook;
    bool failed = false;
    struct differences differences = {logbook, calloc(logbook->count, sizeof(horizontal)),
                                      calloc(logbook->count, sizeof(horizontal)), &failed};
    failed = !differences.at || !differences.means;
    method->steady_factor = 1;
    method->partial_lock_bound = INFINITY;
    find_doppler_noise(method, &failed);
    if (!failed && method->navigated)
        find_navigation_noise(logbook, &failed);
    if (!failed && !method->tracked)
        note_sparse_fixes(logbook, method->cell_noise);
    /* Whoever names one source, or accepts a check of the two, has settled their quarrel. */
    if (!failed && method->navigated && !method->options.corrections.reference_source &&
        !(method->options.accepted & of_motion)) {
        method->steady_factor = find_steady_factor(logbook, &failed);
        find_partial_locks(method, &failed);
        find_disagreements(&differences, method);
        add_steady_error(method);
    }
    if (!failed)
        find_false_currents(&differences, method);
    free(differences.at);
    free(differences.means);
    return !failed;
}

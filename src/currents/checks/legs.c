#include "currents/checks/legs.h"

#include "base/earth.h"
#include "currents/motion.h"
#include "currents/uncertainty.h"

/* A leg over the ground ends when bottom track has gone so far for so long, or is given up. */
#define LEG_METRES 10.0
#define LEG_SECONDS 5.0
#define LEG_STEPS 4
#define LONGEST_LEG_BRIDGES 8
#define LEAST_GPS_METRES 5.0
#define LEAST_STRAIGHTNESS 0.8
/* Bottom track that stands still ends no leg, so the GPS does, well beyond its own wander. */
#define FAR_BY_GPS_METRES 50.0

/* A track that is filled in under water is so too while the antenna is awash, or waits for its
 * first fix. For so many seconds it is no witness, and a leg that failed would mark the whole dive.
 */
#define AWASH 45.0

/* A leg through the water lasts this long and has LEG_STEPS ensembles, or else twice as long. */
#define WATER_LEG_SECONDS 30.0

/* In m/s. Over a leg a GPS is never better, however smoothly it wanders. */
#define GPS_WANDER 0.02

/* In m/s. Navigation that is less certain is no witness. */
#define LARGEST_NOISE 1.0

/* A leg so far. Its velocities are multiplied by the seconds for which they hold. */
struct leg_sums {
    struct leg leg;
    unsigned steps;
    double seconds, path, gps_path, longest_gps_step;
};

void legs_add(struct legs *legs, const struct leg *leg, bool *failed)
{
    buffer_append(&legs->list, leg, sizeof *leg);
    *failed |= legs->list.failed;
}

void legs_free(struct legs *legs)
{
    buffer_free(&legs->list);
}

struct leg leg_change(const struct leg *from, const struct leg *to)
{
    return (struct leg){from->first,
                        to->end,
                        to->doppler - from->doppler,
                        to->gps - from->gps,
                        to->by_sine - from->by_sine,
                        to->by_cosine - from->by_cosine,
                        hypot(from->blur, to->blur)};
}

double leg_turn(const struct leg *leg)
{
    return carg(leg->gps * conj(leg->doppler)) / RADIANS_PER_DEGREE;
}

static void add_doppler(struct leg *leg, const struct moment *moment, double complex metres)
{
    /* In the earth frame there may be no heading, and then any steady one will do. */
    float heading =
        isnan(moment->recorded_heading) ? 0 : moment->recorded_heading * (float)RADIANS_PER_DEGREE;
    leg->doppler += metres;
    leg->by_sine += metres * (double)sinf(heading);
    leg->by_cosine += metres * (double)cosf(heading);
}

static void add_means(struct leg *leg, const struct checker *checker)
{
    const struct moment *moments = checker->logbook->moments;
    horizontal currents = 0;
    float known = 0;
    double noises = 0;
    double fixes = 0;
    for (size_t i = leg->first; i < leg->end; i++) {
        horizontal current = moments[i].by_bottom - moments[i].through_water;
        currents += horizontal_known(current) ? current : 0;
        known += (float)horizontal_known(current);
        noises += moments[i].reference_noise;
        fixes += horizontal_known(moments[i].by_navigation);
    }
    /* The mean of n velocities has their mean noise over the root of n. */
    double noise = checker->method->tracked
                       ? navigation_by_track(checker->method, leg->from, leg->to).uncertainty
                       : noises / pow(fmax(fixes, 1), 1.5);
    leg->blur = hypot(leg->blur, noise);
    leg->current = (double complex)(currents / known);
    leg->depth = moments[(leg->first + leg->end) / 2].depth;
}

static void finish(struct legs *legs, const struct leg_sums *sums, const struct checker *checker)
{
    const struct moment *moments = checker->logbook->moments;
    struct leg leg = sums->leg;
    leg.doppler /= sums->seconds;
    leg.gps /= sums->seconds;
    leg.by_sine /= sums->seconds;
    leg.by_cosine /= sums->seconds;
    leg.from = moments[leg.first].seconds;
    leg.to = moments[leg.end - 1].seconds + checker->method->usual_span;
    horizontal change = moments[leg.end - 1].by_bottom - moments[leg.first].by_bottom;
    leg.blur = hypot(GPS_WANDER, fmax(NAVIGATION_LAG * horizontal_size(change) / sums->seconds, 0));
    add_means(&leg, checker);
    legs_add(legs, &leg, checker->failed);
}

static bool has_sound_navigation(const struct moment *moment)
{
    return horizontal_known(moment->by_navigation) && !(moment->reference_noise > LARGEST_NOISE);
}

/* NAN if the GPS does not tell. */
static double complex step_by_gps(const struct moment *from, const struct moment *to)
{
    if (has_sound_navigation(from) && has_sound_navigation(to))
        return (to->seconds - from->seconds) *
               (double complex)(from->by_navigation + to->by_navigation) / 2;
    struct displacement moved =
        earth_displacement(from->latitude, from->longitude, to->latitude, to->longitude);
    return __builtin_complex(moved.east, moved.north);
}

/* False if the step cannot be measured. */
static bool add_ground_step(struct leg_sums *sums, const struct moment *from,
                            const struct moment *to)
{
    double seconds = to->seconds - from->seconds;
    double complex by_gps = step_by_gps(from, to);
    if (isnan(creal(by_gps)))
        return false;
    add_doppler(&sums->leg, from, seconds / 2 * (double complex)from->by_bottom);
    add_doppler(&sums->leg, to, seconds / 2 * (double complex)to->by_bottom);
    sums->leg.gps += by_gps;
    sums->seconds += seconds;
    sums->steps++;
    sums->path += seconds * (horizontal_size(from->by_bottom) + horizontal_size(to->by_bottom)) / 2;
    sums->gps_path += horizontal_size((horizontal)by_gps);
    sums->longest_gps_step = fmax(sums->longest_gps_step, horizontal_size((horizontal)by_gps));
    return true;
}

/* A fix that jumps is no motion. */
static bool went_far_by_gps(const struct leg_sums *sums)
{
    double metres = cabs(sums->leg.gps);
    return metres >= FAR_BY_GPS_METRES && metres >= LEAST_STRAIGHTNESS * sums->gps_path &&
           metres >= 2 * sums->longest_gps_step;
}

/* If so, it also sets the leg's `straight`. */
static bool ends_ground_leg(struct leg_sums *sums)
{
    if (sums->seconds < LEG_SECONDS || sums->steps < LEG_STEPS)
        return false;
    double metres = horizontal_size((horizontal)sums->leg.doppler);
    if (metres < LEG_METRES)
        return sums->leg.straight = went_far_by_gps(sums);
    sums->leg.straight =
        cabs(sums->leg.gps) >= LEAST_GPS_METRES && metres >= LEAST_STRAIGHTNESS * sums->path;
    return true;
}

/* Looks at the moments from `*guess` on, and leaves that where the next call can go on. */
static bool is_near_a_guess(const struct logbook *logbook, double seconds, size_t *guess)
{
    for (; *guess < logbook->count; ++*guess) {
        const struct moment *moment = &logbook->moments[*guess];
        if (moment->seconds >= seconds - AWASH && moment->track_is_guessed)
            return moment->seconds <= seconds + AWASH;
    }
    return false;
}

struct legs legs_over_ground(const struct checker *checker)
{
    const struct logbook *logbook = checker->logbook;
    const struct moment *last = NULL;
    struct legs legs = {{0}};
    struct leg_sums sums = {.steps = 0};
    size_t guess = 0;
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *now = &logbook->moments[i];
        if (!horizontal_known(now->by_bottom) ||
            (!has_sound_navigation(now) && isnan(now->latitude)) ||
            is_near_a_guess(logbook, now->seconds, &guess))
            continue;
        bool goes_on = last && logbook_joins(logbook, last, now) &&
                       sums.seconds <= LONGEST_LEG_BRIDGES * logbook->bridge &&
                       add_ground_step(&sums, last, now);
        bool ends = goes_on && ends_ground_leg(&sums);
        sums.leg.end = i + 1;
        if (ends)
            finish(&legs, &sums, checker);
        if (ends || !goes_on)
            sums = (struct leg_sums){.leg.first = i};
        last = now;
    }
    return legs;
}

struct legs legs_through_water(const struct checker *checker)
{
    const struct logbook *logbook = checker->logbook;
    const struct moment *last = NULL;
    struct legs legs = {{0}};
    struct leg_sums sums = {.steps = 0};
    for (size_t i = 0; logbook->step > 0 && i < logbook->count; i++) {
        const struct moment *now = &logbook->moments[i];
        if (!horizontal_known(now->through_water) || !has_sound_navigation(now) ||
            isnan(now->seconds))
            continue;
        if (sums.steps == 0 || !logbook_joins(logbook, last, now))
            sums = (struct leg_sums){.leg.first = i};
        add_doppler(&sums.leg, now, logbook->step * (double complex)now->through_water);
        sums.leg.gps += logbook->step * (double complex)now->by_navigation;
        sums.leg.end = i + 1;
        sums.seconds = logbook->step * ++sums.steps;
        if (sums.seconds >= WATER_LEG_SECONDS * (sums.steps < LEG_STEPS ? 2 : 1)) {
            finish(&legs, &sums, checker);
            sums.steps = 0;
        }
        last = now;
    }
    return legs;
}

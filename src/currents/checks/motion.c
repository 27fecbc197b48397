/* The checks of a platform's velocity by GPS: against that by Doppler over the ground and through
 * the water, and against rest. */
#include "currents/motion.h"
#include "base/earth.h"
#include "currents/checks/causes.h"
#include "currents/checks/stretches.h"
#include "currents/uncertainty.h"

#define FEWEST_LEGS 4

/* However fast a ship goes, no heading is held to less than this share of a check's limit. */
#define TIGHTEST_TURN 0.2
#define TIGHTEST_SCALE 0.4

/* In m/s, between legs that are two apart: a manoeuvre, and what still counts as none. */
#define MANOEUVRE 0.75
#define STEADY 0.3
#define LONGEST_MANOEUVRE 8     /* legs */
#define PAIRS_AROUND 3          /* of legs, that one manoeuvre gives */
#define LEAST_WATER_NOISE 0.005 /* m/s */

/* Seconds. Sparse fixes give no velocity around a turn, which may be hidden for so long. */
#define LONGEST_HIDDEN 300.0

/* A cause that shows only within turns must explain this share of what they show. */
#define SURE_SHARE 0.75

/* An error of so many radians, or that share of the scale, is a harmful part of the speed. */
static double tolerated(double speed, double usual, double tightest)
{
    return fmin(usual, fmax(HARMFUL_ERROR / speed, tightest * usual));
}

static double turn_limit(const struct check_row *row, double speed)
{
    return tolerated(speed, row->limit * RADIANS_PER_DEGREE, TIGHTEST_TURN) / RADIANS_PER_DEGREE;
}

static double scale_limit(double speed)
{
    return tolerated(speed, check_rows[CHECK_speed].limit, TIGHTEST_SCALE);
}

static bool leans_on_navigation(const struct checker *checker)
{
    const struct logbook *logbook = checker->logbook;
    double referenced = 0;
    double navigated = 0;
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        if (!horizontal_known(moment->through_water))
            continue;
        referenced += horizontal_known(reference_of_moment(checker->method, moment));
        navigated += rests_on_navigation(checker->method, moment);
    }
    return navigated > SMALL_PART * referenced;
}

static struct explanation find_cause(const struct checker *checker, struct buffer *pairs)
{
    struct explanation explanation = {CAUSE_UNKNOWN};
    *checker->failed |= pairs->failed;
    if (pairs->length > 0)
        explanation = cause_find(checker, (const struct leg_pair *)pairs->data,
                                 pairs->length / sizeof(struct leg_pair));
    buffer_free(pairs);
    return explanation;
}

/* Angles near 180 degrees must not be parted from each other. */
static void gather_angles(struct stretches *stretches)
{
    struct stretch *all = stretches_all(stretches);
    double complex sum = 0;
    for (size_t i = 0; i < stretches_count(stretches); i++)
        sum += (double complex)cexpf(horizontal_of(0, all[i].value * (float)RADIANS_PER_DEGREE));
    float mean = (float)(carg(sum) / RADIANS_PER_DEGREE);
    for (size_t i = 0; fabsf(mean) > 90 && i < stretches_count(stretches); i++)
        all[i].value = mean + remainderf(all[i].value - mean, 360);
}

/* Over the ground */

static void explain_over_ground(struct check *check, const struct checker *checker,
                                const struct legs *legs)
{
    struct buffer pairs = {0};
    for (size_t i = 0; i < legs_count(legs); i++)
        buffer_append(&pairs, &(struct leg_pair){NULL, &legs_all(legs)[i]},
                      sizeof(struct leg_pair));
    struct explanation explanation = find_cause(checker, &pairs);
    /* The turns pull the fit aside, but not the check's median, where that is of most legs. */
    if (explanation.cause == CAUSE_STEADY && checker->row == &check_rows[CHECK_course] &&
        check_marked_share(checker) > 0.5)
        explanation.turn = check->value;
    cause_explain(check, checker, &explanation);
}

/* Whoever names one source has said that the other is no witness. */
static bool has_both_sources(const struct checker *checker)
{
    return checker->method->options.corrections.reference_source == REFERENCE_NONE;
}

/* `per_radian` is 1 for a ratio. */
static void add_leg(struct stretches *stretches, const struct leg *leg, double value, double limit,
                    double per_radian)
{
    stretches_add_noisy(
        stretches, (struct stretch){
                       (uint32_t)leg->first, (uint32_t)leg->end, (float)value, (float)limit,
                       (float)(per_radian * leg->blur / fmax(cabs(leg->gps), cabs(leg->doppler)))});
}

/* The speed that a wrong heading or scale works on: the current's, or with navigation as the
 * reference that of the platform through the water, which is about that over the ground. */
static double speed_at_stake(const struct leg *leg, bool navigated)
{
    return fmax(cabs(leg->current), navigated ? cabs(leg->gps) : 0);
}

static struct stretches list_ratios(const struct legs *legs, bool navigated)
{
    struct stretches ratios = {0};
    for (size_t i = 0; i < legs_count(legs); i++) {
        const struct leg *leg = &legs_all(legs)[i];
        if (leg->straight)
            add_leg(&ratios, leg, cabs(leg->doppler) / cabs(leg->gps),
                    scale_limit(speed_at_stake(leg, navigated)), 1);
    }
    return ratios;
}

struct check check_course(const struct checker *checker)
{
    if (!has_both_sources(checker))
        return (struct check){0};
    struct legs legs = legs_over_ground(checker);
    struct stretches turns = {0};
    bool navigated = leans_on_navigation(checker);
    for (size_t i = 0; i < legs_count(&legs); i++) {
        const struct leg *leg = &legs_all(&legs)[i];
        /* Bottom track that all but stands still has no course. */
        if (leg->straight && 5 * cabs(leg->doppler) > cabs(leg->gps))
            add_leg(&turns, leg, leg_turn(leg),
                    turn_limit(checker->row, speed_at_stake(leg, navigated)),
                    1 / RADIANS_PER_DEGREE);
    }
    gather_angles(&turns);
    struct check check = stretches_judge(checker, &turns, FEWEST_LEGS);
    check.value = remainder(check.value, 360);
    if (check.failed && !checker->on_trial) {
        check_explain(&check, "bottom track runs %.1f degrees to the %s of the GPS course",
                      fabs(check.value), check.value < 0 ? "left" : "right");
        check_explain_where(&check, checker);
        explain_over_ground(&check, checker, &legs);
    }
    stretches_free(&turns);
    legs_free(&legs);
    return check;
}

struct check check_speed(const struct checker *checker)
{
    if (!has_both_sources(checker))
        return (struct check){0};
    struct legs legs = legs_over_ground(checker);
    struct stretches ratios = list_ratios(&legs, leans_on_navigation(checker));
    struct check check = stretches_judge(checker, &ratios, FEWEST_LEGS);
    if (check.failed && !checker->on_trial) {
        check_explain(&check, "by Doppler the platform has %.2f times the speed by GPS",
                      check.value);
        check_explain_where(&check, checker);
        explain_over_ground(&check, checker, &legs);
    }
    stretches_free(&ratios);
    legs_free(&legs);
    return check;
}

/* Through the water */

struct passage {
    const struct checker *checker;
    const struct leg *legs;
    size_t count;
};

static double size_of_change(const struct leg *from, const struct leg *to)
{
    return fmax(cabs(to->doppler - from->doppler), cabs(to->gps - from->gps));
}

/* A time without a leg is no break if it is short and the instrument went on recording. */
static bool follows(const struct logbook *logbook, const struct leg *leg, const struct leg *next)
{
    double pause = fabs(next->from - leg->to);
    double recorded = logbook->step * (double)(next->first - leg->end);
    return pause <= 2 * logbook->bridge + (pause <= LONGEST_HIDDEN ? recorded : 0);
}

/* Whether those legs exist, follow each other without a break, and begin and end in one layer of
 * the sea. */
static bool is_unbroken(const struct passage *passage, size_t first, size_t last)
{
    for (size_t i = first; i < last && last < passage->count; i++)
        if (!follows(passage->checker->logbook, &passage->legs[i], &passage->legs[i + 1]))
            return false;
    double cell = (double)passage->checker->view->survey->axes[PD0_MAIN_AXIS].length.most / 100;
    return first <= last && last < passage->count &&
           !(fabs(passage->legs[last].depth - passage->legs[first].depth) > cell);
}

/* Whether a leg has the velocity of a neighbour, and so holds no part of a manoeuvre. */
static bool is_steady(const struct passage *passage, size_t i)
{
    const struct leg *leg = &passage->legs[i];
    return (i > 0 && size_of_change(leg - 1, leg) < STEADY) ||
           (i + 1 < passage->count && size_of_change(leg, leg + 1) < STEADY);
}

/* The changes between legs that are two apart, where the platform turns or stops. Gives also the
 * noise of one part of the others. */
static struct buffer list_manoeuvres(const struct passage *passage, double *noise)
{
    struct buffer pairs = {0};
    struct numbers quiet = numbers_start(passage->checker->failed);
    for (size_t i = 0; i + 2 < passage->count; i++) {
        const struct leg_pair pair = {&passage->legs[i], &passage->legs[i + 2]};
        struct leg change = leg_change(pair.from, pair.to);
        if (!is_unbroken(passage, i, i + 2))
            continue;
        if (size_of_change(pair.from, pair.to) > MANOEUVRE)
            buffer_append(&pairs, &pair, sizeof pair);
        else
            numbers_add(&quiet, cabs(change.gps - change.doppler));
    }
    *noise = NAN;
    if (numbers_count(&quiet) >= FEWEST_LEGS)
        *noise = fmax(numbers_median(&quiet) / sqrt(2 * M_LN2), LEAST_WATER_NOISE);
    numbers_free(&quiet);
    return pairs;
}

/* The angles and the scales of changes, both in degrees: a hundredth of the scale does the harm of
 * a hundredth of a radian. */
struct water_evidence {
    struct stretches turns, scales;
    struct numbers sizes;
};

static void add_change(struct water_evidence *evidence, const struct passage *passage, size_t from,
                       size_t to)
{
    const struct leg *legs = passage->legs;
    struct leg change = leg_change(&legs[from], &legs[to]);
    double size = size_of_change(&legs[from], &legs[to]);
    double speed = fmax(cabs(legs[from].doppler), cabs(legs[to].doppler));
    if (!is_unbroken(passage, from, to) || size <= MANOEUVRE)
        return;
    double turn = leg_turn(&change);
    double scale = (cabs(change.doppler) - cabs(change.gps)) / size;
    add_leg(&evidence->turns, &change, turn, turn_limit(passage->checker->row, speed),
            1 / RADIANS_PER_DEGREE);
    add_leg(&evidence->scales, &change, scale / RADIANS_PER_DEGREE,
            scale_limit(speed) / RADIANS_PER_DEGREE, 1 / RADIANS_PER_DEGREE);
    numbers_add(&evidence->sizes, size);
}

/* Within a turn the antenna swings about the head, so the legs before and after are the better
 * witnesses. A platform that is never steady has only those that are two apart. */
static void gather_changes(struct water_evidence *evidence, const struct passage *passage)
{
    for (size_t before = 0, after; before + 1 < passage->count; before = after) {
        for (after = before + 1; after + 1 < passage->count && !is_steady(passage, after);)
            after++;
        if (is_steady(passage, before) && is_steady(passage, after) &&
            after - before <= LONGEST_MANOEUVRE) {
            if (size_of_change(&passage->legs[before], &passage->legs[after]) <= MANOEUVRE)
                continue;
            for (size_t out = 0;
                 out < PAIRS_AROUND && out <= before && after + out < passage->count &&
                 is_steady(passage, before - out) && is_steady(passage, after + out);
                 out++)
                add_change(evidence, passage, before - out, after + out);
        } else {
            for (size_t i = before; i + 2 <= after; i++)
                add_change(evidence, passage, i, i + 2);
        }
    }
}

/* A manoeuvre cannot tell which of the courses before and after it is wrong, so it speaks for each
 * as far as the next manoeuvre. */
static void widen_failures(const struct checker *checker, const struct stretches *stretches)
{
    const struct stretch *all = stretches_all(stretches);
    size_t count = stretches_count(stretches);
    for (size_t i = 0; i < count; i++)
        if (all[i].failed)
            check_mark(checker, i > 0 ? all[i - 1].end : 0,
                       i + 1 < count ? all[i + 1].first : SIZE_MAX);
}

/* `*scale_only` tells that the angle is not what failed. */
static struct check judge_changes(const struct passage *passage, double noise, bool *scale_only)
{
    const struct checker *checker = passage->checker;
    struct water_evidence evidence = {.sizes = numbers_start(checker->failed)};
    gather_changes(&evidence, passage);
    evidence.turns.noise = evidence.scales.noise =
        noise / numbers_take_median(&evidence.sizes) / RADIANS_PER_DEGREE;
    gather_angles(&evidence.turns);
    /* One manoeuvre can show a gross error, but cannot vouch for a recording. */
    struct check check = stretches_judge(checker, &evidence.turns, PAIRS_AROUND);
    bool turned = check.failed;
    bool scaled = stretches_judge(checker, &evidence.scales, PAIRS_AROUND).failed;
    widen_failures(checker, &evidence.turns);
    widen_failures(checker, &evidence.scales);
    if (!turned && (scaled || check_marked_share(checker) > SMALL_PART))
        check = check_failure(stretches_median(checker, &evidence.turns));
    if (!check.failed && stretches_count(&evidence.turns) < FEWEST_LEGS)
        check = (struct check){0};
    *scale_only = scaled && !turned;
    check.value = remainder(check.value, 360);
    stretches_free(&evidence.turns);
    stretches_free(&evidence.scales);
    return check;
}

/* A late track shows only within turns, and so does a deviation on courses that are opposite. */
static bool is_sure(const struct explanation *explanation)
{
    return (explanation->cause == CAUSE_TRACK_OFFSET || explanation->cause == CAUSE_DEVIATION) &&
           explanation->share >= SURE_SHARE && explanation->error > HARMFUL_ERROR;
}

struct check check_water_track(const struct checker *checker)
{
    if (!leans_on_navigation(checker))
        return (struct check){0};
    struct legs legs = legs_through_water(checker);
    const struct passage passage = {checker, legs_all(&legs), legs_count(&legs)};
    double noise;
    bool scale_only;
    struct buffer pairs = list_manoeuvres(&passage, &noise);
    struct check check = judge_changes(&passage, noise, &scale_only);
    bool enough = pairs.length >= FEWEST_LEGS * sizeof(struct leg_pair);
    struct explanation explanation = find_cause(checker, &pairs);
    /* So small an offset may fit the turns best, but cannot fail the steady legs around them. */
    if (explanation.cause == CAUSE_TRACK_OFFSET && fabs(explanation.track_offset) <= LEVER_SECONDS)
        explanation.cause = CAUSE_STEADY;
    if (!check.failed && enough && is_sure(&explanation)) {
        check = check_failure(explanation.turn);
        check_mark(checker, 0, SIZE_MAX);
    }
    if (check.failed && !checker->on_trial) {
        check_explain(&check, "the current seems to change when the platform turns or stops");
        if (explanation.cause == CAUSE_STEADY && !scale_only) {
            explanation.turn = check.value;
            check_explain(&check, ", as if the heading were %.1f degrees too %s", fabs(check.value),
                          check.value < 0 ? "low" : "high");
        } else if (explanation.cause == CAUSE_STEADY) {
            check_explain(&check, ", as if Doppler gave %.2f times the true speed",
                          explanation.scale);
        }
        check_explain_where(&check, checker);
        cause_explain(&check, checker, &explanation);
    }
    legs_free(&legs);
    return check;
}

/* At rest */

/* NAN if the fixes do not tell. */
static double speed_between(const struct currents_method *method, const struct moment *from,
                            const struct moment *to)
{
    if (method->tracked)
        return horizontal_size(navigation_by_track(method, from->seconds, to->seconds).velocity);
    struct displacement moved =
        earth_displacement(from->latitude, from->longitude, to->latitude, to->longitude);
    return hypot(moved.east, moved.north) / (to->seconds - from->seconds);
}

struct check check_platform(const struct checker *checker)
{
    const double shortest = 20; /* seconds */
    const double wander = 0.03; /* m/s, of a GPS in that time */
    const struct currents_method *method = checker->method;
    const struct logbook *logbook = checker->logbook;
    const struct moment *from = NULL;
    struct stretches speeds = {.noise = wander};
    if (method->moving || checker->view->survey->positions == 0)
        return (struct check){0};
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *to = &logbook->moments[i];
        if (isnan(to->seconds) || (!method->tracked && isnan(to->latitude)))
            continue;
        if (from && to->seconds - from->seconds >= shortest)
            stretches_add(&speeds, (size_t)(from - logbook->moments), i + 1,
                          speed_between(method, from, to), 0);
        if (!from || to->seconds - from->seconds >= shortest || to->seconds < from->seconds)
            from = to;
    }
    struct check check = stretches_judge(checker, &speeds, FEWEST_LEGS);
    stretches_free(&speeds);
    if (!check.failed)
        return check;
    check_explain(&check, "a %s should stand still, but its fixes move at %.2f m/s",
                  platform_names[method->options.platform], check.value);
    check_explain_where(&check, checker);
    check_explain(&check,
                  "that is taken for current, and 'platform: vessel' under deployment would "
                  "settle it, for a buoy too; or give start and end if it was being carried");
    return check;
}

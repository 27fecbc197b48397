/* The check of the heading, pitch and roll for a sensor that is frozen, dead or scatters. */
#include "currents/checks/heading_bias.h"

/* A run of identical readings is no accident if its chance is less than this. */
#define LEAST_CHANCE 1e-9
#define SHORTEST_RUN 4

#define HARMFUL_ANGLE 5.0F /* degrees, which put 9 % of a velocity in the wrong direction */

/* A platform is at rest if it is slower than this, in m/s, and swings by less, in degrees. */
#define RESTING_SPEED 0.15
#define RESTING_SWING 2.0F

enum attitude_angle { HEADING, PITCH, ROLL, ATTITUDE_ANGLES };

/* One sensor's readings along the logbook, and how it behaves where it does not turn steadily. */
struct sensor {
    const struct checker *checker;
    enum attitude_angle angle;
    size_t repeats, reversals;
    float finest_step;
};

static float reading_at(const struct sensor *sensor, size_t moment)
{
    const struct logbook *logbook = sensor->checker->logbook;
    if (moment >= logbook->count)
        return NAN;
    const struct moment *at = &logbook->moments[moment];
    return sensor->angle == HEADING ? at->recorded_heading
           : sensor->angle == PITCH ? at->pitch
                                    : at->roll;
}

/* The shorter way round. */
static float turn_between(float from, float to)
{
    float turn = to - from;
    return fabsf(turn) > 180 ? turn - copysignf(360, turn) : turn;
}

static struct sensor watch(const struct checker *checker, enum attitude_angle angle)
{
    struct sensor sensor = {checker, angle, .finest_step = INFINITY};
    float before = 0;
    for (size_t i = 1; i < checker->logbook->count; i++) {
        float step = turn_between(reading_at(&sensor, i - 1), reading_at(&sensor, i));
        sensor.repeats += step == 0;
        sensor.reversals += step * before < 0;
        if (step != 0 && fabsf(step) < sensor.finest_step)
            sensor.finest_step = fabsf(step);
        before = step;
    }
    return sensor;
}

/* A live sensor that does not turn steadily either jitters or repeats itself. One that never
 * jitters may repeat itself for ever. */
static bool is_improbable(const struct sensor *sensor, size_t repeats)
{
    const double doubt = 2; /* repeats that a short recording might have shown */
    double elsewhere = (double)(sensor->repeats - repeats) + doubt;
    return (double)repeats * log(elsewhere / (elsewhere + (double)sensor->reversals)) <
           log(LEAST_CHANCE);
}

/* A live tilt sensor turns back by a little, under so many degrees, in this share of its steps or
 * more. Noise alone does so in two thirds of them. */
#define JITTER_SHARE 0.2
#define LARGEST_JITTER 1.0F
#define FEWEST_JITTERS 20

static bool jitters(const struct sensor *sensor)
{
    size_t steps = 0;
    size_t reversals = 0;
    float before = 0;
    for (size_t i = 1; i < sensor->checker->logbook->count; i++) {
        float step = turn_between(reading_at(sensor, i - 1), reading_at(sensor, i));
        steps += isnan(step) ? 0U : 1U;
        reversals += step * before < 0 && fabsf(step) < LARGEST_JITTER;
        before = step;
    }
    return reversals >= FEWEST_JITTERS && (double)reversals > JITTER_SHARE * (double)steps;
}

/* A compass that is absent or dead reads 0, to which the instrument may add its bias. A live one
 * would jitter as the tilts do. */
static bool compass_is_dead(const struct checker *checker)
{
    size_t readings = 0;
    if (checker->method->heading.origin == HEADING_TYPED || course_bears_out_heading(checker))
        return false;
    for (size_t i = 0; i < checker->logbook->count; i++) {
        const struct moment *moment = &checker->logbook->moments[i];
        float unbiased = turn_between((float)moment->heading_bias / 100, moment->recorded_heading);
        if (moment->recorded_heading != 0 && fabsf(unbiased) > 0.005F)
            return false;
        readings += isnan(unbiased) ? 0U : 1U;
    }
    return readings > 0 && jitters(&(struct sensor){checker, PITCH}) &&
           jitters(&(struct sensor){checker, ROLL});
}

static struct check fail_dead_compass(const struct checker *checker)
{
    check_mark(checker, 0, checker->logbook->count);
    struct check check = check_judge_marks(checker);
    const struct remedy *remedy = checker_find_remedy(checker);
    check_explain(&check, "the heading sensor reads exactly 0 throughout, while the pitch and roll "
                          "jitter, so it is probably dead or absent; ");
    if (remedy)
        check_explain_remedy(&check, remedy);
    else
        check_explain_spell(&check, checker);
    return check;
}

/* The angle that the readings span, from `first` to before `end`. */
static float swing(const struct sensor *sensor, size_t first, size_t end)
{
    float origin = NAN;
    float least = 0;
    float most = 0;
    for (size_t i = first; i < LESSER(end, sensor->checker->logbook->count); i++) {
        origin = isnan(origin) ? reading_at(sensor, i) : origin;
        float turn = turn_between(origin, reading_at(sensor, i));
        least = turn < least ? turn : least;
        most = turn > most ? turn : most;
    }
    return most - least;
}

/* As on the bed or at a dock. A mooring never is: its line lets it turn. */
static bool is_at_rest(const struct checker *checker, size_t first, size_t end)
{
    double excess = 0; /* of the speed */
    for (enum attitude_angle angle = 0; angle < ATTITUDE_ANGLES; angle++)
        if (swing(&(struct sensor){checker, angle}, first, end) > RESTING_SWING)
            return false;
    if (!checker->method->moving)
        return checker->method->options.platform == PLATFORM_LANDER;
    for (size_t i = first; i < end; i++) {
        const struct moment *moment = &checker->logbook->moments[i];
        horizontal velocity = horizontal_known(moment->by_bottom)       ? moment->by_bottom
                              : horizontal_known(moment->by_navigation) ? moment->by_navigation
                                                                        : moment->through_water;
        excess += horizontal_known(velocity) ? cabsf(velocity) - RESTING_SPEED : 0;
    }
    return excess <= 0;
}

static bool matters(const struct sensor *sensor, size_t first, size_t end)
{
    const struct checker *checker = sensor->checker;
    const struct qc_rule *tilt = &checker->method->qc.rules[QC_tilt];
    size_t length = end - first;
    float frozen = reading_at(sensor, first);
    float jump = fabsf(turn_between(frozen, reading_at(sensor, end)));
    /* A tilt sensor stops at the end of its range, where no cell passes anyway. */
    if (sensor->angle != HEADING && !tilt->not_run && fabsf(frozen) > tilt->limits[LIMIT_suspect])
        return false;
    /* One that leaves by its finest step was only steady. */
    if (jump < 1.5F * sensor->finest_step || is_at_rest(checker, first, end))
        return false;
    /* If it never thaws, nothing shows that the platform kept its course. */
    if (isnan(jump) && sensor->angle == HEADING && (checker->method->moving || length > first))
        return true;
    return swing(sensor, first - LESSER(first, length), end + length) > HARMFUL_ANGLE;
}

/* Returns how many moments it marks. */
static size_t mark_frozen(const struct sensor *sensor)
{
    size_t marked = 0;
    for (size_t first = 0, end; first < sensor->checker->logbook->count; first = end) {
        for (end = first + 1; reading_at(sensor, end) == reading_at(sensor, first);)
            end++;
        if (end - first >= SHORTEST_RUN && is_improbable(sensor, end - first - 1) &&
            matters(sensor, first, end)) {
            check_mark(sensor->checker, first, end);
            marked += end - first;
        }
    }
    return marked;
}

/* A heading's scatter is judged over so many moments, at most so many seconds apart. Over longer
 * steps, a vane can turn the head with a current that really changes. */
#define SCATTER_MOMENTS ((size_t)48)
#define LONGEST_SCATTER_STEP 90.0

/* It does harm from so many degrees on, if they scatter the current by so many m/s, and by more
 * than its cells differ anyway. */
#define HARMFUL_SCATTER 2.0
#define HARMFUL_SWAY 0.05F
#define NOISES_OF_A_SWAY 1.5F

/* Of the current's scatter. If the turns were true, more than all of it would be left. */
#define MOST_UNEXPLAINED 0.6

/* A moment's current, and the part of it that turns with the heading. */
struct turned_current {
    horizontal whole, turning;
};

static struct turned_current current_of(const struct checker *checker, const struct moment *moment)
{
    horizontal past = -moment->through_water;
    if (!checker->method->moving)
        return (struct turned_current){past, past};
    if (horizontal_known(moment->by_bottom))
        return (struct turned_current){past + moment->by_bottom, past + moment->by_bottom};
    return (struct turned_current){past + moment->by_navigation, past};
}

/* A true turn leaves the current alone, and a false one turns it as far. So this holds the second
 * differences of the current against those that the heading's would cause if they were false. */
static bool scatters(const struct checker *checker, size_t first, size_t end)
{
    const struct logbook *logbook = checker->logbook;
    double count = 0;
    double bends = 0;
    double expected = 0;
    double unexplained = 0;
    double seen = 0;
    for (const struct moment *at = logbook->moments + first + 1; at + 1 < logbook->moments + end;
         at++) {
        struct turned_current now = current_of(checker, at);
        float bend = turn_between(at->recorded_heading, at[1].recorded_heading) -
                     turn_between(at[-1].recorded_heading, at->recorded_heading);
        horizontal sway =
            current_of(checker, at - 1).whole + current_of(checker, at + 1).whole - 2 * now.whole;
        horizontal if_false = horizontal_of(cimagf(now.turning), -crealf(now.turning)) *
                              (bend * (float)RADIANS_PER_DEGREE);
        if (!horizontal_known(sway - if_false) ||
            !(fabs(at[1].seconds - at[-1].seconds) <= 2 * LONGEST_SCATTER_STEP))
            continue;
        count++;
        bends += fabsf(bend);
        expected += horizontal_size(if_false);
        seen += horizontal_size(sway);
        unexplained += horizontal_size(sway - if_false);
    }
    /* The mean size of a second difference of pure noise is twice its standard deviation. */
    return 2 * count >= SCATTER_MOMENTS && bends > 2 * HARMFUL_SCATTER * count &&
           expected >
               2 * fmaxf(HARMFUL_SWAY, NOISES_OF_A_SWAY * logbook->moments[first].step_noise) *
                   count &&
           unexplained < MOST_UNEXPLAINED * seen;
}

/* Returns how many moments it marks. The stretches overlap by half. */
static size_t mark_scattered(const struct checker *checker)
{
    size_t marked = 0;
    for (size_t first = 0; first < checker->logbook->count; first += SCATTER_MOMENTS / 2) {
        size_t end = LESSER(first + SCATTER_MOMENTS, checker->logbook->count);
        if (scatters(checker, first, end)) {
            check_mark(checker, first, end);
            marked += SCATTER_MOMENTS / 2;
        }
    }
    return marked;
}

struct check check_attitude(const struct checker *checker)
{
    static const char *const names[ATTITUDE_ANGLES] = {"heading", "pitch", "roll"};
    size_t frozen[ATTITUDE_ANGLES];
    enum attitude_angle worst = HEADING;
    bool lively = false;
    if (compass_is_dead(checker))
        return fail_dead_compass(checker);
    for (enum attitude_angle angle = 0; angle < ATTITUDE_ANGLES; angle++) {
        struct sensor sensor = watch(checker, angle);
        lively |= angle == HEADING && sensor.reversals > 0;
        frozen[angle] = mark_frozen(&sensor);
        worst = frozen[angle] > frozen[worst] ? angle : worst;
    }
    size_t scattered = mark_scattered(checker);
    struct check check = check_judge_marks(checker);
    if (!check.failed)
        return lively ? check : (struct check){0};
    const struct remedy *remedy = checker_find_remedy(checker);
    if (scattered > frozen[worst])
        check_explain(&check,
                      "the heading scatters from one ensemble to the next for %.0f %% of the time, "
                      "and the current with it; ",
                      check.value);
    else
        check_explain(&check,
                      "the %s is frozen for %.0f %% of the time, though it seldom repeats itself "
                      "elsewhere; ",
                      names[worst], check.value);
    if (remedy)
        check_explain_remedy(&check, remedy);
    else
        check_explain_spell(&check, checker);
    return check;
}

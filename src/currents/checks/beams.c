/* The check of each beam with the other three. Four beams measure three components, and the error
 * velocity is what is left over: it tells how much a beam is wrong, but not which. */
#include "base/log.h"
#include "currents/checks/stretches.h"

#include <string.h>

/* Beams that point half a degree amiss leave this share of the water's speed as error velocity. */
#define SPEED_SHARE 0.025

/* Waves and eddies move the water differently at each beam, but not for long. In seconds; the
 * stretches are shorter only where the recording would have too few. */
#define USUAL_STRETCH 15.0
#define SHORTEST_STRETCH 5.0
#define FEWEST_STRETCHES 3

/* A sign counts for a beam, and its absence against. Chance seldom brings the score this high. */
#define SCORE_OF_A_SPELL 6
#define HIGHEST_SCORE 8

/* A beam is blamed if leaving out any other does so many times worse. */
#define CLEARLY 2.5

#define ALL_BEAMS ((1U << BEAMS) - 1)

enum sign { STUCK, NOISY, WEAK, REJECTED };

static beam_set showing(const struct moment *moment, enum sign sign)
{
    const struct beam_signs *signs = &moment->beams;
    return (beam_set[]){signs->stuck, signs->noisy, signs->weak, signs->rejected}[sign];
}

static beam_set left_out(const struct checker *checker)
{
    return options_left_out(&checker->method->options);
}

static bool is_marked(const struct moment *moment)
{
    return moment->failed_checks >> CHECK_beams & 1;
}

static double speed_of(const struct moment *moment)
{
    double east = crealf(moment->through_water);
    double north = cimagf(moment->through_water);
    return isnan(east) ? 0 : sqrt(east * east + north * north);
}

/* A time in which a sign keeps showing. Start from {0}. */
struct spell {
    int score;
    size_t unmarked; /* its first moment that is not marked yet */
};

static void follow(struct spell *spell, const struct checker *checker, size_t moment, bool shown)
{
    if (spell->score == 0)
        spell->unmarked = moment;
    spell->score = shown ? LESSER(spell->score + 1, HIGHEST_SCORE) : GREATER(spell->score - 1, 0);
    if (shown && spell->score >= SCORE_OF_A_SPELL) {
        check_mark(checker, spell->unmarked, moment + 1);
        spell->unmarked = moment + 1;
    }
}

static void mark_odd_beams(const struct checker *checker)
{
    struct spell stuck[BEAMS] = {0};
    struct spell noisy[BEAMS] = {0};
    unsigned used = ALL_BEAMS & ~left_out(checker);
    for (size_t i = 0; i < checker->logbook->count; i++) {
        const struct beam_signs *signs = &checker->logbook->moments[i].beams;
        for (size_t beam = 0; signs->compared && beam < BEAMS; beam++) {
            follow(&stuck[beam], checker, i, (signs->stuck & used) >> beam & 1);
            follow(&noisy[beam], checker, i, (signs->noisy & used) >> beam & 1);
        }
    }
}

/* Sums over the moments that have an error velocity. */
struct errors {
    double count, sum, squares, speeds;
};

static void add_error(struct errors *errors, const struct moment *moment)
{
    double error = moment->beams.error;
    if (isnan(error) || is_marked(moment))
        return;
    errors->count++;
    errors->sum += error;
    errors->squares += error * error;
    errors->speeds += speed_of(moment);
}

static struct errors sum_errors(const struct logbook *logbook)
{
    struct errors errors = {0};
    for (size_t i = 0; i < logbook->count; i++)
        add_error(&errors, &logbook->moments[i]);
    return errors;
}

/* In moments that have an error velocity. */
static double stretch_length(const struct logbook *logbook)
{
    double step = logbook->step > 0 ? logbook->step : USUAL_STRETCH;
    double to_fit = floor(sum_errors(logbook).count / FEWEST_STRETCHES);
    double length = fmax(fmin(ceil(USUAL_STRETCH / step), to_fit), ceil(SHORTEST_STRETCH / step));
    return fmax(length, (double)stretches_shortest(logbook));
}

/* Marks where the mean error velocity is too large. False if the noise allows no verdict. */
static bool mark_lasting_errors(const struct checker *checker)
{
    const struct logbook *logbook = checker->logbook;
    struct stretches stretches = {0};
    struct errors errors = {0};
    double length = stretch_length(logbook);
    for (size_t i = 0, first = 0; i < logbook->count; i++) {
        first = errors.count == 0 ? i : first;
        add_error(&errors, &logbook->moments[i]);
        if (errors.count < (i + 1 < logbook->count ? length : length / 2))
            continue;
        double mean = errors.sum / errors.count;
        double variance = fmax(errors.squares / errors.count - mean * mean, 0);
        /* Turbulence comes in patches, so each stretch allows for its own. */
        stretches_add(&stretches, first, i + 1, mean,
                      fmax(HARMLESS_ERROR, SPEED_SHARE * errors.speeds / errors.count) +
                          2 * sqrt(variance / errors.count));
        errors = (struct errors){0};
    }
    bool made = stretches_judge(checker, &stretches, FEWEST_STRETCHES).made;
    stretches_free(&stretches);
    return made;
}

/* A spell that is too short for those stretches must be twice as bad, and stand out. */
static void mark_passing_errors(const struct checker *checker)
{
    const struct logbook *logbook = checker->logbook;
    struct errors others = sum_errors(logbook);
    struct spell spell = {0};
    double least = fmax(HARMLESS_ERROR, sqrt(others.squares / fmax(others.count, 1)));
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        double half = fabsf(moment->beams.error) / 2;
        if (!isnan(half))
            follow(&spell, checker, i, half > least && half > SPEED_SHARE * speed_of(moment));
    }
}

static bool is_in_water(const struct moment *moment)
{
    return moment->in_water;
}

/* The beam that shows a sign in the largest share of some moments. */
struct tally {
    size_t beam;
    double share;
};

static struct tally tally(const struct checker *checker, enum sign sign,
                          bool (*counts)(const struct moment *))
{
    size_t shown[BEAMS] = {0};
    size_t count = 0;
    size_t most = 0;
    for (size_t i = 0; i < checker->logbook->count; i++) {
        const struct moment *moment = &checker->logbook->moments[i];
        if (!moment->beams.read || !counts(moment))
            continue;
        unsigned beams = showing(moment, sign) & ~left_out(checker);
        count++;
        for (size_t beam = 0; beams && beam < BEAMS; beam++)
            shown[beam] += beams >> beam & 1;
    }
    for (size_t beam = 0; beam < BEAMS; beam++)
        most = shown[beam] > shown[most] ? beam : most;
    return (struct tally){most, (double)shown[most] / (double)GREATER(count, 1)};
}

/* Those of `suspects` that the best of them does not clearly beat. */
static beam_set narrow(beam_set suspects, const double misses[BEAMS])
{
    double least = INFINITY;
    for (size_t beam = 0; beam < BEAMS; beam++)
        least = suspects >> beam & 1 ? fmin(least, misses[beam]) : least;
    for (size_t beam = 0; beam < BEAMS; beam++)
        if (misses[beam] > CLEARLY * least)
            suspects &= (beam_set)~beam_set_of(beam);
    return suspects;
}

static float share_of(const struct moment *moment, size_t beam, size_t axis)
{
    return moment->beams.error * (float)moment->beams.shares[beam][axis] / SHARE_UNIT;
}

/* The sea hardly moves up or down, which tells beams 1 and 2 from 3 and 4. */
static beam_set narrow_by_rise(const struct checker *checker, beam_set suspects)
{
    double misses[BEAMS] = {0};
    for (size_t i = 0; i < checker->logbook->count; i++) {
        const struct moment *moment = &checker->logbook->moments[i];
        float up =
            (checker->method->moving ? moment->rise_by_bottom : 0) - moment->rise_through_water;
        for (size_t beam = 0; is_marked(moment) && !isnan(up + moment->beams.error) && beam < BEAMS;
             beam++)
            misses[beam] += moment->beams.error * (up - share_of(moment, beam, 2));
    }
    /* Opposite beams differ only by the tilt, which is too little to go by. */
    double first = fabs(misses[0] + misses[1]);
    double second = fabs(misses[2] + misses[3]);
    return narrow(suspects, (double[]){first, first, second, second});
}

/* The mean current of some moments, without each beam in turn. False if they show none. */
static bool solve_without_each(const struct checker *checker, size_t first, size_t end,
                               horizontal currents[BEAMS])
{
    const struct currents_method *method = checker->method;
    float count = 0;
    for (size_t beam = 0; beam < BEAMS; beam++)
        currents[beam] = 0;
    for (size_t i = first; i < LESSER(end, checker->logbook->count); i++) {
        const struct moment *moment = &checker->logbook->moments[i];
        horizontal platform = method->navigation ? moment->by_navigation : moment->by_bottom;
        horizontal current = (method->moving ? platform : 0) - moment->through_water;
        if (!horizontal_known(current + moment->beams.error))
            continue;
        for (size_t beam = 0; beam < BEAMS; beam++)
            currents[beam] +=
                current - horizontal_of(share_of(moment, beam, 0), share_of(moment, beam, 1));
        count++;
    }
    for (size_t beam = 0; count > 0 && beam < BEAMS; beam++)
        currents[beam] /= count;
    return count > 0;
}

/* As the fault sets in, or the head turns, the current stays the same only without the right beam.
 * `error` is the fault's usual size. */
static beam_set narrow_by_steadiness(const struct checker *checker, beam_set suspects, double error)
{
    size_t length = 3 * stretches_shortest(checker->logbook); /* to lower the noise */
    double misses[BEAMS] = {0};
    horizontal before[BEAMS] = {NO_HORIZONTAL};
    horizontal now[BEAMS];
    for (size_t first = 0; first < checker->logbook->count; first += length) {
        if (!solve_without_each(checker, first, first + length, now) ||
            cabsf(now[0] - now[1] - (before[0] - before[1])) / 2 < error)
            continue;
        for (size_t beam = 0; horizontal_known(before[0]) && beam < BEAMS; beam++)
            misses[beam] += pow(cabsf(now[beam] - before[beam]), 2);
        memcpy(before, now, sizeof before);
    }
    return narrow(suspects, misses);
}

static double usual_error(const struct checker *checker)
{
    struct numbers sizes = numbers_start(checker->failed);
    for (size_t i = 0; i < checker->logbook->count; i++)
        if (is_marked(&checker->logbook->moments[i]))
            numbers_add(&sizes, fabsf(checker->logbook->moments[i].beams.error));
    return numbers_take_median(&sizes);
}

static void blame(struct check *check, const struct checker *checker, size_t beam,
                  const char *fault)
{
    check_explain(check, "beam %zu %s, ", beam + 1, fault);
    if (left_out(checker))
        check_explain(check, "and if beam %u has failed too, no key can mend that; otherwise ",
                      checker->method->options.corrections.failed_beam);
    else
        check_explain(check, "and ");
    check_explain(check, "'failed_beam: %zu' under deployment would settle it", beam + 1);
}

static void explain_bias(struct check *check, const struct checker *checker, double error)
{
    beam_set suspects = narrow_by_steadiness(checker, narrow_by_rise(checker, ALL_BEAMS), error);
    const char *joint = "the recording cannot tell whether beam";
    for (size_t beam = 0; beam < BEAMS; beam++) {
        if (suspects == beam_set_of(beam)) {
            blame(check, checker, beam, "is probably biased");
            return;
        }
        if (suspects >> beam & 1) {
            check_explain(check, "%s %zu", joint, beam + 1);
            joint = " or";
        }
    }
    check_explain(check, " is biased, or the flow is disturbed; if you know the beam, give it as "
                         "failed_beam under deployment, but the wrong one makes the error larger");
}

static void explain(struct check *check, const struct checker *checker)
{
    /* A fault shows its sign in most ensembles, and chance in few. */
    const double often = 1.0 / 3;
    struct tally stuck = tally(checker, STUCK, is_marked);
    struct tally noisy = tally(checker, NOISY, is_marked);
    struct tally weak = tally(checker, WEAK, is_marked);
    double error = usual_error(checker);
    check_explain(check,
                  "the beams disagree for %.0f %% of the time, with error velocities of about %.2f "
                  "m/s; ",
                  check->value, error);
    if (stuck.share > often || (left_out(checker) && stuck.share > noisy.share))
        blame(check, checker, stuck.beam, "is stuck");
    else if (noisy.share > often || left_out(checker))
        blame(check, checker, noisy.beam,
              weak.share > often && weak.beam == noisy.beam ? "hears too little, and gives noise"
                                                            : "is noisier than the others");
    else if (weak.share > often)
        blame(check, checker, weak.beam, "hears less than the others");
    else
        explain_bias(check, checker, error);
}

static void warn_of_rejection(const struct checker *checker)
{
    struct tally rejected = tally(checker, REJECTED, is_in_water);
    if (rejected.share > 2 * SMALL_PART && !left_out(checker))
        diagnose(DIAG_beam_rejected, NULL,
                 "the instrument rejected beam %zu for %.0f %% of the time, so those currents come "
                 "from three beams and have no error velocity; 'failed_beam: %zu' under deployment "
                 "would leave it out throughout, and out of the quality tests",
                 rejected.beam + 1, 100 * rejected.share, rejected.beam + 1);
}

struct check check_beams(const struct checker *checker)
{
    /* Without one beam, the error velocity says nothing of the currents. */
    bool judged = !left_out(checker) && mark_lasting_errors(checker);
    mark_odd_beams(checker);
    if (!left_out(checker))
        mark_passing_errors(checker);
    struct check check = check_judge_marks(checker);
    if (check.failed)
        explain(&check, checker);
    else
        warn_of_rejection(checker);
    return judged || check.failed ? check : (struct check){0};
}

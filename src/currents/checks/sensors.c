#include "currents/checks/sensors.h"

#include "currents/checks/stretches.h"
#include "ocean/seawater.h"

#include <stdlib.h>

#define FEWEST_ENSEMBLES 3
#define SECONDS_PER_DAY ((double)TICKS_PER_DAY / TICKS_PER_SECOND)

/* Degrees Celsius. The sea freezes at -2, or -3 under an ice shelf, and lagoons reach 37. A failed
 * sensor mostly reads an end of its range, which is from -5 to 45. */
#define COLDEST_WATER (-3.5F)
#define WARMEST_WATER 40.0F

static bool beam_angle_is_used(const struct currents_method *method)
{
    bool side_lobes = method->frames && !method->qc.rules[QC_side_lobe].not_run;
    return method->frames >> PD0_BEAM_FRAME & 1 || method->options.corrections.failed_beam ||
           side_lobes || method->ranged || method->track;
}

struct check check_beam_angle(const struct checker *checker)
{
    static const char *const witnesses[ANGLE_WITNESSES] = {
        [BY_MATRIX] = "the beam matrix",
        [BY_CONFIGURATION] = "the configuration bits",
        [BY_BYTE] = "the leader's angle byte",
    };
    const struct head *head = &checker->method->head;
    double nearest = INFINITY;
    double furthest = 0;
    size_t count = 0;
    for (size_t i = 0; i < ANGLE_WITNESSES; i++) {
        double miss = head->recorded_angles[i] - head->angle;
        count += isnan(miss) ? 0U : 1U;
        nearest = fabs(miss) < fabs(nearest) ? miss : nearest;
        furthest = fabs(miss) > fabs(furthest) ? miss : furthest;
    }
    if (count < 2 || fabs(nearest) > checker->row->limit)
        return (struct check){0};
    /* Where the user has chosen between the witnesses, one that backs the choice is enough. */
    bool chosen = !isnan(checker->method->options.corrections.beam_angle);
    struct check check = check_judge(checker->row, (struct evidence){chosen ? nearest : furthest});
    if (!check.failed)
        return check;
    if (!beam_angle_is_used(checker->method))
        return (struct check){0};
    const char *joint = "the beam angle in degrees is";
    for (size_t i = 0; i < ANGLE_WITNESSES; i++) {
        if (!isnan(head->recorded_angles[i])) {
            check_explain(&check, "%s %.3g by %s", joint, head->recorded_angles[i], witnesses[i]);
            joint = ",";
        }
    }
    check_explain(&check,
                  ", so logging software has probably spoilt the leader; the currents use %g, and "
                  "'beam_angle: %g' under deployment would settle it, if that is the "
                  "head's true angle",
                  head->angle, head->angle);
    return check;
}

static bool is_of_water(float temperature)
{
    return temperature >= COLDEST_WATER && temperature <= WARMEST_WATER;
}

/* Marks where the currents rest on a temperature that no water has. Returns one such, or NULL. */
static const struct moment *mark_failed_thermometer(const struct checker *checker)
{
    bool corrected = !isnan(checker->method->options.corrections.salinity);
    bool followed = view_measured(checker->view, "sound_speed");
    const struct moment *example = NULL;
    for (size_t i = 0; (corrected || followed) && i < checker->logbook->count; i++) {
        const struct moment *moment = &checker->logbook->moments[i];
        /* In air it may be right, and nothing is heard. One that is too wild for the correction
         * leaves no velocity, and then the echo tells. */
        bool heard = horizontal_known(moment->through_water) ||
                     (corrected && isnan(moment->sound_speed_miss) && !moment->flat_echo);
        if (!heard || isnan(moment->temperature) || is_of_water(moment->temperature))
            continue;
        check_mark(checker, i, i + 1);
        example = moment;
    }
    return example;
}

/* Its value is how far that puts the speed of sound from the one of the other temperatures, or
 * without any, from the one of temperate water. */
static struct check explain_thermometer(const struct checker *checker, double temperature)
{
    const double temperate = 10;
    const double salinity = 35;
    struct numbers others = numbers_start(checker->failed);
    for (size_t i = 0; i < checker->logbook->count; i++)
        if (is_of_water(checker->logbook->moments[i].temperature))
            numbers_add(&others, checker->logbook->moments[i].temperature);
    double usual = numbers_take_median(&others);
    struct check check =
        check_failure(seawater_sound_speed(temperature, salinity, 0) -
                      seawater_sound_speed(isnan(usual) ? temperate : usual, salinity, 0));
    check_explain(&check,
                  "for %.0f %% of the time the speed of sound follows a temperature that no water "
                  "has, such as %.1f C, so the sensor has probably failed; ",
                  100 * check_marked_share(checker), temperature);
    check_explain_spell(&check, checker);
    return check;
}

static struct check judge_sound_speeds(const struct checker *checker)
{
    const struct logbook *logbook = checker->logbook;
    struct stretches stretches = {0};
    size_t length = stretches_shortest(logbook);
    for (size_t first = 0; first < logbook->count; first += length) {
        const struct moment *moment = &logbook->moments[first];
        if (is_of_water(moment->temperature))
            stretches_add(&stretches, first, first + length, moment->sound_speed_miss, 0);
    }
    struct check check = stretches_judge(checker, &stretches, FEWEST_ENSEMBLES);
    stretches_free(&stretches);
    return check;
}

static double usual_salinity(const struct checker *checker)
{
    const struct pd0_batch *sample = &checker->view->survey->sample.batch;
    struct numbers salinities = numbers_start(checker->failed);
    for (size_t row = 0; row < sample->count; row++)
        numbers_add(&salinities, reading(checker->method->columns.salinity, &sample->rows[row]));
    return numbers_take_median(&salinities);
}

struct check check_sound_speed(const struct checker *checker)
{
    if (!view_measured(checker->view, "temperature"))
        return (struct check){0};
    /* Once it is corrected, the recorded value has no bearing on the currents. */
    bool corrected = !isnan(checker->method->options.corrections.salinity);
    struct check check = corrected ? (struct check){0} : judge_sound_speeds(checker);
    if (check.failed) {
        check_explain(&check,
                      "the speed of sound that the instrument used differs by %+.0f m/s (%.1f %%) "
                      "from that of its temperature, salinity and depth, probably because %s; "
                      "'salinity: %.3g' under deployment (or the true value) would correct the "
                      "currents",
                      check.value, fabs(check.value) / 15,
                      view_measured(checker->view, "sound_speed") ? "it was given a wrong depth"
                                                                  : "a fixed value was typed in",
                      usual_salinity(checker));
    }
    const struct moment *example = mark_failed_thermometer(checker);
    return !check.failed && example && check_marked_share(checker) > SMALL_PART
               ? explain_thermometer(checker, example->temperature)
               : check;
}

/* A clock that is off by a time zone takes one key, and any other takes the drift's. */
static void advise_on_clock(struct check *check, const struct pd0_survey *survey)
{
    const int64_t quarter = 900 * TICKS_PER_SECOND;
    int64_t lead = llround(check->value * TICKS_PER_SECOND);
    int64_t zone = survey->context.clock_offset + lead;
    long long quarters = llround((double)zone / (double)quarter);
    if (survey->vmdas_offsets == 0 && survey->context.drift.count == 0 &&
        llabs(zone - quarters * quarter) < PD0_CLOCK_TOLERANCE) {
        check_explain(check,
                      "the clock probably kept local time, and 'clock_utc_offset: "
                      "\"%c%02lld:%02lld\"' under deployment would settle it",
                      quarters < 0 ? '-' : '+', llabs(quarters) / 4, llabs(quarters) % 4 * 15);
        return;
    }
    char first[CALENDAR_TEXT_SIZE];
    char last[CALENDAR_TEXT_SIZE];
    int64_t start = survey->time.least + survey->context.clock_offset;
    double ahead =
        (double)(lead + pd0_drift_at(&survey->context.drift, start)) / (double)TICKS_PER_SECOND;
    check_explain(check,
                  "the clock was probably set wrongly, and 'clock_drift: [{time: %s, ahead: %.0f "
                  "s}, {time: %s, ahead: %.0f s}]' under deployment would settle it",
                  calendar_format(start, first), ahead,
                  calendar_format(start + TICKS_PER_DAY, last), ahead);
}

struct check check_clock_alone(const struct pd0_survey *survey, bool *failed)
{
    struct numbers leads = numbers_start(failed);
    bool disputed = pd0_survey_clock_is_disputed(survey);
    for (size_t row = 0; row < survey->sample.batch.count; row++) {
        double lead = pd0_clock_lead(&survey->sample.batch.rows[row]);
        if (disputed == (fabs(lead) > PD0_CLOCK_TOLERANCE))
            numbers_add(&leads, lead / TICKS_PER_SECOND);
    }
    double lead = numbers_take_median(&leads);
    if (disputed && isnan(lead))
        lead = (double)survey->clock_lead / TICKS_PER_SECOND;
    struct check check = check_judge(&check_rows[CHECK_clock], (struct evidence){lead});
    if (!check.failed)
        return check;
    long long minutes = llround(fabs(lead) / 60);
    check_explain(&check, "the times are %lld h %02lld min %s %s, so they are not UTC%s; ",
                  minutes / 60, minutes % 60, lead < 0 ? "behind" : "ahead of",
                  pd0_survey_witness(survey), survey->gps_times > 0 ? "" : " if those are");
    advise_on_clock(&check, survey);
    return check;
}

/* A message that is logged again and again is no witness of the time. */
static bool is_stale(const struct moment *moment, const struct moment *before)
{
    double passed = moment->seconds - before->seconds;
    double gained = moment->clock_lead - before->clock_lead;
    return passed > 0 && fabs(remainder(gained - passed, SECONDS_PER_DAY)) < fmin(passed / 2, 0.1);
}

static struct stretches list_leads(const struct logbook *logbook)
{
    struct stretches leads = {0};
    const struct moment *before = NULL;
    size_t length = stretches_shortest(logbook);
    for (size_t i = 0, next = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        if (isnan(moment->clock_lead))
            continue;
        if (i >= next && !(before && is_stale(moment, before))) {
            next = LESSER(i + length, logbook->count);
            stretches_add(&leads, i, next, moment->clock_lead, 0);
        }
        before = moment;
    }
    return leads;
}

/* The moment at which the lead jumps, if it does so just once; else 0. */
static size_t find_jump(const struct checker *checker, const struct stretches *leads)
{
    const struct stretch *all = stretches_all(leads);
    const struct moment *moments = checker->logbook->moments;
    size_t jump = 0;
    for (size_t i = 1; i < stretches_count(leads); i++) {
        float gained = all[i].value - all[i - 1].value;
        if (fabsf(gained) <= checker->row->limit)
            continue;
        if (jump > 0)
            return 0;
        /* Not every ensemble has a witness, so the clock itself tells where. */
        jump = all[i].first;
        for (size_t at = all[i - 1].first + 1; at < all[i].first; at++)
            if ((moments[at].seconds - moments[at - 1].seconds) / gained > 0.5)
                jump = at;
    }
    return jump;
}

static void explain_comparison(struct check *check, const struct pd0_survey *survey, double seconds,
                               double ahead, const char *after)
{
    char time[CALENDAR_TEXT_SIZE];
    calendar_format(llround(seconds * TICKS_PER_SECOND) + survey->context.clock_offset, time);
    check_explain(check, "{time: %s, ahead: %.1f s}%s", time, ahead, after);
}

static void explain_change(struct check *check, const struct checker *checker,
                           const struct stretches *leads)
{
    const struct pd0_survey *survey = checker->view->survey;
    const struct moment *moments = checker->logbook->moments;
    const struct stretch *first = stretches_all(leads);
    const struct stretch *last = first + stretches_count(leads) - 1;
    size_t jump = find_jump(checker, leads);
    check_explain(check, "for %.0f %% of the recording the times are about %.0f min %s %s; ",
                  100 * check_marked_share(checker), fabs(check->value) / 60,
                  check->value < 0 ? "behind" : "ahead of", pd0_survey_witness(survey));
    double before = jump > 0 ? moments[jump - 1].seconds : moments[first->first].seconds;
    double after = jump > 0 ? moments[jump].seconds : moments[last->first].seconds;
    /* A drift is given by the clock's own times, which must rise. */
    if (!(before < after) || first->failed == last->failed || survey->context.drift.count > 0 ||
        (jump > 0 && checker->logbook->stride > 1)) {
        check_explain_spell(check, checker);
        return;
    }
    check_explain(check, "the clock %s, and 'clock_drift: [", jump > 0 ? "jumped" : "drifts");
    if (jump > 0)
        explain_comparison(check, survey, before - SECONDS_PER_DAY, first->value, ", ");
    explain_comparison(check, survey, before, first->value, ", ");
    explain_comparison(check, survey, after, last->value, jump > 0 ? ", " : "");
    if (jump > 0)
        explain_comparison(check, survey, after + SECONDS_PER_DAY, last->value, "");
    check_explain(check, "]' under deployment would settle it");
}

struct check check_clock(const struct checker *checker)
{
    struct stretches leads = list_leads(checker->logbook);
    struct check check = stretches_judge(checker, &leads, 1);
    bool disputed = pd0_survey_clock_is_disputed(checker->view->survey);
    size_t failures = 0;
    for (size_t i = 0; i < stretches_count(&leads); i++)
        failures += stretches_all(&leads)[i].failed;
    bool throughout = (double)failures >= (1 - SMALL_PART) * (double)stretches_count(&leads);
    if (!check.made || (check.failed && throughout && disputed)) {
        check = check_clock_alone(checker->view->survey, checker->failed);
        check.reported = disputed;
    } else if (check.failed) {
        explain_change(&check, checker, &leads);
    }
    stretches_free(&leads);
    return check;
}

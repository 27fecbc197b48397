#include "currents/checks/sensors.h"

#include "currents/checks/checker.h"
#include "currents/geometry/pose.h"

#include <stdlib.h>

#define FEWEST_ENSEMBLES 3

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
    const char *joint = "the beam angle in degrees is";
    for (size_t i = 0; i < ANGLE_WITNESSES; i++) {
        if (!isnan(head->recorded_angles[i])) {
            check_explain(&check, "%s %.3g by %s", joint, head->recorded_angles[i], witnesses[i]);
            joint = ",";
        }
    }
    check_explain(&check,
                  ", so logging software has probably spoilt the leader; the currents use %g, and "
                  "'beam_angle: %g' under deployment would settle it",
                  head->angle, head->angle);
    return check;
}

/* Frees the numbers. */
static struct check judge_misses(const struct checker *checker, struct numbers *misses,
                                 double limit)
{
    struct check check = check_judge_median(checker->row, misses, FEWEST_ENSEMBLES, limit);
    numbers_free(misses);
    return check;
}

struct check check_sound_speed(const struct checker *checker)
{
    const struct currents_method *method = checker->method;
    const struct recording_view *view = checker->view;
    bool *failed = checker->failed;
    const struct pd0_batch *sample = &view->survey->sample.batch;
    const struct pd0_column *salinity = view_column(view, "salinity");
    struct numbers misses = numbers_start(failed);
    struct numbers salinities = numbers_start(failed);
    /* Once it is corrected, the recorded value has no bearing on the currents. */
    if (!isnan(method->options.corrections.salinity) || !view_measured(view, "temperature"))
        return (struct check){0};
    for (size_t row = 0; row < sample->count; row++) {
        const struct pd0_ensemble *ensemble = &sample->rows[row];
        if (!options_in_water(&method->options, ensemble->time))
            continue;
        numbers_add(&salinities, reading(salinity, ensemble));
        numbers_add(&misses, reading(method->columns.sound_speed, ensemble) -
                                 pose_sound_speed(method, ensemble, reading(salinity, ensemble)));
    }
    double usual_salinity = numbers_take_median(&salinities);
    struct check check = judge_misses(checker, &misses, 0);
    if (check.failed)
        check_explain(&check,
                      "the speed of sound that the instrument used differs by %+.0f m/s (%.1f %%) "
                      "from that of its temperature, salinity and depth, probably because %s; "
                      "'salinity: %.3g' under deployment (or the true value) would correct the "
                      "currents",
                      check.value, fabs(check.value) / 15,
                      view_measured(view, "sound_speed") ? "it was given a wrong depth"
                                                         : "a fixed value was typed in",
                      usual_salinity);
    return check;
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

struct check check_clock(const struct checker *checker)
{
    struct check check = check_clock_alone(checker->view->survey, checker->failed);
    check.reported = pd0_survey_clock_is_disputed(checker->view->survey);
    return check;
}

#include "currents/checks/clock.h"

#include "currents/checks/stretches.h"

#include <stdlib.h>

#define SECONDS_PER_DAY ((double)TICKS_PER_DAY / TICKS_PER_SECOND)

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

#include "publish/row_checks.h"

#include "base/log.h"

#include <inttypes.h>

#define WHERE_TO_LOOK                                                                              \
    "'pd0nc convert --currents' and 'pd0nc plot' show where, and the 'qc' section sets the limits"

static void report_omissions(const struct publish_plan *plan, const struct statistics *statistics)
{
    static const char *const topics[OMISSIONS] = {
        [OMITTED_INVALID_CLOCK] = "clock_invalid", [OMITTED_LEAP] = "clock_leaps",
        [OMITTED_SETBACK] = "clock_runs_back",     [OMITTED_NO_PROFILE] = "no_profile",
        [OMITTED_NO_POSITION] = "no_position",     [OMITTED_NO_DEPTH] = "no_depth",
        [OMITTED_OTHER_WAY_UP] = "other_way_up",   [OMITTED_OVERLAP] = "overlap"};
    enum diagnostic_code code = rows_of(plan->file)->left_out;
    for (enum omission omission = 0; omission < OMISSIONS; omission++) {
        struct buffer text = {0};
        if (statistics->omitted[omission].count == 0)
            continue;
        statistics_describe_omission(plan, statistics, omission, &text);
        diagnose_fully(
            (struct diagnostic){omission == OMITTED_OUT_OF_WATER ? DIAG_out_of_water : code,
                                .count = statistics->omitted[omission].count,
                                .topic = topics[omission]},
            "left out %s", buffer_text(&text));
        buffer_free(&text);
    }
}

static void report_bursts(const struct publish_plan *plan, const struct statistics *statistics)
{
    int64_t length = plan->settings->average;
    if (length == AVERAGE_BURSTS || !statistics_show_bursts(statistics))
        return;
    if (statistics->cuts > 0 && statistics->longest_burst < length)
        diagnose_fully((struct diagnostic){DIAG_bursts_cut, .count = statistics->cuts},
                       "the averaging windows cut %" PRIu64 " of the recording's %" PRIu64
                       " bursts in two; 'average: burst' under 'publish' keeps each whole",
                       statistics->cuts, statistics->bursts);
    else
        diagnose_fully((struct diagnostic){DIAG_recorded_in_bursts, .count = statistics->bursts},
                       "the recording is in %" PRIu64
                       " bursts; 'average: burst' under 'publish' gives the mean of each",
                       statistics->bursts);
}

/* The test that flags most ensembles whole, or NULL if none does. */
static const char *test_to_blame(const struct statistics *statistics)
{
    enum qc_test worst = 0;
    for (enum qc_test test = 0; test < QC_TESTS; test++)
        if (statistics->flagged_by[test] > statistics->flagged_by[worst])
            worst = test;
    return statistics->flagged_by[worst] > 0 ? qc_tests[worst].name : NULL;
}

static const char *why_no_current(const struct publish_plan *plan,
                                  const struct statistics *statistics)
{
    if (!statistics->any_good && statistics->any_failed)
        return "every measured cell failed a test; " WHERE_TO_LOOK;
    if (!statistics->any_good)
        return "no cell has one; 'pd0nc convert --currents' and 'pd0nc plot' show what it holds";
    if (!isnan(plan->settings->depth_min) || !isnan(plan->settings->depth_max))
        return "none lies between depth_min and depth_max; widen them under 'publish'";
    return "no level lies between two good cells; try a smaller depth_step under 'publish'";
}

/* Appends each cause once, in the order of their table. */
static void list_refusals(const size_t counts[REFUSALS], struct buffer *out)
{
    for (enum refusal refusal = NOT_REFUSED + 1; refusal < REFUSALS; refusal++) {
        if (counts[refusal] == 0)
            continue;
        buffer_separate(out, ", or ");
        buffer_puts(out, refusal_rows[refusal].cause);
    }
    if (counts[NOT_REFUSED] == 0)
        return;
    buffer_separate(out, ", or ");
    buffer_puts(out, "it failed a test, or the file has no place for it");
}

bool check_dive_rows(const struct publish_plan *plan, const struct statistics *statistics,
                     struct error *error)
{
    const char *name = plan->layout.deployment->recording.sources[0].path;
    struct buffer currents = {0};
    struct buffer profiles = {0};
    report_omissions(plan, statistics);
    if (statistics->any_good)
        return true;
    if (statistics->rows == 0)
        return FAIL(
            error, DIAG_nothing_to_publish,
            "%s: no dive is left to publish; each needs a fix near it, so compare the "
            "times that 'pd0nc info' gives with the start, end and track under 'deployment'",
            name);
    const struct refusal_counts counts = dives_count_refusals(&plan->layout.currents.dives);
    list_refusals(counts.of_currents, &currents);
    list_refusals(counts.of_profiles, &profiles);
    error_set(error, DIAG_nothing_to_publish,
              "%s: has no currents to publish: no dive has a mean current, because %s; and none "
              "has a profile%s, because %s",
              name, buffer_text(&currents),
              isnan(plan->settings->depth_min) && isnan(plan->settings->depth_max)
                  ? ""
                  : " between depth_min and depth_max",
              buffer_text(&profiles));
    buffer_free(&currents);
    buffer_free(&profiles);
    return false;
}

/* Without lock, only what a glider recorded at the surface has a reference, or even a position. */
static void report_few_currents(const struct publish_plan *plan,
                                const struct statistics *statistics)
{
    uint64_t ensembles = statistics->used + statistics->omitted[OMITTED_NO_POSITION].count;
    if (platform_dives(plan->metadata->facts.platform) && 2 * statistics->with_current < ensembles)
        diagnose_fully((struct diagnostic){DIAG_few_currents, .count = statistics->with_current},
                       "only %" PRIu64 " of %" PRIu64 " ensembles are published with a current, "
                       "which under water needs bottom lock or measured positions%s",
                       statistics->with_current, ensembles, plan_suggest_dives(plan));
}

bool check_ensemble_rows(const struct publish_plan *plan, const struct statistics *statistics,
                         struct error *error)
{
    const char *name = plan->layout.deployment->recording.sources[0].path;
    report_omissions(plan, statistics);
    if (statistics->used == 0)
        return FAIL(error, DIAG_nothing_to_publish,
                    "%s: no ensemble is left to publish; compare the times that 'pd0nc info' "
                    "gives with the start, end and track under 'deployment'%s",
                    name, plan_suggest_dives(plan));
    const char *test = statistics->any_passed ? NULL : test_to_blame(statistics);
    if (test && !statistics->any_good)
        return FAIL(error, DIAG_nothing_to_publish,
                    "%s: has no currents to publish: every measured cell failed, and the test "
                    "'%s' flags the most ensembles; " WHERE_TO_LOOK "%s",
                    name, test, plan_suggest_dives(plan));
    if (statistics->good_levels.least > statistics->good_levels.most)
        return FAIL(error, DIAG_nothing_to_publish, "%s: has no currents to publish: %s%s", name,
                    why_no_current(plan, statistics), plan_suggest_dives(plan));
    if (test)
        diagnose(DIAG_no_cell_passes, name,
                 "no current passes, so all that are published are in doubt, and the test '%s' "
                 "flags the most ensembles; " WHERE_TO_LOOK,
                 test);
    report_few_currents(plan, statistics);
    report_bursts(plan, statistics);
    return true;
}

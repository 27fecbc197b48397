#include "currents/screening.h"

#include "base/quantiles.h"

/* A fixed platform's defaults suit an average of at least this many pings. */
#define ENOUGH_PINGS 10

/* In weak echo a Pathfinder averages pings in as 0, and at 90 % good is a fifth too slow. */
#define PATHFINDER_SUSPECT 100
#define PATHFINDER_FAIL 80

/* VmDas may count the pings of its averages in the first ensemble only. */
static unsigned usual_pings(const struct recording_view *view, bool *failed)
{
    const struct pd0_column *column = view_column(view, "pings_per_ensemble");
    const struct pd0_batch *sample = &view->survey->sample.batch;
    struct numbers pings = numbers_start(failed);
    for (size_t row = 0; column && row < sample->count; row++) {
        int64_t count = pd0_column_count(column, &sample->rows[row]);
        if (count > 0)
            numbers_add(&pings, (double)count);
    }
    return (unsigned)fmax(numbers_take_median(&pings), 0);
}

static void allow_for_noise(struct screening *screening, const struct qc_settings *qc)
{
    static const enum qc_limit_id pairs[] = {QC_ERROR_VELOCITY_SUSPECT,
                                             QC_VERTICAL_VELOCITY_SUSPECT, QC_SPIKE_SUSPECT};
    if (screening->pings == 0 || screening->pings >= ENOUGH_PINGS)
        return;
    double growth = sqrt((double)ENOUGH_PINGS / screening->pings);
    for (size_t i = 0; i < COUNT_OF(pairs); i++) {
        double *pair = &screening->limits[pairs[i]];
        for (size_t k = 0; k < 2; k++)
            if (!qc->given[pairs[i] + k])
                pair[k] = fmax(pair[k], round(100 * growth * qc_limits[pairs[i] + k].fixed) / 100);
        pair[0] = fmin(pair[0], pair[1]);
    }
}

static void suit_instrument(struct screening *screening, const struct qc_settings *qc,
                            enum pd0_family family)
{
    /* Its good echoes correlate near 255, where those of the others do near 128. */
    if (family == PD0_OCEAN_SURVEYOR) {
        screening->limits[QC_CORRELATION_SUSPECT] *= 2;
        screening->limits[QC_CORRELATION_FAIL] *= 2;
    }
    screening->every_beam = family == PD0_PATHFINDER && !qc->given[QC_PERCENT_GOOD_SUSPECT];
    screening->every_beam_to_fail = screening->every_beam && !qc->given[QC_PERCENT_GOOD_FAIL];
    if (screening->every_beam)
        screening->limits[QC_PERCENT_GOOD_SUSPECT] = PATHFINDER_SUSPECT;
    if (screening->every_beam_to_fail)
        screening->limits[QC_PERCENT_GOOD_FAIL] = PATHFINDER_FAIL;
}

struct screening screening_choose(const struct recording_view *view,
                                  const struct currents_options *options, bool *failed)
{
    enum pd0_family family = view->survey->context.instrument.family;
    struct screening screening = {.pings = usual_pings(view, failed)};
    const char **not_run = screening.not_run;
    if (!view_column(view, "correlation_beam1"))
        not_run[QC_CORRELATION] = "not recorded";
    else if (is_narrowband(family, view_setting(view, "profiling_mode")))
        not_run[QC_CORRELATION] = "narrowband pings have none";
    if (!view_column(view, "percent_good_beam1") && !view_column(view, "percent_good_three_beam"))
        not_run[QC_PERCENT_GOOD] = "not recorded";
    if (!view_column(view, "echo_intensity_beam1"))
        not_run[QC_ECHO_INTENSITY] = "not recorded";
    if (options->start == NO_TIME && options->end == NO_TIME)
        not_run[QC_OUT_OF_WATER] = "the metadata gives no start or end";
    for (size_t test = 0; test < QC_TESTS; test++)
        if (options->qc.off[test])
            not_run[test] = "turned off in the metadata";
    memcpy(screening.limits, options->qc.limits, sizeof screening.limits);
    allow_for_noise(&screening, &options->qc);
    suit_instrument(&screening, &options->qc, family);
    return screening;
}

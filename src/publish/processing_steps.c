#include "publish/processing_steps.h"

#include "base/calendar.h"
#include "publish/columns.h"

#include <inttypes.h>

static void describe_checks(const struct publish_plan *plan, struct buffer *out)
{
    struct buffer failed = {0};
    plan_list_failed(plan, ~0U, &failed);
    if (failed.length > 0)
        buffer_printf(out, "\nCross-checks that failed, and that the metadata has accepted: %s.",
                      buffer_text(&failed));
    out->failed |= failed.failed;
    buffer_free(&failed);
}

static void describe_period(const struct publish_plan *plan, const struct statistics *statistics,
                            struct buffer *out)
{
    char start[CALENDAR_TEXT_SIZE];
    char end[CALENDAR_TEXT_SIZE];
    buffer_printf(out, "\nPeriod: from %s to %s; %" PRIu64 " of %" PRIu64 " %ss are used.",
                  plan->start == NO_TIME ? "the first ensemble"
                                         : calendar_format(plan->start, start),
                  plan->end == NO_TIME ? "the last ensemble" : calendar_format(plan->end, end),
                  statistics->used, statistics->found, rows_of(plan->file)->word);
    if (statistics->out_of_water > 0)
        buffer_printf(out,
                      " The file also has %" PRIu64 " from outside that time, whose currents and "
                      "sensors' readings count as failed.",
                      statistics->out_of_water);
    for (enum omission omission = 0; omission < OMISSIONS; omission++) {
        if (statistics->omitted[omission].count == 0)
            continue;
        buffer_puts(out, "\nLeft out: ");
        statistics_describe_omission(plan, statistics, omission, out);
        buffer_put(out, '.');
    }
}

static void describe_levels(const struct publish_plan *plan, struct buffer *out)
{
    const struct pressure_offset *offset = &plan->metadata->facts.corrections.pressure_offset;
    const struct centre_variable *pressure = file_holder(plan->file, variable_held_as("pressure"));
    if (pressure && plan_has(plan, pressure) && offset->given) {
        buffer_puts(out, "\nPressure: as recorded, less the sensor's offset of ");
        pressure_offset_describe(offset, out);
        buffer_put(out, '.');
    }
    if (!plan->depth_known && (!shape_of(plan->file)->cells || plan->depth_column != NO_COLUMN))
        buffer_printf(
            out,
            "\nDepth: the instrument is taken to stay at its nominal %g m, with its cells "
            "straight above or below.",
            plan->nominal_depth);
    if (plan->gridded)
        buffer_printf(out,
                      "\nGridding: each ensemble is interpolated linearly in depth to multiples of "
                      "%g m, between adjacent cells that both have a value; a level gets the "
                      "worse of their flags.",
                      plan->grid.step);
    else
        buffer_puts(out, "\nGridding: none; the cells are the instrument's own.");
    if (shape_of(plan->file)->cells)
        buffer_printf(
            out, " The first is placed %g m from the head; the instrument mostly reports %g m.",
            plan->first_cell, plan->layout.survey->axes[PD0_MAIN_AXIS].usual_distance / 100.0);
}

static void describe_average(const struct publish_plan *plan, const struct statistics *statistics,
                             struct buffer *out)
{
    int64_t length = plan->settings->average;
    char text[CALENDAR_TEXT_SIZE];
    if (length == AVERAGE_NONE) {
        buffer_puts(out, "\nAveraging: none.");
        return;
    }
    buffer_puts(out, "\nAveraging: means of the values that neither failed nor are missing, over ");
    if (length == AVERAGE_BURSTS)
        buffer_printf(out, "each burst; a step of more than %s starts a new one.",
                      calendar_format_duration(plan->longest_step, text));
    else
        buffer_printf(out,
                      "windows of %s that start at its multiples since 1970; a window without "
                      "ensembles is left out.",
                      calendar_format_duration(length, text));
    if (length != AVERAGE_BURSTS && statistics_show_bursts(statistics))
        buffer_printf(out, " The ensembles come in %" PRIu64 " bursts of up to %s.",
                      statistics->bursts,
                      calendar_format_duration(statistics->longest_burst, text));
}

static void describe_kept(const struct publish_plan *plan, struct buffer *out)
{
    const struct centre_file *file = plan->file;
    size_t count = 0;
    for (const struct centre_variable *it = file->variables; it < file->variables + file->count;
         it++)
        if (it->keeps_failed && plan_has(plan, it))
            buffer_printf(out, "%s%s", count++ ? ", " : " But failed values are kept in ",
                          it->name);
    buffer_puts(out, count > 0 ? ", where only their flags tell them from the others." : "");
}

void describe_steps(const struct publish_plan *plan, const struct statistics *statistics,
                    struct buffer *out)
{
    buffer_puts(out, "Currents: by true north, as currents_method and currents_assumptions say.");
    describe_checks(plan, out);
    describe_period(plan, statistics, out);
    buffer_puts(out,
                "\nScreening: a value is missing if it failed a test, or lies outside its valid "
                "range. The flag variables give the tests and their thresholds.");
    describe_kept(plan, out);
    if (file_is_of_dives(plan->file)) {
        buffer_printf(out,
                      "\nDives: each has its mean current from the fixes at both ends, and its "
                      "profile by least squares at multiples of %g m%s.",
                      plan->grid.step,
                      plan->metadata->facts.corrections.reference_source == REFERENCE_NAVIGATION
                          ? ""
                          : ", with any bottom lock");
        return;
    }
    describe_levels(plan, out);
    describe_average(plan, statistics, out);
}

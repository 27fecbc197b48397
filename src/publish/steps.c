#include "publish/steps.h"

#include "base/calendar.h"

#include <inttypes.h>

static void describe_checks(const struct product *product, struct buffer *out)
{
    struct buffer failed = {0};
    product_list_failed(product, ~0U, &failed);
    if (failed.length > 0)
        buffer_printf(out, "\nCross-checks that failed, and that the metadata has accepted: %s.",
                      buffer_text(&failed));
    out->failed |= failed.failed;
    buffer_free(&failed);
}

static void describe_period(const struct product *product, const struct yield *yield,
                            struct buffer *out)
{
    char start[CALENDAR_TEXT_SIZE];
    char end[CALENDAR_TEXT_SIZE];
    buffer_printf(
        out, "\nPeriod: from %s to %s; %" PRIu64 " of %" PRIu64 " ensembles are used.",
        product->start == NO_TIME ? "the first ensemble" : calendar_format(product->start, start),
        product->end == NO_TIME ? "the last ensemble" : calendar_format(product->end, end),
        yield->ensembles, product->layout.recording->survey.ensembles);
    for (enum omission omission = 0; omission < OMISSIONS; omission++) {
        if (yield->omitted[omission].count == 0)
            continue;
        buffer_puts(out, "\nLeft out: ");
        yield_describe_omission(yield, omission, out);
        buffer_put(out, '.');
    }
}

static void describe_levels(const struct product *product, struct buffer *out)
{
    double offset = product->metadata.facts.corrections.pressure_offset;
    if (product->carried[HOLDS_PRESSURE] && !isnan(offset))
        buffer_printf(out, "\nPressure: as recorded, less the sensor's offset of %g dbar.", offset);
    if (!product->depth_known && product->form->shape != SHAPE_SENSOR)
        buffer_printf(
            out,
            "\nDepth: the instrument is taken to stay at its nominal %g m, with its cells "
            "straight above or below.",
            product->nominal_depth);
    if (product->gridded)
        buffer_printf(out,
                      "\nGridding: each ensemble is interpolated linearly in depth to multiples of "
                      "%g m, between adjacent cells that both have a value; a level gets the "
                      "worse of their flags.",
                      product->grid.step);
    else
        buffer_puts(out, "\nGridding: none; the cells are the instrument's own.");
    if (product->form->shape == SHAPE_SENSOR)
        buffer_printf(
            out, " The first is placed %g m from the head; the instrument mostly reports %g m.",
            product->first_cell,
            product->layout.recording->survey.axes[PD0_MAIN_AXIS].usual_distance / 100.0);
}

static void describe_average(const struct product *product, const struct yield *yield,
                             struct buffer *out)
{
    int64_t length = product->settings->average;
    char text[CALENDAR_TEXT_SIZE];
    if (length == AVERAGE_NONE) {
        buffer_puts(out, "\nAveraging: none.");
        return;
    }
    buffer_puts(out, "\nAveraging: means of the values that neither failed nor are missing, over ");
    if (length == AVERAGE_BURSTS)
        buffer_printf(out, "each burst; a step of more than %s starts a new one.",
                      calendar_format_duration(product->longest_step, text));
    else
        buffer_printf(out,
                      "windows of %s that start at its multiples since 1970; a window without "
                      "ensembles is left out.",
                      calendar_format_duration(length, text));
    if (length != AVERAGE_BURSTS && yield_is_in_bursts(yield))
        buffer_printf(out, " The ensembles come in %" PRIu64 " bursts of up to %s.", yield->bursts,
                      calendar_format_duration(yield->longest_burst, text));
}

void describe_steps(const struct product *product, const struct yield *yield, struct buffer *out)
{
    buffer_puts(out, "Currents: by true north, as currents_method and currents_assumptions say.");
    describe_checks(product, out);
    describe_period(product, yield, out);
    buffer_puts(out,
                "\nScreening: a value is missing if it failed a test, or lies outside its valid "
                "range. The flag variables give the tests and their thresholds.");
    describe_levels(product, out);
    describe_average(product, yield, out);
}

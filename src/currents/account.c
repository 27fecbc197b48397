#include "currents/account.h"

#include "base/calendar.h"

#include <stdio.h>

static void describe_beams(struct buffer *text, const struct currents_method *method)
{
    buffer_printf(text, "%s; three-beam solutions where one beam is bad; ",
                  method->bin_mapping ? "bin mapping to the nearest cell" : "no bin mapping");
    if (method->own_matrix)
        buffer_puts(text, "the instrument's calibrated beam matrix; ");
    else
        buffer_printf(text, "the nominal matrix for beams at %g degrees; ", method->beam_angle);
}

static void describe_frame(struct buffer *text, const struct currents_method *method,
                           enum pd0_frame frame)
{
    buffer_separate(text, " ");
    buffer_printf(text, "Applied to velocities in the %s frame: ", pd0_frame_names[frame]);
    if (frame == PD0_BEAM_FRAME)
        describe_beams(text, method);
    if (frame == PD0_SHIP_FRAME || frame == PD0_EARTH_FRAME)
        buffer_printf(text, "pitch and roll only where the instrument had not used them%s.",
                      frame == PD0_SHIP_FRAME ? "; heading" : "");
    else if (method->ship_tilts)
        buffer_puts(text, "up or down; heading alignment; roll and pitch; heading.");
    else
        buffer_puts(text, "up or down; roll and pitch; heading plus heading alignment.");
}

static void describe_assumptions(struct buffer *text, const struct currents_method *method)
{
    const struct currents_options *options = &method->options;
    buffer_printf(text,
                  "Pitch and roll are taken about the %s axes%s, and the recorded heading as "
                  "holding the heading bias but not the heading alignment.",
                  method->ship_tilts ? "platform's" : "instrument's",
                  method->pendulum_bit ? ", with a gimbal correction for a measured pitch" : "");
    if (!method->tilts_measured)
        buffer_puts(text, " Pitch and roll were not measured: they are the values typed in.");
    if (method->family == PD0_OTHER)
        buffer_puts(text, " The instrument's conventions are unknown: these are a Workhorse's.");
    if (options->orientation_given)
        buffer_printf(text,
                      " The head faces %s, as the metadata says; a rotation that the instrument "
                      "made for the other way up is redone.",
                      options->facing_up ? "up" : "down");
    if (method->family == PD0_PATHFINDER)
        buffer_puts(text, " Cells that read 0 in all four components are left out.");
    buffer_puts(text, " The speed of sound is the one that the instrument used.");
}

void account_of_steps(struct attributes *globals, const struct currents_method *method)
{
    struct buffer steps = {0};
    struct buffer assumptions = {0};
    for (enum pd0_frame frame = 0; frame < PD0_FRAMES; frame++)
        if (method->frames >> frame & 1)
            describe_frame(&steps, method, frame);
    if (!isnan(method->options.declination))
        buffer_printf(&steps, " A declination of %g degrees east replaces the heading bias.",
                      method->declination);
    else if (!isnan(method->declination))
        buffer_puts(&steps, " The heading bias, which changes, is taken out.");
    if (method->moving)
        buffer_printf(&steps, " The platform's motion is removed with bottom track%s.",
                      method->navigation ? ", or else with navigation" : " alone");
    describe_assumptions(&assumptions, method);
    attributes_take_text(globals, "currents_method", &steps);
    attributes_take_text(globals, "currents_assumptions", &assumptions);
}

void account_of_north(struct attributes *list, const struct currents_method *method)
{
    static const struct {
        const char *name, *reason;
    } norths[] = {
        [NORTH_UNMEASURED] = {"unknown", "The heading was never measured: north is right only if "
                                         "the typed heading is."},
        [NORTH_EXTERNAL] = {"unknown",
                            "The heading comes from the platform, and the recording does not "
                            "say whether it is true or magnetic."},
        [NORTH_MAGNETIC] = {"magnetic", "No declination was applied."},
        [NORTH_TRUE] = {"true", "The instrument's heading bias is taken to be the declination."},
    };
    bool given = !isnan(method->options.declination);
    attributes_set_text(list, "north_reference", norths[method->north].name);
    if (given)
        attributes_set_number(list, "magnetic_declination", VALUE_DOUBLE, method->declination);
    attributes_extend(list, "comment", " ",
                      given && method->north == NORTH_TRUE
                          ? "The magnetic_declination of the metadata replaces the heading bias."
                          : norths[method->north].reason);
}

static void describe_time(struct attributes *list, const char *name, int64_t time)
{
    char text[CALENDAR_TEXT_SIZE];
    if (time != NO_TIME)
        attributes_set_text(list, name, calendar_format(time, text));
}

void account_of_tests(struct attributes *list, const struct currents_method *method)
{
    struct buffer run = {0};
    struct buffer not_run = {0};
    for (size_t test = 0; test < QC_TESTS; test++) {
        if (method->not_run[test]) {
            buffer_separate(&not_run, "; ");
            buffer_printf(&not_run, "%s: %s", qc_test_names[test], method->not_run[test]);
        } else {
            buffer_separate(&run, " ");
            buffer_puts(&run, qc_test_names[test]);
        }
    }
    attributes_take_text(list, "tests_run", &run);
    attributes_take_text(list, "tests_not_run", &not_run);

    for (size_t i = 0; i < QC_LIMITS; i++) {
        const struct qc_limit *limit = &qc_limits[i];
        char name[64];
        snprintf(name, sizeof name, "%s_%s", qc_test_names[limit->test], limit->key);
        if (!method->not_run[limit->test])
            attributes_set_number(list, name, VALUE_FLOAT, method->options.qc.limits[i]);
    }
    if (!method->not_run[QC_OUT_OF_WATER]) {
        describe_time(list, "out_of_water_before", method->options.start);
        describe_time(list, "out_of_water_after", method->options.end);
    }
}

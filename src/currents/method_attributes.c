#include "currents/method_attributes.h"

#include "ocean/igrf.h"

#include <stdio.h>

static void describe_beams(struct buffer *text, const struct currents_method *method)
{
    static const char *const mappings[] = {"no bin mapping", "bin mapping to the nearest cell",
                                           "linear bin mapping"};
    buffer_printf(text, "%s; three-beam solutions where one beam is bad; ",
                  mappings[method->bin_mapping]);
    if (method->head.own_matrix)
        buffer_printf(text, "the instrument's calibrated beam matrix%s; ",
                      method->head.logged_matrix ? ", from VmDas's log" : "");
    else
        buffer_printf(text, "the nominal matrix for beams at %g degrees; ", method->head.angle);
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
    else if (method->ship_tilts || method->navigation_tilts)
        buffer_puts(text, "up or down; heading alignment; roll and pitch; heading.");
    else
        buffer_puts(text, "up or down; roll and pitch; heading plus heading alignment.");
}

static void describe_heading(struct buffer *text, const struct currents_method *method)
{
    static const char *const origins[] = {
        [HEADING_TYPED] = "was never measured: it is the value typed in",
        [HEADING_OF_COMPASS] = "is that of the compass which the instrument reads",
        [HEADING_OF_PLATFORM] = "is the one in the leader, which the platform may have supplied",
        [HEADING_OF_SHIP] = "is the ship's, from the navigation",
        [HEADING_OF_TRACK] = ("is the mean over each ensemble of that in the metadata's track, in "
                              "place of any that was recorded or applied"),
    };
    const struct heading_method *heading = &method->heading;
    buffer_printf(text, " The heading %s%s.", origins[heading->origin],
                  heading->origin == HEADING_OF_SHIP && heading->repeated
                      ? ", which the leader repeats"
                      : "");
    if (!isnan(method->options.corrections.heading_alignment))
        buffer_printf(text,
                      " The metadata's heading_alignment of %g degrees replaces the recorded one.",
                      heading->alignment);
    else if (!isnan(heading->alignment))
        buffer_puts(text, " The heading alignment belongs to the ship's heading, and is left out.");
    else if (heading->side)
        buffer_puts(text, " The heading alignment is the one in VmDas's options, applied once.");
    struct deviation deviation = method->options.corrections.compass_deviation;
    if (deviation.amplitude != 0)
        buffer_printf(text, " A compass_deviation of %g degrees, at a phase of %g, is taken out.",
                      deviation.amplitude, deviation.phase);
    const char *role = heading->biased ? "replaces the heading bias" : "is added to the heading";
    if (heading->igrf_varies)
        buffer_printf(text, " The declination by " IGRF_NAME " along the track %s.", role);
    else if (heading->igrf || !isnan(method->options.declination))
        buffer_printf(text, " A declination of %g degrees east%s %s.", heading->declination,
                      heading->igrf ? ", by " IGRF_NAME "," : "", role);
    else if (heading->declination_by_project)
        buffer_printf(text,
                      " The magnetic variation in WinRiver's project, %g degrees east, is added to "
                      "the heading.",
                      heading->declination);
    else if (!isnan(heading->declination))
        buffer_puts(text, " The heading bias, which changes, is taken out.");
}

static void describe_tilts(struct buffer *text, const struct currents_method *method)
{
    enum tilts_applied applied = method->options.corrections.tilts_applied;
    if (method->navigation_tilts)
        buffer_puts(text,
                    " Pitch and roll are the ship's, from the navigation, where it gives them "
                    "and none were applied before; else those in the leader.");
    else if (method->leader_tilts)
        buffer_puts(text, " Pitch and roll are those in the leader.");
    if (applied != TILTS_AS_RECORDED)
        buffer_printf(text, " By the metadata's tilts_applied, the instrument had %s them.",
                      applied == TILTS_APPLIED ? "applied" : "not applied");
}

static void describe_corrections(struct buffer *text, const struct currents_method *method)
{
    const struct corrections *corrections = &method->options.corrections;
    const char *kind = method->phased_array
                           ? "a phased array: the velocity along its axis, and distances"
                           : "a piston head: all velocities and distances";
    if (!isnan(corrections->beam_angle))
        buffer_printf(text, " The metadata's beam_angle is %g degrees.", corrections->beam_angle);
    if (corrections->failed_beam)
        buffer_printf(text,
                      " Beam %u is left out, as the metadata's failed_beam says, so all velocities "
                      "are three-beam solutions. Where the instrument had combined four beams, the "
                      "error velocity gives that beam's share, which is taken out.",
                      corrections->failed_beam);
    if (!isnan(corrections->salinity))
        buffer_printf(text,
                      " The speed of sound is worked out again by Medwin's formula for a salinity "
                      "of %g, which corrects, for %s.",
                      corrections->salinity, kind);
    if (corrections->pressure_offset.given && method->depth.source == DEPTH_PRESSURE) {
        buffer_puts(text, " A pressure_offset of ");
        pressure_offset_describe(&corrections->pressure_offset, text);
        buffer_puts(text, " is taken from the pressure.");
    }
    if (method->drift_corrected)
        buffer_puts(text, " The times are first corrected for the metadata's clock_drift.");
    if (method->moving && method->logbook.false_locks > 0)
        buffer_puts(text, " Bottom track is left out where it has not locked on the ground.");
    if (method->boundary.found)
        buffer_printf(text, " The %s is found from the peak of the echo.",
                      method->boundary.facing_up ? "surface" : "bed");
    else if (method->logbook.echo_bounded)
        buffer_puts(text, " Without lock, the echo shows where the water ends.");
    if (!method->immersion_witness)
        return;
    char time[CALENDAR_TEXT_SIZE];
    buffer_printf(
        text, " The time in the water, found from the %s where the metadata does not give it, is",
        method->immersion_witness);
    if (method->options.start != NO_TIME)
        buffer_printf(text, " from %s", calendar_format(method->options.start, time));
    if (method->options.end != NO_TIME)
        buffer_printf(text, " until %s", calendar_format(method->options.end, time));
    buffer_put(text, '.');
}

static void describe_assumptions(struct buffer *text, const struct currents_method *method)
{
    const struct currents_options *options = &method->options;
    buffer_printf(text,
                  "The leader's pitch and roll are taken about the %s axes%s, and its heading as "
                  "holding the heading bias but not the heading alignment.",
                  method->ship_tilts ? "platform's" : "instrument's",
                  method->pendulum_bit ? ", with a gimbal correction for a measured pitch" : "");
    if (!method->leader_tilts && !method->navigation_tilts)
        buffer_puts(text, " Pitch and roll were not measured: they are the values typed in.");
    if (method->family == PD0_OTHER)
        buffer_puts(text, " The instrument's conventions are unknown: these are a Workhorse's.");
    if (options->orientation_given)
        buffer_printf(text,
                      " The head faces %s, as the metadata says; a rotation that the instrument "
                      "made for the other way up is redone.",
                      options->facing_up ? "up" : "down");
    if (method->family == PD0_PATHFINDER)
        buffer_puts(text, " Cells whose valid components all read 0 are left out.");
    if (isnan(options->corrections.salinity))
        buffer_puts(text, " The speed of sound is the one that the instrument used.");
}

static const char *name_references(const struct currents_method *method)
{
    if (method->options.corrections.reference_source == REFERENCE_NAVIGATION)
        return "navigation alone";
    return method->navigation ? "bottom track, or else with navigation" : "bottom track alone";
}

void method_put_steps(struct attributes *globals, const struct currents_method *method)
{
    struct buffer steps = {0};
    struct buffer assumptions = {0};
    for (enum pd0_frame frame = 0; frame < PD0_FRAMES; frame++)
        if (method->frames >> frame & 1)
            describe_frame(&steps, method, frame);
    if (!method->frames)
        buffer_puts(&steps, "Bottom track is turned to east, north and up.");
    describe_heading(&steps, method);
    describe_tilts(&steps, method);
    describe_corrections(&steps, method);
    if (method->moving && method->frames && !method->options.dives_only)
        buffer_printf(&steps, " The platform's motion is removed with %s.",
                      name_references(method));
    describe_assumptions(&assumptions, method);
    attributes_take_text(globals, "currents_method", &steps);
    attributes_take_text(globals, "currents_assumptions", &assumptions);
}

static const char *why_this_north(const struct currents_method *method)
{
    const struct heading_method *heading = &method->heading;
    if (heading->north == NORTH_UNMEASURED)
        return "The heading was never measured: north is right only if the typed heading is.";
    if (heading->north == NORTH_EXTERNAL)
        return "The heading comes from the platform, and the recording does not say whether it is "
               "true or magnetic.";
    if (heading->north == NORTH_MAGNETIC)
        return "No declination was applied.";
    if (heading->igrf)
        return "The declination by " IGRF_NAME " replaces the heading bias.";
    if (heading->origin == HEADING_OF_TRACK && fabs(method->options.declination) > 0)
        return "The magnetic_declination of the metadata is added to the track's heading.";
    if (!isnan(method->options.declination) && heading->origin != HEADING_OF_TRACK)
        return heading->biased
                   ? "The magnetic_declination of the metadata replaces the heading bias."
                   : "The magnetic_declination of the metadata is added to the ship's heading.";
    if (heading->origin == HEADING_OF_TRACK)
        return "The heading is that of the metadata's track, which is taken to be true.";
    if (heading->declination_by_project)
        return "The magnetic variation in WinRiver's project is added to the heading.";
    if (heading->true_by_side_files)
        return "The heading is from NMEA sentences that count from true north, by VmDas's own "
               "files.";
    return heading->origin == HEADING_OF_SHIP
               ? "The heading is the true one of the HDT messages."
               : "The instrument's heading bias is taken to be the declination.";
}

void method_put_north(struct attributes *list, const struct currents_method *method)
{
    static const char *const norths[] = {[NORTH_UNMEASURED] = "unknown",
                                         [NORTH_EXTERNAL] = "unknown",
                                         [NORTH_MAGNETIC] = "magnetic",
                                         [NORTH_TRUE] = "true"};
    static const char *const origins[] = {[HEADING_TYPED] = "typed",
                                          [HEADING_OF_COMPASS] = "compass",
                                          [HEADING_OF_PLATFORM] = "platform",
                                          [HEADING_OF_SHIP] = "navigation",
                                          [HEADING_OF_TRACK] = "track"};
    const struct heading_method *heading = &method->heading;
    attributes_set_text(list, "north_reference", norths[heading->north]);
    attributes_set_text(list, "heading_source", origins[heading->origin]);
    if (!isnan(method->options.declination) || heading->declination_by_project ||
        (heading->igrf && !heading->igrf_varies))
        attributes_set_number(list, "magnetic_declination", VALUE_DOUBLE, heading->declination);
    attributes_extend(list, "comment", " ", why_this_north(method));
}

void method_put_depth(struct attributes *list, const struct currents_method *method)
{
    static const char *const origins[] = {
        [DEPTH_RECORDED] = "As in transducer_depth.",
        [DEPTH_TRACK] = "The mean over the ensemble of the depth in the metadata's track.",
        [DEPTH_GIVEN] = "The instrument_depth of the metadata.",
        [DEPTH_NOMINAL] = "The instrument_nominal_depth of the metadata.",
        [DEPTH_TYPED] = "As in transducer_depth, a typed value taken as the draught.",
        [DEPTH_PROJECT] = "The transect's draught, by WinRiver's project file.",
        [DEPTH_AFLOAT] = "Nothing gives the draught, so it is taken to be 0.",
    };
    const struct depth_method *depth = &method->depth;
    struct buffer text = {0};
    if (depth->source == DEPTH_PRESSURE) {
        buffer_puts(&text, "From pressure, less an offset of ");
        pressure_offset_describe(&depth->offset, &text);
        buffer_printf(&text, ", by the UNESCO formula of 1983 for sea water at latitude %.1f.",
                      depth->latitude);
    } else if (depth->source == DEPTH_ECHO) {
        buffer_printf(&text,
                      "%s: this is the range of the strongest echo, taken to be the surface's, and "
                      "good to about half a cell.",
                      depth->sensor == DEPTH_UNKNOWN ? "No depth was measured"
                                                     : "The depth sensor is not used");
    } else if (origins[depth->source]) {
        buffer_puts(&text, origins[depth->source]);
    }
    if (depth_is_by_sensor(depth) && !isnan(depth->steady))
        buffer_puts(&text, " Its median is taken as the draught.");
    attributes_take_text(list, "comment", &text);
}

static void describe_time(struct attributes *list, const char *name, int64_t time)
{
    char text[CALENDAR_TEXT_SIZE];
    if (time != NO_TIME)
        attributes_set_text(list, name, calendar_format(time, text));
}

void method_put_tests(struct attributes *list, const struct currents_method *method)
{
    const struct qc_rule *rules = method->qc.rules;
    struct buffer run = {0};
    struct buffer not_run = {0};
    for (size_t test = 0; test < QC_TESTS; test++) {
        if (rules[test].not_run) {
            buffer_separate(&not_run, "; ");
            buffer_printf(&not_run, "%s: %s", qc_tests[test].name, rules[test].not_run);
        } else {
            buffer_separate(&run, " ");
            buffer_puts(&run, qc_tests[test].name);
        }
    }
    attributes_take_text(list, "tests_run", &run);
    attributes_take_text(list, "tests_not_run", &not_run);

    for (size_t test = 0; test < QC_TESTS; test++) {
        for (size_t key = 0; !rules[test].not_run && key < QC_KEYS; key++) {
            char name[64];
            if (!qc_tests[test].limits[key].key)
                continue;
            snprintf(name, sizeof name, "%s_%s", qc_tests[test].name,
                     qc_tests[test].limits[key].key);
            attributes_set_number(list, name, VALUE_FLOAT, rules[test].limits[key]);
        }
    }
    if (method->qc.every_beam && !rules[QC_percent_good].not_run)
        attributes_extend(
            list, "comment", " ",
            "All four beams must reach the percent good for a cell to pass: in weak echo this "
            "instrument shrinks velocities.");
    if (!rules[QC_out_of_water].not_run) {
        describe_time(list, "out_of_water_before", method->options.start);
        describe_time(list, "out_of_water_after", method->options.end);
    }
}

void method_put_relative_tests(struct attributes *list)
{
    struct buffer text = {0};
    size_t left = 0;
    for (size_t test = 0; test < QC_TESTS; test++)
        left += qc_tests[test].on_current != NULL;
    buffer_puts(&text, "As current_qc, without the tests of the current itself: ");
    for (size_t test = 0; test < QC_TESTS; test++) {
        if (!qc_tests[test].on_current)
            continue;
        const char *joint = --left == 1 ? " and " : ", ";
        buffer_printf(&text, "%s%s", qc_tests[test].name, left == 0 ? "." : joint);
    }
    attributes_take_text(list, "comment", &text);
}

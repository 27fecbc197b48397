#include "deployment/variables.h"

#include "base/calendar.h"
#include "currents/method_attributes.h"
#include "currents/motion.h"
#include "currents/quality/tests.h"
#include "deployment/values.h"
#include "ocean/igrf.h"

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

/* netCDF's defaults. A field's integers have others, which no count can be. */
#define BYTE_FILL (-127)
#define SHORT_FILL (-32767)

static const struct pd0_survey *survey_of(const struct binding *binding)
{
    return &binding->deployment->recording.survey;
}

static const struct deployment_facts *facts_of(const struct binding *binding)
{
    return &binding->deployment->metadata.facts;
}

static double or_fill(double value)
{
    return isnan(value) ? fill_value(VALUE_DOUBLE) : value;
}

/* Clocks */

static bool has_drift(const struct binding *binding)
{
    return survey_of(binding)->context.drift.count > 0;
}

static bool has_logger(const struct binding *binding)
{
    return survey_of(binding)->logger_times > 0;
}

static const char *clock_comment(const struct binding *binding)
{
    const struct pd0_survey *survey = survey_of(binding);
    if (survey->vmdas_offsets > 0 && survey->context.navigate)
        return survey->side->offset_is_derived
                   ? "The logging computer's clock, by the marks in VmDas's NMEA log, less its "
                     "offset from the times of the fixes there."
                   : "The logging computer's clock, less its offset from UTC, both by the marks in "
                     "VmDas's NMEA log.";
    if (survey->vmdas_offsets > 0)
        return "The logging computer's clock, less its offset from UTC as VmDas recorded it.";
    if (facts_of(binding)->clock_utc_offset != NO_TIME)
        return "The instrument's clock, less the clock_utc_offset of the metadata.";
    if (has_drift(binding))
        return "The instrument's clock.";
    return "The instrument's clock, assumed to have been set to UTC.";
}

static void describe_drift(const struct pd0_drift *drift, struct buffer *comment)
{
    buffer_puts(comment,
                " Corrected linearly for the clock_drift of the metadata: it was ahead by");
    for (size_t i = 0; i < drift->count; i++) {
        char time[CALENDAR_TEXT_SIZE];
        buffer_printf(
            comment, " %.10g s at %s%c", (double)drift->comparisons[i].ahead / TICKS_PER_SECOND,
            calendar_format(drift->comparisons[i].time, time), i + 1 < drift->count ? ',' : '.');
    }
}

static void describe_time(const struct binding *binding, struct variable *variable)
{
    const struct pd0_survey *survey = survey_of(binding);
    struct buffer comment = {0};
    if (survey->invalid_clocks.count == 0)
        attributes_remove(&variable->attributes, "_FillValue");
    attributes_set_text(&variable->attributes, "axis", "T");
    buffer_puts(&comment, clock_comment(binding));
    if (has_drift(binding))
        describe_drift(&survey->context.drift, &comment);
    if (pd0_survey_clock_is_disputed(survey)) {
        buffer_puts(&comment, " But this is ");
        recording_describe_dispute(&binding->deployment->recording, &comment);
        buffer_puts(&comment, survey->gps_times > 0 ? ", so it is not UTC." : ".");
    }
    attributes_take_text(&variable->attributes, "comment", &comment);
}

static void instrument_times(const struct binding *binding, const struct batch *batch, void *values)
{
    (void)binding;
    for (size_t i = 0; i < batch->rows.count; i++) {
        const struct pd0_ensemble *row = &batch->rows.list[i];
        ((double *)values)[i] = row->time == NO_TIME
                                    ? fill_value(VALUE_DOUBLE)
                                    : (double)(row->time + row->clock_offset) / TICKS_PER_SECOND;
    }
}

static void logger_times(const struct binding *binding, const struct batch *batch, void *values)
{
    (void)binding;
    for (size_t i = 0; i < batch->rows.count; i++)
        ((double *)values)[i] = or_fill(batch->rows.list[i].logger_time);
}

/* Cells */

static bool is_steady(const struct binding *binding)
{
    return survey_of(binding)->axes[binding->axis].steady;
}

static bool is_unsteady(const struct binding *binding)
{
    return !is_steady(binding);
}

static float cell_distance(unsigned first, unsigned length, size_t cell)
{
    return (float)((double)(first + length * cell) / 100);
}

/* The axis is the range where that is steady, and else the number of the cell. */
static void describe_axis(const struct binding *binding, struct variable *variable)
{
    const struct pd0_axis_survey *axis = &survey_of(binding)->axes[binding->axis];
    struct attributes *list = &variable->attributes;
    bool up = recording_faces_up(&binding->deployment->recording, facts_of(binding));
    for (size_t cell = 0; cell < axis->cells; cell++) {
        float range = cell_distance(axis->usual_distance, (unsigned)axis->length.most, cell);
        int32_t number = (int32_t)cell + 1;
        buffer_append(&variable->values, axis->steady ? (void *)&range : (void *)&number, 4);
    }
    attributes_set_text(list, "axis", "Z");
    attributes_set_text(list, "positive", up ? "up" : "down");
    if (axis->steady)
        attributes_printf(list, "comment",
                          "Along the instrument's axis, from the most common "
                          "%sfirst_cell_distance.",
                          pd0_axis_sources[binding->axis].prefix);
    if (pd0_looks_sideways(&survey_of(binding)->context.instrument))
        attributes_extend(list, "comment", " ",
                          "This head looks sideways: the distance is horizontal, and axis and "
                          "positive serve only to order the dimensions.");
}

static void cell_ranges(const struct binding *binding, const struct batch *batch, void *values)
{
    float *ranges = values;
    for (size_t i = 0; i < batch->rows.count; i++) {
        struct pd0_cells own = batch->rows.list[i].setup.cells[binding->axis];
        for (size_t cell = 0; cell < binding->cells; cell++)
            *ranges++ = cell < own.count && own.length > 0
                            ? cell_distance(own.distance, own.length, cell)
                            : MISSING;
    }
}

/* Positions */

static bool is_latitude(const struct binding *binding)
{
    return binding->row->published.role == AS_LATITUDE;
}

static bool has_position(const struct binding *binding)
{
    return survey_of(binding)->positions > 0 || !isnan(facts_of(binding)->latitude);
}

static void describe_position(const struct binding *binding, struct variable *variable)
{
    const struct deployment_facts *facts = facts_of(binding);
    struct attributes *list = &variable->attributes;
    char gap[CALENDAR_TEXT_SIZE];
    if (survey_of(binding)->positions == 0) {
        buffer_append(&variable->values,
                      is_latitude(binding) ? &facts->latitude : &facts->longitude, sizeof(double));
        attributes_remove(list, "_FillValue");
        attributes_set_text(list, "comment",
                            platform_is_fixed(facts->platform)
                                ? "From the metadata."
                                : "One nominal position, from the metadata.");
    } else if (survey_of(binding)->context.locate) {
        char offset[80] = "";
        if (facts->track_offset != 0)
            snprintf(offset, sizeof offset, " Its clock was taken to be %s %s.",
                     calendar_format_duration(llabs(facts->track_offset), gap),
                     facts->track_offset > 0 ? "ahead" : "behind");
        attributes_printf(list, "comment",
                          "Interpolated linearly in time between the fixes of the metadata's "
                          "track, across gaps of up to %s.%s",
                          calendar_format_duration(facts->track_max_gap, gap), offset);
    } else if (survey_of(binding)->blocks[PD0_VEHICLE].ensembles > 0) {
        attributes_set_text(list, "comment",
                            "The vehicle's own estimate, which jumps where it was corrected. Do "
                            "not difference it for a velocity.");
    } else {
        attributes_set_text(list, "comment",
                            survey_of(binding)->context.navigate
                                ? "The fix in VmDas's NMEA log that came last before the ensemble."
                                : "The recorded fix that is nearest in time to the ensemble.");
    }
}

static void positions(const struct binding *binding, const struct batch *batch, void *values)
{
    for (size_t i = 0; i < batch->rows.count; i++) {
        const struct pd0_fix *fix = &batch->rows.list[i].fix;
        ((double *)values)[i] = or_fill(is_latitude(binding) ? fix->latitude : fix->longitude);
    }
}

/* NMEA messages */

static bool has_gga(const struct binding *binding)
{
    return survey_of(binding)->gps_reports > 0;
}

static bool has_soundings(const struct binding *binding)
{
    return survey_of(binding)->soundings > 0;
}

static void fix_quality_flags(struct attributes *list)
{
    static const double values[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    attributes_set_numbers(list, "flag_values", VALUE_I16, values, COUNT_OF(values));
    attributes_set_text(list, "flag_meanings",
                        "no_fix autonomous differential precise_positioning_service rtk_fixed "
                        "rtk_float dead_reckoning manual simulated satellite_corrected");
}

static void ensemble_members(const struct binding *binding, const struct batch *batch, void *values)
{
    for (size_t i = 0; i < batch->rows.count; i++) {
        float value;
        memcpy(&value, (const char *)&batch->rows.list[i] + binding->row->member, sizeof value);
        if (binding->type == VALUE_I16)
            ((int16_t *)values)[i] = (int16_t)(isnan(value) ? SHORT_FILL : value);
        else
            ((float *)values)[i] = isnan(value) ? MISSING : value;
    }
}

/* Currents */

static void describe_north(const struct binding *binding, struct variable *variable)
{
    static const char *const by[] = {[NORTH_UNMEASURED] = "by a heading that was not measured",
                                     [NORTH_EXTERNAL] = "by the north of the platform's heading",
                                     [NORTH_MAGNETIC] = "by magnetic north"};
    enum north north = binding->currents->north;
    method_put_north(&variable->attributes, binding->currents->method);
    if (north == NORTH_TRUE)
        return;
    /* CF's eastward and northward are by true north. */
    attributes_remove(&variable->attributes, "standard_name");
    attributes_extend(&variable->attributes, "long_name", ", ", by[north]);
}

/* What was measured from the platform, whether or not that moved. */
static void describe_relative(const struct binding *binding, struct variable *variable)
{
    attributes_set_text(&variable->attributes, "ancillary_variables",
                        binding->currents->method->moving ? "relative_velocity_qc current_qc_tests"
                                                          : "current_qc current_qc_tests");
}

static void describe_relative_level(const struct binding *binding, struct variable *variable)
{
    describe_relative(binding, variable);
    describe_north(binding, variable);
}

static void describe_error(const struct binding *binding, struct variable *variable)
{
    describe_relative(binding, variable);
    attributes_set_text(&variable->attributes, "comment", "Missing for a three-beam solution.");
}

static void describe_current(const struct binding *binding, struct variable *variable)
{
    struct attributes *list = &variable->attributes;
    attributes_set_text(list, "ancillary_variables", "current_qc current_qc_tests");
    if (!binding->currents->method->moving)
        return;
    attributes_extend(list, "ancillary_variables", " ", "current_reference");
    attributes_set_text(list, "comment",
                        "Over the ground; missing where the platform's motion is unknown.");
}

static void describe_horizontal(const struct binding *binding, struct variable *variable)
{
    describe_current(binding, variable);
    describe_north(binding, variable);
}

static void describe_vertical(const struct binding *binding, struct variable *variable)
{
    const struct currents_method *method = binding->currents->method;
    describe_current(binding, variable);
    if (method->navigation)
        attributes_extend(&variable->attributes, "comment", " ",
                          method->options.platform == PLATFORM_VESSEL
                              ? "Where navigation is the reference, the vessel's heave is left in."
                              : "Navigation gives no vertical motion.");
}

static void grade_flags(struct attributes *list)
{
    static const double values[] = {QC_PASS, QC_NOT_EVALUATED, QC_SUSPECT, QC_FAIL, QC_MISSING};
    attributes_set_numbers(list, "flag_values", VALUE_I8, values, COUNT_OF(values));
    attributes_set_text(list, "flag_meanings", "pass not_evaluated suspect fail missing");
}

static void describe_quality(const struct binding *binding, struct variable *variable)
{
    method_put_tests(&variable->attributes, binding->currents->method);
}

static void describe_relative_quality(const struct binding *binding, struct variable *variable)
{
    (void)binding;
    method_put_relative_tests(&variable->attributes);
}

static void test_flags(struct attributes *list)
{
    double masks[QC_TESTS];
    for (size_t test = 0; test < QC_TESTS; test++) {
        masks[test] = 1U << test;
        attributes_extend(list, "flag_meanings", " ", qc_tests[test].name);
    }
    attributes_set_numbers(list, "flag_masks", VALUE_I16, masks, QC_TESTS);
}

static void reference_flags(struct attributes *list)
{
    static const double values[] = {REFERENCE_NONE, REFERENCE_BOTTOM_TRACK, REFERENCE_NAVIGATION};
    attributes_set_numbers(list, "flag_values", VALUE_I8, values, COUNT_OF(values));
    attributes_set_text(list, "flag_meanings", "none bottom_track navigation");
}

static void check_flags(struct attributes *list)
{
    double masks[CHECKS];
    for (enum check_id id = 0; id < CHECKS; id++) {
        masks[id] = 1U << id;
        attributes_extend(list, "flag_meanings", " ", check_name(id));
    }
    attributes_set_numbers(list, "flag_masks", VALUE_I16, masks, CHECKS);
}

static void describe_depth(const struct binding *binding, struct variable *variable)
{
    method_put_depth(&variable->attributes, binding->currents->method);
}

static void describe_track(const struct binding *binding, struct variable *variable)
{
    const struct currents_method *method = binding->currents->method;
    const struct {
        const char *name;
        int64_t ticks;
    } times[] = {{"time_without_lock", method->time_without_lock},
                 {"time_left_out", method->time_left_out},
                 {"longest_bridge", method->longest_bridge}};
    for (size_t i = 0; i < COUNT_OF(times); i++)
        attributes_set_number(&variable->attributes, times[i].name, VALUE_DOUBLE,
                              (double)times[i].ticks / TICKS_PER_SECOND);
    describe_north(binding, variable);
}

static void describe_declination(const struct binding *binding, struct variable *variable)
{
    const struct heading_method *heading = &binding->currents->method->heading;
    struct attributes *list = &variable->attributes;
    if (!heading->igrf_varies)
        buffer_append(&variable->values, &(float){(float)heading->declination}, sizeof(float));
    attributes_set_text(list, "source", IGRF_NAME ", by IAGA: doi:10.5281/zenodo.14012302");
    attributes_set_text(list, "comment",
                        heading->igrf_varies
                            ? "At sea level, at the ensemble's position, or else at a known one "
                              "that is near in time."
                            : "At sea level, in the middle of the time in the water.");
}

/* Dives */

static const struct dives *dives_of(const struct binding *binding)
{
    return &binding->currents->dives;
}

static void fill_unknown(enum value_type type, void *values, size_t count)
{
    for (size_t i = 0; type == VALUE_FLOAT && i < count; i++)
        if (isnan(((float *)values)[i]))
            ((float *)values)[i] = MISSING;
    for (size_t i = 0; type == VALUE_DOUBLE && i < count; i++)
        if (isnan(((double *)values)[i]))
            ((double *)values)[i] = fill_value(type);
}

static bool has_waypoints(const struct binding *binding)
{
    return dives_of(binding)->waypoints.length > 0;
}

static void reckoned_latitudes(const struct binding *binding, const struct batch *batch,
                               void *values)
{
    dives_locate(dives_of(binding), batch->rows, POSITION_LATITUDE, values);
    fill_unknown(VALUE_DOUBLE, values, batch->rows.count);
}

static void reckoned_longitudes(const struct binding *binding, const struct batch *batch,
                                void *values)
{
    dives_locate(dives_of(binding), batch->rows, POSITION_LONGITUDE, values);
    fill_unknown(VALUE_DOUBLE, values, batch->rows.count);
}

static void describe_dive_depth(const struct binding *binding, struct variable *variable)
{
    const struct dives *dives = dives_of(binding);
    for (size_t i = 0; i < dives->depths; i++)
        buffer_append(&variable->values, &(float){(float)((double)i * dives->node_step)},
                      sizeof(float));
}

static void refusal_flags(struct attributes *list)
{
    double values[REFUSALS];
    for (enum refusal refusal = 0; refusal < REFUSALS; refusal++) {
        values[refusal] = refusal;
        attributes_extend(list, "flag_meanings", " ", refusal_rows[refusal].name);
    }
    attributes_set_numbers(list, "flag_values", VALUE_I8, values, REFUSALS);
}

static void describe_dive_current(const struct binding *binding, struct variable *variable)
{
    attributes_set_text(&variable->attributes, "ancillary_variables",
                        "dive_current_qc dive_current_uncertainty dive_current_refusal");
    describe_north(binding, variable);
}

static void describe_dive_profile(const struct binding *binding, struct variable *variable)
{
    attributes_set_text(
        &variable->attributes, "ancillary_variables",
        "dive_profile_qc dive_profile_uncertainty dive_profile_count dive_profile_refusal");
    describe_north(binding, variable);
}

/* What only published files have */

/* The columns of a field's beams follow each other, and a cell has all four or none. */
VECTORISED static void mean_of_beams(const struct binding *binding, const struct batch *batch,
                                     void *values)
{
    int16_t counts[BEAMS][MOST_COMPUTED];
    size_t count = batch->rows.count * binding->cells;
    for (size_t beam = 0; beam < BEAMS; beam++)
        pd0_decode_profile(batch->rows, binding->column + beam, binding->cells, counts[beam]);
    for (size_t i = 0; i < count; i++) {
        float mean = (float)(counts[0][i] + counts[1][i] + counts[2][i] + counts[3][i]) / BEAMS;
        ((float *)values)[i] = counts[0][i] == PD0_NO_CELL ? MISSING : mean;
    }
}

static void read_field(const struct binding *binding, const struct batch *batch, void *values)
{
    if (binding->column->block->axis == PD0_NO_AXIS) {
        int64_t counts[MOST_COMPUTED];
        pd0_decode_series(batch->rows, binding->column, counts);
        series_to_values(binding->column, binding->type, counts, batch->rows.count, values);
    } else if (binding->type == VALUE_I16) {
        pd0_decode_profile(batch->rows, binding->column, binding->cells, values);
    } else {
        int16_t counts[MOST_COMPUTED];
        pd0_decode_profile(batch->rows, binding->column, binding->cells, counts);
        profile_to_values(binding->column, binding->type, counts,
                          batch->rows.count * binding->cells, values);
    }
}

/* Nothing checks a pressure that does not give the depth. */
static bool pressure_gives_depth(const struct binding *binding)
{
    return binding->currents->derives && binding->currents->method->depth.source == DEPTH_PRESSURE;
}

/* No offset is large enough to change the fill value. */
static void pressure_less_offset(const struct binding *binding, const struct batch *batch,
                                 void *values)
{
    const struct pressure_offset *offset = &facts_of(binding)->corrections.pressure_offset;
    const struct logbook *logbook = &binding->currents->method->logbook;
    float *pressures = values;
    read_field(binding, batch, values);
    for (size_t i = 0; i < batch->rows.count; i++) {
        double dbar = pressure_offset_at(offset, batch->rows.list[i].time);
        struct moment_pair around = logbook_around(logbook, batch->rows.list[i].row);
        bool unsound = around.before->depth_fault || around.after->depth_fault;
        pressures[i] = isnan(dbar) || unsound ? MISSING : pressures[i] - (float)dbar;
    }
}

/* The table */

/* clang-format off */
static const struct spelt_unit
    seconds[] = {{"seconds since 1970-01-01 00:00:00", 1}, {0}},
    speeds[] = {{"m s-1", 1}, {"m/s", 1}, {"meters/second", 1}, {"cm s-1", 100}, {"cm/s", 100},
                {"mm s-1", 1000}, {"mm/s", 1000}, {0}},
    lengths[] = {{"m", 1}, {"meter", 1}, {"meters", 1}, {"metres", 1}, {0}},
    counts[] = {{"1", 1}, {"count", 1}, {"counts", 1}, {0}},
    angles[] = {{"degree", 1}, {"degrees", 1}, {0}},
    true_bearings[] = {{"degree", 1}, {"degrees", 1}, {"degree_true", 1}, {"degrees_true", 1}, {0}},
    percentages[] = {{"percent", 1}, {"%", 1}, {0}},
    durations[] = {{"s", 1}, {"second", 1}, {"seconds", 1}, {"ms", 1000}, {0}},
    temperatures[] = {{"degree_C", 1}, {"degrees_C", 1}, {"degree_Celsius", 1},
                      {"degrees_Celsius", 1}, {"Celsius", 1}, {0}},
    pressures[] = {{"dbar", 1}, {"decibar", 1}, {"kPa", 10}, {"Pa", 1e4}, {0}},
    latitudes[] = {{"degrees_north", 1}, {"degree_north", 1}, {0}},
    longitudes[] = {{"degrees_east", 1}, {"degree_east", 1}, {0}};

/* Those that a recorded field may have. */
static const struct spelt_unit *const spellings[] = {
    seconds, speeds, lengths, counts, angles, percentages, durations, temperatures, pressures};

/* ACDD's coverage_content_type. */
#define COORDINATE "coordinate"
#define MEASURED "physicalMeasurement"
#define QUALITY "qualityInformation"
#define AUXILIARY "auxiliaryInformation"

#define OUTPUT(which, words) .origin = FROM_CURRENTS, .output = (which), .when = (words)
#define MEMBER(name) .compute = ensemble_members, .member = offsetof(struct pd0_ensemble, name)
#define OF_GGA(name) \
    "Of the ensemble's GGA message that is nearest in time and gives a position; else of the " \
    "nearest that gives none.", MEMBER(fix.gps.name), .applies = has_gga, .when = "GGA messages"
#define IF_PROFILE "a velocity profile"
#define IF_MOVING "a velocity profile, on a moving platform"
#define IF_LOCK "bottom lock, on a moving platform"

/* The member must have the row's type. */
#define OF_DIVE(name) .origin = FROM_DIVES, .member = offsetof(struct dive, name), .when = IF_DIVES
#define OF_NODE(name) \
    .origin = FROM_DIVES, .member = offsetof(struct dive_node, name), .when = IF_DIVES
#define IF_DIVES "[dives](dives.md)"
#define MEAN_CURRENT_COMMENT \
    "The mean over time along the path, from the fixes at both ends and the water's velocity past " \
    "the platform. It is no mean over depth."
#define PROFILE_COMMENT \
    "By least squares from the shear within each ensemble, the mean current, and any bottom lock."
#define ONE_ERROR "One standard error of each component."
#define RECKONED_COMMENT \
    "During dives only. Reckoned from bottom track, or else from the mean current and the water's " \
    "velocity past the platform, and tied to the fixes at both ends."

#define TO_CELL "distance from the transducer to the centre of the cell"
#define RELATIVE " velocity of the water relative to the platform"
#define MADE_GOOD " distance made good by bottom track since the first lock"
#define MADE_GOOD_COMMENT \
    "Missing without lock. A gap of up to longest_bridge seconds is spanned with the mean of the " \
    "velocities on either side; the motion in longer ones, time_left_out seconds in all, is not " \
    "counted. time_without_lock is in seconds too."
#define RELATIVE_TESTS .published = {.tested = true, .is_relative = true}
#define OF_COMPONENTS "From the eastward and northward currents, after any gridding and averaging."
#define CURRENT .tested = true, .is_current = true, .keeps_comment = true

#define ECHO_NAME "signal_intensity_from_multibeam_acoustic_doppler_velocity_sensor_in_sea_water"
#define ECHO_COMMENT "Uncalibrated counts on a logarithmic scale; means are of the counts. " AS_RECORDED
#define ECHO(n) \
    {"echo_intensity_beam" #n, BY_TIME_AND_CELL, VALUE_FLOAT, counts, .standard_name = ECHO_NAME, \
     .origin = FROM_FIELD, \
     .published = {"echo_beam" #n, AS_MEASUREMENT, "echo intensity of beam " #n, ECHO_COMMENT}}
#define CORRELATION(n) \
    {"correlation_beam" #n, BY_TIME_AND_CELL, VALUE_FLOAT, counts, .standard_name = \
     "beam_consistency_indicator_from_multibeam_acoustic_doppler_velocity_profiler_in_sea_water", \
     .origin = FROM_FIELD, \
     .published = {"correlation_beam" #n, AS_MEASUREMENT, "correlation magnitude of beam " #n, AS_RECORDED}}

const struct variable_row variable_rows[] = {
    {"time", BY_TIME, VALUE_DOUBLE, seconds, "start of the ensemble", "time", COORDINATE,
     .describe = describe_time, .origin = FROM_FIELD,
     .published = {"time", AS_TIME, "time", .keeps_comment = true, .of_dives = "dive_time"}},
    {"range", BY_CELL, VALUE_FLOAT, lengths, TO_CELL, NULL, COORDINATE, .describe = describe_axis,
     .applies = is_steady, .when = "cells that stay in place", .on_each_axis = true},
    {"cell", BY_CELL, VALUE_I32, counts, "number of the cell, from the transducer", NULL, COORDINATE,
     .describe = describe_axis,
     .applies = is_unsteady, .when = "cells that change", .on_each_axis = true},
    {"range", BY_TIME_AND_CELL, VALUE_FLOAT, lengths, TO_CELL, NULL, COORDINATE,
     "Along the instrument's axis.", .compute = cell_ranges,
     .applies = is_unsteady, .when = "cells that change", .on_each_axis = true},
    {"latitude", BY_TIME, VALUE_DOUBLE, latitudes, "latitude", "latitude", COORDINATE,
     .describe = describe_position, .compute = positions,
     .applies = has_position, .when = "a position; a scalar if the metadata gives just one",
     .published = {"latitude", AS_LATITUDE, "latitude", .keeps_comment = true,
                   .of_dives = "dive_latitude"}},
    {"longitude", BY_TIME, VALUE_DOUBLE, longitudes, "longitude", "longitude", COORDINATE,
     .describe = describe_position, .compute = positions,
     .applies = has_position, .when = "a position; a scalar if the metadata gives just one",
     .published = {"longitude", AS_LONGITUDE, "longitude", .keeps_comment = true,
                   .of_dives = "dive_longitude"}},

    {"current_east", BY_TIME_AND_CELL, VALUE_FLOAT, speeds, "eastward current",
     "eastward_sea_water_velocity", MEASURED,
     .describe = describe_horizontal, OUTPUT(OUT_EAST, IF_PROFILE),
     .published = {"east", AS_MEASUREMENT, "eastward current", CURRENT, .of_dives = "dive_profile_east"}},
    {"current_north", BY_TIME_AND_CELL, VALUE_FLOAT, speeds, "northward current",
     "northward_sea_water_velocity", MEASURED,
     .describe = describe_horizontal, OUTPUT(OUT_NORTH, IF_PROFILE),
     .published = {"north", AS_MEASUREMENT, "northward current", CURRENT, .of_dives = "dive_profile_north"}},
    {"current_up", BY_TIME_AND_CELL, VALUE_FLOAT, speeds, "upward current",
     "upward_sea_water_velocity", MEASURED,
     .describe = describe_vertical, OUTPUT(OUT_UP, IF_PROFILE),
     .published = {"up", AS_MEASUREMENT, "upward current", CURRENT}},
    {"current_error", BY_TIME_AND_CELL, VALUE_FLOAT, speeds, "error velocity of the current",
     "indicative_error_from_multibeam_acoustic_doppler_velocity_profiler_in_sea_water", QUALITY,
     .describe = describe_error, OUTPUT(OUT_ERROR, IF_PROFILE),
     .published = {"error_velocity", AS_MEASUREMENT, "error velocity", .tested = true}},
    {"current_qc", BY_TIME_AND_CELL, VALUE_I8, NULL, "quality of the current",
     "aggregate_quality_flag", QUALITY,
     "QARTOD flags: the worst verdict of the tests that could be made on the cell. Velocity "
     "thresholds are in m s-1, tilts in degrees, the side lobe margin in cells, flat lines in "
     "repeats, the others as recorded.",
     .flags = grade_flags, .describe = describe_quality, OUTPUT(OUT_QC, IF_PROFILE),
     .averaging = BY_WORST},
    {"current_qc_tests", BY_TIME_AND_CELL, VALUE_I16, NULL,
     "quality tests that found the cell suspect or failed it", "quality_flag", QUALITY,
     .flags = test_flags, OUTPUT(OUT_QC_TESTS, IF_PROFILE), .averaging = BY_ANY_BIT},
    {"current_reference", BY_TIME, VALUE_I8, NULL,
     "source of the platform's velocity over the ground", "status_flag", AUXILIARY,
     .flags = reference_flags, OUTPUT(OUT_REFERENCE, IF_MOVING), .averaging = BY_AGREEMENT},
    {"reference_uncertainty", BY_TIME, VALUE_FLOAT, speeds,
     "uncertainty of the platform's horizontal velocity over the ground", NULL, QUALITY,
     "The size of the error that is likely in the velocity that current_reference names.",
     OUTPUT(OUT_REFERENCE_UNCERTAINTY, IF_MOVING)},
    {"failed_checks", BY_TIME, VALUE_I16, NULL,
     "checks that failed for this stretch of the recording", "quality_flag", QUALITY,
     .flags = check_flags, OUTPUT(OUT_FAILED_CHECKS, IF_PROFILE), .averaging = BY_ANY_BIT},
    {"relative_velocity_east", BY_TIME_AND_CELL, VALUE_FLOAT, speeds, "eastward" RELATIVE, NULL,
     MEASURED, .describe = describe_relative_level, OUTPUT(OUT_RELATIVE_EAST, IF_MOVING),
     RELATIVE_TESTS},
    {"relative_velocity_north", BY_TIME_AND_CELL, VALUE_FLOAT, speeds, "northward" RELATIVE, NULL,
     MEASURED, .describe = describe_relative_level, OUTPUT(OUT_RELATIVE_NORTH, IF_MOVING),
     RELATIVE_TESTS},
    {"relative_velocity_up", BY_TIME_AND_CELL, VALUE_FLOAT, speeds, "upward" RELATIVE, NULL,
     MEASURED, .describe = describe_relative, OUTPUT(OUT_RELATIVE_UP, IF_MOVING),
     RELATIVE_TESTS},
    {"relative_velocity_qc", BY_TIME_AND_CELL, VALUE_I8, NULL, "quality of the relative velocity",
     "aggregate_quality_flag", QUALITY,
     .flags = grade_flags, .describe = describe_relative_quality,
     OUTPUT(OUT_RELATIVE_QC, IF_MOVING), .averaging = BY_WORST},
    {"cell_depth", BY_TIME_AND_CELL, VALUE_FLOAT, lengths,
     "depth of the cell's centre below the surface", "depth", AUXILIARY,
     "Where the currents apply. From instrument_depth and the cell's distance, which is vertical "
     "after bin mapping and otherwise along the tilted axis.", .positive = "down",
     OUTPUT(OUT_CELL_DEPTH, IF_PROFILE ", and a depth"),
     .published = {"level", AS_LEVEL, "depth", .of_dives = DIVE_DEPTH_DIMENSION}},
    {"instrument_depth", BY_TIME, VALUE_FLOAT, lengths, "depth of the instrument below the surface",
     "depth", AUXILIARY, .positive = "down",
     .describe = describe_depth, OUTPUT(OUT_INSTRUMENT_DEPTH, "a depth"),
     .published = {"instrument_depth", AS_MEASUREMENT, "depth of the instrument", .keeps_comment = true}},
    {"altitude", BY_TIME, VALUE_FLOAT, lengths, "vertical distance from the instrument to the bed",
     "height_above_sea_floor", MEASURED,
     "bt_vertical_range where that is recorded, and else the mean of the beams' ranges after "
     "allowing for the tilts.", OUTPUT(OUT_ALTITUDE, "bottom ranges, facing down")},
    {"track_east", BY_TIME, VALUE_FLOAT, lengths, "eastward" MADE_GOOD, NULL, MEASURED,
     MADE_GOOD_COMMENT, .describe = describe_track, OUTPUT(OUT_TRACK_EAST, IF_LOCK)},
    {"track_north", BY_TIME, VALUE_FLOAT, lengths, "northward" MADE_GOOD, NULL, MEASURED,
     MADE_GOOD_COMMENT, .describe = describe_track, OUTPUT(OUT_TRACK_NORTH, IF_LOCK)},
    {"magnetic_declination", BY_TIME, VALUE_FLOAT, angles,
     "magnetic declination that was applied, east of true north", NULL, "modelResult",
     .describe = describe_declination, .averaging = BY_ANGLE,
     OUTPUT(OUT_DECLINATION, "`igrf`; a scalar on a fixed platform")},

    {"reckoned_latitude", BY_TIME, VALUE_DOUBLE, latitudes, "reckoned latitude", "latitude", AUXILIARY,
     RECKONED_COMMENT, .compute = reckoned_latitudes,
     .applies = has_waypoints, .when = "a dive with fixes at both ends"},
    {"reckoned_longitude", BY_TIME, VALUE_DOUBLE, longitudes, "reckoned longitude", "longitude",
     AUXILIARY, RECKONED_COMMENT, .compute = reckoned_longitudes, .averaging = BY_ANGLE,
     .applies = has_waypoints, .when = "a dive with fixes at both ends"},
    {"dive_time", BY_DIVE, VALUE_DOUBLE, seconds, "middle of the dive", "time", COORDINATE,
     OF_DIVE(time)},
    {"dive_latitude", BY_DIVE, VALUE_DOUBLE, latitudes, "latitude of the dive", "latitude",
     COORDINATE, "Midway between its two ends.", OF_DIVE(latitude)},
    {"dive_longitude", BY_DIVE, VALUE_DOUBLE, longitudes, "longitude of the dive", "longitude",
     COORDINATE, "Midway between its two ends.", OF_DIVE(longitude)},
    {DIVE_DEPTH_DIMENSION, BY_DIVE_DEPTH, VALUE_FLOAT, lengths, "depth in the dive's profile", "depth",
     COORDINATE, .positive = "down", .describe = describe_dive_depth,
     .origin = FROM_DIVES, .when = IF_DIVES},
    {"dive_start", BY_DIVE, VALUE_DOUBLE, seconds, "first ensemble of the dive", NULL, AUXILIARY,
     OF_DIVE(start)},
    {"dive_end", BY_DIVE, VALUE_DOUBLE, seconds, "last ensemble of the dive", NULL, AUXILIARY,
     OF_DIVE(end)},
    {"dive_deepest", BY_DIVE, VALUE_FLOAT, lengths, "greatest depth of the instrument in the dive",
     NULL, AUXILIARY, OF_DIVE(deepest),
     .published = {"deepest", AS_MEASUREMENT, "greatest depth of the instrument in the dive"}},
    {"dive_current_east", BY_DIVE, VALUE_FLOAT, speeds, "eastward mean current of the dive",
     "eastward_sea_water_velocity", MEASURED, MEAN_CURRENT_COMMENT,
     .describe = describe_dive_current, OF_DIVE(east),
     .published = {"mean_east", AS_MEASUREMENT, "eastward mean current of the dive", CURRENT}},
    {"dive_current_north", BY_DIVE, VALUE_FLOAT, speeds, "northward mean current of the dive",
     "northward_sea_water_velocity", MEASURED, MEAN_CURRENT_COMMENT,
     .describe = describe_dive_current, OF_DIVE(north),
     .published = {"mean_north", AS_MEASUREMENT, "northward mean current of the dive", CURRENT}},
    {"dive_current_uncertainty", BY_DIVE, VALUE_FLOAT, speeds, "uncertainty of the mean current",
     NULL, QUALITY, ONE_ERROR, OF_DIVE(uncertainty)},
    {"dive_current_qc", BY_DIVE, VALUE_I8, NULL, "quality of the mean current",
     "aggregate_quality_flag", QUALITY, .flags = grade_flags, OF_DIVE(flag)},
    {"dive_current_refusal", BY_DIVE, VALUE_I8, NULL, "reason why the dive has no mean current",
     "status_flag", QUALITY, .flags = refusal_flags, OF_DIVE(current_refusal),
     .published = {"mean_refusal", AS_REFUSAL, "reason why the dive has no mean current"}},
    {"dive_profile_east", BY_DIVE_AND_DEPTH, VALUE_FLOAT, speeds, "eastward current of the dive",
     "eastward_sea_water_velocity", MEASURED, PROFILE_COMMENT,
     .describe = describe_dive_profile, OF_NODE(east)},
    {"dive_profile_north", BY_DIVE_AND_DEPTH, VALUE_FLOAT, speeds, "northward current of the dive",
     "northward_sea_water_velocity", MEASURED, PROFILE_COMMENT,
     .describe = describe_dive_profile, OF_NODE(north)},
    {"dive_profile_uncertainty", BY_DIVE_AND_DEPTH, VALUE_FLOAT, speeds, "uncertainty of the profile",
     NULL, QUALITY, ONE_ERROR, OF_NODE(uncertainty)},
    {"dive_profile_qc", BY_DIVE_AND_DEPTH, VALUE_I8, NULL, "quality of the profile",
     "aggregate_quality_flag", QUALITY, .flags = grade_flags, OF_NODE(flag)},
    {"dive_profile_count", BY_DIVE_AND_DEPTH, VALUE_I32, counts,
     "number of cells on which the profile rests", "number_of_observations", QUALITY,
     "A cell between two depths is shared out between them.", OF_NODE(cells)},
    {"dive_profile_refusal", BY_DIVE, VALUE_I8, NULL, "reason why the dive has no profile",
     "status_flag", QUALITY, .flags = refusal_flags, OF_DIVE(profile_refusal),
     .published = {"profile_refusal", AS_REFUSAL, "reason why the dive has no profile"}},
    {"dive_linked_share", BY_DIVE, VALUE_FLOAT, counts,
     "share of the dive spent within one range of depths that measured shear links", NULL, QUALITY,
     OF_DIVE(linked_share)},
    {"dive_locked_share", BY_DIVE, VALUE_FLOAT, counts, "share of the dive with bottom lock", NULL,
     QUALITY, OF_DIVE(locked_share)},
    {"dive_misclosure", BY_DIVE, VALUE_FLOAT, lengths,
     "distance by which the reckoning missed the end of the dive before it was tied", NULL, QUALITY,
     "It tests the bottom track. Without lock it is near 0 and proves nothing, since the mean "
     "current is the one that closes the path.", OF_DIVE(misclosure)},

    {"instrument_time", BY_TIME, VALUE_DOUBLE, seconds,
     "start of the ensemble by the instrument's clock", NULL, AUXILIARY,
     "As recorded: in the clock's own zone, and with its drift.",
     .averaging = BY_FIRST,
     .compute = instrument_times, .applies = has_drift, .when = "`clock_drift`"},
    {"logger_time", BY_TIME, VALUE_DOUBLE, seconds, "arrival of the ensemble by the logger's clock",
     NULL, AUXILIARY,
     "The timestamp before the ensemble in the text log, taken as UTC unless it names its zone.",
     .averaging = BY_FIRST,
     .compute = logger_times, .applies = has_logger, .when = "a text log with timestamps"},
    {"gps_quality", BY_TIME, VALUE_I16, NULL, "quality of the GPS fix", NULL, QUALITY,
     OF_GGA(quality), .flags = fix_quality_flags, .averaging = BY_AGREEMENT},
    {"gps_satellites", BY_TIME, VALUE_I16, counts, "number of satellites in the GPS fix", NULL,
     QUALITY, OF_GGA(satellites)},
    {"gps_hdop", BY_TIME, VALUE_FLOAT, counts, "horizontal dilution of precision of the GPS fix",
     NULL, QUALITY, OF_GGA(hdop)},
    {"sounder_depth", BY_TIME, VALUE_FLOAT, lengths, "depth of the bed below the echo sounder", NULL,
     MEASURED, "Of the ensemble's DBT or DPT message that is nearest in time. The sounder's "
     "draught is not added.", MEMBER(sounder_depth),
     .applies = has_soundings, .when = "DBT or DPT messages"},

    {NULL, BY_TIME_AND_CELL, VALUE_FLOAT, counts, .standard_name = ECHO_NAME,
     .compute = mean_of_beams, .needs = "echo_intensity_beam1",
     .published = {"echo", AS_MEASUREMENT, "echo intensity, the mean of the beams", ECHO_COMMENT}},
    ECHO(1), ECHO(2), ECHO(3), ECHO(4),
    CORRELATION(1), CORRELATION(2), CORRELATION(3), CORRELATION(4),
    {"temperature", BY_TIME, VALUE_FLOAT, temperatures, .standard_name = "sea_water_temperature",
     .origin = FROM_FIELD,
     .published = {"temperature", AS_MEASUREMENT, "water temperature at the instrument"}},
    {"pressure", BY_TIME, VALUE_FLOAT, pressures,
     .standard_name = "sea_water_pressure_due_to_sea_water",
     .origin = FROM_FIELD, .compute = pressure_less_offset, .applies = pressure_gives_depth,
     .when = "a depth by pressure",
     .published = {"pressure", AS_MEASUREMENT, "pressure at the instrument, less one atmosphere"}},

    {NULL, BY_TIME_AND_CELL, VALUE_FLOAT, speeds, .standard_name = "sea_water_speed",
     .published = {"speed", AS_SPEED, "speed of the current", OF_COMPONENTS, .tested = true}},
    {NULL, BY_TIME_AND_CELL, VALUE_FLOAT, true_bearings,
     .standard_name = "sea_water_velocity_to_direction",
     .published = {"direction", AS_DIRECTION, "direction towards which the current flows",
                   "Clockwise from true north, and 0 in still water. " OF_COMPONENTS, .tested = true}},
    {NULL, BY_TIME, VALUE_TEXT, .published = {"time_text", AS_TIME_TEXT, "time in UTC, as text"}},
    {NULL, BY_CELL, VALUE_FLOAT, lengths,
     .published = {"level_depth", AS_LEVEL_DEPTH, "mean depth of the level below the surface",
                   "The instrument's mean depth, or else its nominal one, and the cell's distance."}},
    {NULL, SCALAR, VALUE_FLOAT, lengths, .standard_name = "depth", .positive = "down",
     .published = {"nominal_depth", AS_NOMINAL_DEPTH, "nominal depth of the instrument"}},
    {NULL, BY_TIME, VALUE_I32,
     .published = {"profile_number", AS_PROFILE_NUMBER, "profile number",
                   "The number of the profile's first ensemble, raised where that would not rise."}},
    {NULL, BY_TIME, VALUE_DOUBLE,
     .published = {"order", AS_ORDER, "order of the profiles",
                   "The time in seconds since 1970, by which consecutive files can be joined."}},
    {NULL, SCALAR, VALUE_TEXT, .published = {"identifier", AS_IDENTIFIER, "identifier"}},
    {NULL, SCALAR, VALUE_TEXT, .published = {"text", AS_TEXT}},
    {NULL, SCALAR, VALUE_DOUBLE, .published = {"number", AS_NUMBER}},
    {NULL, SCALAR, VALUE_I32, .published = {"nothing", AS_NOTHING}},
};
/* clang-format on */

const size_t variable_row_count = COUNT_OF(variable_rows);

const struct variable_row *variable_held_as(const char *holds)
{
    for (size_t i = 0; i < variable_row_count; i++)
        if (variable_rows[i].published.holds && !strcmp(variable_rows[i].published.holds, holds))
            return &variable_rows[i];
    return NULL;
}

const struct variable_row *variable_in_role(enum role role)
{
    for (size_t i = 0; i < variable_row_count; i++)
        if (variable_rows[i].published.role == role)
            return &variable_rows[i];
    return NULL;
}

const struct variable_row *variable_of_dives(const struct variable_row *row)
{
    const char *name = row->published.of_dives;
    for (size_t i = 0; name && i < variable_row_count; i++)
        if (variable_rows[i].name && !strcmp(variable_rows[i].name, name))
            return &variable_rows[i];
    enum role role = row->published.role;
    bool of_ensembles = role == WITHOUT_WORD || role == AS_MEASUREMENT || role == AS_PROFILE_NUMBER;
    return row->origin == FROM_DIVES || !of_ensembles ? row : NULL;
}

const struct spelt_unit *variable_spellings(const char *units)
{
    for (size_t i = 0; units && i < COUNT_OF(spellings); i++)
        if (strcmp(spellings[i]->name, units) == 0)
            return spellings[i];
    return NULL;
}

double variable_number(enum value_type type, const void *values, size_t index)
{
    double fill = is_floating(type) ? fill_value(type) : SHORT_FILL;
    double number;
    if (type == VALUE_I8) {
        number = ((const int8_t *)values)[index];
        fill = BYTE_FILL;
    } else if (type == VALUE_I16) {
        number = ((const int16_t *)values)[index];
    } else if (type == VALUE_I32) {
        number = ((const int32_t *)values)[index];
    } else if (type == VALUE_FLOAT) {
        number = (double)((const float *)values)[index];
    } else {
        number = ((const double *)values)[index];
    }
    return number == fill ? (double)NAN : number;
}

bool variable_is_coordinate(const struct variable_row *row)
{
    return row->content && strcmp(row->content, COORDINATE) == 0;
}

void variable_describe(const struct binding *binding, struct variable *variable)
{
    const struct variable_row *row = binding->row;
    struct attributes *list = &variable->attributes;
    double integer_fill = row->type == VALUE_I8 ? BYTE_FILL : SHORT_FILL;
    if (row->dimensions & (BY_TIME | BY_DIVE))
        attributes_set_number(list, "_FillValue", row->type,
                              is_floating(row->type) ? fill_value(row->type) : integer_fill);
    attributes_set_text(list, "long_name", row->long_name);
    if (!variable_is_coordinate(row))
        attributes_set_text(list, "standard_name", row->standard_name);
    if (row->flags)
        row->flags(list);
    attributes_set_text(list, "units", row->units ? row->units->name : NULL);
    attributes_set_text(list, "positive", row->positive);
    attributes_set_text(list, "coverage_content_type", row->content);
    /* A coordinate has it here, as in the files of every release. */
    attributes_set_text(list, "standard_name", row->standard_name);
    attributes_set_text(list, "comment", row->comment);
    if (row->describe)
        row->describe(binding, variable);
    if (row->dimensions & BY_DIVE && !variable_is_coordinate(row))
        attributes_set_text(list, "coordinates", "dive_time dive_latitude dive_longitude");
    variable->per_row = row->dimensions & BY_TIME && variable->values.length == 0;
}

struct batch batch_slice(const struct batch *batch, size_t row, size_t count)
{
    return (struct batch){{batch->rows.list + row, LESSER(count, batch->rows.count - row)},
                          batch->first + row,
                          batch->currents,
                          batch->skipped + row};
}

const void *variable_output(const struct binding *binding, const struct batch *batch,
                            enum currents_output output)
{
    return (const uint8_t *)currents_output(batch->currents, output) +
           batch->skipped * binding->currents->row_sizes[output];
}

void variable_read(const struct binding *binding, const struct batch *batch, void *values)
{
    size_t row_size = binding->cells * value_size(binding->type);
    size_t step = MOST_COMPUTED / binding->cells;
    if (binding_is_output(binding)) {
        memcpy(values, variable_output(binding, batch, binding->row->output),
               batch->rows.count * row_size);
        return;
    }
    for (size_t row = 0; row < batch->rows.count; row += step) {
        const struct batch slice = batch_slice(batch, row, step);
        (binding_is_field(binding) ? read_field : binding->row->compute)(
            binding, &slice, (uint8_t *)values + row * row_size);
    }
}

void variable_read_dives(const struct binding *binding, size_t first, size_t count, void *values)
{
    const struct variable_row *row = binding->row;
    size_t size = value_size(row->type);
    uint8_t *out = values;
    for (size_t i = first; i < first + count; i++) {
        const struct dive *dive = dives_at(dives_of(binding), i);
        for (size_t depth = 0; depth < binding->cells; depth++, out += size) {
            const struct dive_node node = dives_node(dives_of(binding), dive, depth);
            const void *holder = row->dimensions & BY_DIVE_DEPTH ? (const void *)&node : dive;
            memcpy(out, (const uint8_t *)holder + row->member, size);
        }
    }
    fill_unknown(row->type, values, count * binding->cells);
}

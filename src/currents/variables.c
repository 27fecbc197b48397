#include "currents/variables.h"

#include "currents/method_attributes.h"
#include "currents/motion.h"
#include "currents/quality/tests.h"
#include "ocean/igrf.h"

#define BYTE_FILL (-127)
#define SHORT_FILL (-32767)
#define RELATIVE " velocity of the water relative to the platform"
#define MADE_GOOD " distance made good by bottom track since the first lock"

enum condition { IF_PROFILE, IF_MOVING, IF_CELL_DEPTH, IF_DEPTH, IF_ALTITUDE, IF_TRACK, IF_IGRF };

/* clang-format off */
static const struct description {
    const char *name;
    enum value_type type;
    enum condition condition;
    const char *long_name, *standard_name;
} descriptions[OUTPUTS] = {
    [OUT_EAST] = {"current_east", VALUE_FLOAT, IF_PROFILE, "eastward current",
                  "eastward_sea_water_velocity"},
    [OUT_NORTH] = {"current_north", VALUE_FLOAT, IF_PROFILE, "northward current",
                   "northward_sea_water_velocity"},
    [OUT_UP] = {"current_up", VALUE_FLOAT, IF_PROFILE, "upward current", "upward_sea_water_velocity"},
    [OUT_ERROR] = {"current_error", VALUE_FLOAT, IF_PROFILE, "error velocity of the current",
        "indicative_error_from_multibeam_acoustic_doppler_velocity_profiler_in_sea_water"},
    [OUT_QC] = {"current_qc", VALUE_I8, IF_PROFILE, "quality of the current", "aggregate_quality_flag"},
    [OUT_QC_TESTS] = {"current_qc_tests", VALUE_I16, IF_PROFILE,
                      "quality tests that found the cell suspect or failed it", "quality_flag"},
    [OUT_REFERENCE] = {"current_reference", VALUE_I8, IF_MOVING,
                       "source of the platform's velocity over the ground", "status_flag"},
    [OUT_RELATIVE_EAST] = {"relative_velocity_east", VALUE_FLOAT, IF_MOVING, "eastward" RELATIVE},
    [OUT_RELATIVE_NORTH] = {"relative_velocity_north", VALUE_FLOAT, IF_MOVING, "northward" RELATIVE},
    [OUT_RELATIVE_UP] = {"relative_velocity_up", VALUE_FLOAT, IF_MOVING, "upward" RELATIVE},
    [OUT_RELATIVE_QC] = {"relative_velocity_qc", VALUE_I8, IF_MOVING,
                         "quality of the relative velocity", "aggregate_quality_flag"},
    [OUT_CELL_DEPTH] = {"cell_depth", VALUE_FLOAT, IF_CELL_DEPTH,
                   "depth of the cell's centre below the surface", "depth"},
    [OUT_INSTRUMENT_DEPTH] = {"instrument_depth", VALUE_FLOAT, IF_DEPTH,
                              "depth of the instrument below the surface", "depth"},
    [OUT_ALTITUDE] = {"altitude", VALUE_FLOAT, IF_ALTITUDE,
                      "vertical distance from the instrument to the bed", "height_above_sea_floor"},
    [OUT_TRACK_EAST] = {"track_east", VALUE_FLOAT, IF_TRACK, "eastward" MADE_GOOD},
    [OUT_TRACK_NORTH] = {"track_north", VALUE_FLOAT, IF_TRACK, "northward" MADE_GOOD},
    [OUT_DECLINATION] = {"magnetic_declination", VALUE_FLOAT, IF_IGRF,
                         "magnetic declination that was applied, east of true north"},
};
/* clang-format on */

static void describe_horizontal(struct attributes *list, const struct currents_method *method)
{
    static const char *const by[] = {[NORTH_UNMEASURED] = "by a heading that was not measured",
                                     [NORTH_EXTERNAL] = "by the north of the platform's heading",
                                     [NORTH_MAGNETIC] = "by magnetic north"};
    method_put_north(list, method);
    if (method->heading.north == NORTH_TRUE)
        return;
    /* CF's eastward and northward are by true north. */
    attributes_remove(list, "standard_name");
    attributes_extend(list, "long_name", ", ", by[method->heading.north]);
}

static void describe_velocity(struct attributes *list, const struct currents_method *method,
                              enum currents_output output)
{
    bool current = output == OUT_EAST || output == OUT_NORTH || output == OUT_UP;
    const char *flags = "current_qc current_qc_tests";
    if (method->moving)
        flags = current ? "current_qc current_qc_tests current_reference"
                        : "relative_velocity_qc current_qc_tests";
    attributes_set_text(list, "units", "m s-1");
    attributes_set_text(list, "coverage_content_type",
                        output == OUT_ERROR ? "qualityInformation" : "physicalMeasurement");
    attributes_set_text(list, "ancillary_variables", flags);
    if (output == OUT_ERROR)
        attributes_set_text(list, "comment", "Missing for a three-beam solution.");
    else if (current && method->moving)
        attributes_set_text(list, "comment",
                            "Over the ground; missing where the platform's motion is unknown.");
    if (output == OUT_UP && method->navigation)
        attributes_extend(list, "comment", " ",
                          method->options.platform == PLATFORM_VESSEL
                              ? "Where navigation is the reference, the vessel's heave is left in."
                              : "Navigation gives no vertical motion.");
    if (output == OUT_EAST || output == OUT_NORTH || output == OUT_RELATIVE_EAST ||
        output == OUT_RELATIVE_NORTH)
        describe_horizontal(list, method);
}

static void describe_grade(struct attributes *list, const struct currents_method *method,
                           enum currents_output output)
{
    static const double values[] = {QC_PASS, QC_NOT_EVALUATED, QC_SUSPECT, QC_FAIL, QC_MISSING};
    attributes_set_numbers(list, "flag_values", VALUE_I8, values, COUNT_OF(values));
    attributes_set_text(list, "flag_meanings", "pass not_evaluated suspect fail missing");
    attributes_set_text(list, "coverage_content_type", "qualityInformation");
    if (output == OUT_RELATIVE_QC) {
        attributes_set_text(list, "comment",
                            "As current_qc, without the tests of the current itself: speed, "
                            "vertical_velocity, spike and flat_line.");
        return;
    }
    attributes_set_text(list, "comment",
                        "QARTOD flags: the worst verdict of the tests that could be made on the "
                        "cell. Velocity thresholds are in m s-1, tilts in degrees, the side lobe "
                        "margin in cells, flat lines in repeats, the others as recorded.");
    method_put_tests(list, method);
}

static void describe_tests(struct attributes *list)
{
    double masks[QC_TESTS];
    for (size_t test = 0; test < QC_TESTS; test++) {
        masks[test] = 1U << test;
        attributes_extend(list, "flag_meanings", " ", qc_tests[test].name);
    }
    attributes_set_numbers(list, "flag_masks", VALUE_I16, masks, QC_TESTS);
    attributes_set_text(list, "coverage_content_type", "qualityInformation");
}

static void describe_reference(struct attributes *list)
{
    static const double values[] = {REFERENCE_NONE, REFERENCE_BOTTOM_TRACK, REFERENCE_NAVIGATION};
    attributes_set_numbers(list, "flag_values", VALUE_I8, values, COUNT_OF(values));
    attributes_set_text(list, "flag_meanings", "none bottom_track navigation");
    attributes_set_text(list, "coverage_content_type", "auxiliaryInformation");
}

static void describe_depth(struct attributes *list, const struct currents_method *method,
                           enum currents_output output)
{
    attributes_set_text(list, "units", "m");
    attributes_set_text(list, "positive", "down");
    attributes_set_text(list, "coverage_content_type", "auxiliaryInformation");
    if (output == OUT_INSTRUMENT_DEPTH)
        method_put_depth(list, method);
    else
        attributes_set_text(list, "comment",
                            "Where the currents apply. From instrument_depth and the cell's "
                            "distance, which is vertical after bin mapping and otherwise along "
                            "the tilted axis.");
}

static void describe_altitude(struct attributes *list)
{
    attributes_set_text(list, "units", "m");
    attributes_set_text(list, "coverage_content_type", "physicalMeasurement");
    attributes_set_text(list, "comment",
                        "bt_vertical_range where that is recorded, and else the mean of the beams' "
                        "ranges after allowing for the tilts.");
}

static void describe_track(struct attributes *list, const struct currents_method *method)
{
    const struct {
        const char *name;
        int64_t ticks;
    } times[] = {{"time_without_lock", method->time_without_lock},
                 {"time_left_out", method->time_left_out},
                 {"longest_bridge", method->longest_bridge}};
    attributes_set_text(list, "units", "m");
    attributes_set_text(list, "coverage_content_type", "physicalMeasurement");
    attributes_set_text(list, "comment",
                        "Missing without lock. A gap of up to longest_bridge seconds is spanned "
                        "with the mean of the velocities on either side; the motion in longer "
                        "ones, time_left_out seconds in all, is not counted. time_without_lock is "
                        "in seconds too.");
    for (size_t i = 0; i < COUNT_OF(times); i++)
        attributes_set_number(list, times[i].name, VALUE_DOUBLE,
                              (double)times[i].ticks / TICKS_PER_SECOND);
    describe_horizontal(list, method);
}

static void describe_declination(struct currents_variable *variable,
                                 const struct heading_method *heading)
{
    struct attributes *list = &variable->attributes;
    variable->scalar = !heading->igrf_varies;
    variable->value = (float)heading->declination;
    attributes_set_text(list, "units", "degree");
    attributes_set_text(list, "coverage_content_type", "modelResult");
    attributes_set_text(list, "source", IGRF_NAME ", by IAGA: doi:10.5281/zenodo.14012302");
    attributes_set_text(list, "comment",
                        variable->scalar
                            ? "At sea level, in the middle of the time in the water."
                            : "At sea level, at the ensemble's position, or else at a known one "
                              "that is near in time.");
}

static void describe(struct currents_variable *variable, const struct currents_method *method,
                     enum currents_output output)
{
    const struct description *description = &descriptions[output];
    struct attributes *list = &variable->attributes;
    double integer_fill = description->type == VALUE_I8 ? BYTE_FILL : SHORT_FILL;
    variable->output = output;
    variable->name = description->name;
    variable->type = description->type;
    variable->per_cell = output != OUT_REFERENCE && output <= OUT_CELL_DEPTH;
    attributes_set_number(list, "_FillValue", variable->type,
                          variable->type == VALUE_FLOAT ? MISSING : integer_fill);
    attributes_set_text(list, "long_name", description->long_name);
    attributes_set_text(list, "standard_name", description->standard_name);
    if (output == OUT_QC || output == OUT_RELATIVE_QC)
        describe_grade(list, method, output);
    else if (output == OUT_QC_TESTS)
        describe_tests(list);
    else if (output == OUT_REFERENCE)
        describe_reference(list);
    else if (output == OUT_CELL_DEPTH || output == OUT_INSTRUMENT_DEPTH)
        describe_depth(list, method, output);
    else if (output == OUT_ALTITUDE)
        describe_altitude(list);
    else if (output == OUT_TRACK_EAST || output == OUT_TRACK_NORTH)
        describe_track(list, method);
    else if (output == OUT_DECLINATION)
        describe_declination(variable, &method->heading);
    else
        describe_velocity(list, method, output);
}

bool variables_list(struct currents_plan *plan)
{
    const struct currents_method *method = plan->method;
    bool depth_known = method->depth.source != DEPTH_UNKNOWN;
    const bool holds[] = {[IF_PROFILE] = method->frames,
                          [IF_MOVING] = method->frames && method->moving,
                          [IF_CELL_DEPTH] = method->frames && depth_known,
                          [IF_DEPTH] = depth_known,
                          [IF_ALTITUDE] = method->altitude,
                          [IF_TRACK] = method->track,
                          [IF_IGRF] = method->heading.igrf};
    bool failed = false;
    for (enum currents_output output = 0; output < OUTPUTS; output++) {
        if (!holds[descriptions[output].condition])
            continue;
        struct currents_variable *variable = &plan->variables[plan->count++];
        describe(variable, method, output);
        failed |= variable->attributes.items.failed;
    }
    return !failed;
}

/* The variables that --currents adds, and their attributes. */
#include "currents/account.h"
#include "currents/qc.h"
#include "currents/reference.h"

#include <stdlib.h>

#define BYTE_FILL (-127)
#define SHORT_FILL (-32767)
#define RELATIVE " velocity of the water relative to the platform"

enum condition { ALWAYS, IF_MOVING, IF_DEPTH_KNOWN };

/* clang-format off */
static const struct description {
    const char *name;
    enum value_type type;
    enum condition condition;
    const char *long_name, *standard_name;
} descriptions[OUTPUTS] = {
    [OUT_EAST] = {"current_east", VALUE_FLOAT, ALWAYS, "eastward current",
                  "eastward_sea_water_velocity"},
    [OUT_NORTH] = {"current_north", VALUE_FLOAT, ALWAYS, "northward current",
                   "northward_sea_water_velocity"},
    [OUT_UP] = {"current_up", VALUE_FLOAT, ALWAYS, "upward current", "upward_sea_water_velocity"},
    [OUT_ERROR] = {"current_error", VALUE_FLOAT, ALWAYS, "error velocity of the current",
        "indicative_error_from_multibeam_acoustic_doppler_velocity_profiler_in_sea_water"},
    [OUT_QC] = {"current_qc", VALUE_I8, ALWAYS, "quality of the current", "aggregate_quality_flag"},
    [OUT_QC_TESTS] = {"current_qc_tests", VALUE_I16, ALWAYS,
                      "quality tests that found the cell suspect or failed it", "quality_flag"},
    [OUT_REFERENCE] = {"current_reference", VALUE_I8, IF_MOVING,
                       "source of the platform's velocity over the ground", "status_flag"},
    [OUT_RELATIVE_EAST] = {"relative_velocity_east", VALUE_FLOAT, IF_MOVING, "eastward" RELATIVE},
    [OUT_RELATIVE_NORTH] = {"relative_velocity_north", VALUE_FLOAT, IF_MOVING, "northward" RELATIVE},
    [OUT_RELATIVE_UP] = {"relative_velocity_up", VALUE_FLOAT, IF_MOVING, "upward" RELATIVE},
    [OUT_RELATIVE_QC] = {"relative_velocity_qc", VALUE_I8, IF_MOVING,
                         "quality of the relative velocity", "aggregate_quality_flag"},
    [OUT_DEPTH] = {"cell_depth", VALUE_FLOAT, IF_DEPTH_KNOWN,
                   "depth of the cell's centre below the surface", "depth"},
};
/* clang-format on */

static void describe_horizontal(struct attributes *list, const struct currents_method *method,
                                enum output output)
{
    account_of_north(list, method);
    if (method->north != NORTH_UNMEASURED)
        return;
    attributes_remove(list, "standard_name");
    attributes_printf(list, "long_name", "%s, by a heading that was not measured",
                      descriptions[output].long_name);
}

static void describe_velocity(struct attributes *list, const struct currents_method *method,
                              enum output output)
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
        describe_horizontal(list, method, output);
}

static void describe_grade(struct attributes *list, const struct currents_method *method,
                           enum output output)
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
    account_of_tests(list, method);
}

static void describe_tests(struct attributes *list)
{
    double masks[QC_TESTS];
    for (size_t test = 0; test < QC_TESTS; test++) {
        masks[test] = 1U << test;
        attributes_extend(list, "flag_meanings", " ", qc_test_names[test]);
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

static void describe_depth(struct attributes *list, const struct currents_method *method)
{
    attributes_set_text(list, "units", "m");
    attributes_set_text(list, "positive", "down");
    attributes_set_text(list, "coverage_content_type", "auxiliaryInformation");
    attributes_printf(list, "comment",
                      "Where the currents apply. From transducer_depth%s and the cell's distance, "
                      "which is vertical after bin mapping and otherwise along the tilted axis.",
                      method->depth_measured ? "" : ", a typed value taken as the draught,");
}

static void describe(struct currents_variable *variable, const struct currents_method *method,
                     enum output output)
{
    const struct description *description = &descriptions[output];
    struct attributes *list = &variable->attributes;
    double integer_fill = description->type == VALUE_I8 ? BYTE_FILL : SHORT_FILL;
    variable->name = description->name;
    variable->type = description->type;
    variable->per_cell = output != OUT_REFERENCE;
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
    else if (output == OUT_DEPTH)
        describe_depth(list, method);
    else
        describe_velocity(list, method, output);
}

static void count_neighbours(struct currents_plan *plan)
{
    const double *limits = plan->method->options.qc.limits;
    if (!plan->method->not_run[QC_SPIKE])
        plan->rows_before = plan->rows_after = 1;
    if (!plan->method->not_run[QC_FLAT_LINE])
        plan->rows_before =
            (size_t)fmax(1, fmax(limits[QC_FLAT_LINE_SUSPECT], limits[QC_FLAT_LINE_FAIL]));
}

bool currents_plan_make(struct currents_plan *plan, const struct currents_options *options,
                        const struct pd0_survey *survey, const struct pd0_columns *columns,
                        struct error *error)
{
    struct currents_method *method = calloc(1, sizeof *method);
    *plan = (struct currents_plan){.variables = calloc(OUTPUTS, sizeof *plan->variables),
                                   .method = method};
    if (!method || !plan->variables)
        return FAIL_MEMORY(error);
    if (!method_make(method, options, survey, columns))
        return true;

    const bool holds[] = {
        [ALWAYS] = true, [IF_MOVING] = method->moving, [IF_DEPTH_KNOWN] = method->depth_known};
    account_of_steps(&plan->globals, method);
    count_neighbours(plan);
    bool failed = plan->globals.items.failed;
    for (enum output output = 0; output < OUTPUTS; output++) {
        if (!holds[descriptions[output].condition])
            continue;
        struct currents_variable *variable = &plan->variables[plan->count];
        method->outputs[plan->count++] = output;
        describe(variable, method, output);
        failed |= variable->attributes.items.failed;
    }
    return failed ? FAIL_MEMORY(error) : true;
}

void currents_plan_free(struct currents_plan *plan)
{
    for (size_t i = 0; i < plan->count; i++)
        attributes_free(&plan->variables[i].attributes);
    attributes_free(&plan->globals);
    free(plan->variables);
    free(plan->method);
    *plan = (struct currents_plan){0};
}

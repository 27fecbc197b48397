/* What is decided before the first batch: the method, the outputs, the extent and the checks. */
#include "currents/checks/checker.h"
#include "currents/checks/depth_sensor.h"
#include "currents/geometry/false_locks.h"
#include "currents/logbook.h"
#include "currents/method_attributes.h"
#include "currents/motion.h"
#include "currents/quality/tests.h"
#include "currents/uncertainty.h"

#include <stdlib.h>

static void choose_outputs(struct currents_plan *plan)
{
    const struct currents_method *method = plan->method;
    /* How many values an ensemble gives of each kind. */
    size_t cells = method->frames ? method->cells : 0;
    size_t relative = method->moving ? cells : 0;
    size_t depths = method->depth.source != DEPTH_UNKNOWN;
    size_t *sizes = plan->row_sizes;
    sizes[OUT_EAST] = sizes[OUT_NORTH] = sizes[OUT_UP] = sizes[OUT_ERROR] = cells * sizeof(float);
    sizes[OUT_QC] = cells * sizeof(int8_t);
    sizes[OUT_QC_TESTS] = cells * sizeof(qc_marks);
    sizes[OUT_REFERENCE] = (relative > 0) * sizeof(int8_t);
    sizes[OUT_REFERENCE_UNCERTAINTY] = (relative > 0) * sizeof(float);
    sizes[OUT_FAILED_CHECKS] = (cells > 0) * sizeof(check_set);
    sizes[OUT_RELATIVE_EAST] = sizes[OUT_RELATIVE_NORTH] = sizes[OUT_RELATIVE_UP] =
        relative * sizeof(float);
    sizes[OUT_RELATIVE_QC] = relative * sizeof(int8_t);
    sizes[OUT_CELL_DEPTH] = depths * cells * sizeof(float);
    sizes[OUT_INSTRUMENT_DEPTH] = depths * sizeof(float);
    sizes[OUT_ALTITUDE] = method->altitude * sizeof(float);
    sizes[OUT_TRACK_EAST] = sizes[OUT_TRACK_NORTH] = method->track * sizeof(float);
    sizes[OUT_DECLINATION] = method->heading.igrf * sizeof(float);
}

static void count_neighbours(struct currents_plan *plan)
{
    if (!plan->method->frames)
        return;
    if (plan->method->boundary.found)
        plan->rows_before = plan->rows_after = ECHO_NEIGHBOURS;
    qc_need_neighbours(&plan->method->qc, &plan->rows_before, &plan->rows_after);
}

/* The part of the method that needs all of the recording. */
static bool consult_logbook(struct currents_method *method, const struct recording_view *view,
                            struct error *error)
{
    if (!qc_choose(method, view))
        return FAIL_MEMORY(error);
    bool other_depth = false;
    if (!logbook_fill(method, view, error) ||
        !depth_sensor_review(method, view, &other_depth, error) ||
        (other_depth && !logbook_fill(method, view, error)))
        return false;
    qc_review_side_lobe(method, view->survey);
    if (method->moving)
        false_locks_report(&method->logbook,
                           options_mostly_face_up(&method->options, view->survey));
    return !method->moving || !method->frames ||
           (reference_choose(method, view->survey) && uncertainty_estimate(method)) ||
           FAIL_MEMORY(error);
}

bool currents_plan_make(struct currents_plan *plan, const struct currents_options *options,
                        const struct recording_view *view, struct error *error)
{
    struct currents_method *method = calloc(1, sizeof *method);
    *plan = (struct currents_plan){.method = method, .extent = NO_EXTENT};
    if (!method)
        return FAIL_MEMORY(error);
    if (!method_make(method, options, view, error))
        return false;

    plan->north = method->heading.north;
    plan->start = method->options.start;
    plan->end = method->options.end;

    plan->derives = method_derives(method);
    if (plan->derives && !consult_logbook(method, view, error))
        return false;
    plan->absence = plan->checks.absence = method->absence;
    attributes_set_text(&plan->globals, "currents_absent", plan->absence);
    if (plan->derives) {
        method_put_steps(&plan->globals, method);
        count_neighbours(plan);
        choose_outputs(plan);
        if (!extent_measure(&plan->extent, method, view, error) || !checks_make(plan, view, error))
            return false;
    }
    return !plan->globals.items.failed || FAIL_MEMORY(error);
}

void currents_plan_free(struct currents_plan *plan)
{
    attributes_free(&plan->globals);
    dives_free(&plan->dives);
    if (plan->method)
        logbook_free(&plan->method->logbook);
    free(plan->method);
    *plan = (struct currents_plan){0};
}

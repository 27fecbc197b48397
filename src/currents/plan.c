/* What is decided before the first batch: the method, the variables, the extent and the checks. */
#include "base/log.h"
#include "currents/checks/motion.h"
#include "currents/checks/sensors.h"
#include "currents/geometry/echo.h"
#include "currents/method_attributes.h"
#include "currents/variables.h"

#include <stdlib.h>

static void count_neighbours(struct currents_plan *plan)
{
    const struct screening *screening = &plan->method->screening;
    if (!plan->method->frames)
        return;
    if (!screening->not_run[QC_SPIKE] || !screening->not_run[QC_ECHO_INTENSITY])
        plan->rows_before = plan->rows_after = 1;
    if (plan->method->boundary.found)
        plan->rows_before = plan->rows_after = ECHO_NEIGHBOURS;
    for (enum qc_limit_id limit = QC_FLAT_LINE_SUSPECT;
         !screening->not_run[QC_FLAT_LINE] && limit <= QC_FLAT_LINE_FAIL; limit++)
        plan->rows_before = GREATER(plan->rows_before, (size_t)screening->limits[limit]);
}

static bool make_checks(struct currents_plan *plan, const struct recording_view *view,
                        struct error *error)
{
    const struct currents_method *method = plan->method;
    struct check *checks = plan->checks.at;
    bool failed = false;
    check_motion(&plan->checks, plan, view, &failed);
    checks[CHECK_BEAM_ANGLE] = head_check(view->survey, method->options.corrections.beam_angle);
    checks[CHECK_DEPTH] = check_depth(method, view, &failed);
    checks[CHECK_SOUND_SPEED] = check_sound_speed(method, view, &failed);
    checks[CHECK_CLOCK] = check_clock(view->survey, &failed);
    if (failed)
        return FAIL_MEMORY(error);
    /* A disputed clock has had its warning, since it matters without currents too. */
    for (size_t id = 0; id < CHECKS; id++)
        if (checks[id].failed && !(id == CHECK_CLOCK && pd0_survey_clock_is_disputed(view->survey)))
            diagnose_fully((struct diagnostic){DIAG_check_failed, .topic = check_names[id]},
                           "the %s check failed: %s", check_names[id], checks[id].warning);
    checks_put_attributes(&plan->checks, &plan->globals);
    return true;
}

bool currents_plan_make(struct currents_plan *plan, const struct currents_options *options,
                        const struct recording_view *view, struct error *error)
{
    struct currents_method *method = calloc(1, sizeof *method);
    *plan = (struct currents_plan){.variables = calloc(OUTPUTS, sizeof *plan->variables),
                                   .method = method,
                                   .extent = NO_EXTENT};
    if (!method || !plan->variables)
        return FAIL_MEMORY(error);
    if (!method_make(method, options, view, error))
        return false;
    plan->absence = plan->checks.absence = method->absence;
    plan->north = method->heading.north;
    plan->start = method->options.start;
    plan->end = method->options.end;
    attributes_set_text(&plan->globals, "currents_absent", plan->absence);
    if (method_derives(method)) {
        method_put_steps(&plan->globals, method);
        count_neighbours(plan);
        if (!variables_list(plan))
            return FAIL_MEMORY(error);
        if (!extent_measure(&plan->extent, method, view, error) || !make_checks(plan, view, error))
            return false;
    }
    return !plan->globals.items.failed || FAIL_MEMORY(error);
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

/* What is decided before the first batch: the method, the variables, the extent and the checks. */
#include "currents/checks/checker.h"
#include "currents/method_attributes.h"
#include "currents/quality/tests.h"
#include "currents/variables.h"

#include <stdlib.h>

static void count_neighbours(struct currents_plan *plan)
{
    if (!plan->method->frames)
        return;
    if (plan->method->boundary.found)
        plan->rows_before = plan->rows_after = ECHO_NEIGHBOURS;
    qc_need_neighbours(&plan->method->qc, &plan->rows_before, &plan->rows_after);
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
        if (!qc_choose(method, view))
            return FAIL_MEMORY(error);
        method_put_steps(&plan->globals, method);
        count_neighbours(plan);
        if (!variables_list(plan))
            return FAIL_MEMORY(error);
        if (!extent_measure(&plan->extent, method, view, error) || !checks_make(plan, view, error))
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

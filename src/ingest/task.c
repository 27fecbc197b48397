#include "ingest/task.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

const char *outcome_name(enum outcome outcome)
{
    static const char *const names[OUTCOMES] = {
        [OUTCOME_PENDING] = "pending",     [OUTCOME_CONVERTED] = "converted",
        [OUTCOME_UNCHANGED] = "unchanged", [OUTCOME_PLOTTED] = "plotted",
        [OUTCOME_WAITING] = "waiting",     [OUTCOME_BUSY] = "busy",
        [OUTCOME_IGNORED] = "ignored",     [OUTCOME_CONFLICT] = "conflict",
        [OUTCOME_FAILED] = "failed",       [OUTCOME_PLOT_FAILED] = "plot_failed",
        [OUTCOME_PUBLISHED] = "published", [OUTCOME_PUBLISH_FAILED] = "publish_failed"};
    return names[outcome];
}

bool decide(struct verdict *verdict, enum outcome outcome, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(verdict->reason, sizeof verdict->reason, format, arguments);
    va_end(arguments);
    verdict->outcome = outcome;
    return false;
}

void task_free(struct task *task)
{
    for (size_t i = 0; i < task->input_count; i++)
        free(task->inputs[i]);
    free(task->inputs);
    free(task->key);
    free(task->output);
    free(task->folder);
    free(task->unreadable);
    *task = (struct task){0};
}

bool outcome_is_about_extras(enum outcome outcome)
{
    return outcome == OUTCOME_PLOT_FAILED || outcome == OUTCOME_PUBLISH_FAILED;
}

#include "ingest/extras.h"

#include "base/isolate.h"
#include "base/log.h"
#include "ingest/members.h"
#include "ingest/news.h"
#include "ingest/published.h"
#include "ingest/setback.h"
#include "plot/plot.h"

#include <stdlib.h>
#include <string.h>

static bool draw(const void *png, const char *archive, struct buffer *answer, struct error *error)
{
    (void)answer;
    return plot(archive, png, true, error);
}

static bool make_picture(const struct situation *situation, struct error *error)
{
    char *path = picture_path(situation->task);
    bool ok = (path || FAIL_MEMORY(error)) &&
              call_isolated(draw, path, situation->task->output, NULL, error);
    free(path);
    return ok;
}

/* From the sources, which the output has just been found to hold. */
static bool make_published(const struct situation *situation, unsigned threads, struct error *error)
{
    struct deployment deployment = {0};
    const struct conversion conversion = {{.jobs = threads}, &deployment};
    struct members members;

    struct verdict found = {0};
    bool ok = members_find(&members, situation, &found) && members.count > 0;
    if (!ok)
        error_set(error, DIAG_source_changed,
                  "%s: its sources changed before they could be published",
                  situation->task->output);
    const struct deployment_inputs *inputs = &(struct deployment_inputs){
        members.paths, members.count, (const char *const *)situation->layers.paths.data,
        situation->layers.paths.length / sizeof(char *), threads};
    ok = ok && deployment_open(&deployment, inputs, error) &&
         published_make(situation->run, situation->task, &conversion, inputs, error);
    deployment_close(&deployment);
    free(members.paths);
    return ok;
}

/* A refusal that does not name the recording would leave the reader of a mail guessing. */
static void name_output(const struct task *task, struct error *error)
{
    const struct error cause = *error;
    error_set(error, cause.code, "%s: is not published: %s", task->output, cause.message);
}

static void record_failure(const struct situation *situation, enum outcome outcome,
                           const struct error *error, struct verdict *verdict)
{
    /* A verdict has room for one. */
    if (verdict->error.fault != FAULT_NONE) {
        log_error(error);
        verdict->error.fault = GREATER(verdict->error.fault, error->fault);
    } else {
        verdict->error = *error;
        decide(verdict, outcome, "the output is up to date, but its %s is not",
               outcome == OUTCOME_PLOT_FAILED ? "picture" : "published file");
        verdict->repeated = outcome == OUTCOME_PUBLISH_FAILED && error->fault != FAULT_SYSTEM &&
                            !news_is_new(verdict, error->message);
    }
    verdict->situation = (struct sha256_text){0};
    if (verdict->error.fault != FAULT_SYSTEM)
        situation_bind(situation, verdict);
}

void extras_update(const struct situation *situation, struct safe_file *lock, unsigned threads,
                   struct verdict *verdict)
{
    const struct run *run = situation->run;
    const struct task *task = situation->task;
    bool converted = verdict->outcome == OUTCOME_CONVERTED;
    bool publishes = converted ? run->centre && task->kind == TASK_RECORDING
                               : situation_needs_publishing(situation);
    bool plots = converted ? run->call->plot : situation_needs_picture(situation);
    struct error error;
    if (!publishes && !plots)
        return;
    if (!converted)
        decide(verdict, publishes ? OUTCOME_PUBLISHED : OUTCOME_PLOTTED,
               "its %s is missing or out of date", publishes ? "published file" : "picture");
    if (run->call->dry_run)
        return;
    if (!run_check_outside_incoming(run, task->output, &error) ||
        !(lock->temporary || safe_file_open(lock, task->output, &error))) {
        if (!lock->busy)
            record_failure(situation, publishes ? OUTCOME_PUBLISH_FAILED : OUTCOME_PLOT_FAILED,
                           &error, verdict);
        else if (!converted)
            decide_busy(verdict, lock);
        return;
    }
    if (publishes && !make_published(situation, threads, &error)) {
        name_output(task, &error);
        record_failure(situation, OUTCOME_PUBLISH_FAILED, &error, verdict);
    }
    if (plots && !make_picture(situation, &error))
        record_failure(situation, OUTCOME_PLOT_FAILED, &error, verdict);
    /* The failure's note must know of the picture as it now is. */
    if (verdict->outcome == OUTCOME_PUBLISH_FAILED && verdict->situation.hex[0])
        situation_bind(situation, verdict);
}

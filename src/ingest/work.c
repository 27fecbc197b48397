#include "ingest/work.h"

#include "base/log.h"
#include "ingest/assess.h"
#include "ingest/extras.h"
#include "ingest/from_itself.h"
#include "ingest/from_source.h"
#include "ingest/news.h"
#include "ingest/published.h"

#include <stdlib.h>

static void do_work(struct work *work)
{
    struct situation *situation = work->situation;
    struct verdict *verdict = &work->verdict;
    if (!assess(situation, verdict)) {
        /* It had settled, so it is no passing file of a transfer. */
        if (situation->vanished && !work->task->joined) {
            error_set(&verdict->error, DIAG_source_vanished,
                      "%s: vanished before it could be converted", work->task->inputs[0]);
            step_fail(work);
        }
        return;
    }
    if (situation->layers.metadata.json)
        news_set_terms(verdict, situation->run->command, situation->layers.metadata.json);
    if (situation->current) {
        decide(verdict, OUTCOME_UNCHANGED, "up to date");
    } else if (!(work->task->kind == TASK_ORPHAN ? from_itself_orphan : from_source_update)(work)) {
        if (work->task->kind == TASK_RECORDING)
            from_itself_regardless(work);
        return;
    }
    extras_update(situation, &work->file, work->threads, verdict);
}

struct report report_verdict(const struct task *task, const struct verdict *verdict)
{
    return (struct report){outcome_name(verdict->outcome),         verdict->reason,
                           (const char *const *)task->inputs,      task->input_count,
                           task->unreadable ? NULL : task->output, &verdict->error};
}

static void answer_with(const struct situation *situation, const struct verdict *verdict,
                        struct report report, struct buffer *answer)
{
    const struct run *run = situation->run;
    char *published = run->centre && run->call->report && situation->task->kind == TASK_RECORDING &&
                              situation->output.status.st_nlink > 0
                          ? published_find(run, situation->task, &situation->output.status)
                          : NULL;
    report.published = published;
    buffer_append(answer, verdict, sizeof *verdict);
    report_write(&report, answer);
    free(published);
}

void look_at_task(struct situation *situation, struct buffer *answer)
{
    struct verdict verdict = {0};
    assess(situation, &verdict);
    assess_wait(situation, &verdict);
    answer_with(situation, &verdict, report_verdict(situation->task, &verdict), answer);
}

static bool is_news(void *context, const struct diagnostic *found)
{
    struct work *work = context;
    struct buffer message = {0};
    diagnostic_put_message(found, &message);
    const char *warning = found->code == DIAG_fixes_left_out ? found->topic : buffer_text(&message);
    bool news =
        !(found->code == DIAG_track_cut_short && situation_track_may_grow(work->situation)) &&
        !(work->task->kind == TASK_RECORDING && situation_may_grow(work->situation) &&
          news_defer(&work->verdict, &work->deployment.recording, warning)) &&
        news_is_new(&work->verdict, warning);
    buffer_free(&message);
    return news;
}

bool work_on_task(struct situation *situation, unsigned threads, struct buffer *answer)
{
    struct work work = {situation, situation->run->call, situation->task, threads};
    /* Notes are no news for cron, and progress bars would run into each other. */
    if (log_shows(LOG_NOTE) && !log_shows(LOG_DETAIL))
        log_set_level(LOG_WARNING);
    work.listener = (struct log_listener){
        .prints = is_news,
        .context = &work,
        .default_source = work.task->input_count == 1 ? work.task->inputs[0] : work.task->output};
    log_listen(&work.listener);
    do_work(&work);
    /* A failure is told at once, with all that led to it. */
    if (work.verdict.deferred && work.verdict.error.fault != FAULT_NONE)
        news_release(&work.verdict, work.verdict.news);
    assess_wait(situation, &work.verdict);
    log_listen(NULL);
    safe_file_discard(&work.file);

    struct report report = report_verdict(work.task, &work.verdict);
    report.diagnostics = &work.listener.found;
    report.recording = &work.deployment.recording;
    if (work.deployment.recording.count > 0 && work.members.count > 0) {
        report.inputs = work.members.paths;
        report.input_count = work.members.count;
    }
    answer_with(situation, &work.verdict, report, answer);
    bool sound = work.verdict.error.fault == FAULT_NONE && work.change.kind <= CHANGE_GROWTH;
    deployment_close(&work.deployment);
    change_free(&work.change);
    diagnostics_free(&work.listener.found);
    free(work.members.paths);
    return sound;
}

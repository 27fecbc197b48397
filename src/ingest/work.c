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
            error_set(&verdict->error, FAULT_SYSTEM, "%s: vanished before it could be converted",
                      work->task->inputs[0]);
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

static bool is_news(void *context, const char *warning)
{
    struct work *work = context;
    if (news_is_of_fixes(warning))
        return news_has_new_flaw(&work->verdict, warning,
                                 situation_track_may_grow(work->situation));
    return !(work->task->kind == TASK_RECORDING && situation_may_grow(work->situation) &&
             news_defer(&work->verdict, &work->recording, warning)) &&
           news_is_new(&work->verdict, warning);
}

bool work_on_task(struct situation *situation, unsigned threads, struct buffer *answer)
{
    struct work work = {situation, situation->run->call, situation->task, threads};
    /* Notes are no news for cron, and progress bars would run into each other. */
    if (log_shows(LOG_NOTE) && !log_shows(LOG_DETAIL))
        log_set_level(LOG_WARNING);
    log_collect_warnings(&work.warnings);
    log_filter_warnings(is_news, &work);
    log_set_subject(work.task->input_count == 1 ? work.task->inputs[0] : work.task->output);
    do_work(&work);
    log_set_subject(NULL);
    log_filter_warnings(NULL, NULL);
    /* A failure is told at once, with all that led to it. */
    if (work.verdict.deferred && work.verdict.error.fault != FAULT_NONE)
        news_release(&work.verdict, work.verdict.news);
    assess_wait(situation, &work.verdict);
    log_collect_warnings(NULL);
    safe_file_discard(&work.file);

    struct report report = report_verdict(work.task, &work.verdict);
    report.warnings = &work.warnings;
    report.recording = &work.recording;
    if (work.recording.count > 0 && work.members.count > 0) {
        report.inputs = work.members.paths;
        report.input_count = work.members.count;
    }
    answer_with(situation, &work.verdict, report, answer);
    bool sound = work.verdict.error.fault == FAULT_NONE && work.change.kind <= CHANGE_GROWTH;
    recording_close(&work.recording);
    change_free(&work.change);
    buffer_free(&work.warnings);
    free(work.members.paths);
    return sound;
}

#include "ingest/work.h"

#include "base/files.h"
#include "base/log.h"
#include "ingest/change.h"
#include "ingest/extras.h"
#include "ingest/members.h"
#include "ingest/news.h"
#include "ingest/published.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each step returns false once it has settled the verdict. */
struct work {
    struct situation *situation;
    const struct ingestion *call;
    const struct task *task;
    unsigned threads;
    struct verdict verdict;
    struct members members;
    struct safe_file file; /* open for as long as the output is ours */
    struct recording recording;
    struct change change;
    struct buffer warnings;
};

/* A fault of the data or the metadata will recur, so is remembered. */
static bool fail(struct work *work)
{
    decide_failure(&work->verdict);
    if (work->verdict.error.fault != FAULT_SYSTEM)
        situation_bind(work->situation, &work->verdict);
    return false;
}

/* For a path that nobody typed, and that has stopped leading anywhere. */
static bool fail_for_now(struct work *work)
{
    work->verdict.error.fault = FAULT_SYSTEM;
    return fail(work);
}

/* A joined folder that has been cleared of its recordings is no fault. */
static bool dismiss(struct work *work)
{
    const struct task *task = work->task;
    const struct stamp *stamp = &work->situation->stamp;
    for (size_t i = 0; i < task->input_count; i++)
        for (size_t k = 0; k < stamp->count; k++)
            if (stamp_names(&stamp->sources[k], task->inputs[i]))
                return FAIL(&work->verdict.error, FAULT_DATA,
                            "%s: no longer holds PD0, so %s is kept as it is; remove the file, or "
                            "put the original back",
                            task->inputs[i], task->output) ||
                       fail(work);
    decide(&work->verdict, OUTCOME_IGNORED, "not PD0");
    situation_bind(work->situation, &work->verdict);
    return false;
}

static bool wait_for_the_rest(struct work *work)
{
    struct verdict *verdict = &work->verdict;
    verdict->error.fault = FAULT_NONE;
    verdict->deferred = true;
    verdict->news[0] = '\0';
    decide(verdict, OUTCOME_WAITING, "its last ensemble is unfinished");
    situation_bind(work->situation, verdict);
    return false;
}

static bool check_prospects(struct work *work)
{
    const struct situation *situation = work->situation;
    struct error *error = &work->verdict.error;
    if (work->members.count == 0)
        return dismiss(work);
    if (work->members.unfinished && situation->output.problem == ENOENT &&
        situation_may_grow(situation))
        return wait_for_the_rest(work);
    /* Each run loads the metadata anew, so even a system fault in it is remembered safely. */
    if (situation->layers.error.fault != FAULT_NONE) {
        *error = situation->layers.error;
        decide_failure(&work->verdict);
        situation_bind(situation, &work->verdict);
        return false;
    }
    return safe_file_check(work->task->output, true, error) || fail(work);
}

static bool claim(struct work *work)
{
    const char *output = work->task->output;
    struct error *error = &work->verdict.error;
    if (!run_check_outside_incoming(work->situation->run, output, error))
        return fail(work);
    if (work->call->dry_run)
        return true;
    char *folder = path_folder(output);
    bool ok = (folder ? make_folders(folder, error) : FAIL_MEMORY(error)) &&
              safe_file_open(&work->file, output, error);
    free(folder);
    if (!ok && !work->file.busy)
        return fail_for_now(work);
    return (ok && situation_output_is_as_found(work->situation)) ||
           decide_busy(&work->verdict, &work->file);
}

/* A run that started later may have joined a file which this one has not listed. */
static bool folder_has_changed(const struct work *work)
{
    struct stat status;
    char *folder = path_folder(work->task->inputs[0]);
    bool changed = !folder || stat(folder, &status) != 0 ||
                   modified_at(&status) != work->task->folder_modified;
    free(folder);
    return changed;
}

static bool may_replace(struct work *work)
{
    const struct change *change = &work->change;
    if (change->kind <= CHANGE_GROWTH || work->call->force)
        return true;
    error_set(&work->verdict.error, FAULT_DATA,
              "%s: is kept as it is, because %s; %s, or run once with --force to set this file "
              "aside and convert anew",
              work->task->output, change->account,
              work->situation->stamp.count > 0 ? "put the original back" : "move it away");
    decide(&work->verdict, OUTCOME_CONFLICT, "%s", change->account);
    situation_bind(work->situation, &work->verdict);
    return false;
}

static bool compare_with_output(struct work *work)
{
    struct situation *situation = work->situation;
    struct stamp *stamp = &situation->stamp;
    struct change *change = &work->change;
    if (situation->output.problem == ENOENT) {
        *change = (struct change){CHANGE_GROWTH, "it is new"};
        work->verdict.memory.warning_count = 0;
        return true;
    }
    if (stamp->count > 0 && !stamp_read_digests(stamp, work->task->output, &work->verdict.error))
        return fail(work);
    if (stamp->count == 0)
        *change = (struct change){CHANGE_LOSS, "it is damaged, or was not written by ingest"};
    else if (!change_find(change, stamp, &work->recording, &work->verdict.error))
        return fail(work);
    if (change->kind == CHANGE_MISSING && work->task->joined && folder_has_changed(work))
        return decide(&work->verdict, OUTCOME_WAITING, "its folder has changed during this run");
    if (change->kind == CHANGE_NONE) {
        bool same = strcmp(stamp->recipe, situation->layers.recipe.hex) == 0;
        situation->current = same && !situation->outdated[0];
        snprintf(change->account, sizeof change->account, "%s%s",
                 same ? "it was written by pd0nc " : "its metadata or options have changed",
                 same ? situation->outdated : "");
    }
    /* Another recording has taken its place. */
    if (change->kind > CHANGE_GROWTH)
        work->verdict.memory.warning_count = 0;
    return may_replace(work);
}

/* A hard link leaves the output in place until the new one replaces it. */
static bool set_aside(const char *output, struct error *error)
{
    for (unsigned number = 1;; number++) {
        struct stat status;
        char *kept = string_printf("%s.kept-%u", output, number);
        if (!kept)
            return FAIL_MEMORY(error);
        bool free_name = lstat(kept, &status) != 0;
        bool done = free_name
                        ? link(output, kept) == 0 || (errno != EEXIST && rename(output, kept) == 0)
                        : same_file(kept, output);
        bool ok = done ? sync_folder_of(kept) : !free_name;
        if (!ok)
            error_set_errno(error, kept, "keep the earlier file under this name");
        else if (done)
            log_message(LOG_WARNING, "%s: the earlier file is kept as %s", output, kept);
        free(kept);
        if (done || !ok)
            return ok;
    }
}

static bool commit(struct work *work)
{
    struct situation *situation = work->situation;
    struct error *error = &work->verdict.error;
    struct file_state written = {0};
    /* Where there are no locks, another run may have come between. */
    if (!situation_output_is_as_found(situation))
        return decide_busy(&work->verdict, &work->file);
    if (!((fstat(work->file.fd, &written.status) == 0 ||
           FAIL_ERRNO(error, work->task->output, "write")) &&
          (work->change.kind <= CHANGE_GROWTH || set_aside(work->task->output, error)) &&
          safe_file_commit(&work->file, situation->output.problem != ENOENT, error)))
        return fail_for_now(work);
    situation->output = written;
    situation->outdated[0] = '\0';
    return true;
}

static bool write_output(struct work *work)
{
    struct situation *situation = work->situation;
    struct error *error = &work->verdict.error;
    struct attributes extra = {0};
    struct conversion conversion = {work->call->options, &situation->layers.metadata,
                                    situation->run->command, &extra};
    conversion.options.jobs = work->threads;
    bool ok = stamp_write(situation->layers.recipe.hex, &work->recording, &extra, error) &&
              (!extra.items.failed || FAIL_MEMORY(error)) &&
              convert(&conversion, &work->recording, &work->file, error) &&
              change_confirm(&work->change, &work->recording, error);
    attributes_free(&extra);
    if (!ok && error->fault == FAULT_DATA && conversion.options.strict &&
        news_ends_unfinished(&work->recording) && situation_may_grow(situation))
        return wait_for_the_rest(work);
    if (!ok)
        return fail(work);
    if (!may_replace(work))
        return false;
    if (situation->outdated[0] && !conversion.options.no_residue &&
        !refresh_verify(&work->file, work->threads, error))
        return fail(work);
    return commit(work);
}

static bool update_output(struct work *work)
{
    struct situation *situation = work->situation;
    struct verdict *verdict = &work->verdict;
    if (!members_find(&work->members, situation, verdict) || !check_prospects(work) || !claim(work))
        return false;
    /* Only now, so that the sizes are no older than the output. */
    if (!recording_open(&work->recording, work->members.paths, work->members.count,
                        &verdict->error))
        return fail_for_now(work);
    if (!compare_with_output(work) ||
        (!situation->current && !work->call->dry_run && !write_output(work)))
        return false;
    if (situation->current)
        decide(verdict, OUTCOME_UNCHANGED, "its sources are the same by SHA-256");
    else
        decide(verdict, OUTCOME_CONVERTED, "%s%s", work->change.account,
               work->change.kind > CHANGE_GROWTH ? ", so the earlier file is set aside" : "");
    /* The stamp alone will not tell the next run that all is well. */
    if (situation->current || verdict->deferred || work->members.count < work->task->input_count)
        situation_bind(situation, verdict);
    return true;
}

static bool rebuild(struct work *work)
{
    struct situation *situation = work->situation;
    decide(&work->verdict, OUTCOME_CONVERTED, "it was written by pd0nc %s, and is its own source",
           situation->outdated);
    recording_close(&work->recording);
    change_free(&work->change);
    work->change.kind = CHANGE_NONE;
    safe_file_discard(&work->file);
    return claim(work) &&
           (work->call->dry_run || ((refresh_from_itself(&work->file, &work->recording,
                                                         work->threads, &work->verdict.error) ||
                                     fail(work)) &&
                                    commit(work)));
}

static bool refresh_orphan(struct work *work)
{
    work->verdict.final = true;
    if (work->situation->stamp.count > 0)
        return rebuild(work);
    log_message(LOG_WARNING,
                "%s: was not written by ingest, so is left; 'pd0nc convert -o NEW.nc' upgrades it",
                work->task->output);
    decide(&work->verdict, OUTCOME_IGNORED, "it was not written by ingest");
    situation_bind(work->situation, &work->verdict);
    return false;
}

/* The source will not serve, and the verdict on it stands, but the output can serve for itself. */
static void refresh_regardless(struct work *work)
{
    struct verdict verdict = work->verdict;
    bool stuck = verdict.outcome == OUTCOME_CONFLICT || verdict.outcome == OUTCOME_IGNORED ||
                 (verdict.outcome == OUTCOME_FAILED && verdict.situation.hex[0]);
    if (!stuck || !work->situation->outdated[0] || work->situation->stamp.count == 0)
        return;
    work->verdict = (struct verdict){.final = true, .memory = verdict.memory};
    bool rebuilt = rebuild(work);
    if (verdict.error.fault == FAULT_NONE)
        return;
    if (work->verdict.error.fault != FAULT_NONE)
        log_message(LOG_ERROR, "%s", work->verdict.error.message);
    verdict.final = rebuilt || work->verdict.situation.hex[0];
    work->verdict = verdict;
    situation_bind(work->situation, &work->verdict);
}

static void do_work(struct work *work)
{
    struct situation *situation = work->situation;
    struct verdict *verdict = &work->verdict;
    if (!situation_assess(situation, verdict)) {
        /* It had settled, so it is no passing file of a transfer. */
        if (situation->vanished && !work->task->joined) {
            error_set(&verdict->error, FAULT_SYSTEM, "%s: vanished before it could be converted",
                      work->task->inputs[0]);
            fail(work);
        }
        return;
    }
    if (situation->layers.metadata.json)
        news_set_terms(verdict, situation->run->command, situation->layers.metadata.json);
    if (situation->current) {
        decide(verdict, OUTCOME_UNCHANGED, "up to date");
    } else if (!(work->task->kind == TASK_ORPHAN ? refresh_orphan : update_output)(work)) {
        if (work->task->kind == TASK_RECORDING)
            refresh_regardless(work);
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
    situation_assess(situation, &verdict);
    situation_review(situation, &verdict);
    answer_with(situation, &verdict, report_verdict(situation->task, &verdict), answer);
}

static bool is_news(void *context, const char *warning)
{
    struct work *work = context;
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
    do_work(&work);
    log_filter_warnings(NULL, NULL);
    /* A failure is told at once, with all that led to it. */
    if (work.verdict.deferred && work.verdict.error.fault != FAULT_NONE)
        news_release(&work.verdict, work.verdict.news);
    situation_review(situation, &work.verdict);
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

#include "ingest/from_source.h"

#include "base/files.h"
#include "ingest/from_itself.h"
#include "ingest/news.h"
#include "ingest/setback.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A joined folder that has been cleared of its recordings is no fault. */
static bool dismiss(struct work *work)
{
    const struct task *task = work->task;
    const struct stamp *stamp = &work->situation->stamp;
    for (size_t i = 0; i < task->input_count; i++)
        for (size_t k = 0; k < stamp->count; k++)
            if (stamp_names(&stamp->sources[k], task->inputs[i]))
                return FAIL(&work->verdict.error, DIAG_source_no_longer_pd0,
                            "%s: no longer holds PD0, so %s is kept as it is; remove the file, or "
                            "put the original back",
                            task->inputs[i], task->output) ||
                       step_fail(work);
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
    return safe_file_check(work->task->output, true, error) || step_fail(work);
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
    error_set(&work->verdict.error, DIAG_conflict,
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
        return step_fail(work);
    if (stamp->count == 0)
        *change = (struct change){CHANGE_LOSS, "it is damaged, or was not written by ingest"};
    else if (!change_find(change, stamp, &work->deployment.recording, &work->verdict.error))
        return step_fail(work);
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

static bool write_output(struct work *work)
{
    struct situation *situation = work->situation;
    struct error *error = &work->verdict.error;
    struct attributes extra = {0};
    struct conversion conversion = {work->call->options, &work->deployment, situation->run->command,
                                    &extra, work->call->incoming};
    conversion.options.jobs = work->threads;
    bool ok =
        stamp_write(situation->layers.recipe.hex, &work->deployment.recording, &extra, error) &&
        (!extra.items.failed || FAIL_MEMORY(error)) && convert(&conversion, &work->file, error) &&
        change_confirm(&work->change, &work->deployment.recording, error);
    attributes_free(&extra);
    if (!ok && error->fault == FAULT_DATA && conversion.options.strict &&
        news_ends_unfinished(&work->deployment.recording) && situation_may_grow(situation))
        return wait_for_the_rest(work);
    if (!ok)
        return step_fail(work);
    if (!may_replace(work))
        return false;
    if (situation->outdated[0] && !conversion.options.no_residue &&
        !refresh_verify(&work->file, work->threads, error))
        return step_fail(work);
    return step_commit(work);
}

bool from_source_update(struct work *work)
{
    struct situation *situation = work->situation;
    struct verdict *verdict = &work->verdict;
    if (!members_find(&work->members, situation, verdict) || !check_prospects(work) ||
        !step_claim(work))
        return false;
    /* Only now, so that the sizes are no older than the output. */
    if (!deployment_open(&work->deployment,
                         &(struct deployment_inputs){
                             work->members.paths, work->members.count,
                             (const char *const *)situation->layers.paths.data,
                             situation->layers.paths.length / sizeof(char *), work->threads},
                         &verdict->error))
        return verdict->error.fault == FAULT_DATA ? step_fail(work) : step_fail_for_now(work);
    if (!compare_with_output(work))
        return false;
    /* An upgrade must restore the same bytes, and the members alone would be fewer. */
    if (work->change.taken_apart && work->change.kind == CHANGE_NONE && situation->outdated[0] &&
        strcmp(situation->stamp.recipe, situation->layers.recipe.hex) == 0)
        return from_itself_rebuild(work);
    if (!situation->current && !work->call->dry_run && !write_output(work))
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

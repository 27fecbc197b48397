#include "ingest/execute.h"

#include "base/files.h"
#include "base/isolate.h"
#include "convert/convert.h"
#include "deployment/record.h"
#include "ingest/published.h"
#include "ingest/warning_filter.h"

#include "plot/plot.h"
#include "residue/restore.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A fault of the data or the metadata will recur, and one of the system may not. */
static enum attempt failed(struct execution *work, const struct error *error)
{
    diagnostics_add(&work->errors, &(struct diagnostic){error->code, .text = error->message});
    return error->fault == FAULT_SYSTEM ? ATTEMPT_FAILED_FOR_NOW : ATTEMPT_FAILED;
}

/* Nobody typed these paths, so one that has stopped leading anywhere is not the call's fault. */
static bool blame_system(struct error *error)
{
    if (error->fault == FAULT_USAGE)
        error_recode(error, DIAG_io_error);
    return false;
}

static bool is_dry(const struct execution *work)
{
    return work->state.run->call->dry_run;
}

static void look_for_other_writers(struct task_state *state)
{
    state->facts.being_edited = output_is_being_edited(state->task);
    state->facts.busy = state->facts.being_edited || !output_is_as_observed(state);
}

/* Locks the output, and opens the file that may replace it. It is no error to find it busy. */
static bool claim(struct execution *work, struct error *error)
{
    struct task_state *state = &work->state;
    const char *output = state->task->output;
    if (!run_check_output(state->run, output, error))
        return false;
    if (is_dry(work) || work->file.temporary)
        return true;
    char *folder = path_folder(output);
    bool ok = (folder ? make_folders(folder, error) : FAIL_MEMORY(error)) &&
              safe_file_open(&work->file, output, error);
    free(folder);
    state->facts.busy = work->file.busy;
    if (ok)
        look_for_other_writers(state);
    return ok || work->file.busy || blame_system(error);
}

/* So that the next file that is written keeps only its own. */
static void set_findings_aside(struct execution *work)
{
    diagnostics_merge(&work->findings, &work->listener.found);
    work->listener.found.packed.length = 0;
}

static struct deployment_inputs inputs_of_members(const struct execution *work)
{
    const struct buffer *layers = &work->state.layers.paths;
    return (struct deployment_inputs){work->members.paths,
                                      work->members.count,
                                      (const char *const *)layers->data,
                                      layers->length / sizeof(char *),
                                      work->threads,
                                      .chosen = &work->attaching.files};
}

static void read_output(struct execution *work)
{
    struct error error;
    if (!observe_output(&work->state, &error))
        work->state.facts.from_source = failed(work, &error);
}

/* NULL if there is none. */
static const char *input_of_output(const struct task_state *state)
{
    for (size_t i = 0; i < state->task->input_count; i++)
        for (size_t k = 0; k < state->stamp.count; k++)
            if (stamp_names(&state->stamp.files[k], state->task->inputs[i]))
                return state->task->inputs[i];
    return NULL;
}

/* The members, and if there are any, the side files. */
static bool find_files(struct execution *work, struct error *error)
{
    return members_find(&work->members, &work->state, error) &&
           (work->members.unsettled || work->members.count == 0 ||
            attaching_choose(&work->attaching, &work->state, &work->members, error));
}

static void find_members(struct execution *work)
{
    struct task_state *state = &work->state;
    struct task_facts *facts = &state->facts;
    struct error error;
    bool ok = find_files(work, &error) || blame_system(&error);
    if (work->members.unsettled) {
        facts->unsettled = true;
        state->culprit = work->members.unsettled;
    } else if (!ok) {
        /* That an input may not be read is part of the state, so need not be tried again. */
        enum attempt attempt = failed(work, &error);
        facts->from_source = work->members.forbidden ? ATTEMPT_FAILED : attempt;
    } else if (work->members.count == 0) {
        state->culprit = input_of_output(state);
        facts->members = state->culprit ? MEMBERS_LOST : MEMBERS_NONE;
    } else {
        facts->members = MEMBERS_FOUND;
        facts->unfinished = work->members.unfinished && facts->output == OUTPUT_ABSENT;
        facts->side_file_awaited = work->attaching.awaited;
        facts->side_file_restless = work->attaching.restless;
        state->culprit =
            work->attaching.awaited ? work->attaching.awaited : work->attaching.restless;
    }
}

/* If the source has been renamed or packed, its archive follows it. */
static bool fetch_orphan(struct execution *work, struct error *error)
{
    struct task_state *state = &work->state;
    struct orphan_match *orphan = &work->orphan;
    if (state->facts.output != OUTPUT_ABSENT || state->task->joined)
        return true;
    if (!orphans_match(work->orphans, state->run, state->task, &work->deployment.recording, orphan,
                       error))
        return false;
    if (!orphan->is_own || is_dry(work))
        return true;
    enum orphan_move move = orphan_move(orphan->path, state->task->output, error);
    state->facts.busy = move == ORPHAN_BUSY;
    if (move != ORPHAN_MOVED) {
        *orphan = (struct orphan_match){0};
        return move != ORPHAN_FAILED;
    }
    state->cache.claims_output = true;
    return observe_moved_output(state, error);
}

static bool compare_with_stamp(struct execution *work, struct error *error)
{
    struct task_state *state = &work->state;
    struct task_facts *facts = &state->facts;
    const struct recording *recording = &work->deployment.recording;
    /* An output that holds a whole tar file has its other members too. */
    bool has_side_files = work->attaching.files.list.length > 0;
    return change_find(&work->change, &state->stamp, recording, state->task->joined, error) &&
           (work->change.kind != CHANGE_NONE || !facts->same_recipe ||
            (work->change.taken_apart && !has_side_files) ||
            change_find_in_side_files(&work->change, &state->stamp, recording,
                                      !state->run->call->options.no_residue,
                                      &facts->side_files_differ, error));
}

static bool find_change(struct execution *work, struct error *error)
{
    struct task_state *state = &work->state;
    if (state->facts.output == OUTPUT_ABSENT)
        work->change = (struct change){CHANGE_GROWTH, "it is new"};
    else if (state->facts.output == OUTPUT_FOREIGN)
        work->change = (struct change){CHANGE_LOSS, "it is damaged, or was not written by ingest"};
    else
        return compare_with_stamp(work, error);
    return true;
}

static void compare(struct execution *work)
{
    struct task_state *state = &work->state;
    struct task_facts *facts = &state->facts;
    const struct deployment_inputs inputs = inputs_of_members(work);
    struct error error;
    /* The sources are opened under the lock, so that their sizes are no older than the output. */
    bool ok = safe_file_check(state->task->output, true, &error) && claim(work, &error) &&
              (facts->busy ||
               ((deployment_open(&work->deployment, &inputs, &error) || blame_system(&error)) &&
                fetch_orphan(work, &error) && find_change(work, &error)));
    if (!ok) {
        facts->from_source = failed(work, &error);
        return;
    }
    facts->change = work->change.kind;
    facts->taken_apart = work->change.taken_apart;
    facts->folder_changed = folder_has_changed(state->task);
    /* What was said of another recording is news of this one. */
    if (facts->output == OUTPUT_ABSENT || facts->change > CHANGE_GROWTH)
        state->cache.told.count = 0;
    /* But not what was said of the wait that has just been given up. */
    if (facts->has_waited_long && facts->side_file_awaited)
        tell_once(&state->cache.told, &(struct diagnostic){DIAG_never_settles, state->culprit});
}

/* The archive that a conversion takes over from; its path is NULL if there is none. */
static struct earlier_archive earlier_of(const struct execution *work)
{
    const struct task_facts *facts = &work->state.facts;
    if (facts->output == OUTPUT_ABSENT)
        return (struct earlier_archive){work->orphan.path, .is_replaced = true, .has_moved = true};
    return (struct earlier_archive){facts->change > CHANGE_GROWTH ? NULL : work->state.task->output,
                                    .is_replaced = true, .has_moved = work->change.renamed};
}

/* The archive of an earlier delivery stays, so nothing is lost, but it is published no more. */
static void warn_of_what_stays_behind(const struct execution *work)
{
    struct buffer lost = {0};
    size_t count = losses_describe(&work->deployment, &lost);
    if (count > 0)
        diagnose_fully((struct diagnostic){DIAG_not_handed_on, work->state.task->output, count},
                       "continues %s, but lacks some of what that holds: %s",
                       path_base(work->orphan.path), buffer_text(&lost));
    buffer_free(&lost);
}

static void convert_sources(struct execution *work)
{
    struct task_state *state = &work->state;
    struct task_facts *facts = &state->facts;
    const struct ingestion *call = state->run->call;
    struct recording *recording = &work->deployment.recording;
    const struct earlier_archive earlier = earlier_of(work);
    struct attributes stamp = {0};
    struct conversion conversion = {call->options, &work->deployment, state->run->command, &stamp,
                                    call->incoming};
    struct error error;
    conversion.options.jobs = work->threads;
    if (work->change.attaches_source && call->options.no_residue)
        deployment_lose(&work->deployment, "the forms that are no longer decoded");
    facts->converted =
        is_dry(work) ||
        ((!earlier.path ||
          deployment_take_over(&work->deployment, &earlier, work->threads, &error)) &&
         stamp_write(&stamp, state->layers.recipe.hex, recording, &error) &&
         (!call->options.no_residue || stamp_write_read_files(&stamp, recording, &error)) &&
         convert(&conversion, &work->file, &error) &&
         change_confirm(&work->change, recording, &error));
    attributes_free(&stamp);
    facts->change = work->change.kind;
    facts->holds_less = facts->output != OUTPUT_ABSENT && work->deployment.losses.length > 0;
    if (facts->converted && facts->output == OUTPUT_ABSENT)
        warn_of_what_stays_behind(work);
    if (facts->converted)
        return;
    facts->unfinished =
        facts->may_grow && error.code == DIAG_damage_refused && only_end_is_unfinished(recording);
    if (!facts->unfinished)
        facts->from_source = failed(work, &error);
}

static void ignore_source(void *context, const struct restored_source *source)
{
    (void)context;
    (void)source;
}

static bool verify_here(const void *threads, const char *path, struct buffer *answer,
                        struct error *error)
{
    (void)answer;
    return restore(
        &(struct restoration){path, .jobs = *(const unsigned *)threads, .announce = ignore_source},
        error);
}

static bool verify_replacement(const struct execution *work, struct error *error)
{
    struct error cause;
    return call_isolated(verify_here, &work->threads, work->file.temporary, NULL, &cause) ||
           FAIL(error, DIAG_replacement_unsound,
                "%s: is kept as it is, because its replacement does not verify (%s)",
                work->file.path, cause.message);
}

static void warn_of_keeping(const struct execution *work, const char *kept)
{
    struct buffer why = {0};
    if (work->change.taken_apart)
        buffer_puts(&why, "the rest of the packed file");
    else
        losses_describe(&work->deployment, &why);
    diagnose_fully(
        (struct diagnostic){DIAG_earlier_file_kept, work->file.path, .topic = path_base(kept)},
        "the earlier file is kept as %s%s%s", kept,
        why.length > 0 ? ", because the new one cannot hold: " : "", buffer_text(&why));
    buffer_free(&why);
}

/* A hard link leaves the output in place until the new one replaces it. */
static bool keep_earlier(const struct execution *work, struct error *error)
{
    const char *output = work->file.path;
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
            warn_of_keeping(work, kept);
        free(kept);
        if (done || !ok)
            return ok;
    }
}

/* Puts the new file in the output's place. */
static enum attempt commit(struct execution *work, bool verifies, bool keeps)
{
    struct task_state *state = &work->state;
    struct file_state written = state->output;
    struct error error;
    if (!is_dry(work)) {
        if (verifies && !verify_replacement(work, &error))
            return failed(work, &error);
        /* Where there are no locks, another run may have come between. */
        look_for_other_writers(state);
        if (state->facts.busy)
            return ATTEMPT_UNTRIED;
        if (!((fstat(work->file.fd, &written.status) == 0 ||
               FAIL_ERRNO(&error, work->file.path, "write")) &&
              (!keeps || keep_earlier(work, &error)) &&
              safe_file_commit(&work->file, written.problem != ENOENT, &error))) {
            blame_system(&error);
            return failed(work, &error);
        }
    }
    state->output = (struct file_state){written.status};
    state->facts.needs_picture = state->run->call->plot;
    if (state->task->kind != TASK_ORPHAN)
        state->facts.needs_publishing = state->run->centre &&
                                        state->facts.members == MEMBERS_FOUND &&
                                        !state->task->better_form;
    return ATTEMPT_DONE;
}

static void commit_conversion(struct execution *work, bool keeps)
{
    struct task_facts *facts = &work->state.facts;
    facts->from_source =
        commit(work, facts->outdated && !work->state.run->call->options.no_residue, keeps);
}

static void replace(struct execution *work)
{
    commit_conversion(work, false);
}

static void keep_and_replace(struct execution *work)
{
    commit_conversion(work, true);
}

/* With the metadata and the options that it was made with. */
static bool convert_output(struct execution *work, struct error *error)
{
    const struct task_state *state = &work->state;

    struct attributes stamp = {0};
    bool ok =
        deployment_open(&work->deployment,
                        &(struct deployment_inputs){&work->file.path, 1, .jobs = work->threads,
                                                    .chosen = &(struct attachments){{0}}},
                        error);
    struct conversion conversion = {record_options(&state->stamp.attributes), &work->deployment,
                                    .extra = &stamp};
    conversion.options.jobs = work->threads;
    conversion.options.strict = false;
    char *command = run_describe_options(&conversion.options, true);
    conversion.command = command;
    /* The members of a packed file that it holds whole would give less, not more. */
    stamp_copy(&stamp, &state->stamp, !state->facts.taken_apart);
    ok = ok && (command || FAIL_MEMORY(error)) &&
         convert_check(&conversion.options, &work->deployment.metadata, error) &&
         (work->deployment.losses.length > 0 || convert(&conversion, &work->file, error));

    attributes_free(&stamp);
    free(command);
    return ok;
}

static void refresh_from_itself(struct execution *work)
{
    struct task_facts *facts = &work->state.facts;
    struct buffer lost = {0};
    struct error error;
    set_findings_aside(work);
    deployment_close(&work->deployment);
    safe_file_discard(&work->file);
    work->on_trial = true;
    bool ok = claim(work, &error) && (facts->busy || is_dry(work) || convert_output(work, &error));
    work->on_trial = false;
    if (!ok) {
        facts->from_itself = failed(work, &error);
    } else if (work->deployment.losses.length > 0) {
        facts->from_itself = ATTEMPT_DECLINED;
        work->listener.found.packed.length = 0;
        losses_describe(&work->deployment, &lost);
        diagnose(DIAG_not_refreshed, work->file.path,
                 "is left as it is, because a file that is made from it alone cannot hold: %s. Put "
                 "its source back to refresh it",
                 buffer_text(&lost));
    } else if (!facts->busy) {
        struct diagnostic found;
        for (size_t at = 0; diagnostics_next(&work->listener.found, &at, &found);)
            if (diagnostic_rows[found.code].level == LOG_WARNING)
                log_diagnostic(&found);
        facts->from_itself = commit(work, true, false);
    }
    buffer_free(&lost);
}

/* From the sources, which is quicker than from the output, and with what that adds to them. */
static bool publish_sources(struct execution *work, struct error *error)
{
    struct task_state *state = &work->state;
    struct deployment deployment = {0};
    const struct earlier_archive output = {state->task->output};
    if (state->task->kind == TASK_ORPHAN)
        return published_move(state->run, state->task, work->blockers, error);
    if (!work->members.paths &&
        (!find_files(work, error) || work->members.unsettled || work->members.count == 0))
        return FAIL(error, DIAG_source_changed,
                    "%s: its sources changed before they could be published", output.path);
    const struct deployment_inputs inputs = inputs_of_members(work);
    bool ok = deployment_open(&deployment, &inputs, error) &&
              (!earlier_of(work).path ||
               deployment_take_over(&deployment, &output, work->threads, error)) &&
              published_make(state->run, state->task, &deployment, &inputs, work->blockers, error);
    deployment_close(&deployment);
    return ok;
}

/* The output's lock guards what is kept beside it too. */
static void publish_output(struct execution *work)
{
    struct task_facts *facts = &work->state.facts;
    struct error cause;
    struct error error;
    set_findings_aside(work);
    if (is_dry(work) || (claim(work, &cause) && (facts->busy || publish_sources(work, &cause)))) {
        facts->publishing = ATTEMPT_DONE;
        return;
    }
    /* A refusal that does not name the recording would leave the reader of a mail guessing. */
    error_set(&error, cause.code, "%s: is not published: %s", work->state.task->output,
              cause.message);
    facts->publishing = failed(work, &error);
}

/* The earlier file stays until the better form has one. */
static void withdraw_output(struct execution *work)
{
    struct task_state *state = &work->state;
    struct error error;
    if (is_dry(work))
        state->facts.withdrawing = ATTEMPT_DONE;
    else if (!published_is_tagged(state->task->better_form))
        state->facts.withdrawing = ATTEMPT_DECLINED;
    else
        state->facts.withdrawing =
            claim(work, &error) &&
                    (state->facts.busy || published_withdraw(state->run, state->task, &error))
                ? ATTEMPT_DONE
                : failed(work, &error);
}

static bool draw(const void *png, const char *archive, struct buffer *answer, struct error *error)
{
    (void)answer;
    return plot(archive, png, true, error);
}

static void plot_output(struct execution *work)
{
    struct task_facts *facts = &work->state.facts;
    const char *output = work->state.task->output;
    char *png = picture_path(output);
    struct error error;
    bool ok = is_dry(work) || ((png || FAIL_MEMORY(&error)) && claim(work, &error) &&
                               (facts->busy || call_isolated(draw, png, output, NULL, &error)));
    facts->plotting = ok ? ATTEMPT_DONE : failed(work, &error);
    free(png);
}

static bool is_news(void *context, const struct diagnostic *warning)
{
    struct execution *work = context;
    if (work->on_trial || (warning->code == DIAG_track_cut_short && track_may_grow(&work->state)))
        return false;
    if (work->state.facts.may_grow && is_of_unfinished_end(warning, &work->deployment.recording)) {
        work->deferred = true;
        return false;
    }
    return warning->code == DIAG_earlier_file_kept || tell_once(&work->state.cache.told, warning);
}

void execute(struct execution *work, struct track_memo *memo)
{
    static void (*const steps[ACTIONS])(struct execution *) = {
        [ACTION_READ_OUTPUT] = read_output,
        [ACTION_FIND_MEMBERS] = find_members,
        [ACTION_COMPARE] = compare,
        [ACTION_CONVERT] = convert_sources,
        [ACTION_REPLACE] = replace,
        [ACTION_KEEP_AND_REPLACE] = keep_and_replace,
        [ACTION_REFRESH_FROM_ITSELF] = refresh_from_itself,
        [ACTION_PUBLISH] = publish_output,
        [ACTION_WITHDRAW] = withdraw_output,
        [ACTION_PLOT] = plot_output,
    };
    struct task_state *state = &work->state;
    const struct task *task = state->task;
    struct error error;
    state->facts.had_settled = work->orphans;
    if (!observe(state, memo, &error))
        state->facts.from_source = failed(work, &error);
    if (state->layers.metadata.json)
        told_set_terms(&state->cache.told, state->run->command, state->layers.metadata.json);
    work->listener = (struct log_listener){
        .prints = is_news,
        .context = work,
        .default_source = task->input_count == 1 ? task->inputs[0] : task->output};
    log_listen(&work->listener);
    struct decision decision = decide(&state->facts);
    for (; decision.action != ACTION_FINISH &&
           (work->orphans || decision.action == ACTION_READ_OUTPUT);
         decision = decide(&state->facts))
        steps[decision.action](work);
    work->reason = decision.reason;
    log_listen(NULL);
    set_findings_aside(work);
    safe_file_discard(&work->file);
}

void execution_free(struct execution *work)
{
    deployment_close(&work->deployment);
    change_free(&work->change);
    free(work->members.paths);
    attachments_free(&work->attaching.files);
    diagnostics_free(&work->errors);
    diagnostics_free(&work->findings);
    diagnostics_free(&work->listener.found);
    task_state_free(&work->state);
}

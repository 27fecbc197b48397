#include "ingest/verdict.h"

#include "base/files.h"
#include "base/text.h"
#include "deployment/record.h"
#include "deployment/report.h"
#include "ingest/published.h"
#include "ingest/tree_file.h"
#include "ingest/warning_filter.h"

#include <stdlib.h>
#include <string.h>

/* What comes before a reason's words. */
enum detail { DETAIL_NONE, DETAIL_CULPRIT, DETAIL_CHANGE, DETAIL_VERSION };

static const struct reason_row {
    enum outcome outcome;
    bool lasts; /* for as long as the task's state does, so it is cached */
    enum detail detail;
    const char *words;
} reasons[REASONS] = {
    [REASON_PENDING] = {OUTCOME_PENDING, false, DETAIL_NONE, ""},
    [REASON_CACHED] = {OUTCOME_PENDING, false, DETAIL_NONE, "known from an earlier run"},
    [REASON_UP_TO_DATE] = {OUTCOME_UNCHANGED, false, DETAIL_NONE, "up to date"},
    [REASON_SAME_BY_HASH] = {OUTCOME_UNCHANGED, false, DETAIL_NONE,
                             "its sources are the same by SHA-256"},
    [REASON_SOURCE_CHANGED] = {OUTCOME_CONVERTED, false, DETAIL_CHANGE, ""},
    [REASON_SET_ASIDE] = {OUTCOME_CONVERTED, false, DETAIL_CHANGE,
                          ", so the earlier file is set aside"},
    [REASON_RECIPE_CHANGED] = {OUTCOME_CONVERTED, false, DETAIL_NONE,
                               "its metadata or options have changed"},
    [REASON_SIDE_FILE_CHANGED] = {OUTCOME_CONVERTED, false, DETAIL_CHANGE, ""},
    [REASON_SOURCE_RETURNED] = {OUTCOME_CONVERTED, false, DETAIL_NONE,
                                "it was refreshed from itself, and its source may give more"},
    [REASON_OUTDATED] = {OUTCOME_CONVERTED, false, DETAIL_VERSION, ""},
    [REASON_FROM_ITSELF] = {OUTCOME_CONVERTED, false, DETAIL_VERSION, ", and is its own source"},
    [REASON_NOT_REFRESHED] = {OUTCOME_UNCHANGED, true, DETAIL_VERSION,
                              ", and would lose by being its own source"},
    [REASON_PUBLISHED] = {OUTCOME_PUBLISHED, false, DETAIL_NONE,
                          "its published file is missing or out of date"},
    [REASON_WITHDRAWN] = {OUTCOME_UNCHANGED, false, DETAIL_NONE,
                          "a better form of its set is published in its place"},
    [REASON_PLOTTED] = {OUTCOME_PLOTTED, false, DETAIL_NONE,
                        "its picture is missing or out of date"},
    [REASON_VANISHED] = {OUTCOME_WAITING, false, DETAIL_CULPRIT, " has vanished"},
    [REASON_UNSETTLED] = {OUTCOME_WAITING, false, DETAIL_CULPRIT, " was modified within --settle"},
    [REASON_UNFINISHED] = {OUTCOME_WAITING, true, DETAIL_NONE, "its last ensemble is unfinished"},
    [REASON_FOLDER_CHANGED] = {OUTCOME_WAITING, false, DETAIL_NONE,
                               "its folder has changed during this run"},
    [REASON_STOPPED] = {OUTCOME_WAITING, false, DETAIL_NONE, "the run was stopped"},
    [REASON_BUSY] = {OUTCOME_BUSY, false, DETAIL_NONE, "another run is working on it"},
    [REASON_BEING_EDITED] = {OUTCOME_BUSY, false, DETAIL_NONE,
                             "another program has it open for editing"},
    [REASON_NOT_PD0] = {OUTCOME_IGNORED, true, DETAIL_NONE, "not PD0"},
    [REASON_STRAY] = {OUTCOME_IGNORED, true, DETAIL_NONE,
                      "nothing reads a metadata file of this name"},
    [REASON_STRAY_UNSETTLED] = {OUTCOME_IGNORED, false, DETAIL_NONE, "it is still being written"},
    [REASON_HIDDEN] = {OUTCOME_IGNORED, false, DETAIL_NONE,
                       "it is hidden, or an unfinished transfer"},
    [REASON_ORPHAN_CURRENT] = {OUTCOME_IGNORED, false, DETAIL_NONE,
                               "it has no source, and needs no refreshing"},
    [REASON_ORPHAN_FOREIGN] = {OUTCOME_IGNORED, true, DETAIL_NONE, "it was not written by ingest"},
    [REASON_CONFLICT] = {OUTCOME_CONFLICT, true, DETAIL_CHANGE, ""},
    [REASON_UNREADABLE] = {OUTCOME_FAILED, true, DETAIL_NONE, "it is left until it changes"},
    [REASON_BAD_METADATA] = {OUTCOME_FAILED, true, DETAIL_NONE, "it is left until it changes"},
    [REASON_NO_LONGER_PD0] = {OUTCOME_FAILED, true, DETAIL_NONE, "it is left until it changes"},
    [REASON_FAILED] = {OUTCOME_FAILED, true, DETAIL_NONE, "it is left until it changes"},
    [REASON_VANISHED_LATE] = {OUTCOME_FAILED, false, DETAIL_NONE, "the next run will try again"},
    [REASON_FAILED_FOR_NOW] = {OUTCOME_FAILED, false, DETAIL_NONE, "the next run will try again"},
    [REASON_PUBLISH_FAILED] = {OUTCOME_PUBLISH_FAILED, true, DETAIL_NONE,
                               "the output is up to date, but its published file is not"},
    [REASON_PLOT_FAILED] = {OUTCOME_PLOT_FAILED, true, DETAIL_NONE,
                            "the output is up to date, but its picture is not"},
};

static bool is_error(const struct diagnostic *diagnostic)
{
    return diagnostic_rows[diagnostic->code].level == LOG_ERROR;
}

static void put_reason(const struct execution *work, struct buffer *out)
{
    bool was_ignored =
        work->reason == REASON_CACHED && work->state.cache.result.outcome == OUTCOME_IGNORED;
    enum reason ignored = work->state.facts.kind == TASK_STRAY ? REASON_STRAY : REASON_NOT_PD0;
    const struct reason_row *row = &reasons[was_ignored ? ignored : work->reason];
    if (work->orphan.is_own && work->reason == REASON_SOURCE_CHANGED)
        buffer_printf(out, "its source was renamed or packed, so it takes the place of %s",
                      path_base(work->orphan.path));
    else if (row->detail == DETAIL_CULPRIT)
        buffer_puts(out, path_base(work->state.culprit));
    else if (row->detail == DETAIL_CHANGE)
        buffer_puts(out, work->change.account);
    else if (row->detail == DETAIL_VERSION)
        buffer_printf(out, "it was written by pd0nc %s", work->state.stamp.version);
    buffer_puts(out, row->words);
    const struct task *task = work->state.task;
    if (row->outcome == OUTCOME_IGNORED && task->files.length > 0 &&
        files_at(&task->files, 0)->holder)
        buffer_printf(out, "; a side file of %s", files_at(&task->files, 0)->holder->output);
}

/* The error that a reason is in itself, if it is one. */
static void add_error_of_reason(const struct execution *work, struct diagnostics *errors)
{
    const struct task *task = work->state.task;
    const struct error *given =
        work->reason == REASON_UNREADABLE ? task->problem : &work->state.layers.error;
    if (work->reason == REASON_UNREADABLE || work->reason == REASON_BAD_METADATA)
        diagnostics_add(errors, &(struct diagnostic){given->code, .text = given->message});
    else if (work->reason == REASON_CONFLICT)
        diagnostics_printf(errors, (struct diagnostic){DIAG_conflict, task->output},
                           "is kept as it is, because %s; %s, or run once with --force to set this "
                           "file aside and convert anew",
                           work->change.account,
                           work->state.stamp.count > 0 ? "put the original back" : "move it away");
    else if (work->reason == REASON_NO_LONGER_PD0)
        diagnostics_printf(errors,
                           (struct diagnostic){DIAG_source_no_longer_pd0, work->state.culprit},
                           "no longer holds PD0, so %s is kept as it is; remove the file, or put "
                           "the original back",
                           task->output);
    else if (work->reason == REASON_VANISHED_LATE)
        diagnostics_printf(errors, (struct diagnostic){DIAG_source_vanished, task->inputs[0]},
                           "vanished before it could be converted");
}

/* A refusal to publish is not repeated each time that the source grows. */
static void add_errors_to_news(struct execution *work, const struct diagnostics *errors,
                               struct diagnostics *news)
{
    struct diagnostic error;
    bool is_refusal = work->state.facts.publishing == ATTEMPT_FAILED;
    for (size_t at = 0; diagnostics_next(errors, &at, &error); is_refusal = false)
        if (!is_refusal || tell_once(&work->state.cache.told,
                                     &(struct diagnostic){
                                         error.code, .topic = run_profile_digest(work->state.run)}))
            diagnostics_add(news, &error);
}

static void add_warning_of_reason(struct execution *work, struct diagnostics *news)
{
    struct task_state *state = &work->state;
    struct holdup *holdup = &state->cache.holdup;
    if (work->reason == REASON_STRAY)
        diagnostics_printf(
            news, (struct diagnostic){DIAG_metadata_not_read, state->task->inputs[0]},
            "is not read, so has no effect; name it deployment.yaml for its whole folder, or add "
            ".yaml to one recording's full name, as in dive.pd0.yaml");
    if (work->reason == REASON_ORPHAN_FOREIGN)
        diagnostics_printf(
            news, (struct diagnostic){DIAG_not_ours_to_refresh, state->task->output},
            "was not written by ingest, so is left; 'pd0nc convert -o NEW.nc' upgrades it");
    /* A log of some other kind may grow for ever, and holds nothing up. */
    if (work->reason == REASON_UNSETTLED && holdup_never_settles(holdup, state->culprit) &&
        (state->facts.output != OUTPUT_ABSENT || any_seems_recording(state->task)) &&
        /* A side file is then taken as it stands, and the wait starts again. */
        (!state->facts.side_file_restless ||
         tell_once(&state->cache.told, &(struct diagnostic){DIAG_never_settles, state->culprit})))
        diagnostics_printf(
            news, (struct diagnostic){DIAG_never_settles, state->culprit},
            "has changed within --settle at every run for a while, so what depends on it falls "
            "behind; shorten --settle, or have its writer pause or start new files");
    if (work->reason == REASON_BUSY && work->file.busy &&
        holdup_is_stuck(holdup, work->file.busy_since, state->bytes))
        diagnostics_printf(news, (struct diagnostic){DIAG_lock_held_too_long, state->task->output},
                           "another pd0nc has held its lock for longer than a conversion takes; "
                           "end that process, and the next run will do the work");
    if (work->reason == REASON_BEING_EDITED &&
        holdup_is_stuck(holdup, state->output.status.st_mtime, 0))
        diagnostics_printf(news, (struct diagnostic){DIAG_lock_held_too_long, state->task->output},
                           "another program has had it open for editing for over an hour, so it "
                           "falls behind; close it there");
    if (work->reason != REASON_UNSETTLED && reasons[work->reason].outcome != OUTCOME_BUSY)
        *holdup = (struct holdup){0};
}

static void add_deferred_warnings(struct execution *work, const struct diagnostics *found,
                                  struct diagnostics *news)
{
    struct diagnostic warning;
    for (size_t at = 0; diagnostics_next(found, &at, &warning);)
        if (may_be_of_unfinished_end(warning.code) && tell_once(&work->state.cache.told, &warning))
            diagnostics_add(news, &warning);
}

/* True if the next run can tell by the output's stamp alone that it is up to date. */
static bool stamp_will_match(const struct execution *work)
{
    const struct task *task = work->state.task;
    const struct task_facts *facts = &work->state.facts;
    if (facts->from_source == ATTEMPT_DONE)
        return work->members.count == files_count(&task->files) &&
               (!task->joined || work->deployment.recording.attachments.list.length == 0);
    return facts->from_itself == ATTEMPT_DONE || facts->output == OUTPUT_MATCHES;
}

/* True if the task's next run will end in the same way, unless its state changes. */
static bool is_lasting(const struct execution *work)
{
    const struct task_facts *facts = &work->state.facts;
    return reasons[work->reason].lasts && facts->publishing != ATTEMPT_FAILED_FOR_NOW &&
           facts->withdrawing != ATTEMPT_FAILED_FOR_NOW &&
           facts->plotting != ATTEMPT_FAILED_FOR_NOW;
}

/* An output that waits keeps what was last known of it. */
static void update_passing(struct passing_failure *passing, enum outcome outcome, bool lasts,
                           const struct diagnostics *errors)
{
    if (!lasts && (outcome == OUTCOME_WAITING || outcome == OUTCOME_BUSY))
        return;
    diagnostics_free(&passing->errors);
    passing->outcome = outcome;
    if (!lasts && is_failure(outcome))
        diagnostics_merge(&passing->errors, errors);
}

static void spell_cache(struct verdict *verdict, struct task_state *state)
{
    cache_spell(state->run, state->task, &state->cache, &verdict->cache);
    verdict->summary.cache_changed =
        strcmp(buffer_text(&verdict->cache), buffer_text(&state->cache_text)) != 0;
}

static void update_result(struct execution *work, const struct diagnostics *errors, bool deferred)
{
    const struct task_facts *facts = &work->state.facts;
    const struct reason_row *row = &reasons[work->reason];
    struct lasting_result *result = &work->state.cache.result;
    struct diagnostic found;
    bool lasts = is_lasting(work);
    /* What its source failed at has gone with that. */
    if (work->reason == REASON_ORPHAN_CURRENT && is_failure(result->outcome)) {
        diagnostics_free(&result->diagnostics);
        *result = (struct lasting_result){0};
    }
    if (!lasts && !leaves_output_current(row->outcome))
        return;
    diagnostics_free(&result->diagnostics);
    *result = (struct lasting_result){0};
    if (lasts) {
        *result = (struct lasting_result){
            .outcome = row->outcome,
            .deferred = deferred,
            .refresh_tried = facts->outdated && facts->from_itself != ATTEMPT_FAILED_FOR_NOW};
        memcpy(result->blockers, work->blockers, sizeof result->blockers);
        /* The errors come first, as a long list is cut. */
        diagnostics_merge(&result->diagnostics, errors);
        for (size_t at = 0; diagnostics_next(&work->findings, &at, &found);)
            if (found.code != DIAG_earlier_file_kept)
                diagnostics_add(&result->diagnostics, &found);
    } else if (deferred || !stamp_will_match(work)) {
        *result = (struct lasting_result){
            .outcome = OUTCOME_UNCHANGED, .current = true, .deferred = deferred};
    } else {
        return;
    }
    result->state = task_state_digest(&work->state, result);
}

static void put_account(const struct run *run, const struct task *task, enum outcome outcome,
                        const struct report *report, struct buffer *out)
{
    static const char *const intentions[OUTCOMES] = {[OUTCOME_CONVERTED] = "would convert",
                                                     [OUTCOME_PLOTTED] = "would plot",
                                                     [OUTCOME_PUBLISHED] = "would publish"};
    buffer_printf(
        out,
        "%s: ", run->call->dry_run && intentions[outcome] ? intentions[outcome] : report->outcome);
    char *folder = task->joined ? path_folder(task->inputs[0]) : NULL;
    text_put_printable(out, folder ? folder : task->inputs[0]);
    buffer_puts(out, folder ? "/*" : "");
    free(folder);
    if (report->output && outcome != OUTCOME_IGNORED) {
        buffer_puts(out, " -> ");
        text_put_printable(out, report->output);
    }
    buffer_puts(out, " (");
    text_put_printable(out, report->error->fault != FAULT_NONE ? report->error->message
                                                               : report->reason);
    buffer_put(out, ')');
}

/* Completes the report from the task and the errors among its diagnostics, and writes it out. */
static void put_lines(struct verdict *verdict, const struct run *run, const struct task *task,
                      struct report report)
{
    struct error first = {0};
    struct diagnostics others = {0};
    struct diagnostic each;
    struct buffer message = {0};
    for (size_t at = 0; diagnostics_next(report.diagnostics, &at, &each);) {
        verdict->summary.fault = GREATER(verdict->summary.fault, diagnostic_rows[each.code].fault);
        if (is_error(&each) && first.fault == FAULT_NONE) {
            diagnostic_put_message(&each, &message);
            error_set(&first, each.code, "%s", buffer_text(&message));
        } else {
            diagnostics_add(&others, &each);
        }
    }
    first.fault = verdict->summary.fault;
    verdict->summary.cause = first.code;
    report.outcome = outcome_names[verdict->summary.outcome];
    report.output = task->kind == TASK_UNREADABLE ? NULL : task->output;
    report.error = &first;
    report.diagnostics = &others;
    if (!report.inputs) {
        report.inputs = (const char *const *)task->inputs;
        report.input_count = task->input_count;
    }
    if (run->call->report && verdict->summary.outcome != OUTCOME_IGNORED)
        report_write(&report, &verdict->report);
    if (run->call->dry_run || log_shows(LOG_DETAIL))
        put_account(run, task, verdict->summary.outcome, &report, &verdict->account);
    diagnostics_free(&others);
    buffer_free(&message);
}

/* The stamp tells what the output holds. The cache may have spared the decision from reading it. */
static void read_stamp(struct task_state *state, enum outcome outcome)
{
    bool has_side_files = state->task->joined || files_count(&state->task->files) > 1;
    bool is_stale = has_written(&state->facts) && !state->run->call->dry_run;
    if (is_stale ? attaching_may_omit(state, outcome)
                 : state->facts.output == OUTPUT_UNREAD &&
                       (leaves_output_current(outcome) || has_side_files))
        observe_stamp_again(state);
}

static bool has_warning(const struct diagnostics *found)
{
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(found, &at, &each);)
        if (diagnostic_rows[each.code].level == LOG_WARNING)
            return true;
    return false;
}

/* It would wait for ever, and so never be named as left out. */
static bool is_endless_other_file(const struct execution *work)
{
    const struct task_state *state = &work->state;
    return work->reason == REASON_UNSETTLED && state->cache.holdup.reported &&
           state->facts.output == OUTPUT_ABSENT && !any_seems_recording(state->task);
}

static void list_holdings(struct verdict *verdict, const struct execution *work,
                          const struct diagnostics *found)
{
    const struct task_state *state = &work->state;
    enum outcome outcome = is_endless_other_file(work) ? OUTCOME_IGNORED : verdict->summary.outcome;
    if (outcome == OUTCOME_WAITING || outcome == OUTCOME_BUSY || !state->inputs)
        return;
    attaching_list_holdings(state, outcome,
                            state->facts.from_source == ATTEMPT_DONE ? &work->members : NULL,
                            &verdict->holdings);
    verdict->summary.names_input = outcome == OUTCOME_IGNORED && work->reason != REASON_CACHED &&
                                   !state->task->joined &&
                                   (state->task->kind == TASK_STRAY || has_warning(found));
}

static void list_warnings(struct verdict *verdict, const struct diagnostics *found)
{
    struct diagnostic each;
    struct buffer *codes = &verdict->warnings;
    bool is_listed[DIAGNOSTIC_CODES] = {0};
    for (size_t at = 0; diagnostics_next(found, &at, &each); is_listed[each.code] = true)
        if (diagnostic_rows[each.code].level == LOG_WARNING && !is_listed[each.code])
            buffer_append(codes, &each.code, sizeof each.code);
}

/* What the conversion found that made the output, in an earlier run. */
static void read_record(const struct task_state *state, struct diagnostics *found,
                        struct checks *checks)
{
    record_diagnostics(&state->stamp.attributes, state->run->call->incoming, found);
    record_checks(&state->stamp.attributes, checks);
}

/* Adds the errors to `found`, which has the rest. */
static void conclude(struct verdict *verdict, struct execution *work, struct diagnostics *found)
{
    struct task_state *state = &work->state;
    struct diagnostics errors = {0};
    enum outcome outcome = verdict->summary.outcome;
    bool was_deferred = state->cache.result.deferred && leaves_output_current(outcome) &&
                        !has_written(&state->facts);
    add_error_of_reason(work, &errors);
    if (outcome != OUTCOME_BUSY)
        diagnostics_merge(&errors, &work->errors);
    /* A failure is told at once, with all that led to it. */
    bool deferred = (work->deferred || was_deferred || work->reason == REASON_UNFINISHED) &&
                    state->facts.may_grow && errors.packed.length == 0;
    add_errors_to_news(work, &errors, &verdict->news);
    if ((work->deferred || was_deferred) && !deferred)
        add_deferred_warnings(work, found, &verdict->news);
    add_warning_of_reason(work, &verdict->news);
    update_result(work, &errors, deferred);
    update_passing(&state->cache.passing, outcome, is_lasting(work), &errors);
    spell_cache(verdict, state);
    diagnostics_merge(found, &errors);
    diagnostics_free(&errors);
}

void verdict_reach(struct verdict *verdict, struct execution *work)
{
    const struct task_state *state = &work->state;
    const struct run *run = state->run;
    const struct lasting_result *cached = &state->cache.result;
    enum outcome outcome =
        work->reason == REASON_CACHED ? cached->outcome : reasons[work->reason].outcome;
    struct diagnostics found = {0};
    struct checks checks = {0};
    struct buffer reason = {0};
    struct report report = {.diagnostics = &found, .recording = &work->deployment.recording};
    verdict->summary = (struct verdict_summary){
        outcome, .bytes = state->bytes, .withdraws = state->facts.needs_withdrawing,
        .seems_new = state->facts.output == OUTPUT_ABSENT && cached->outcome != OUTCOME_IGNORED};
    if (outcome == OUTCOME_PENDING)
        return;
    put_reason(work, &reason);
    read_stamp(&work->state, outcome);
    if (leaves_output_current(outcome) && !has_written(&state->facts) &&
        (run->call->report || cached->deferred)) {
        read_record(state, &found, &checks);
        report.checks = &checks;
        report.attachments = &state->stamp.attachments;
    }
    diagnostics_merge(&found,
                      work->reason == REASON_CACHED ? &cached->diagnostics : &work->findings);
    if (work->reason != REASON_CACHED) {
        conclude(verdict, work, &found);
    } else if (is_failure(state->cache.passing.outcome)) {
        update_passing(&work->state.cache.passing, outcome, true, NULL);
        spell_cache(verdict, &work->state);
    }
    char *published = run->centre && run->call->report && state->task->kind == TASK_RECORDING &&
                              !state->output.problem && !state->task->better_form
                          ? published_find(run, state->task, &state->output.status, &found)
                          : NULL;
    list_holdings(verdict, work, &found);
    list_warnings(verdict, &work->findings);
    report.reason = buffer_text(&reason);
    report.published = published;
    if (report.recording->count > 0 && work->members.count > 0) {
        report.inputs = work->members.paths;
        report.input_count = work->members.count;
    }
    put_lines(verdict, run, state->task, report);
    verdict->report.failed |= found.packed.failed;
    free(published);
    buffer_free(&reason);
    diagnostics_free(&found);
}

void verdict_without_work(struct verdict *verdict, const struct run *run, const struct task *task,
                          enum reason reason, const struct error *error)
{
    verdict->summary.outcome = reasons[reason].outcome;
    if (error) {
        struct task_state state = {run, task};
        diagnostics_add(&verdict->news, &(struct diagnostic){error->code, .text = error->message});
        cache_read(run, task, &state.cache, &state.cache_text);
        update_passing(&state.cache.passing, verdict->summary.outcome, false, &verdict->news);
        spell_cache(verdict, &state);
        cache_entry_free(&state.cache);
        buffer_free(&state.cache_text);
    }
    put_lines(verdict, run, task,
              (struct report){.reason = reasons[reason].words, .diagnostics = &verdict->news});
}

/* The summary, and then each buffer after its length. */
void verdict_pack(const struct verdict *verdict, struct buffer *out)
{
    const struct buffer *parts[] = {&verdict->news.packed, &verdict->cache,    &verdict->account,
                                    &verdict->report,      &verdict->holdings, &verdict->warnings};
    buffer_append(out, &verdict->summary, sizeof verdict->summary);
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        buffer_append(out, &parts[i]->length, sizeof parts[i]->length);
        buffer_append(out, parts[i]->data, parts[i]->length);
        out->failed |= parts[i]->failed;
    }
}

void verdict_unpack(struct verdict *verdict, const uint8_t *packed)
{
    struct buffer *parts[] = {&verdict->news.packed, &verdict->cache,    &verdict->account,
                              &verdict->report,      &verdict->holdings, &verdict->warnings};
    memcpy(&verdict->summary, packed, sizeof verdict->summary);
    packed += sizeof verdict->summary;
    for (size_t i = 0, length; i < COUNT_OF(parts); i++, packed += sizeof length + length) {
        memcpy(&length, packed, sizeof length);
        buffer_append(parts[i], packed + sizeof length, length);
    }
}

void verdict_free(struct verdict *verdict)
{
    diagnostics_free(&verdict->news);
    buffer_free(&verdict->cache);
    buffer_free(&verdict->account);
    buffer_free(&verdict->report);
    buffer_free(&verdict->holdings);
    buffer_free(&verdict->warnings);
    *verdict = (struct verdict){0};
}

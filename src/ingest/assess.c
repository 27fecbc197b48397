#include "ingest/assess.h"

#include "base/files.h"
#include "ingest/news.h"
#include "ingest/notes.h"
#include "ingest/setback.h"
#include "input/opening.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool needs_extras(const struct situation *situation)
{
    return situation_needs_picture(situation) || situation_needs_publishing(situation);
}

/* True if a note has given the verdict. */
static bool recall(struct situation *situation, const struct verdict *note, struct verdict *verdict)
{
    const struct ingestion *call = situation->run->call;
    if (!note->situation.hex[0] || (situation->outdated[0] && !note->final) ||
        !situation_is_bound(situation, note) || (note->outcome == OUTCOME_CONFLICT && call->force))
        return false;
    situation->rested = note->deferred;
    if (note->deferred && note->outcome == OUTCOME_WAITING)
        return false;
    if (note->deferred)
        news_release(verdict, note->news);
    if (outcome_is_about_extras(note->outcome))
        situation->current = !needs_extras(situation);
    else
        situation->current = note->error.fault == FAULT_NONE && note->outcome != OUTCOME_IGNORED;
    if (situation->current)
        return false;
    *verdict = *note;
    verdict->known = true;
    decide(verdict, note->outcome, "%s",
           note->outcome == OUTCOME_IGNORED ? "not PD0" : "known from an earlier run");
    return true;
}

static bool examine_files(struct situation *situation, struct verdict *verdict)
{
    const struct task *task = situation->task;
    situation->output = file_state_of(task->output, lstat);
    situation->inputs = calloc(task->input_count, sizeof *situation->inputs);
    if (!situation->inputs)
        return FAIL_MEMORY(&verdict->error) || decide_failure(verdict);
    for (size_t i = 0; i < task->input_count; i++) {
        struct file_state *input = &situation->inputs[i];
        *input = file_state_of(task->inputs[i], stat);
        situation->vanished =
            input->problem ? input->problem == ENOENT : !S_ISREG(input->status.st_mode);
        if (situation->vanished)
            return decide(verdict, OUTCOME_WAITING, "%s has vanished", path_base(task->inputs[i]));
        if (!input->problem && access(task->inputs[i], R_OK) != 0)
            input->problem = errno;
        verdict->bytes += (uint64_t)input->status.st_size;
    }
    return true;
}

static bool matches_stamp(const struct situation *situation)
{
    const struct stamp *stamp = &situation->stamp;
    bool same = situation->task->kind == TASK_RECORDING &&
                stamp->count == situation->task->input_count &&
                strcmp(stamp->recipe, situation->layers.recipe.hex) == 0;
    for (size_t i = 0; same && i < stamp->count; i++) {
        const struct stat *status = &situation->inputs[i].status;
        same = stamp->sources[i].size == (uint64_t)status->st_size &&
               stamp->sources[i].modified == modified_at(status) &&
               stamp_names(&stamp->sources[i], situation->task->inputs[i]);
    }
    return same;
}

static bool consult_output(struct situation *situation, struct verdict *verdict)
{
    struct file_state target = file_state_of(situation->task->output, stat);
    if (situation->current || situation->output_crashes || !S_ISREG(target.status.st_mode))
        return true;
    if (!stamp_read(&situation->stamp, situation->task->output, &verdict->error))
        return decide_failure(verdict);
    situation->current = !situation->outdated[0] && matches_stamp(situation);
    return true;
}

static bool refuse_folder(struct situation *situation, const struct verdict *note,
                          struct verdict *verdict)
{
    if (!recall(situation, note, verdict)) {
        verdict->error = *situation->task->unreadable;
        decide_failure(verdict);
        situation_bind(situation, verdict);
    }
    return false;
}

static void find_if_outdated(struct situation *situation)
{
    if (situation->run->call->refresh && !situation->output_crashes &&
        S_ISREG(situation->output.status.st_mode))
        refresh_find_version(situation->task->output, situation->outdated);
}

static bool assess_orphan(struct situation *situation, const struct verdict *note,
                          struct verdict *verdict)
{
    if (recall(situation, note, verdict))
        return false;
    if (!situation->outdated[0])
        return decide(verdict, OUTCOME_IGNORED, "it has no source, and needs no refreshing");
    return consult_output(situation, verdict);
}

static bool assess_stray(struct situation *situation, const struct verdict *note,
                         struct verdict *verdict)
{
    if (run_finds_fresh(situation->run, &situation->inputs[0].status))
        return decide(verdict, OUTCOME_IGNORED, "it is still being written");
    if (!recall(situation, note, verdict))
        snprintf(
            verdict->news, sizeof verdict->news,
            "%s: is not read, so has no effect; name it deployment.yaml for its whole folder, or "
            "add .yaml to one recording's full name, as in dive.pd0.yaml",
            situation->task->inputs[0]);
    decide(verdict, OUTCOME_IGNORED, "nothing reads a metadata file of this name");
    situation_bind(situation, verdict);
    return false;
}

bool assess(struct situation *situation, struct verdict *verdict)
{
    const struct task *task = situation->task;
    struct verdict note = {0};
    if (!note_read(situation->run, task, &note))
        note = (struct verdict){0};
    verdict->memory = note.memory;
    if (task->unreadable)
        return refuse_folder(situation, &note, verdict);
    if (!examine_files(situation, verdict))
        return false;
    if (task->kind == TASK_STRAY)
        return assess_stray(situation, &note, verdict);
    find_if_outdated(situation);
    if (task->kind == TASK_ORPHAN)
        return assess_orphan(situation, &note, verdict);
    layers_load(&situation->layers, situation->run, task, situation->memo);
    if (recall(situation, &note, verdict) || !consult_output(situation, verdict))
        return false;
    if (situation->current)
        return needs_extras(situation) || decide(verdict, OUTCOME_UNCHANGED, "up to date");
    if (situation->layers.fresh)
        return decide_to_wait(verdict, situation->layers.fresh);
    /* A joined folder waits for its PD0 files only, which takes reading them to tell. */
    return task->joined || !run_finds_fresh(situation->run, &situation->inputs[0].status) ||
           decide_to_wait(verdict, task->inputs[0]);
}

/* A log of some other kind may grow for ever, and is no concern of ours. */
static bool is_recording(const struct situation *situation)
{
    bool found = situation->output.problem != ENOENT;
    for (size_t i = 0; !found && i < situation->task->input_count; i++) {
        struct source source;
        struct error ignored;
        found = source_open(&source, situation->task->inputs[i], &ignored) &&
                (source.holds_frames || source.packed);
        source_close(&source);
    }
    return found;
}

void assess_wait(const struct situation *situation, struct verdict *verdict)
{
    if (verdict->outcome == OUTCOME_PENDING || verdict->outcome == OUTCOME_BUSY || verdict->known)
        return;
    if (!verdict->obstacle)
        news_clear_obstacle(verdict);
    else if (!news_never_settles(verdict) || !is_recording(situation))
        verdict->news[0] = '\0';
    /* The note that is about to be replaced may be all that shows the output to be up to date. */
    if (verdict->memorable && verdict->outcome == OUTCOME_UNCHANGED)
        situation_bind(situation, verdict);
}

#include "ingest/situation.h"

#include "base/files.h"
#include "ingest/news.h"
#include "ingest/notes.h"
#include "ingest/published.h"
#include "input/opening.h"
#include "publish/centre.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

/* A file that is older is taken to be finished. */
#define LONGEST_PAUSE_SECONDS 86400

bool decide_to_wait(struct verdict *verdict, const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    const int64_t state[] = {status.st_size, modified_at(&status)};
    verdict->obstacle = crc32_add(0, state, sizeof state) | 1;
    /* situation_review drops this unless it is due. */
    snprintf(
        verdict->news, sizeof verdict->news,
        "%s: has changed within --settle at every run for a while, so what depends on it falls "
        "behind; shorten --settle, or have its writer pause or start new files",
        path);
    return decide(verdict, OUTCOME_WAITING, "%s was modified within --settle", path_base(path));
}

bool decide_failure(struct verdict *verdict)
{
    return decide(verdict, OUTCOME_FAILED, "%s",
                  verdict->error.fault == FAULT_SYSTEM ? "the next run will try again"
                                                       : "it is left until it changes");
}

bool decide_busy(struct verdict *verdict, const struct safe_file *file)
{
    verdict->error.fault = FAULT_NONE;
    if (file->busy && news_is_stuck(verdict, file->busy_since, verdict->bytes))
        snprintf(verdict->news, sizeof verdict->news,
                 "%s: another pd0nc has held its lock for longer than a conversion takes; end that "
                 "process, and the next run will do the work",
                 file->path);
    return decide(verdict, OUTCOME_BUSY, "another run is working on it");
}

static struct file_state examine(const char *path, int (*get)(const char *, struct stat *))
{
    struct file_state state = {0};
    if (get(path, &state.status) != 0)
        state = (struct file_state){.problem = errno};
    return state;
}

static struct file_state examine_picture(const struct task *task)
{
    char *path = picture_path(task);
    struct file_state state = path ? examine(path, stat) : (struct file_state){.problem = ENOMEM};
    free(path);
    return state;
}

static void put_state(struct buffer *out, const struct file_state *state)
{
    buffer_printf(out, "%jd %" PRId64 " %d\n", (intmax_t)state->status.st_size,
                  modified_at(&state->status), state->problem);
}

/* The output is up to date, but not what is kept beside it. */
static bool is_about_extras(enum outcome outcome)
{
    return outcome == OUTCOME_PLOT_FAILED || outcome == OUTCOME_PUBLISH_FAILED;
}

/* A later version may judge otherwise. No metadata turns a foreign file into PD0. */
static struct sha256_text digest(const struct situation *situation, enum outcome outcome)
{
    const struct task *task = situation->task;
    struct buffer text = {0};
    buffer_printf(&text, "%s\n%s\n%s\n", PACKAGE_VERSION,
                  outcome == OUTCOME_IGNORED ? "" : situation->layers.recipe.hex,
                  task->unreadable ? task->unreadable->message : "");
    for (size_t i = 0; situation->inputs && i < task->input_count; i++) {
        buffer_printf(&text, "%s/", path_base(task->inputs[i]));
        put_state(&text, &situation->inputs[i]);
    }
    put_state(&text, &situation->output);
    if (is_about_extras(outcome)) {
        const struct run *run = situation->run;
        buffer_printf(&text, "%d %s\n", run->call->plot,
                      run->centre ? run->centre->digest.hex : "");
        struct file_state picture = examine_picture(task);
        put_state(&text, &picture);
    }
    struct sha256_text result =
        text.failed ? (struct sha256_text){0} : sha256_of(text.data, text.length);
    buffer_free(&text);
    return result;
}

void situation_bind(const struct situation *situation, struct verdict *verdict)
{
    verdict->situation = digest(situation, verdict->outcome);
}

bool situation_output_is_as_found(const struct situation *situation)
{
    const struct file_state *then = &situation->output;
    struct file_state now = examine(situation->task->output, lstat);
    return now.problem == then->problem && now.status.st_ino == then->status.st_ino &&
           modified_at(&now.status) == modified_at(&then->status);
}

char *picture_path(const struct task *task)
{
    return string_printf("%.*s.png", (int)(strlen(task->output) - strlen(".nc")), task->output);
}

bool situation_needs_picture(const struct situation *situation)
{
    if (!situation->run->call->plot)
        return false;
    struct file_state picture = examine_picture(situation->task);
    return picture.problem || modified_at(&picture.status) < modified_at(&situation->output.status);
}

bool situation_needs_publishing(const struct situation *situation)
{
    if (!situation->run->centre || situation->task->kind != TASK_RECORDING)
        return false;
    char *path = published_find(situation->run, situation->task, &situation->output.status);
    bool found = path;
    free(path);
    return !found;
}

static bool needs_extras(const struct situation *situation)
{
    return situation_needs_picture(situation) || situation_needs_publishing(situation);
}

/* True if a note has given the verdict. */
static bool recall(struct situation *situation, const struct verdict *note, struct verdict *verdict)
{
    const struct ingestion *call = situation->run->call;
    if (!note->situation.hex[0] || (situation->outdated[0] && !note->final) ||
        strcmp(note->situation.hex, digest(situation, note->outcome).hex) != 0 ||
        (note->outcome == OUTCOME_CONFLICT && call->force))
        return false;
    situation->rested = note->deferred;
    if (note->deferred && note->outcome == OUTCOME_WAITING)
        return false;
    if (note->deferred)
        news_release(verdict, note->news);
    if (is_about_extras(note->outcome))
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
    situation->output = examine(task->output, lstat);
    situation->inputs = calloc(task->input_count, sizeof *situation->inputs);
    if (!situation->inputs)
        return FAIL_MEMORY(&verdict->error) || decide_failure(verdict);
    for (size_t i = 0; i < task->input_count; i++) {
        struct file_state *input = &situation->inputs[i];
        *input = examine(task->inputs[i], stat);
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
    struct file_state target = examine(situation->task->output, stat);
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

bool situation_assess(struct situation *situation, struct verdict *verdict)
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

void situation_review(const struct situation *situation, struct verdict *verdict)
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

bool situation_may_grow(const struct situation *situation)
{
    bool young = false;
    for (size_t i = 0; i < situation->task->input_count; i++)
        young |= time(NULL) - situation->inputs[i].status.st_mtime < LONGEST_PAUSE_SECONDS;
    return young && !situation->rested;
}

void situation_free(struct situation *situation)
{
    free(situation->inputs);
    situation->inputs = NULL;
    layers_free(&situation->layers);
    stamp_free(&situation->stamp);
}

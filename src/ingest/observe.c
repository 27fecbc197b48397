#include "ingest/observe.h"

#include "base/files.h"
#include "ingest/excerpts.h"
#include "ingest/published.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <time.h>
#include <unistd.h>

/* `get` is stat or lstat. */
static struct file_state file_state_of(const char *path, int (*get)(const char *, struct stat *))
{
    struct file_state state = {0};
    if (!path || get(path, &state.status) != 0)
        state = (struct file_state){.problem = path ? errno : ENOMEM};
    return state;
}

/* Frees `path`. */
static struct file_state take_state(char *path)
{
    struct file_state state = file_state_of(path, stat);
    free(path);
    return state;
}

static bool is_young(const struct stat *status)
{
    return time(NULL) - status->st_mtime < LONGEST_PAUSE_SECONDS;
}

static bool is_about_extras(enum outcome outcome)
{
    return outcome == OUTCOME_PLOT_FAILED || outcome == OUTCOME_PUBLISH_FAILED;
}

static void put_state(struct buffer *out, struct file_state state)
{
    buffer_printf(out, "%jd %" PRId64 " %d\n", (intmax_t)state.status.st_size,
                  modified_at(&state.status), state.problem);
}

static void put_extras(struct buffer *out, const struct task_state *state,
                       const struct lasting_result *result)
{
    const struct run *run = state->run;
    const struct task *task = state->task;
    buffer_printf(out, "%d %d %s\n", run->call->plot, !task->better_form, run_profile_digest(run));
    put_state(out, take_state(picture_path(task->output)));
    char *folder = published_folder(run, task);
    if (run->real_published)
        buffer_printf(out, "%s %d\n", run->real_published, folder && lies_in_bag(folder));
    /* A name is also freed when the source of the archive that has it goes. */
    for (size_t i = 0; i < BLOCKERS && result->blockers[i][0]; i++) {
        buffer_printf(out, "%" PRId64 " ", task->folder_modified);
        put_state(out,
                  take_state(i == 0 && folder ? path_join(folder, result->blockers[i])
                                              : path_beside(task->output, result->blockers[i])));
    }
    free(folder);
}

static void put_inputs(struct buffer *out, const struct task_state *state)
{
    for (size_t i = 0; state->inputs && i < state->task->input_count; i++) {
        buffer_printf(out, "%s/", path_base(state->task->inputs[i]));
        put_state(out, state->inputs[i]);
    }
}

static void put_side_files(struct buffer *out, const struct task_state *state)
{
    const struct task *task = state->task;
    for (size_t i = task->input_count; state->inputs && i < files_count(&task->files); i++) {
        const struct tree_file *file = files_at(&task->files, i);
        buffer_printf(out, "%s/ %d ", file->key, excerpt_will_do(task, file));
        put_state(out, state->inputs[i]);
    }
}

/* Frees `text`. */
static struct sha256_text take_digest(struct buffer *text)
{
    struct sha256_text digest =
        text->failed ? (struct sha256_text){0} : sha256_of(text->data, text->length);
    buffer_free(text);
    return digest;
}

struct sha256_text inputs_digest(const struct task_state *state)
{
    struct buffer text = {0};
    put_inputs(&text, state);
    return take_digest(&text);
}

/* A later version may judge otherwise. No metadata turns a foreign file into PD0. */
struct sha256_text task_state_digest(const struct task_state *state,
                                     const struct lasting_result *result)
{
    const struct task *task = state->task;
    struct buffer text = {0};
    buffer_printf(&text, "%s\n%s\n%s\n", PACKAGE_VERSION,
                  result->outcome == OUTCOME_IGNORED ? "" : state->layers.recipe.hex,
                  task->problem ? task->problem->message : "");
    put_inputs(&text, state);
    if (result->outcome != OUTCOME_IGNORED)
        put_side_files(&text, state);
    put_state(&text, state->output);
    if (is_about_extras(result->outcome))
        put_extras(&text, state, result);
    return take_digest(&text);
}

static bool cache_is_current(const struct task_state *state)
{
    const struct lasting_result *result = &state->cache.result;
    return result->state.hex[0] &&
           strcmp(result->state.hex, task_state_digest(state, result).hex) == 0;
}

bool is_known_foreign(const struct task_state *state)
{
    return state->cache.result.outcome == OUTCOME_IGNORED && cache_is_current(state);
}

static void observe_inputs(struct task_state *state)
{
    const struct task *task = state->task;
    struct task_facts *facts = &state->facts;
    for (size_t i = 0; !facts->vanished && i < task->input_count; i++) {
        struct file_state *input = &state->inputs[i];
        *input = file_state_of(task->inputs[i], stat);
        facts->vanished =
            input->problem ? input->problem == ENOENT : !S_ISREG(input->status.st_mode);
        if (!input->problem && access(task->inputs[i], R_OK) != 0)
            input->problem = errno;
        facts->may_grow |= task->kind == TASK_RECORDING && is_young(&input->status);
        state->bytes += (uint64_t)input->status.st_size;
        state->culprit = task->inputs[i];
    }
    /* A joined folder waits for its PD0 files only, which takes reading them to tell. */
    facts->unsettled = !task->joined && run_finds_fresh(state->run, &state->inputs[0].status);
}

/* One that has gone, or cannot be read, is done without. */
static void observe_side_files(struct task_state *state)
{
    const struct task *task = state->task;
    for (size_t i = task->input_count; i < files_count(&task->files); i++) {
        const char *path = files_at(&task->files, i)->path;
        struct file_state *file = &state->inputs[i];
        *file = file_state_of(path, stat);
        if (!file->problem && access(path, R_OK) != 0)
            file->problem = errno;
        state->bytes += (uint64_t)file->status.st_size;
    }
}

static void observe_layers(struct task_state *state, struct track_memo *memo)
{
    layers_load(&state->layers, state->run, state->task, memo);
    state->facts.bad_metadata = state->layers.error.fault != FAULT_NONE;
    if (state->layers.fresh) {
        state->facts.unsettled = true;
        state->culprit = state->layers.fresh;
    }
}

static void observe_extras(struct task_state *state)
{
    const struct run *run = state->run;
    const struct stat *output = &state->output.status;
    if (run->call->plot) {
        struct file_state picture = take_state(picture_path(state->task->output));
        state->facts.needs_picture =
            picture.problem || modified_at(&picture.status) < modified_at(output);
    }
    if (state->task->better_form) {
        state->facts.needs_withdrawing = published_is_tagged(state->task);
    } else if (run->centre && state->task->kind == TASK_RECORDING) {
        char *published = published_find(run, state->task, output, NULL);
        state->facts.needs_publishing = !published;
        free(published);
    } else if (run->centre && state->task->kind == TASK_ORPHAN) {
        state->facts.needs_publishing = published_is_elsewhere(run, state->task);
    }
}

static void observe_cache(struct task_state *state)
{
    const struct lasting_result *result = &state->cache.result;
    struct task_facts *facts = &state->facts;
    if (!cache_is_current(state))
        return;
    facts->may_grow &= !result->deferred;
    facts->outdated &= !result->refresh_tried;
    if (result->current)
        facts->cached = CACHED_CURRENT;
    else if (result->outcome == OUTCOME_CONFLICT)
        facts->cached = CACHED_CONFLICT;
    else if (is_about_extras(result->outcome))
        facts->cached = CACHED_EXTRA_FAILED;
    else if (result->outcome != OUTCOME_WAITING)
        facts->cached = CACHED_OTHER;
}

static void observe_output_file(struct task_state *state)
{
    state->output = file_state_of(state->task->output, lstat);
    if (state->output.problem == ENOENT)
        state->facts.output = OUTPUT_ABSENT;
    else if (state->output_crashes ||
             !S_ISREG(file_state_of(state->task->output, stat).status.st_mode))
        state->facts.output = OUTPUT_FOREIGN;
    else
        state->facts.output = OUTPUT_UNREAD;
}

bool observe_files(struct task_state *state, struct error *error)
{
    const struct task *task = state->task;
    struct task_facts *facts = &state->facts;
    facts->kind = task->kind;
    facts->joined = task->joined;
    facts->force = state->run->call->force;
    cache_read(state->run, task, &state->cache, &state->cache_text);
    if (task->kind != TASK_UNREADABLE) {
        state->inputs =
            calloc(GREATER(task->input_count, files_count(&task->files)), sizeof *state->inputs);
        if (!state->inputs)
            return FAIL_MEMORY(error);
        observe_inputs(state);
        observe_side_files(state);
    }
    if (task->kind == TASK_RECORDING || task->kind == TASK_ORPHAN)
        observe_output_file(state);
    return true;
}

bool observe(struct task_state *state, struct track_memo *memo, struct error *error)
{
    struct task_facts *facts = &state->facts;
    if (!observe_files(state, error))
        return false;
    facts->has_waited_long = state->cache.holdup.reported;
    if (facts->kind == TASK_RECORDING && !facts->vanished &&
        (facts->output != OUTPUT_ABSENT || !is_known_foreign(state)))
        observe_layers(state, memo);
    if (facts->output != OUTPUT_ABSENT)
        observe_extras(state);
    if (state->run->call->refresh && facts->output == OUTPUT_UNREAD &&
        !observe_output(state, error))
        return false;
    observe_cache(state);
    return true;
}

static bool stamp_has_the_inputs(const struct task_state *state)
{
    const struct stamp *stamp = &state->stamp;
    bool same = stamp->count == state->task->input_count &&
                (state->facts.predates_attachments ||
                 files_count(&state->task->files) <= state->task->input_count);
    for (size_t i = 0; same && i < stamp->count; i++) {
        const struct stat *status = &state->inputs[i].status;
        same = stamp->files[i].size == (uint64_t)status->st_size &&
               stamp->files[i].modified == modified_at(status) &&
               stamp_names(&stamp->files[i], state->task->inputs[i]);
    }
    return same;
}

static bool read_stamp(struct task_state *state, struct error *error)
{
    const struct ingestion *call = state->run->call;
    bool wants_record = call->report || call->refresh || state->cache.result.deferred;
    stamp_free(&state->stamp);
    return stamp_read(&state->stamp, state->task->output, wants_record, error);
}

void observe_stamp_again(struct task_state *state)
{
    struct error ignored;
    (void)read_stamp(state, &ignored);
}

bool observe_output(struct task_state *state, struct error *error)
{
    const struct stamp *stamp = &state->stamp;
    struct task_facts *facts = &state->facts;
    const struct ingestion *call = state->run->call;
    if (!read_stamp(state, error))
        return false;
    facts->predates_attachments = stamp->predates_attachments;
    facts->outdated =
        call->refresh && stamp->version &&
        (strverscmp(stamp->version, PACKAGE_VERSION) < 0 || facts->predates_attachments);
    facts->same_recipe = stamp->count > 0 && strcmp(stamp->recipe, state->layers.recipe.hex) == 0;
    facts->self_made = stamp->self_made;
    if (stamp->count == 0)
        facts->output = OUTPUT_FOREIGN;
    else if (facts->same_recipe && !facts->self_made && stamp_has_the_inputs(state))
        facts->output = OUTPUT_MATCHES;
    else
        facts->output = OUTPUT_STAMPED;
    return true;
}

bool observe_moved_output(struct task_state *state, struct error *error)
{
    observe_output_file(state);
    return observe_output(state, error);
}

/* HDF5 holds this lock on a file that it has open for writing. */
bool output_is_being_edited(const struct task *task)
{
    int fd = open(task->output, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    bool locked = fd >= 0 && flock(fd, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (fd >= 0)
        close(fd);
    return locked;
}

bool output_is_as_observed(const struct task_state *state)
{
    const struct file_state *then = &state->output;
    struct file_state now = file_state_of(state->task->output, lstat);
    return now.problem == then->problem && now.status.st_ino == then->status.st_ino &&
           modified_at(&now.status) == modified_at(&then->status);
}

bool folder_has_changed(const struct task *task)
{
    struct file_state folder = take_state(path_folder(task->inputs[0]));
    return folder.problem || modified_at(&folder.status) != task->folder_modified;
}

bool track_may_grow(const struct task_state *state)
{
    struct listed_files files;
    struct error ignored;
    bool young = false;
    track_list_files(state->layers.metadata.facts.track, &files, &ignored);
    for (size_t i = 0; i < files.count; i++)
        young |= is_young(&files.at[i].status);
    listed_files_free(&files);
    return young;
}

void task_state_free(struct task_state *state)
{
    free(state->inputs);
    layers_free(&state->layers);
    stamp_free(&state->stamp);
    cache_entry_free(&state->cache);
    buffer_free(&state->cache_text);
}

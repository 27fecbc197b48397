#include "ingest/situation.h"

#include "base/files.h"
#include "ingest/published.h"
#include "publish/centre.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A file that is older is taken to be finished. */
#define LONGEST_PAUSE_SECONDS 86400

struct file_state file_state_of(const char *path, int (*get)(const char *, struct stat *))
{
    struct file_state state = {0};
    if (get(path, &state.status) != 0)
        state = (struct file_state){.problem = errno};
    return state;
}

static struct file_state examine_picture(const struct task *task)
{
    char *path = picture_path(task);
    struct file_state state =
        path ? file_state_of(path, stat) : (struct file_state){.problem = ENOMEM};
    free(path);
    return state;
}

static void put_state(struct buffer *out, const struct file_state *state)
{
    buffer_printf(out, "%jd %" PRId64 " %d\n", (intmax_t)state->status.st_size,
                  modified_at(&state->status), state->problem);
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
    if (outcome_is_about_extras(outcome)) {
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

bool situation_is_bound(const struct situation *situation, const struct verdict *verdict)
{
    return strcmp(verdict->situation.hex, digest(situation, verdict->outcome).hex) == 0;
}

bool situation_output_is_as_found(const struct situation *situation)
{
    const struct file_state *then = &situation->output;
    struct file_state now = file_state_of(situation->task->output, lstat);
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

static bool is_young(const struct stat *status)
{
    return time(NULL) - status->st_mtime < LONGEST_PAUSE_SECONDS;
}

bool situation_may_grow(const struct situation *situation)
{
    bool young = false;
    for (size_t i = 0; i < situation->task->input_count; i++)
        young |= is_young(&situation->inputs[i].status);
    return young && !situation->rested;
}

bool situation_track_may_grow(const struct situation *situation)
{
    const char *track = situation->layers.metadata.facts.track;
    struct stat status;
    return track && stat(track, &status) == 0 && is_young(&status);
}

void situation_free(struct situation *situation)
{
    free(situation->inputs);
    situation->inputs = NULL;
    layers_free(&situation->layers);
    stamp_free(&situation->stamp);
}

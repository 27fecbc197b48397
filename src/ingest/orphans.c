#include "ingest/orphans.h"

#include "base/files.h"
#include "base/pool.h"
#include "base/safe_file.h"
#include "ingest/change.h"
#include "ingest/state_cache.h"
#include "ingest/sweep.h"
#include "ingest/walk.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct orphan_start {
    const struct task *task;
    struct content_mark mark;
    int64_t modified;
};

struct stamp_search {
    struct orphans *orphans;
    struct buffer *folders;
};

static int compare_texts(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static int compare_starts(const void *first, const void *second)
{
    const struct orphan_start *a = first;
    const struct orphan_start *b = second;
    if (a->mark.size != b->mark.size)
        return a->mark.size < b->mark.size ? -1 : 1;
    return (a->task > b->task) - (a->task < b->task);
}

static bool read_start(void *context, size_t item, struct buffer *answer)
{
    const struct stamp_search *search = context;
    const struct task *task = (const struct task *)search->orphans->tasks.data + item;
    struct stamp stamp = {0};
    struct error ignored;
    if (bsearch(&task->folder, search->folders->data, search->folders->length / sizeof(char *),
                sizeof(char *), compare_texts) &&
        stamp_read(&stamp, task->output, false, &ignored) && stamp.count > 0)
        buffer_append(answer,
                      &(struct orphan_start){task, stamp.contents[0].mark, stamp.files[0].modified},
                      sizeof(struct orphan_start));
    stamp_free(&stamp);
    return true;
}

static void take_start(void *context, size_t item, const uint8_t *answer, size_t size)
{
    (void)item;
    buffer_append(&((struct stamp_search *)context)->orphans->starts, answer, size);
}

bool orphans_find(struct orphans *orphans, const struct run *run, const struct buffer *tasks,
                  struct buffer *folders, struct error *error)
{
    if (folders->length == 0)
        return !folders->failed || FAIL_MEMORY(error);
    qsort(folders->data, folders->length / sizeof(char *), sizeof(char *), compare_texts);
    if (!sweep_for_orphans(run, tasks, &orphans->tasks, error))
        return false;
    const struct pool pool = {.name = "ingest",
                              .context = &(struct stamp_search){orphans, folders},
                              .items = orphans->tasks.length / sizeof(struct task),
                              .processes = run->call->options.jobs,
                              .death_signal = SIGKILL,
                              .fixed_share = LOOKS_PER_PROCESS,
                              .work = read_start,
                              .take = take_start};
    if (!pool_run(&pool, error))
        return false;
    if (orphans->starts.length > 0)
        qsort(orphans->starts.data, orphans->starts.length / sizeof(struct orphan_start),
              sizeof(struct orphan_start), compare_starts);
    return !orphans->starts.failed || FAIL_MEMORY(error);
}

void orphans_free(struct orphans *orphans)
{
    tasks_free(&orphans->tasks);
    buffer_free(&orphans->starts);
}

static bool any_file_remains(const struct stamp *stamp, const struct task *task)
{
    bool remains = false;
    for (size_t i = 0; !remains && i < stamp->count; i++) {
        char *path = path_beside(task->inputs[0], stamp->files[i].name);
        remains = !path || access(path, F_OK) == 0;
        free(path);
    }
    return remains;
}

bool orphan_is_superseded(const struct task *task, const char *name,
                          const struct recording *recording)
{
    char *path = path_beside(task->output, name);
    struct stamp stamp = {0};
    struct change change = {0};
    struct error ignored;
    bool superseded = path && stamp_read(&stamp, path, false, &ignored) && stamp.count > 0 &&
                      !any_file_remains(&stamp, task) &&
                      change_find(&change, &stamp, recording, task->joined, &ignored) &&
                      change.kind <= CHANGE_GROWTH;
    change_free(&change);
    stamp_free(&stamp);
    free(path);
    return superseded;
}

/* Renaming keeps a file's time, and packing keeps its name. Without either sign the source may
 * still be in another INCOMING, so its archive must keep the name by which it is known. */
static bool has_become(const struct orphan_start *start, const struct source *source)
{
    const char *output = path_base(start->task->output);
    char *earlier = strndup(output, strlen(output) - strlen(".nc"));
    size_t length = earlier ? path_length_uncompressed(earlier) : 0;
    bool same_name = earlier && length == path_length_uncompressed(source->name) &&
                     strncmp(earlier, source->name, length) == 0;
    free(earlier);
    return same_name || source->modified == start->modified;
}

bool orphans_match(const struct orphans *orphans, const struct run *run, const struct task *task,
                   const struct recording *recording, struct orphan_match *match,
                   struct error *error)
{
    const struct orphan_start *starts = (const struct orphan_start *)orphans->starts.data;
    size_t count = orphans->starts.length / sizeof *starts;
    struct content_probe *probes = calloc(count + 1, sizeof *probes);
    size_t used = 0;
    for (size_t i = 0; probes && i < count; i++)
        if (strcmp(starts[i].task->folder, task->folder) == 0)
            probes[used++] = (struct content_probe){starts[i].mark, i};
    bool ok =
        probes ? content_probe(&recording->sources[0], probes, used, error) : FAIL_MEMORY(error);
    for (*match = (struct orphan_match){0}; ok && !match->is_own && used-- > 0;) {
        const struct orphan_start *start = &starts[probes[used].index];
        if (!probes[used].found)
            continue;
        bool is_own = has_become(start, recording->sources) &&
                      !cache_is_claimed_by_other(run, start->task->key);
        if ((is_own || !match->path) &&
            orphan_is_superseded(task, path_base(start->task->output), recording))
            *match = (struct orphan_match){start->task->output, is_own};
    }
    free(probes);
    return ok;
}

/* Frees both. What is kept beside an output can be made anew, so a failure costs only that. */
static void move_extra(char *from, char *to)
{
    if (from && to)
        (void)rename(from, to);
    free(from);
    free(to);
}

/* The archive goes last, so a run that is killed leaves the next one to do the rest. */
enum orphan_move orphan_move(const char *from, const char *to, struct error *error)
{
    struct safe_file lock = {0};
    if (!safe_file_open(&lock, from, error))
        return lock.busy ? ORPHAN_BUSY : ORPHAN_FAILED;
    move_extra(picture_path(from), picture_path(to));
    move_extra(published_tag_path(from), published_tag_path(to));
    enum orphan_move result = ORPHAN_MOVED;
    if (rename_unless_taken(from, to) != 0 || !sync_folder_of(to)) {
        result = errno == ENOENT ? ORPHAN_GONE : errno == EEXIST ? ORPHAN_BUSY : ORPHAN_FAILED;
        error_set_errno(error, from, "move it after its source");
    }
    safe_file_discard(&lock);
    return result;
}

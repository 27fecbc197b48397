#include "ingest/sweep.h"

#include "base/files.h"
#include "base/folder_walk.h"
#include "base/interrupt.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "ingest/walk.h"

#include <stdlib.h>
#include <string.h>

/* No link is followed, so the paths stay resolved. */
struct sweep {
    const struct run *run;
    /* In a search for orphans: */
    struct buffer *tasks;
    const char **keys; /* of the tasks that there were, sorted */
    size_t count;
};

static bool is_for_archives(void *context, const char *folder)
{
    const struct run *run = ((const struct sweep *)context)->run;
    return strcmp(folder, run->real_incoming) != 0 &&
           !(run->real_published && strcmp(folder, run->real_published) == 0);
}

static void remove_abandoned(void *context, const char *path)
{
    (void)context;
    safe_file_remove_abandoned(path);
}

void sweep_archive(const struct run *run)
{
    folder_walk(&(struct folder_walk){&(struct sweep){run}, safe_file_is_temporary,
                                      remove_abandoned, is_for_archives},
                run->real_archive);
    if (run->real_published)
        folder_walk(&(struct folder_walk){NULL, safe_file_is_temporary, remove_abandoned},
                    run->real_published);
}

static bool is_netcdf(const char *name)
{
    return name[0] != '.' && text_ends_with(name, ".nc");
}

static int compare_keys(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static int compare_tasks(const void *a, const void *b)
{
    return strcmp(((const struct task *)a)->key, ((const struct task *)b)->key);
}

static void add_orphan(void *context, const char *path)
{
    struct sweep *search = context;
    const char *key = path + strlen(search->run->real_archive);
    key += *key == '/';
    if (bsearch(&key, search->keys, search->count, sizeof *search->keys, compare_keys))
        return;
    struct task task = {.kind = TASK_ORPHAN,
                        .key = strdup(key),
                        .folder =
                            strndup(key, strchr(key, '/') ? (size_t)(path_base(key) - key) - 1 : 0),
                        .output = path_join(search->run->call->archive, key),
                        .inputs = calloc(1, sizeof(char *))};
    if (task.output && task.inputs)
        task.inputs[task.input_count++] = strdup(task.output);
    search->tasks->failed |= !task.key || !task.folder || task.input_count == 0 || !task.inputs[0];
    buffer_append(search->tasks, &task, sizeof task);
    if (search->tasks->failed)
        task_free(&task);
}

bool sweep_for_orphans(const struct run *run, const struct buffer *tasks, struct buffer *orphans,
                       struct error *error)
{
    size_t count = tasks->length / sizeof(struct task);
    size_t before = orphans->length;
    struct sweep search = {run, orphans, calloc(count + 1, sizeof(char *))};
    if (!search.keys)
        return FAIL_MEMORY(error);
    for (const struct task *task = (const struct task *)tasks->data; count-- > 0; task++)
        if (task->kind != TASK_ORPHAN)
            search.keys[search.count++] = task->key;
    qsort(search.keys, search.count, sizeof *search.keys, compare_keys);
    folder_walk(&(struct folder_walk){&search, is_netcdf, add_orphan, is_for_archives},
                run->real_archive);
    free(search.keys);
    if (orphans->length > before)
        qsort(orphans->data + before, (orphans->length - before) / sizeof(struct task),
              sizeof(struct task), compare_tasks);
    return (!orphans->failed || FAIL_MEMORY(error)) && interrupt_check(error);
}

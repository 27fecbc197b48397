#include "ingest/sweep.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "ingest/walk.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>

struct sweep {
    const struct run *run;
    bool (*wants)(const char *name);
    void (*visit)(void *context, const char *path); /* a regular file whose name is wanted */
    void *context;
};

/* It follows no link, so the paths stay resolved. */
static void sweep_folder(const struct sweep *sweep, const char *path, unsigned depth)
{
    DIR *folder = strcmp(path, sweep->run->real_incoming) != 0 ? opendir(path) : NULL;
    if (!folder)
        return;
    for (const struct dirent *entry; !interrupt_signal() && (entry = readdir(folder));) {
        struct stat status;
        bool wanted = sweep->wants(entry->d_name);
        bool may_descend = entry->d_name[0] != '.' && depth < DEEPEST_FOLDER &&
                           (entry->d_type == DT_DIR || entry->d_type == DT_UNKNOWN);
        char *below = wanted || may_descend ? path_join(path, entry->d_name) : NULL;
        if (below && lstat(below, &status) == 0) {
            if (wanted && S_ISREG(status.st_mode))
                sweep->visit(sweep->context, below);
            else if (may_descend && S_ISDIR(status.st_mode))
                sweep_folder(sweep, below, depth + 1);
        }
        free(below);
    }
    closedir(folder);
}

static void remove_abandoned(void *context, const char *path)
{
    (void)context;
    safe_file_remove_abandoned(path);
}

void sweep_archive(const struct run *run)
{
    sweep_folder(&(struct sweep){run, safe_file_is_temporary, remove_abandoned}, run->real_archive,
                 0);
}

struct orphan_search {
    const struct run *run;
    struct buffer *tasks;
    const char **keys; /* of the tasks that there were, sorted */
    size_t count;
};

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
    struct orphan_search *search = context;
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
    struct orphan_search search = {run, orphans, calloc(count + 1, sizeof(char *))};
    if (!search.keys)
        return FAIL_MEMORY(error);
    for (const struct task *task = (const struct task *)tasks->data; count-- > 0; task++)
        if (task->kind != TASK_ORPHAN)
            search.keys[search.count++] = task->key;
    qsort(search.keys, search.count, sizeof *search.keys, compare_keys);
    sweep_folder(&(struct sweep){run, is_netcdf, add_orphan, &search}, run->real_archive, 0);
    free(search.keys);
    if (orphans->length > before)
        qsort(orphans->data + before, (orphans->length - before) / sizeof(struct task),
              sizeof(struct task), compare_tasks);
    return (!orphans->failed || FAIL_MEMORY(error)) && interrupt_check(error);
}

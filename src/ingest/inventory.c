#include "ingest/inventory.h"

#include "base/files.h"
#include "base/log.h"
#include "base/pool.h"
#include "ingest/members.h"

#include <search.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

static void file_free(struct tree_file *file)
{
    if (!file)
        return;
    free(file->path);
    free(file->key);
    free(file->name);
    free(file->record.holder);
    free(file);
}

/* Takes `key`. NULL if memory is short. */
static struct tree_file *add_file(struct inventory *inventory, const char *path, char *key,
                                  const struct stat *status)
{
    bool is_folder = S_ISDIR(status->st_mode);
    struct tree_file *file = malloc(sizeof *file);
    if (!file) {
        free(key);
        return NULL;
    }
    *file =
        (struct tree_file){.path = strdup(path),
                           .key = key,
                           .place = files_count(&inventory->files),
                           .device = status->st_dev,
                           .inode = status->st_ino,
                           .mark = {is_folder ? 0 : (uint64_t)status->st_size, modified_at(status)},
                           .is_folder = is_folder,
                           .is_fresh = run_finds_fresh(inventory->run, status)};
    if (file->path && key)
        files_add(&inventory->files, file);
    if (file->path && key && !inventory->files.failed)
        return file;
    file_free(file);
    return NULL;
}

/* No task's key starts with a slash, so the cache can hold both kinds. */
static bool add_inputs(struct inventory *inventory, struct task *task)
{
    for (size_t i = 0; i < task->input_count; i++) {
        const char *path = task->inputs[i];
        struct stat status;
        if (stat(path, &status) != 0)
            status = (struct stat){0};
        struct tree_file *file = add_file(
            inventory, path, string_printf("/%s/%s", task->folder, path_base(path)), &status);
        if (!file)
            return false;
        file->task = task;
        files_add(&task->files, file);
    }
    return !task->files.failed;
}

static int compare_keys(const void *a, const void *b)
{
    return strcmp((*(struct task *const *)a)->key, (*(struct task *const *)b)->key);
}

bool inventory_take(struct inventory *inventory, const struct run *run, struct buffer *tasks,
                    struct error *error)
{
    size_t count = tasks->length / sizeof(struct task);
    *inventory = (struct inventory){run, (struct task *)tasks->data, count,
                                    .by_key = calloc(count + 1, sizeof(struct task *))};
    bool ok = inventory->by_key;
    for (size_t i = 0; ok && i < count; i++) {
        struct task *task = inventory->by_key[i] = &inventory->tasks[i];
        ok = task->kind == TASK_ORPHAN || task->kind == TASK_UNREADABLE ||
             add_inputs(inventory, task);
    }
    if (ok)
        qsort(inventory->by_key, count, sizeof(struct task *), compare_keys);
    return ok || FAIL_MEMORY(error);
}

static void leave(void *file)
{
    (void)file;
}

void inventory_free(struct inventory *inventory)
{
    tdestroy(inventory->identities, leave);
    for (size_t i = 0; i < files_count(&inventory->files); i++)
        file_free(files_at(&inventory->files, i));
    buffer_free(&inventory->files);
    buffer_free(&inventory->other_keys);
    free(inventory->by_key);
}

/* Hard links of different names are different files to whoever wants them back. */
static int compare_identities(const void *first, const void *second)
{
    const struct tree_file *a = first;
    const struct tree_file *b = second;
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    if (a->inode != b->inode)
        return a->inode < b->inode ? -1 : 1;
    return strcmp(path_base(a->path), path_base(b->path));
}

struct tree_file *inventory_find(struct inventory *inventory, const char *path,
                                 const struct stat *status)
{
    const struct tree_file sought = {(char *)path, .device = status->st_dev,
                                     .inode = status->st_ino};
    for (size_t i = 0, count = inventory->identities ? 0 : files_count(&inventory->files);
         i < count; i++)
        if (!tsearch(files_at(&inventory->files, i), &inventory->identities, compare_identities))
            return NULL;
    struct tree_file **found = tfind(&sought, &inventory->identities, compare_identities);
    if (found)
        return *found;
    char *real = realpath(path, NULL);
    struct tree_file *file =
        add_file(inventory, path, string_printf("/../%s", real ? real : path), status);
    free(real);
    return file && tsearch(file, &inventory->identities, compare_identities) ? file : NULL;
}

struct task *inventory_task(const struct inventory *inventory, const char *key)
{
    const struct task *sought = &(struct task){.key = (char *)key};
    struct task **found = bsearch(&sought, inventory->by_key, inventory->task_count,
                                  sizeof(struct task *), compare_keys);
    return found && (*found)->kind == TASK_RECORDING ? *found : NULL;
}

struct file_record *inventory_record(const struct inventory *inventory, struct tree_file *file)
{
    if (!file->has_record)
        cache_read_record(inventory->run, file->key, &file->record);
    file->has_record = true;
    return &file->record;
}

bool record_is_current(const struct tree_file *file)
{
    return file->record.mark.size == file->mark.size &&
           file->record.mark.modified == file->mark.modified;
}

struct classification {
    const struct run *run;
    struct task **tasks;
};

struct content_found {
    enum task_content content;
    struct sha256_text foreign_state;
};

static bool prints_nothing(void *context, const struct diagnostic *warning)
{
    (void)context;
    (void)warning;
    return false;
}

/* What there is to say of a file is left to its own task, which need not read it again if there
 * is nothing. */
static bool read_content(void *context, size_t item, struct buffer *answer)
{
    const struct classification *work = context;
    struct task_state state = {work->run, work->tasks[item]};
    struct log_listener listener = {.prints = prints_nothing};
    struct content_found finding = {HOLDS_UNKNOWN};
    struct error ignored;
    bool has_member;
    log_set_level(LOG_ERROR);
    log_listen(&listener);
    if (observe_files(&state, &ignored) && !state.facts.vanished &&
        members_exist(&has_member, &state, &ignored))
        finding.content = has_member ? HOLDS_RECORDING : HOLDS_NO_RECORDING;
    if (finding.content == HOLDS_NO_RECORDING && listener.found.packed.length == 0)
        finding.foreign_state = inputs_digest(&state);
    log_listen(NULL);
    buffer_append(answer, &finding, sizeof finding);
    diagnostics_free(&listener.found);
    task_state_free(&state);
    return true;
}

static void take_content(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct task *task = ((struct classification *)context)->tasks[item];
    struct content_found finding;
    (void)size;
    memcpy(&finding, answer, sizeof finding);
    task->content = finding.content;
    task->foreign_state = finding.foreign_state;
}

static enum task_content recall_content(const struct inventory *inventory, const struct task *task)
{
    struct tree_file *first = files_at(&task->files, 0);
    if (!task->joined && inventory_record(inventory, first)->holder && record_is_current(first))
        return HOLDS_NO_RECORDING;
    struct task_state state = {inventory->run, task};
    struct error ignored;
    enum task_content content = HOLDS_UNKNOWN;
    if (observe_files(&state, &ignored) && is_known_foreign(&state))
        content = HOLDS_NO_RECORDING;
    else if (state.facts.output == OUTPUT_UNREAD)
        content = HOLDS_RECORDING;
    task_state_free(&state);
    return content;
}

bool inventory_classify(struct inventory *inventory, struct error *error)
{
    struct classification work = {inventory->run,
                                  calloc(inventory->task_count + 1, sizeof(struct task *))};
    struct pool pool = {.name = "ingest",
                        .context = &work,
                        .processes = inventory->run->call->options.jobs,
                        .death_signal = SIGKILL,
                        .fixed_share = FILES_PER_PROCESS,
                        .work = read_content,
                        .take = take_content};
    if (!work.tasks)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < inventory->task_count; i++) {
        struct task *task = &inventory->tasks[i];
        if (task->content != HOLDS_IN_QUESTION)
            continue;
        task->content = recall_content(inventory, task);
        if (task->content == HOLDS_UNKNOWN)
            work.tasks[pool.items++] = task;
    }
    bool ok = pool_run(&pool, error);
    free(work.tasks);
    return ok;
}

#include "ingest/walk.h"

#include "base/files.h"
#include "base/folder_walk.h"
#include "base/interrupt.h"
#include "base/log.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "ingest/layers.h"

#include <dirent.h>
#include <errno.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

void task_free(struct task *task)
{
    for (size_t i = 0; i < task->input_count; i++)
        free(task->inputs[i]);
    free(task->inputs);
    free(task->key);
    free(task->output);
    free(task->folder);
    free(task->problem);
    buffer_free(&task->files);
    *task = (struct task){0};
}

void tasks_free(struct buffer *tasks)
{
    for (size_t at = 0; at < tasks->length; at += sizeof(struct task))
        task_free((struct task *)(tasks->data + at));
    buffer_free(tasks);
}

struct walker {
    const struct run *run;
    struct buffer *tasks;
    void *visited; /* a tsearch tree of struct identity */
    struct error *error;
};

struct identity {
    dev_t device;
    ino_t inode;
};

struct folder {
    const char *below; /* the way from INCOMING */
    const char *path;
    unsigned depth;
    int64_t modified;
    bool joined;
    const char *group_name; /* of the joined output, less ".nc" */
    struct buffer members;  /* of char *, owned */
};

/* rsync writes NAME as .NAME.XXXXXX, with letters and digits for the Xs. */
static bool is_being_synced(const char *name)
{
    const char *ending = strrchr(name, '.');
    return name[0] == '.' && ending != name && strlen(ending) == strlen(".XXXXXX");
}

static bool is_of_no_delivery(const char *name)
{
    return safe_file_is_temporary(name) || strcmp(name, "lost+found") == 0;
}

/* Other transfer tools write under one of these endings, and rename when they are done. */
bool walk_passes_over(const char *name)
{
    static const char *const unfinished[] = {".part", ".partial", ".filepart", ".crdownload"};
    for (size_t i = 0; i < COUNT_OF(unfinished); i++)
        if (text_ends_with(name, unfinished[i]))
            return true;
    return is_being_synced(name) || is_of_no_delivery(name);
}

static int is_wanted(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
           !is_of_no_delivery(entry->d_name);
}

static int compare_identities(const void *first, const void *second)
{
    const struct identity *a = first;
    const struct identity *b = second;
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    return (a->inode > b->inode) - (a->inode < b->inode);
}

static bool visit(struct walker *walker, const struct stat *status, bool *first_time)
{
    struct identity *identity = malloc(sizeof *identity);
    if (!identity)
        return FAIL_MEMORY(walker->error);
    *identity = (struct identity){status->st_dev, status->st_ino};
    struct identity **found = tsearch(identity, &walker->visited, compare_identities);
    *first_time = found && *found == identity;
    if (!*first_time)
        free(identity);
    return found || FAIL_MEMORY(walker->error);
}

/* Takes what `task` holds, and names its output `name` and `suffix`. */
static bool add_task(struct walker *walker, const struct folder *folder, struct task task,
                     const char *name, const char *suffix)
{
    task.key = string_printf("%s%s%s%s", folder->below, *folder->below ? "/" : "", name, suffix);
    task.output = task.key ? path_join(walker->run->call->archive, task.key) : NULL;
    task.folder = strdup(folder->below);
    task.folder_modified = folder->modified;
    if (task.output && task.folder) {
        buffer_append(walker->tasks, &task, sizeof task);
        if (!walker->tasks->failed)
            return true;
    }
    task_free(&task);
    return FAIL_MEMORY(walker->error);
}

/* `problem` is NULL for a file. */
static bool add_single(struct walker *walker, const struct folder *folder, const char *path,
                       const struct error *problem)
{
    struct task task = {.kind = problem ? TASK_UNREADABLE : TASK_RECORDING,
                        .inputs = calloc(1, sizeof(char *)),
                        .problem = problem ? malloc(sizeof *problem) : NULL};
    if (task.inputs)
        task.inputs[task.input_count++] = strdup(path);
    if (!task.inputs || !task.inputs[0] || (problem && !task.problem)) {
        task_free(&task);
        return FAIL_MEMORY(walker->error);
    }
    if (!problem)
        return add_task(walker, folder, task, path_base(path), ".nc");
    *task.problem = *problem;
    return add_task(walker, folder, task, "", "");
}

static bool add_without_output(struct walker *walker, const struct folder *folder, const char *path,
                               enum task_kind kind)
{
    if (!add_single(walker, folder, path, NULL))
        return false;
    ((struct task *)(walker->tasks->data + walker->tasks->length))[-1].kind = kind;
    return true;
}

static bool add_file(struct walker *walker, struct folder *folder, const char *path)
{
    if (layers_seems_metadata(path_base(path)))
        return !layers_is_stray(walker->run, folder->below, path, folder->joined) ||
               add_without_output(walker, folder, path, TASK_STRAY);
    /* On its own, a file with the folder's name would claim the joined output. */
    if (!folder->joined || (strcmp(path_base(path), folder->group_name) != 0 &&
                            layers_set_apart(walker->run, folder->below, path)))
        return add_single(walker, folder, path, NULL);
    char *copy = strdup(path);
    if (copy)
        buffer_append(&folder->members, &copy, sizeof copy);
    if (copy && !folder->members.failed)
        return true;
    free(copy);
    return FAIL_MEMORY(walker->error);
}

/* Why a symbolic link is not followed, or NULL. One into a hidden folder is how git-annex and its
 * kind keep a file, and the only way to it. */
static const char *objection_to_link(const struct run *run, const struct folder *folder,
                                     const char *path)
{
    char *target = realpath(path, NULL);
    char *here = realpath(folder->path, NULL);
    const char *objection = NULL;
    if (!target || !here)
        objection = errno == EACCES ? NULL : "it leads nowhere";
    else if (path_is_within(here, target) || path_is_within(run->real_incoming, target))
        objection = "it leads to a folder above it";
    else if (path_is_within(target, run->real_incoming) &&
             !strstr(target + strlen(run->real_incoming), "/."))
        objection = "it leads to another place in INCOMING";
    else if (path_is_within(target, run->real_archive))
        objection = "it leads into ARCHIVE";
    else if (run->real_published && path_is_within(target, run->real_published))
        objection = "it leads to the published files";
    free(target);
    free(here);
    return objection;
}

static bool walk_folder(struct walker *walker, struct folder *folder);

static bool descend(struct walker *walker, const struct folder *above, const char *path,
                    const struct stat *status)
{
    char *below = path_join(above->below, path_base(path));
    struct folder folder = {below, path, above->depth + 1, modified_at(status)};
    bool first_time = false;
    bool ok = below ? visit(walker, status, &first_time) : FAIL_MEMORY(walker->error);
    if (ok && first_time)
        ok = walk_folder(walker, &folder);
    else if (ok)
        log_detail("%s: passed over: it is ARCHIVE, or has been visited", path);
    free(below);
    return ok;
}

static bool walk_entry(struct walker *walker, struct folder *folder, const char *path)
{
    struct stat status;
    const char *objection = NULL;
    if (*path_base(path) == '.' || walk_passes_over(path_base(path)))
        return lstat(path, &status) != 0 || !(S_ISREG(status.st_mode) || S_ISDIR(status.st_mode)) ||
               same_file(path, walker->run->real_archive) ||
               add_without_output(walker, folder, path, TASK_HIDDEN);
    if (lstat(path, &status) == 0 && S_ISLNK(status.st_mode))
        objection = objection_to_link(walker->run, folder, path);
    /* What cannot be examined is taken for a file, and gets its error as one. */
    if (!objection && stat(path, &status) != 0)
        return errno == ENOENT || add_file(walker, folder, path);
    if (!objection && S_ISDIR(status.st_mode))
        return descend(walker, folder, path, &status);
    if (!objection && S_ISREG(status.st_mode))
        return add_file(walker, folder, path);
    log_detail("%s: passed over: %s", path, objection ? objection : "it is not a regular file");
    return true;
}

static bool walk_entries(struct walker *walker, struct folder *folder, struct dirent **entries,
                         int count)
{
    const char *name = path_base(*folder->below ? folder->below : walker->run->real_incoming);
    folder->joined = count > 0 && layers_join_folder(walker->run, folder->below);
    folder->group_name = name;
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        char *path = path_join(folder->path, entries[i]->d_name);
        ok = path ? interrupt_check(walker->error) && walk_entry(walker, folder, path)
                  : FAIL_MEMORY(walker->error);
        free(path);
    }
    struct task group = {.inputs = (char **)folder->members.data,
                         .input_count = folder->members.length / sizeof(char *),
                         .joined = true};
    if (ok && group.input_count > 0)
        return add_task(walker, folder, group, name, ".nc");
    task_free(&group);
    return ok;
}

static bool walk_folder(struct walker *walker, struct folder *folder)
{
    struct error problem;
    struct dirent **entries;
    if (folder->depth > DEEPEST_FOLDER) {
        error_set(&problem, DIAG_folder_too_deep, "%s: lies more than %d folders deep; move it up",
                  folder->path, DEEPEST_FOLDER);
        return add_single(walker, folder, folder->path, &problem);
    }
    int count = scandir(folder->path, &entries, is_wanted, compare_entries_naturally);
    if (count < 0 && folder->depth == 0)
        return FAIL_PATH(walker->error, folder->path, "read");
    if (count < 0 && errno == ENOENT)
        return true;
    if (count < 0) {
        error_set_errno(&problem, folder->path, "read this folder");
        return add_single(walker, folder, folder->path, &problem);
    }
    bool ok = walk_entries(walker, folder, entries, count);
    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
    return ok;
}

bool walk_incoming(const struct run *run, struct buffer *tasks, struct error *error)
{
    struct walker walker = {run, tasks, NULL, error};
    struct folder top = {"", run->call->incoming};
    struct stat status;
    bool first_time;
    bool ok = (stat(run->real_archive, &status) != 0 || visit(&walker, &status, &first_time)) &&
              (stat(top.path, &status) == 0 || FAIL_PATH(error, top.path, "read")) &&
              visit(&walker, &status, &first_time);
    top.modified = ok ? modified_at(&status) : 0;
    ok = ok && walk_folder(&walker, &top);
    tdestroy(walker.visited, free);
    return ok;
}

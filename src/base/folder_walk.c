#include "base/folder_walk.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "base/text.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

int compare_entries_naturally(const struct dirent **first, const struct dirent **second)
{
    return text_compare_naturally((*first)->d_name, (*second)->d_name);
}

static void report(const struct folder_walk *walk, const char *path, const struct error *error)
{
    if (walk->fail)
        walk->fail(walk->context, path, error);
}

/* What has been removed since it was listed is no failure. */
static void report_errno(const struct folder_walk *walk, const char *path, const char *action)
{
    struct error error;
    if (errno == ENOENT)
        return;
    error_set_errno(&error, path, action);
    report(walk, path, &error);
}

static void walk_folder(const struct folder_walk *walk, const char *folder, unsigned depth);

static void walk_entry(const struct folder_walk *walk, const char *folder,
                       const struct dirent *entry, unsigned depth)
{
    struct stat status;
    const char *name = entry->d_name;
    bool wanted = walk->wants ? walk->wants(name) : name[0] != '.';
    bool may_descend = name[0] != '.' && strcmp(name, "lost+found") != 0 &&
                       (entry->d_type == DT_DIR || entry->d_type == DT_UNKNOWN);
    if (!wanted && !may_descend)
        return;
    char *path = path_join(folder, name);
    if (!path || lstat(path, &status) != 0)
        report_errno(walk, path ? path : folder, "read");
    else if (S_ISDIR(status.st_mode) && may_descend)
        walk_folder(walk, path, depth + 1);
    else if (wanted &&
             (S_ISREG(status.st_mode) ||
              (walk->follows_file_links && stat(path, &status) == 0 && S_ISREG(status.st_mode))))
        walk->visit(walk->context, path);
    free(path);
}

static void walk_folder(const struct folder_walk *walk, const char *folder, unsigned depth)
{
    struct error error;
    struct dirent **entries;
    if (walk->enters && !walk->enters(walk->context, folder))
        return;
    if (depth > DEEPEST_FOLDER) {
        error_set(&error, DIAG_folder_too_deep, "%s: lies more than %d folders deep; move it up",
                  folder, DEEPEST_FOLDER);
        report(walk, folder, &error);
        return;
    }
    int count = scandir(folder, &entries, NULL, compare_entries_naturally);
    if (count < 0) {
        report_errno(walk, folder, "read this folder");
        return;
    }
    for (int i = 0; i < count; i++) {
        if (!interrupt_signal())
            walk_entry(walk, folder, entries[i], depth);
        free(entries[i]);
    }
    free(entries);
}

void folder_walk(const struct folder_walk *walk, const char *folder)
{
    walk_folder(walk, folder, 0);
}

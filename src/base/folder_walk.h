/* Visits the files below a folder, in the order of their names, with numbers by value. */
#ifndef PD0NC_BASE_FOLDER_WALK_H
#define PD0NC_BASE_FOLDER_WALK_H

#include "base/error.h"

#define DEEPEST_FOLDER 64

struct folder_walk {
    void *context;
    /* Of a file's base name. NULL wants all that do not start with a dot. */
    bool (*wants)(const char *name);
    void (*visit)(void *context, const char *path);
    /* Asked before each folder is read, the first included. NULL enters all. */
    bool (*enters)(void *context, const char *folder);
    /* For a folder that cannot be read or lies too deep, and a wanted name that cannot be examined.
     * The walk goes on. NULL passes over them. */
    void (*fail)(void *context, const char *path, const struct error *error);
    bool follows_file_links;
};

/* It visits regular files only, and enters no link, no folder whose name starts with a dot and no
 * lost+found. A signal ends it early. */
void folder_walk(const struct folder_walk *walk, const char *folder);

/* For scandir. */
struct dirent;
int compare_entries_naturally(const struct dirent **first, const struct dirent **second);

#endif

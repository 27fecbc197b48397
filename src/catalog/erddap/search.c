#include "catalog/erddap/search.h"

#include "base/files.h"
#include "base/log.h"
#include "catalog/erddap/names.h"
#include "catalog/erddap/xml.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>

/* Each is a list of names. */
struct search {
    struct buffer folders;  /* the one that holds all, and then those on the way to each file */
    struct buffer patterns; /* of the files' names */
    struct buffer
        editions; /* pairs of paths: a file that was not given, and one that it overlaps */
};

static void list_folders(const struct served_file *first, struct buffer *folders)
{
    size_t shared = strlen(first->folder);
    for (const struct served_file *file = first; file; file = file->next)
        while (strncmp(first->folder, file->folder, shared) != 0 ||
               first->folder[shared - 1] != '/')
            shared--;
    for (const struct served_file *file = first; file; file = file->next) {
        for (const char *end = file->folder + shared - 1; end; end = strchr(end + 1, '/')) {
            char *folder = strndup(file->folder, (size_t)(end + 1 - file->folder));
            if (folder && !names_have(folders, folder))
                names_add(folders, folder);
            folders->failed |= !folder;
            free(folder);
        }
    }
}

/* A file that was not given is the dataset's own if the metadata says so, or if it is another
 * edition of one that was. */
static bool belongs(const struct served_file *first, const char *folder, const char *name,
                    struct search *search)
{
    char *path = path_join(folder, name);
    struct served_file other = {path};
    struct error ignored;
    bool alike =
        path && served_file_read(&other, &ignored) && served_files_are_alike(first, &other);
    const struct served_file *overlapped = alike ? dataset_find_overlap(first, &other) : NULL;
    if (overlapped) {
        names_add(&search->editions, path);
        names_add(&search->editions, overlapped->path);
    }
    served_file_free(&other);
    free(path);
    return overlapped || (alike && *first->texts[SERVED_KIND] != '\n');
}

static bool matches(const struct buffer *patterns, const char *name)
{
    const char *pattern = names_next(patterns, NULL);
    while (pattern && fnmatch(pattern, name, 0) != 0)
        pattern = names_next(patterns, pattern);
    return pattern;
}

static bool is_recursive(struct search *search)
{
    return search->folders.length > strlen(buffer_text(&search->folders)) + 1;
}

static bool has_fields(const struct served_file *first)
{
    while (first && !strchr(first->texts[SERVED_TEMPLATE], '{'))
        first = first->next;
    return first;
}

/* True if the search finds a file that is not the dataset's. */
static bool finds_stranger(const struct served_file *first, struct search *search)
{
    bool found = false;
    if (!is_recursive(search) && !has_fields(first))
        return false; /* the names are exact, so a large folder need not be read for each dataset */
    for (const char *path = NULL; !found && (path = names_next(&search->folders, path));) {
        DIR *folder = opendir(path);
        for (const struct dirent *entry; folder && !found && (entry = readdir(folder));)
            found = !dataset_has_file(first, path, entry->d_name) &&
                    matches(&search->patterns, entry->d_name) &&
                    !belongs(first, path, entry->d_name, search);
        if (folder)
            closedir(folder);
    }
    return found;
}

/* The widest that take in no stranger. Any start will do only if the name tells this deployment
 * from the next. */
static void choose_patterns(const struct served_file *first, struct search *search)
{
    enum name_match match = *first->texts[SERVED_IS_IN_NAME] ? MATCH_ANY_START : MATCH_TWO_DAYS;
    for (;; match++) {
        search->patterns.length = search->editions.length = 0;
        for (const struct served_file *file = first; file; file = file->next)
            name_add_patterns(path_base(file->path), file->texts[SERVED_TEMPLATE], match,
                              &search->patterns);
        bool found = finds_stranger(first, search);
        if (match == MATCH_EXACTLY)
            diagnose(DIAG_erddap_names_alike, first->path,
                     "another deployment's file is named alike, so fileNameRegex %s; give each an "
                     "id or a folder of its own",
                     found ? "matches that too" : "will not match this one once it grows");
        if (!found || match == MATCH_EXACTLY)
            break;
    }
    for (const char *path = names_next(&search->editions, NULL); path && !search->editions.failed;
         path = names_next(&search->editions, text_after(path)))
        warn_of_overlap(path, text_after(path));
}

/* False if XML cannot hold it. */
static bool put_regex(const char *tag, const struct buffer *patterns, struct buffer *out)
{
    struct buffer regex = {0};
    name_put_regex(patterns, &regex);
    bool exact = xml_put_element(out, 4, tag, buffer_text(&regex));
    out->failed |= regex.failed;
    buffer_free(&regex);
    return exact;
}

bool put_search(const struct served_file *first, struct buffer *out, struct error *error)
{
    struct search search = {0};
    struct buffer paths = {0};
    list_folders(first, &search.folders);
    choose_patterns(first, &search);
    bool recursive = is_recursive(&search);
    for (const char *folder = NULL; (folder = names_next(&search.folders, folder));)
        name_add_patterns(folder, "", MATCH_EXACTLY, &paths);
    bool ok = xml_put_element(out, 4, "fileDir", buffer_text(&search.folders)) &&
              put_regex("fileNameRegex", &search.patterns, out) &&
              xml_put_element(out, 4, "recursive", recursive ? "true" : "false") &&
              (!recursive || put_regex("pathRegex", &paths, out));
    out->failed |= search.folders.failed || search.editions.failed;
    buffer_free(&search.folders);
    buffer_free(&search.patterns);
    buffer_free(&search.editions);
    buffer_free(&paths);
    return ok || FAIL(error, DIAG_path_not_xml,
                      "%s: its path, or that of a file like it, holds a character that XML cannot; "
                      "rename it",
                      first->path);
}

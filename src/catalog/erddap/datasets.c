#include "catalog/erddap/datasets.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/isolate.h"
#include "base/log.h"
#include "base/text.h"
#include "catalog/erddap/names.h"
#include "catalog/erddap/table.h"
#include "catalog/erddap/xml.h"

#include <ctype.h>
#include <dirent.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_LABEL 60
#define RELOAD_MINUTES "1440"

/* What is read of each file */

enum served_text {
    SERVED_DEPLOYMENT,
    SERVED_TEMPLATE,
    SERVED_START, /* in ISO 8601, like the next */
    SERVED_END,
    SERVED_LACKING,
    SERVED_SETTINGS,
    SERVED_COLUMNS, /* a list of names, which ends with an empty one */
    SERVED_TEXTS,
};

struct served_file {
    const char *path;
    char *folder; /* resolved, and ending in a slash */
    struct buffer answer;
    const char *texts[SERVED_TEXTS];
    struct served_file *next; /* of its dataset */
    bool follows;             /* an earlier one of its dataset */
};

static const char *after(const char *text)
{
    return text + strlen(text) + 1;
}

static void put_global(const struct stored_file *file, const char *name, struct buffer *out)
{
    const char *text = attributes_text(&file->globals, name);
    buffer_puts(out, text ? text : "");
}

/* For call_isolated. Appends the texts in order, each with a NUL after it. */
static bool read_texts(const void *unused, const char *path, struct buffer *answer,
                       struct error *error)
{
    struct stored_file file;
    struct buffer texts[SERVED_TEXTS] = {0};
    (void)unused;
    bool ok = stored_file_open(&file, path, error) &&
              erddap_describe_table(&file, &texts[SERVED_SETTINGS], &texts[SERVED_LACKING],
                                    &texts[SERVED_COLUMNS], error);
    if (ok) {
        name_put_template(&file, &texts[SERVED_TEMPLATE]);
        name_put_deployment(&file, buffer_text(&texts[SERVED_TEMPLATE]), &texts[SERVED_DEPLOYMENT]);
        put_global(&file, "time_coverage_start", &texts[SERVED_START]);
        put_global(&file, "time_coverage_end", &texts[SERVED_END]);
    }
    for (size_t i = 0; i < SERVED_TEXTS; i++) {
        buffer_append(answer, buffer_text(&texts[i]), texts[i].length);
        buffer_put(answer, '\0');
        answer->failed |= texts[i].failed;
        buffer_free(&texts[i]);
    }
    stored_file_close(&file);
    return ok && (!answer->failed || FAIL_MEMORY(error));
}

static bool read_file(struct served_file *file, struct error *error)
{
    if (!call_isolated(read_texts, NULL, file->path, &file->answer, error))
        return false;
    if (file->answer.failed)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < SERVED_TEXTS; i++)
        file->texts[i] = i > 0 ? after(file->texts[i - 1]) : buffer_text(&file->answer);
    char *folder = path_folder(file->path);
    char *resolved = folder ? realpath(folder, NULL) : NULL;
    if (resolved)
        file->folder = string_printf("%s%s", resolved, resolved[1] ? "/" : "");
    bool ok = file->folder || FAIL_PATH(error, file->path, "find its folder");
    free(folder);
    free(resolved);
    return ok;
}

static void served_file_free(struct served_file *file)
{
    buffer_free(&file->answer);
    free(file->folder);
}

/* Datasets, each of which is known by the first of its files */

static bool share_dataset(const struct served_file *a, const struct served_file *b)
{
    return strcmp(a->texts[SERVED_DEPLOYMENT], b->texts[SERVED_DEPLOYMENT]) == 0 &&
           strcmp(a->folder, b->folder) == 0;
}

static bool has_file(const struct served_file *first, const char *name)
{
    while (first && strcmp(path_base(first->path), name) != 0)
        first = first->next;
    return first;
}

static bool overlap(const struct served_file *a, const struct served_file *b)
{
    return strcmp(a->texts[SERVED_START], b->texts[SERVED_END]) < 0 &&
           strcmp(b->texts[SERVED_START], a->texts[SERVED_END]) < 0;
}

/* Adds a file to the dataset of an earlier one, if it has one. */
static void join_dataset(struct served_file *files, struct served_file *file)
{
    struct served_file *last = files;
    while (last < file && (last->follows || !share_dataset(last, file)))
        last++;
    file->follows = last < file;
    if (!file->follows || has_file(last, path_base(file->path)))
        return;
    while (last->next && !overlap(last, file))
        last = last->next;
    if (overlap(last, file))
        diagnose(DIAG_erddap_files_overlap, file->path,
                 "shares its deployment and some of its time with %s, so ERDDAP would serve both; "
                 "remove the one that is out of date, or give each an id of its own",
                 last->path);
    while (last->next)
        last = last->next;
    last->next = file;
}

/* The digest keeps the IDs of one server's datasets apart. */
static void put_id(const struct served_file *file, struct buffer *out)
{
    const char *label = file->texts[SERVED_DEPLOYMENT];
    struct buffer seed = {0};
    buffer_printf(&seed, "%s\n%s", file->folder, label);
    buffer_puts(out, isalpha((uint8_t)*label) ? "" : "adcp_");
    for (size_t i = 0; label[i] != '\n' && i < LONGEST_LABEL; i++)
        buffer_put(out, isalnum((uint8_t)label[i]) ? (uint8_t)label[i] : '_');
    buffer_printf(out, "_%.8s", sha256_of(seed.data, seed.length).hex);
    out->failed |= seed.failed;
    buffer_free(&seed);
}

/* The pattern of its files' names */

/* True for a file that was not given, but belongs to the dataset; it is warned of. */
static bool is_other_edition(const struct served_file *first, const char *name)
{
    char *path = path_join(first->folder, name);
    struct served_file other = {path};
    struct error ignored;
    bool same = path && read_file(&other, &ignored) && share_dataset(first, &other);
    if (same)
        diagnose(DIAG_erddap_files_overlap, path,
                 "has the deployment and the start of a file that was given, so ERDDAP would serve "
                 "both; remove the one that is out of date");
    served_file_free(&other);
    free(path);
    return same;
}

/* True if the pattern takes in a file of the folder that is not the dataset's. */
static bool takes_stranger(const struct served_file *first, const char *pattern,
                           enum name_match match)
{
    DIR *folder = strpbrk(pattern, "[*") ? opendir(first->folder) : NULL;
    bool found = false;
    for (const struct dirent *entry; folder && !found && (entry = readdir(folder));)
        found = fnmatch(pattern, entry->d_name, 0) == 0 && !has_file(first, entry->d_name) &&
                !(match == MATCH_START && is_other_edition(first, entry->d_name));
    if (folder)
        closedir(folder);
    return found;
}

/* The widest that takes in no stranger. */
static void choose_pattern(const struct served_file *first, const struct served_file *file,
                           struct buffer *pattern)
{
    for (enum name_match match = MATCH_DAY; match <= MATCH_EXACTLY; match++) {
        pattern->length = 0;
        name_put_pattern(path_base(file->path), file->texts[SERVED_TEMPLATE], match, pattern);
        if (match < MATCH_EXACTLY && !takes_stranger(first, buffer_text(pattern), match))
            return;
    }
    diagnose(DIAG_erddap_names_alike, file->path,
             "another deployment's file is named alike, so fileNameRegex will not match this one "
             "once it grows; give each an id or a folder of its own");
}

static void put_regex(const struct served_file *first, struct buffer *regex)
{
    struct buffer pattern = {0};
    struct buffer used = {0};
    for (const struct served_file *file = first; file; file = file->next) {
        choose_pattern(first, file, &pattern);
        if (names_have(&used, buffer_text(&pattern)))
            continue;
        names_add(&used, buffer_text(&pattern));
        buffer_separate(regex, "|");
        name_put_regex(buffer_text(&pattern), regex);
    }
    regex->failed |= pattern.failed || used.failed;
    buffer_free(&pattern);
    buffer_free(&used);
}

static bool put_place(const struct served_file *first, struct buffer *out, struct error *error)
{
    struct buffer regex = {0};
    put_regex(first, &regex);
    buffer_puts(out, "    <fileDir>");
    bool ok = xml_put_text(out, first->folder);
    buffer_puts(out, "</fileDir>\n    <fileNameRegex>");
    ok &= xml_put_text(out, buffer_text(&regex));
    buffer_puts(out, "</fileNameRegex>\n");
    xml_put_element(out, 4, "recursive", "false");
    out->failed |= regex.failed;
    buffer_free(&regex);
    return ok || FAIL(error, DIAG_path_not_xml,
                      "%s: its path, or that of a file like it, holds a character that XML cannot; "
                      "rename it",
                      first->path);
}

/* Its table */

/* Appends those that are not yet among `names`. ERDDAP fills in a column that a file lacks. */
static void put_new_columns(const struct served_file *file, struct buffer *names,
                            struct buffer *out)
{
    for (const char *name = file->texts[SERVED_COLUMNS]; *name; name = after(after(name))) {
        if (names_have(names, name))
            continue;
        names_add(names, name);
        buffer_puts(out, after(name));
    }
}

/* The file with most to say gives the attributes, and the roles of the columns. */
static void put_table(const struct served_file *first, struct buffer *out)
{
    const struct served_file *fullest = first;
    struct buffer names = {0};
    for (const struct served_file *file = first; file; file = file->next)
        fullest = file->answer.length > fullest->answer.length ? file : fullest;
    buffer_puts(out, fullest->texts[SERVED_SETTINGS]);
    put_new_columns(fullest, &names, out);
    for (const struct served_file *file = first; file; file = file->next)
        put_new_columns(file, &names, out);
    out->failed |= names.failed;
    buffer_free(&names);
    if (*fullest->texts[SERVED_LACKING])
        diagnose(DIAG_erddap_needs_attributes, fullest->path,
                 "lacks %s, which ERDDAP requires; replace the ??? in the XML",
                 fullest->texts[SERVED_LACKING]);
}

static bool put_dataset(const struct served_file *first, struct buffer *out, struct error *error)
{
    buffer_puts(out, "<dataset type=\"EDDTableFromMultidimNcFiles\" datasetID=\"");
    put_id(first, out);
    buffer_puts(out, "\" active=\"true\">\n");
    xml_put_element(out, 4, "reloadEveryNMinutes", RELOAD_MINUTES);
    if (!put_place(first, out, error))
        return false;
    put_table(first, out);
    buffer_puts(out, "</dataset>\n");
    return true;
}

bool erddap_describe(const char *const *paths, size_t count, struct buffer *out,
                     struct error *error)
{
    struct served_file *files = calloc(count, sizeof *files);
    bool ok = files || FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < count; i++) {
        files[i].path = paths[i];
        ok = read_file(&files[i], error);
        if (ok)
            join_dataset(files, &files[i]);
    }
    for (size_t i = 0; ok && i < count; i++)
        ok = files[i].follows || put_dataset(&files[i], out, error);
    for (size_t i = 0; files && i < count; i++)
        served_file_free(&files[i]);
    free(files);
    return ok;
}

#include "publish/erddap.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/isolate.h"
#include "base/log.h"
#include "publish/erddap_table.h"
#include "publish/xml.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_ID 60

struct file {
    const char *path;
    char *folder; /* resolved, and ending in a slash */
    struct buffer answer;
    const char *parts[TABLE_PARTS];
    size_t leader; /* the first file of its kind */
};

static bool read_file(struct file *file, struct error *error)
{
    if (!call_isolated(erddap_read_table, NULL, file->path, &file->answer, error))
        return false;
    char *folder = path_folder(file->path);
    char *resolved = folder ? realpath(folder, NULL) : NULL;
    if (resolved)
        file->folder = string_printf("%s%s", resolved, resolved[1] ? "/" : "");
    bool ok = file->folder || FAIL_PATH(error, file->path, "find its folder");
    free(folder);
    free(resolved);
    const char *at = buffer_text(&file->answer);
    const char *end = at + file->answer.length;
    for (size_t i = 0; i < TABLE_PARTS; i++) {
        file->parts[i] = at;
        at += at < end ? strlen(at) + 1 : 0;
    }
    return ok && (!file->answer.failed || FAIL_MEMORY(error));
}

static bool are_alike(const struct file *a, const struct file *b)
{
    return strcmp(a->parts[TABLE_COLUMNS], b->parts[TABLE_COLUMNS]) == 0 &&
           strcmp(a->parts[TABLE_INSTRUMENT], b->parts[TABLE_INSTRUMENT]) == 0;
}

/* The digest keeps the IDs of one server's datasets apart. */
static void put_id(const struct file *file, struct buffer *out)
{
    const char *name = *file->parts[TABLE_ID] ? file->parts[TABLE_ID] : path_base(file->path);
    struct buffer seed = {0};
    buffer_printf(&seed, "%s%s", file->folder, path_base(file->path));
    buffer_puts(out, isalpha((uint8_t)*name) ? "" : "adcp_");
    for (size_t i = 0; name[i] && i < LONGEST_ID; i++)
        buffer_put(out, isalnum((uint8_t)name[i]) ? (uint8_t)name[i] : '_');
    buffer_printf(out, "_%.8s", sha256_of(seed.data, seed.length).hex);
    out->failed |= seed.failed;
    buffer_free(&seed);
}

/* In Java's regular expressions a backslash quotes any sign. */
static void put_name_pattern(const char *name, struct buffer *out)
{
    buffer_separate(out, "|");
    for (const uint8_t *at = (const uint8_t *)name; *at; at++) {
        if (*at <= ' ')
            buffer_printf(out, "\\x%02X", *at);
        else
            buffer_printf(out, "%s%c", strchr("\\^$.|?*+()[]{}", *at) ? "\\" : "", *at);
    }
}

static bool put_place(const struct file *files, size_t count, size_t leader, struct buffer *out,
                      struct error *error)
{
    const char *first = files[leader].folder;
    size_t shared = strlen(first);
    bool recursive = false;
    struct buffer pattern = {0};
    struct buffer folder = {0};
    for (size_t i = leader; i < count; i++) {
        if (files[i].leader != leader)
            continue;
        recursive |= strcmp(first, files[i].folder) != 0;
        while (strncmp(first, files[i].folder, shared) != 0 || first[shared - 1] != '/')
            shared--;
        put_name_pattern(path_base(files[i].path), &pattern);
    }
    buffer_append(&folder, first, shared);
    buffer_puts(out, "    <fileDir>");
    bool ok = xml_put_text(out, buffer_text(&folder));
    buffer_puts(out, "</fileDir>\n    <fileNameRegex>");
    ok &= xml_put_text(out, buffer_text(&pattern));
    buffer_puts(out, "</fileNameRegex>\n");
    xml_put_element(out, 4, "recursive", recursive ? "true" : "false");
    out->failed |= pattern.failed || folder.failed;
    buffer_free(&pattern);
    buffer_free(&folder);
    return ok || FAIL(error, DIAG_path_not_xml,
                      "%s: its path, or that of a file like it, holds a character that XML cannot; "
                      "rename it",
                      files[leader].path);
}

static bool put_dataset(const struct file *files, size_t count, size_t leader, struct buffer *out,
                        struct error *error)
{
    const struct file *file = &files[leader];
    buffer_puts(out, "<dataset type=\"EDDTableFromMultidimNcFiles\" datasetID=\"");
    put_id(file, out);
    buffer_puts(out, "\" active=\"true\">\n");
    xml_put_element(out, 4, "reloadEveryNMinutes", "1440");
    if (!put_place(files, count, leader, out, error))
        return false;
    buffer_puts(out, file->parts[TABLE_SETTINGS]);
    buffer_puts(out, file->parts[TABLE_COLUMNS]);
    buffer_puts(out, "</dataset>\n");
    if (*file->parts[TABLE_LACKING])
        diagnose(DIAG_erddap_needs_attributes, file->path,
                 "lacks %s, which ERDDAP requires; replace the ??? in the XML",
                 file->parts[TABLE_LACKING]);
    return true;
}

bool erddap_describe(const char *const *paths, size_t count, struct buffer *out,
                     struct error *error)
{
    struct file *files = calloc(count, sizeof *files);
    bool ok = files || FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < count; i++) {
        struct file *file = &files[i];
        file->path = paths[i];
        ok = read_file(file, error);
        while (
            ok && file->leader < i &&
            !(files[file->leader].leader == file->leader && are_alike(&files[file->leader], file)))
            file->leader++;
        if (file->leader < i)
            buffer_free(&file->answer);
    }
    for (size_t i = 0; ok && i < count; i++)
        ok = files[i].leader != i || put_dataset(files, count, i, out, error);
    for (size_t i = 0; files && i < count; i++) {
        buffer_free(&files[i].answer);
        free(files[i].folder);
    }
    free(files);
    return ok;
}

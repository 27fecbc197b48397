#include "catalog/erddap/datasets.h"

#include "base/attributes.h"
#include "base/digest.h"
#include "base/files.h"
#include "base/log.h"
#include "catalog/erddap/search.h"
#include "catalog/erddap/xml.h"

#include <ctype.h>
#include <stdlib.h>

#define LONGEST_LABEL 60
#define RELOAD_MINUTES "1440"

/* Adds a file to the dataset of an earlier one, if it has one. */
static void join_dataset(struct served_file *files, struct served_file *file)
{
    struct served_file *last = files;
    while (last < file && (last->follows || !served_files_are_alike(last, file)))
        last++;
    file->follows = last < file;
    if (!file->follows || dataset_has_file(last, file->folder, path_base(file->path)))
        return;
    const struct served_file *other = dataset_find_overlap(last, file);
    if (other)
        warn_of_overlap(file->path, other->path);
    while (last->next)
        last = last->next;
    last->next = file;
}

/* The earliest file gives it, so that later pieces leave it as it is. The digest keeps the IDs of
 * one server's datasets apart. */
static void put_id(const struct served_file *first, struct buffer *out)
{
    const struct served_file *earliest = first;
    for (const struct served_file *file = first; file; file = file->next)
        earliest =
            strcmp(file->texts[SERVED_START], earliest->texts[SERVED_START]) < 0 ? file : earliest;
    const char *label = earliest->texts[SERVED_LABEL];
    struct buffer seed = {0};
    buffer_printf(&seed, "%s\n%s", earliest->folder, label);
    buffer_puts(out, isalpha((uint8_t)*label) ? "" : "adcp_");
    for (size_t i = 0; label[i] != '\n' && i < LONGEST_LABEL; i++)
        buffer_put(out, isalnum((uint8_t)label[i]) ? (uint8_t)label[i] : '_');
    buffer_printf(out, "_%.8s", sha256_of(seed.data, seed.length).hex);
    out->failed |= seed.failed;
    buffer_free(&seed);
}

/* Appends those that are not yet among `names`. ERDDAP fills in a column that a file lacks. */
static void put_new_columns(const struct served_file *file, struct buffer *names,
                            struct buffer *out)
{
    for (const char *name = file->texts[SERVED_COLUMNS]; *name;
         name = text_after(text_after(name))) {
        if (names_have(names, name))
            continue;
        names_add(names, name);
        buffer_puts(out, text_after(name));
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
    if (!put_search(first, out, error))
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
        ok = served_file_read(&files[i], error);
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

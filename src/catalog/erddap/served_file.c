#include "catalog/erddap/served_file.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/log.h"
#include "base/text.h"
#include "catalog/erddap/identity.h"
#include "catalog/erddap/names.h"
#include "catalog/erddap/table.h"

#include <stdlib.h>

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
        const char *template = buffer_text(&texts[SERVED_TEMPLATE]);
        identity_put_kind(&file, template, &texts[SERVED_KIND]);
        identity_put_label(&file, template, &texts[SERVED_LABEL]);
        buffer_puts(&texts[SERVED_IS_IN_NAME], identity_is_in_name(&file, template) ? "yes" : "");
        buffer_puts(&texts[SERVED_START], name_global(&file, "time_coverage_start"));
        buffer_puts(&texts[SERVED_END], name_global(&file, "time_coverage_end"));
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

bool served_file_read(struct served_file *file, struct error *error)
{
    if (!call_isolated(read_texts, NULL, file->path, &file->answer, error))
        return false;
    if (file->answer.failed)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < SERVED_TEXTS; i++)
        file->texts[i] = i > 0 ? text_after(file->texts[i - 1]) : buffer_text(&file->answer);
    char *folder = path_folder(file->path);
    char *resolved = folder ? realpath(folder, NULL) : NULL;
    if (resolved)
        file->folder = string_printf("%s%s", resolved, resolved[1] ? "/" : "");
    bool ok = file->folder || FAIL_PATH(error, file->path, "find its folder");
    free(folder);
    free(resolved);
    return ok;
}

void served_file_free(struct served_file *file)
{
    buffer_free(&file->answer);
    free(file->folder);
}

bool served_files_are_alike(const struct served_file *a, const struct served_file *b)
{
    return strcmp(a->texts[SERVED_KIND], b->texts[SERVED_KIND]) == 0;
}

bool dataset_has_file(const struct served_file *first, const char *folder, const char *name)
{
    while (first &&
           (strcmp(path_base(first->path), name) != 0 || strcmp(first->folder, folder) != 0))
        first = first->next;
    return first;
}

const struct served_file *dataset_find_overlap(const struct served_file *first,
                                               const struct served_file *file)
{
    while (first && strcmp(first->texts[SERVED_START], file->texts[SERVED_START]) != 0 &&
           (strcmp(first->texts[SERVED_START], file->texts[SERVED_END]) >= 0 ||
            strcmp(file->texts[SERVED_START], first->texts[SERVED_END]) >= 0))
        first = first->next;
    return first;
}

void warn_of_overlap(const char *path, const char *other)
{
    diagnose(DIAG_erddap_files_overlap, path,
             "shares its dataset and some of its time with %s, so ERDDAP would serve both; "
             "remove the one that is out of date, or give each an id of its own",
             other);
}

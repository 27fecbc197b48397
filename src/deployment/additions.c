#include "deployment/additions.h"

#include "base/isolate.h"
#include "deployment/edits.h"
#include "input/content.h"

#include <math.h>
#include <string.h>

static void list_added(struct input_archive *archive, struct buffer *names)
{
    for (const char *name = NULL; (name = names_next(&archive->unpacked.added, name));)
        if (edits_is_added(archive, name))
            names_add(names, name);
}

static bool read_here(const void *names, const char *path, struct buffer *answer,
                      struct error *error)
{
    (void)answer;
    (void)error;
    copy_rehearse(path, names);
    return true;
}

/* Another program may have cut or sorted its rows and cells, and the added values with them. */
static bool has_its_shape(const struct unpacked *unpacked)
{
    const struct attribute *rows = attributes_find(&unpacked->schema.globals, "ensembles");
    return !unpacked->facts.is_unsound &&
           (unpacked->facts.has_recipe ||
            (rows && rows->count == 1 && rows->numbers[0] == (double)unpacked->facts.rows.length));
}

bool additions_check(struct input_archive *archive, struct error *error)
{
    struct buffer names = {0};
    struct error cause = {0};
    list_added(archive, &names);
    archive->may_copy_variables =
        archive->certainty != GENERATED_UNKNOWN && has_its_shape(&archive->unpacked) &&
        !names.failed &&
        (names.length == 0 || call_isolated(read_here, &names, archive->path, NULL, &cause));
    buffer_free(&names);
    if (cause.fault == FAULT_SYSTEM)
        *error = cause;
    return cause.fault != FAULT_SYSTEM;
}

/* Finds whether the ensembles of an archive that is taken over are the recording's first: each of
 * its sources must be where it was, and only the last may have grown. */
static bool find_lead(const struct recording *recording, const struct attributes *globals,
                      bool *leads, struct error *error)
{
    const size_t line = sizeof(struct sha256_text);
    const char *of_pd0 = attributes_text(globals, "source_pd0_sha256");
    const char *of_files = attributes_text(globals, "source_sha256");
    const struct attribute *sizes = attributes_find(globals, "source_sizes");
    size_t count = sizes ? sizes->count : 0;
    size_t same = 0;
    *leads = false;
    if (!of_pd0 || !of_files || count > recording->count || strlen(of_pd0) + 1 != count * line ||
        strlen(of_files) + 1 != count * line)
        return true;
    while (same < count &&
           strncmp(of_pd0 + same * line, recording->sources[same].pd0_sha256.hex, line - 1) == 0)
        same++;
    *leads = same == count || (same + 1 == count && count == recording->count);
    if (*leads || same + 1 < count)
        return true;
    /* There is a new source, which may have come before the one that grew. */
    struct content_probe probe = {{(uint64_t)fmin(fmax(sizes->numbers[same], 0), 0x1p62)}};
    memcpy(probe.mark.sha256.hex, of_files + same * line, line - 1);
    bool ok = content_probe(&recording->sources[same], &probe, 1, error);
    *leads = probe.found;
    return ok;
}

static bool copy_from(struct deployment *deployment, struct input_archive *archive,
                      struct archive_writer *writer, struct error *error)
{
    struct unpacked *unpacked = &archive->unpacked;
    struct buffer variables = {0};
    struct buffer attributes = {0};
    struct buffer left_out = {0};
    list_added(archive, archive->may_copy_variables ? &variables : &left_out);
    edits_list_inexact(deployment, archive, &attributes);
    struct copy_request request = {archive->path, unpacked->facts.rows.name,
                                   archive->first_source == 0, &variables, &attributes};
    bool ok =
        (!(variables.failed || attributes.failed) || FAIL_MEMORY(error)) &&
        (variables.length == 0 || archive != deployment->earlier.archives ||
         find_lead(&deployment->recording, &unpacked->schema.globals, &request.rows_lead, error)) &&
        (variables.length + attributes.length == 0 ||
         archive_copy(writer, &request, &left_out, error)) &&
        (!left_out.failed || FAIL_MEMORY(error));
    for (const char *name = NULL; (name = names_next(&left_out, name));)
        deployment_lose(deployment, "the %s %s",
                        names_have(&unpacked->added, name) ? "variable or group" : "attribute",
                        name);
    buffer_free(&variables);
    buffer_free(&attributes);
    buffer_free(&left_out);
    return ok;
}

bool additions_copy(struct deployment *deployment, struct archive_writer *writer,
                    struct error *error)
{
    const struct recording *holders[] = {&deployment->recording, &deployment->earlier};
    for (size_t k = 0; k < COUNT_OF(holders); k++)
        for (size_t i = holders[k]->archive_count; i-- > 0;)
            if (!copy_from(deployment, &holders[k]->archives[i], writer, error))
                return false;
    return true;
}

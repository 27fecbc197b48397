#include "deployment/additions.h"

#include "deployment/edits.h"

#include <string.h>

/* Each of its sources that is still the same must be where it was; the last may have grown. */
static bool starts_with(const struct recording *recording, const struct input_archive *archive)
{
    const size_t line = sizeof(struct sha256_text);
    const char *hashes = attributes_text(&archive->unpacked.schema.globals, "source_pd0_sha256");
    size_t count = hashes ? (strlen(hashes) + 1) / line : 0;
    for (size_t i = 0; hashes && i < recording->count; i++) {
        const char *hash = recording->sources[i].pd0_sha256.hex;
        if (strstr(hashes, hash) && (i >= count || strncmp(hashes + i * line, hash, line - 1) != 0))
            return false;
    }
    return archive->first_source == 0;
}

static bool copy_from(struct deployment *deployment, struct input_archive *archive,
                      struct archive_writer *writer, struct error *error)
{
    struct unpacked *unpacked = &archive->unpacked;
    struct buffer variables = {0};
    struct buffer attributes = {0};
    struct buffer left_out = {0};
    for (const char *name = NULL; (name = names_next(&unpacked->added, name));)
        if (edits_is_added(archive, name))
            names_add(archive->certainty == GENERATED_UNKNOWN ? &left_out : &variables, name);
    edits_list_inexact(deployment, archive, &attributes);
    const struct copy_request request = {archive->path, unpacked->facts.rows.name,
                                         starts_with(&deployment->recording, archive), &variables,
                                         &attributes};
    bool ok = (!(variables.failed || attributes.failed) || FAIL_MEMORY(error)) &&
              (variables.length + attributes.length == 0 ||
               archive_copy(writer, &request, &left_out, error)) &&
              (!left_out.failed || FAIL_MEMORY(error));
    for (const char *name = NULL; (name = names_next(&left_out, name));)
        deployment_lose(deployment,
                        names_have(&unpacked->added, name) ? LOSS_VARIABLES : LOSS_EDITS, name);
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

#include "ingest/published_tag.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "deployment/record.h"
#include "ingest/run.h"

#include <stdlib.h>
#include <string.h>

#define LARGEST_TAG MIB

bool tag_read(struct buffer *tag, const char *output)
{
    struct error ignored;
    char *path = published_tag_path(output);
    if (!path || !text_read_file(tag, path, LARGEST_TAG, &ignored) || tag->length == 0 ||
        tag->data[tag->length - 1] != '\0') {
        buffer_free(tag);
        buffer_put(tag, '\0');
    }
    free(path);
    return !tag->failed;
}

const char *tag_next_name(const struct buffer *tag, const char *name)
{
    const char *start = (const char *)tag->data;
    name = name ? name : start;
    name += strlen(name) + 1;
    return name < start + tag->length ? name : NULL;
}

bool tag_has_name(const struct buffer *tag, const char *wanted)
{
    for (const char *name = NULL; (name = tag_next_name(tag, name));)
        if (strcmp(name, wanted) == 0)
            return true;
    return false;
}

bool tag_has_base(const struct buffer *tag, const char *base)
{
    for (const char *name = NULL; (name = tag_next_name(tag, name));)
        if (strcmp(path_base(name), base) == 0)
            return true;
    return false;
}

void tag_take_diagnostics(const struct buffer *tag, const char *incoming, struct diagnostics *found)
{
    struct tree tree = {0};
    struct error ignored;
    const char *heading = (const char *)tag->data;
    if (strlen(heading) > SHA256_DIGITS &&
        tree_parse_json(&tree, heading + SHA256_DIGITS, "", &ignored))
        diagnostics_take_json(found, tree.root.value, incoming);
    tree_free(&tree);
}

/* Like path_beside, but without the steps up, unless a link among them makes that another file. */
static char *path_of_name(const char *archive, const char *name)
{
    char *literal = path_beside(archive, name);
    char *folder = path_beside(archive, "");
    size_t end = folder ? strlen(folder) : 0;
    for (; end > 0 && text_starts_with(name, "../"); name += strlen("../")) {
        folder[end - 1] = '\0';
        end = (size_t)(path_base(folder) - folder);
    }
    char *plain = folder ? string_printf("%.*s%s", (int)end, folder, name) : NULL;
    bool is_same = literal && plain && same_file(literal, plain);
    free(folder);
    free(is_same ? literal : plain);
    return is_same ? plain : literal;
}

void published_list(const char *archive, struct buffer *paths, struct diagnostics *found)
{
    struct buffer tag = {0};
    struct stat status;
    size_t before = paths->length;
    paths->failed |= !tag_read(&tag, archive);
    for (const char *name = NULL; !tag.failed && (name = tag_next_name(&tag, name));) {
        char *path = path_of_name(archive, name);
        paths->failed |= !path;
        if (path && stat(path, &status) == 0 && S_ISREG(status.st_mode))
            names_add(paths, path);
        free(path);
    }
    if (paths->length > before)
        tag_take_diagnostics(&tag, NULL, found);
    buffer_free(&tag);
}

bool tag_write(const struct buffer *tag, const char *output, const char *heading, const char *name,
               struct error *error)
{
    struct buffer text = {0};
    char *path = published_tag_path(output);
    buffer_append(&text, heading, strlen(heading) + 1);
    buffer_append(&text, name, strlen(name) + 1);
    for (const char *old = NULL; !*heading && (old = tag_next_name(tag, old));)
        if (strcmp(old, name) != 0)
            buffer_append(&text, old, strlen(old) + 1);
    bool ok = text.failed || !path ? FAIL_MEMORY(error)
                                   : safe_file_write(path, text.data, text.length, error);
    buffer_free(&text);
    free(path);
    return ok;
}

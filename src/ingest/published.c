#include "ingest/published.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/text.h"
#include "ingest/stamp.h"
#include "netcdf/reader.h"
#include "publish/publish.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Names the archive beside which ingest put a published file. */
#define OWNER_ATTRIBUTE "pd0nc_ingest_archive"
#define LARGEST_TAG (64 * KIB)

/* The file has the digest, or nothing while it is unsettled, and then each name; a NUL ends each.
 */
struct tag {
    char *folder, *path;
    struct buffer owner; /* the archive's base name, printable */
    struct buffer content;
};

static bool tag_read(struct tag *tag, const struct task *task)
{
    const char *base = path_base(task->output);
    struct error ignored;
    *tag = (struct tag){path_folder(task->output)};
    tag->path = tag->folder ? string_printf("%s/.published-%.24s", tag->folder,
                                            sha256_of(base, strlen(base)).hex)
                            : NULL;
    text_put_printable(&tag->owner, base);
    if (!tag->path || !*buffer_text(&tag->owner))
        return false;
    if (!text_read_file(&tag->content, tag->path, LARGEST_TAG, &ignored) ||
        tag->content.length == 0 || tag->content.data[tag->content.length - 1] != '\0') {
        buffer_free(&tag->content);
        buffer_put(&tag->content, '\0');
    }
    return !tag->content.failed;
}

static void tag_free(struct tag *tag)
{
    free(tag->folder);
    free(tag->path);
    buffer_free(&tag->owner);
    buffer_free(&tag->content);
}

/* The first name for NULL, and NULL after the last. */
static const char *next_name(const struct tag *tag, const char *name)
{
    const char *start = (const char *)tag->content.data;
    name = name ? name : start;
    name += strlen(name) + 1;
    return name < start + tag->content.length ? name : NULL;
}

char *published_find(const struct run *run, const struct task *task, const struct stat *archive)
{
    struct tag tag;
    struct stat status;
    const char *name = tag_read(&tag, task) ? next_name(&tag, NULL) : NULL;
    bool settled = name && strcmp((const char *)tag.content.data, run->centre->digest.hex) == 0;
    char *path = settled ? path_join(tag.folder, name) : NULL;
    tag_free(&tag);
    if (path && stat(path, &status) == 0 && modified_at(&status) >= modified_at(archive))
        return path;
    free(path);
    return NULL;
}

static bool peek_owner(const void *context, const char *path, struct buffer *answer,
                       struct error *error)
{
    char *owner = peek_text(path, OWNER_ATTRIBUTE);
    (void)context;
    (void)error;
    buffer_puts(answer, owner ? owner : "");
    free(owner);
    return true;
}

/* A file that is too damaged to say counts as ours if the tag names it. */
static bool is_ours(struct tag *tag, const char *path)
{
    struct buffer owner = {0};
    struct error ignored;
    struct stat status;
    bool named = false;
    if (lstat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    for (const char *name = NULL; (name = next_name(tag, name));)
        named |= strcmp(name, path_base(path)) == 0;
    bool says = call_isolated(peek_owner, NULL, path, &owner, &ignored) && owner.length > 0;
    bool ours = says ? strcmp(buffer_text(&owner), buffer_text(&tag->owner)) == 0 : named;
    buffer_free(&owner);
    return ours;
}

static bool tag_write(const struct tag *tag, const char *digest, const char *name,
                      struct error *error)
{
    struct buffer text = {0};
    buffer_append(&text, digest, strlen(digest) + 1);
    buffer_append(&text, name, strlen(name) + 1);
    for (const char *old = NULL; !*digest && (old = next_name(tag, old));)
        if (strcmp(old, name) != 0)
            buffer_append(&text, old, strlen(old) + 1);
    bool ok = text.failed ? FAIL_MEMORY(error)
                          : safe_file_write(tag->path, text.data, text.length, error);
    buffer_free(&text);
    return ok;
}

static bool approve(void *context, const char *path, bool *replace, struct error *error)
{
    struct tag *tag = context;
    struct stat status;
    *replace = lstat(path, &status) == 0;
    if (*replace && !is_ours(tag, path))
        return FAIL(
            error, DIAG_published_name_taken,
            "%s: is the name for the published file of %s, but another file has it; join the "
            "folder's recordings, or give each the metadata that sets its name apart",
            path, buffer_text(&tag->owner));
    return tag_write(tag, "", path_base(path), error);
}

static bool remove_twins(struct tag *tag, const char *kept, struct error *error)
{
    bool ok = true;
    for (const char *name = NULL; ok && (name = next_name(tag, name));) {
        char *path = path_join(tag->folder, name);
        ok = path || FAIL_MEMORY(error);
        if (ok && !strchr(name, '/') && strcmp(name, kept) != 0 && is_ours(tag, path))
            ok = unlink(path) == 0 || errno == ENOENT || FAIL_ERRNO(error, path, "remove it");
        free(path);
    }
    return ok;
}

bool published_make(const struct run *run, const struct task *task,
                    const struct conversion *conversion, const struct deployment_inputs *inputs,
                    struct error *error)
{
    struct tag tag;
    struct attributes extra = {0};
    char *path = NULL;
    char *command = string_printf(INGEST_COMMAND " --publish %s", run->centre->name);
    bool ok = tag_read(&tag, task) && command;
    attributes_set_text(&extra, OWNER_ATTRIBUTE, buffer_text(&tag.owner));
    const struct publication publication = {.centre = run->centre,
                                            .deployment = conversion->deployment,
                                            .inputs = inputs,
                                            .command = command,
                                            .extra = &extra,
                                            .jobs = conversion->options.jobs,
                                            .folder = tag.folder,
                                            .approve = approve,
                                            .context = &tag};
    ok = ((ok && !extra.items.failed) || FAIL_MEMORY(error)) &&
         publish(&publication, &path, error) && remove_twins(&tag, path_base(path), error) &&
         tag_write(&tag, run->centre->digest.hex, path_base(path), error);
    tag_free(&tag);
    attributes_free(&extra);
    free(command);
    free(path);
    return ok;
}

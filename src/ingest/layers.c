#include "ingest/layers.h"

#include "base/files.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FOLDER_LAYER "deployment.yaml"
#define MISSPELT_LAYER "deployment.yml"

struct loader {
    const struct run *run;
    struct layers *layers;
    struct buffer paths; /* of char *, owned */
    struct buffer seen;  /* the state of each file, as text */
};

static bool exists(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 || (errno != ENOENT && errno != ENAMETOOLONG);
}

/* Opening a FIFO would block for ever. */
static bool examine(struct loader *loader, const char *path, bool may_wait, struct stat *status)
{
    struct layers *layers = loader->layers;
    if (stat(path, status) != 0)
        return FAIL_PATH(&layers->error, path, "read");
    buffer_printf(&loader->seen, "%jd %" PRId64 "\n", (intmax_t)status->st_size,
                  modified_at(status));
    if (!S_ISREG(status->st_mode))
        return FAIL(&layers->error, DIAG_bad_path, "%s: is not a regular file", path);
    if (may_wait && !layers->fresh && run_finds_fresh(loader->run, status))
        layers->fresh = strdup(path);
    return true;
}

/* Takes `path`. A layer of the tree need not exist. */
static bool add_layer(struct loader *loader, char *path, bool of_tree)
{
    struct stat status;
    if (path && of_tree && !exists(path)) {
        free(path);
        return true;
    }
    if (path)
        buffer_append(&loader->paths, &path, sizeof path);
    if (path && !loader->paths.failed)
        return examine(loader, path, of_tree, &status);
    free(path);
    return FAIL_MEMORY(&loader->layers->error);
}

/* `length` bytes of `below` lead from INCOMING to the folder. */
static bool add_folder_layer(struct loader *loader, const char *below, size_t length)
{
    char *part = strndup(below, length);
    char *folder = part ? path_join(loader->run->call->incoming, part) : NULL;
    char *misspelt = folder ? path_join(folder, MISSPELT_LAYER) : NULL;
    size_t before = loader->paths.length;
    bool ok = add_layer(loader, misspelt ? path_join(folder, FOLDER_LAYER) : NULL, true);
    if (ok && misspelt && loader->paths.length == before && exists(misspelt))
        ok = FAIL(&loader->layers->error, DIAG_bad_layer, "%s: would not be read; rename it to %s",
                  misspelt, FOLDER_LAYER);
    free(part);
    free(folder);
    free(misspelt);
    return ok;
}

/* NULL if memory is short. A file called "deployment" shares its folder's, and gets "". */
static char *own_layer(const char *input)
{
    char *path = string_printf("%s.yaml", input);
    if (path && strcmp(path_base(path), FOLDER_LAYER) == 0)
        *path = '\0';
    return path;
}

/* `input` is NULL for a folder as a whole. */
static bool load(struct loader *loader, const char *folder, const char *input)
{
    const struct ingestion *call = loader->run->call;
    bool ok = true;
    for (size_t i = 0; ok && i < call->metadata_count; i++)
        ok = add_layer(loader, strdup(call->metadata[i]), false);
    for (size_t at = 0, end = strlen(folder); ok && at <= end; at++)
        if (at == 0 || at == end || folder[at] == '/')
            ok = add_folder_layer(loader, folder, at);
    return ok && (!input || add_layer(loader, own_layer(input), true)) &&
           metadata_load(&loader->layers->metadata, (const char *const *)loader->paths.data,
                         loader->paths.length / sizeof(char *), &loader->layers->error);
}

static void loader_free(struct loader *loader)
{
    loader->layers->paths = loader->paths;
    buffer_free(&loader->seen);
}

static bool check_no_own_layer(struct loader *loader, const char *input)
{
    struct stat status;
    char *path = own_layer(input);
    bool ok = path || FAIL_MEMORY(&loader->layers->error);
    if (ok && exists(path))
        ok = examine(loader, path, true, &status) &&
             FAIL(&loader->layers->error, DIAG_bad_layer,
                  "%s: cannot describe one file of a joined folder; move its keys to " FOLDER_LAYER
                  ", or make it valid with 'deployment: {join: false}' to convert that file apart",
                  path);
    free(path);
    return ok;
}

static bool check_join(struct loader *loader, const struct task *task)
{
    struct layers *layers = loader->layers;
    if (layers->metadata.facts.join != task->joined)
        return FAIL(&layers->error, DIAG_bad_layer,
                    "%s: its metadata and its folder's disagree on 'join'; only a " FOLDER_LAYER
                    " or a -m file can join files",
                    task->inputs[0]);
    for (size_t i = 0; task->joined && i < task->input_count; i++)
        if (!check_no_own_layer(loader, task->inputs[i]))
            return false;
    return true;
}

/* The message names the folder, so that its files share it. */
static bool check_options(struct loader *loader, const struct task *task)
{

    struct error error;
    if (convert_check(&loader->run->call->options, &loader->layers->metadata, &error))
        return true;
    char *folder = path_folder(task->inputs[0]);
    error_set(&loader->layers->error, error.code, "%s: %s", folder ? folder : task->inputs[0],
              error.message);
    free(folder);
    return false;
}

static bool digest_track(struct loader *loader, struct track_memo *memo)
{
    const struct deployment_facts *facts = &loader->layers->metadata.facts;
    struct stat status;
    if (!examine(loader, facts->track, true, &status))
        return false;
    if (memo->digest.hex[0] && status.st_dev == memo->status.st_dev &&
        status.st_ino == memo->status.st_ino && status.st_size == memo->status.st_size &&
        modified_at(&status) == modified_at(&memo->status))
        return true;
    *memo = (struct track_memo){status};
    return track_fingerprint(facts->track, &memo->digest, &loader->layers->error);
}

void layers_load(struct layers *layers, const struct run *run, const struct task *task,
                 struct track_memo *memo)
{
    struct loader loader = {run, layers};
    const struct metadata *metadata = &layers->metadata;
    struct buffer text = {0};
    *layers = (struct layers){0};
    if (load(&loader, task->folder, task->joined ? NULL : task->inputs[0]) &&
        check_join(&loader, task) && check_options(&loader, task) &&
        (!metadata->facts.track || digest_track(&loader, memo)))
        buffer_printf(&text, "%s\n%s\n%s\n", run->command, metadata->json,
                      metadata->facts.track ? memo->digest.hex : "");
    else
        buffer_printf(&text, "%s\n%s", layers->error.message, buffer_text(&loader.seen));
    if (text.failed)
        (void)FAIL_MEMORY(&layers->error);
    layers->recipe = sha256_of(text.data, text.length);
    buffer_free(&text);
    loader_free(&loader);
}

void layers_free(struct layers *layers)
{
    metadata_free(&layers->metadata);
    for (size_t i = 0; i < layers->paths.length / sizeof(char *); i++)
        free(((char **)layers->paths.data)[i]);
    buffer_free(&layers->paths);
    free(layers->fresh);
    layers->fresh = NULL;
}

/* True if the metadata is sound and its `join` is `wanted`. */
static bool says_join(const struct run *run, const char *folder, const char *input, bool wanted)
{
    struct layers layers = {0};
    struct loader loader = {run, &layers};
    bool says = load(&loader, folder, input) && layers.metadata.facts.join == wanted;
    loader_free(&loader);
    layers_free(&layers);
    return says;
}

bool layers_join_folder(const struct run *run, const char *folder)
{
    return says_join(run, folder, NULL, true);
}

bool layers_set_apart(const struct run *run, const char *folder, const char *input)
{
    char *path = own_layer(input);
    bool apart = path && exists(path) && says_join(run, folder, input, false);
    free(path);
    return apart;
}

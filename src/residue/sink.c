#include "residue/sink.h"

#include "base/files.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

/* A path that is taken, and the suffix to try next for a source that wants it too. */
struct claim {
    const char *path;
    size_t next;
};

static int compare_claims(const void *a, const void *b)
{
    return strcmp(((const struct claim *)a)->path, ((const struct claim *)b)->path);
}

static struct claim *find_claim(const char *path, void *const *taken)
{
    struct claim **found = path ? tfind(&(struct claim){path}, taken, compare_claims) : NULL;
    return found ? *found : NULL;
}

static void keep(void *claim)
{
    (void)claim;
}

/* Sources from different folders can share a base name; the later ones get .2, .3 and so on. */
static bool choose_paths(struct sink *sink)
{
    struct claim *claims = calloc(sink->recipe->source_count, sizeof *claims);
    void *taken = NULL;
    bool ok = claims;
    for (size_t i = 0; ok && i < sink->recipe->source_count; i++) {
        char *path = path_join(sink->request->folder, sink->recipe->sources[i].name);
        for (struct claim *first = find_claim(path, &taken); first && find_claim(path, &taken);) {
            free(path);
            path = string_printf("%s.%zu", first->path, first->next++);
        }
        sink->paths[i] = path;
        claims[i] = (struct claim){path, 2};
        ok = path && tsearch(&claims[i], &taken, compare_claims);
    }
    tdestroy(taken, keep);
    free(claims);
    return ok;
}

bool sink_start(struct sink *sink, const struct restoration *request, const struct recipe *recipe,
                struct error *error)
{
    *sink = (struct sink){request, recipe, .hash = sha256_new()};
    if (!sink->hash)
        return FAIL_MEMORY(error);
    if (!request->folder)
        return true;
    sink->paths = calloc(recipe->source_count, sizeof *sink->paths);
    if (!sink->paths || !choose_paths(sink))
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < recipe->source_count; i++) {
        if (same_file(sink->paths[i], request->path))
            return FAIL(error, FAULT_USAGE, "%s: is the archive itself; choose a folder with -d",
                        sink->paths[i]);
        if (!safe_file_check(sink->paths[i], request->force, error))
            return false;
    }
    return make_folders(request->folder, error);
}

static bool open_output(struct sink *sink, struct error *error)
{
    return !sink->paths || sink->file.temporary ||
           safe_file_open(&sink->file, sink->paths[sink->source], error);
}

/* Also passes over sources that were empty. */
static bool close_complete(struct sink *sink, struct error *error)
{
    for (; sink->source < sink->recipe->source_count; sink->source++, sink->done = 0) {
        const struct recipe_source *source = &sink->recipe->sources[sink->source];
        if (sink->done < source->size)
            break;
        struct sha256_text found = sha256_finish(sink->hash);
        if (strcmp(found.hex, source->sha256.hex) != 0)
            return FAIL(error, FAULT_DATA,
                        "%s: no longer holds %s: it rebuilds with SHA-256 %s, not %s; fetch "
                        "another copy",
                        sink->request->path, source->name, found.hex, source->sha256.hex);
        if (sink->paths && !(open_output(sink, error) &&
                             safe_file_commit(&sink->file, sink->request->force, error)))
            return false;
        struct restored_source done = {source->name, source->encoding, source->sha256.hex,
                                       sink->paths ? sink->paths[sink->source] : NULL,
                                       source->size};
        sink->request->announce(sink->request->context, &done);
    }
    return true;
}

static bool wrong_length(const struct sink *sink, struct error *error)
{
    return FAIL(error, FAULT_DATA, "%s: is damaged: it rebuilds to the wrong length",
                sink->request->path);
}

bool sink_write(struct sink *sink, const uint8_t *bytes, size_t size, struct error *error)
{
    while (size > 0) {
        if (!close_complete(sink, error))
            return false;
        if (sink->source == sink->recipe->source_count)
            return wrong_length(sink, error);
        size_t part = (size_t)LESSER(size, sink->recipe->sources[sink->source].size - sink->done);
        if (!open_output(sink, error))
            return false;
        if (sink->paths && !write_all(sink->file.fd, bytes, part))
            return FAIL_ERRNO(error, sink->file.path, "write");
        if (sink->request->copy && !write_all(*sink->request->copy, bytes, part))
            return FAIL_ERRNO(error, sink->request->path, "unpack it in TMPDIR");
        sha256_add(sink->hash, bytes, part);
        sink->done += part;
        bytes += part;
        size -= part;
    }
    return true;
}

bool sink_finish(struct sink *sink, struct error *error)
{
    return close_complete(sink, error) &&
           (sink->source == sink->recipe->source_count || wrong_length(sink, error));
}

void sink_free(struct sink *sink)
{
    safe_file_discard(&sink->file);
    for (size_t i = 0; sink->paths && i < sink->recipe->source_count; i++)
        free(sink->paths[i]);
    free(sink->paths);
    sha256_free(sink->hash);
}

#include "residue/sink.h"

#include "base/files.h"
#include "base/text.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

/* A path that is taken, and the suffix to try next for a source that wants it too. */
struct name_claim {
    const char *path;
    size_t next;
};

static int compare_claims(const void *a, const void *b)
{
    return strcmp(((const struct name_claim *)a)->path, ((const struct name_claim *)b)->path);
}

static struct name_claim *find_claim(const char *path, void *const *taken)
{
    struct name_claim **found =
        path ? tfind(&(struct name_claim){path}, taken, compare_claims) : NULL;
    return found ? *found : NULL;
}

static void keep(void *claim)
{
    (void)claim;
}

/* Sources from different folders can share a base name; the later ones get .2, .3 and so on. */
static bool choose_paths(struct sink *sink)
{
    struct name_claim *claims = calloc(sink->recipe->source_count, sizeof *claims);
    void *taken = NULL;
    bool ok = claims;
    for (size_t i = 0; ok && i < sink->recipe->source_count; i++) {
        char *path = path_join(sink->request->folder, sink->recipe->sources[i].name);
        for (struct name_claim *first = find_claim(path, &taken);
             first && find_claim(path, &taken);) {
            free(path);
            path = string_printf("%s.%zu", first->path, first->next++);
        }
        sink->paths[i] = path;
        claims[i] = (struct name_claim){path, 2};
        ok = path && tsearch(&claims[i], &taken, compare_claims);
    }
    tdestroy(taken, keep);
    free(claims);
    return ok;
}

static bool open_output(struct sink *sink, struct error *error)
{
    return !sink->paths || sink->file.temporary ||
           safe_file_open(&sink->file, sink->paths[sink->source], error);
}

static bool put(struct sink *sink, const uint8_t *bytes, size_t size, struct error *error)
{
    if (!open_output(sink, error))
        return false;
    if (sink->paths && !write_all(sink->file.fd, bytes, size))
        return FAIL_ERRNO(error, sink->file.path, "write");
    return !sink->request->copy || write_all(*sink->request->copy, bytes, size) ||
           FAIL_ERRNO(error, sink->request->path, "unpack it in TMPDIR");
}

static bool take_text(void *opaque, const uint8_t *text, size_t size, struct error *error)
{
    struct sink *sink = opaque;
    sha256_add(sink->log_hash, text, size);
    sink->log_done += size;
    return !sink->request->original || put(sink, text, size, error);
}

/* The unit of the current source's log, or 0. A plain restore leaves logs alone, so that one that
 * is damaged does not cost the binary. */
static unsigned log_unit(const struct sink *sink)
{
    bool wanted = sink->request->original || !sink->request->folder;
    return wanted && sink->source < sink->recipe->source_count
               ? sink->recipe->sources[sink->source].unit
               : 0;
}

static bool check_logs_are_kept(const struct sink *sink, struct error *error)
{
    for (size_t i = 0; sink->request->original && i < sink->recipe->source_count; i++) {
        const struct recipe_source *source = &sink->recipe->sources[i];
        if (source->unit == 0 && !text_ends_with(source->encoding, "binary"))
            return FAIL(error, DIAG_log_text_not_kept,
                        "%s: does not keep the text of %s, which pd0nc 1.0 dropped; without "
                        "--original, it gives the binary PD0 that the text carried",
                        sink->request->path, source->name);
    }
    return true;
}

bool sink_start(struct sink *sink, const struct restoration *request, const struct recipe *recipe,
                struct reciter *reciter, struct error *error)
{
    *sink = (struct sink){request, recipe, reciter, .hash = sha256_new(), .log_hash = sha256_new()};
    reciter->take = take_text;
    reciter->taker = sink;
    reciter_start(reciter, (enum unit)log_unit(sink));
    if (!sink->hash || !sink->log_hash)
        return FAIL_MEMORY(error);
    if (!request->folder)
        return true;
    if (!check_logs_are_kept(sink, error))
        return false;
    sink->paths = calloc(recipe->source_count, sizeof *sink->paths);
    if (!sink->paths || !choose_paths(sink))
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < recipe->source_count; i++) {
        if (same_file(sink->paths[i], request->path))
            return FAIL(error, DIAG_output_refused,
                        "%s: is the archive itself; choose a folder with -d", sink->paths[i]);
        if (!safe_file_check(sink->paths[i], request->force, error))
            return false;
    }
    return make_folders(request->folder, error);
}

static bool check_digest(const struct sink *sink, struct sha256 *hash, const char *what,
                         const struct sha256_text *wanted, struct error *error)
{
    struct sha256_text found = sha256_finish(hash);
    return strcmp(found.hex, wanted->hex) == 0 ||
           FAIL(error, DIAG_archive_damaged,
                "%s: no longer holds %s%s: it rebuilds with SHA-256 %s, not %s; fetch another copy",
                sink->request->path, what, sink->recipe->sources[sink->source].name, found.hex,
                wanted->hex);
}

/* Also passes over sources that were empty. */
static bool close_complete(struct sink *sink, struct error *error)
{
    struct reciter *reciter = sink->reciter;
    while (sink->source < sink->recipe->source_count) {
        const struct recipe_source *source = &sink->recipe->sources[sink->source];
        bool has_log = log_unit(sink) != 0;
        if (sink->done < source->size)
            break;
        if (!check_digest(sink, sink->hash, "", &source->sha256, error) ||
            (has_log &&
             !(reciter_finish(reciter, error) &&
               check_digest(sink, sink->log_hash, "the text of ", &reciter->sha256, error))))
            return false;
        if (sink->paths && !(open_output(sink, error) &&
                             safe_file_commit(&sink->file, sink->request->force, error)))
            return false;
        struct restored_source done = {
            source->name,       source->encoding,
            source->sha256.hex, sink->paths ? sink->paths[sink->source] : NULL,
            source->size,       has_log ? reciter->sha256.hex : NULL,
            sink->log_done};
        sink->request->announce(sink->request->context, &done);
        sink->source++;
        sink->done = sink->log_done = 0;
        reciter_start(reciter, (enum unit)log_unit(sink));
    }
    return true;
}

static bool wrong_length(const struct sink *sink, struct error *error)
{
    return FAIL(error, DIAG_archive_damaged, "%s: is damaged: it rebuilds to the wrong length",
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
        if (log_unit(sink) && !reciter_add(sink->reciter, bytes, part, error))
            return false;
        if (!(log_unit(sink) && sink->request->original) && !put(sink, bytes, part, error))
            return false;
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
    sha256_free(sink->log_hash);
}

#include "input/unwrap.h"

#include "base/buffer.h"
#include "base/files.h"
#include "base/interrupt.h"
#include "input/gunzip.h"
#include "input/trailer.h"
#include "input/wrapping.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <inttypes.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BLOCK (64 * KIB)
#define LONGEST_PATH 1024

struct job {
    struct unwrapping *request;
    uint64_t allowed, given; /* bytes, over all layers */
    size_t members;
    struct buffer member, wrapping;
    struct error *error;
    bool failed; /* in a callback from libarchive, which has its own words for that */
    bool leaf_taken;
};

/* A run of bytes, which comes from just one of: a file, `gunzip`, or `archive`. */
struct layer {
    struct job *job;
    int fd;
    uint64_t size, position; /* the size is that of a file */
    uint64_t end;            /* of what an archive may read; 0 for all */
    struct gunzip *gunzip;
    struct archive *archive;
    struct layer *below; /* from which the archive reads */
    bool is_free;        /* it is no larger than the layer below */
    struct sha256 *hash;
    bool ended;
    uint8_t head[WRAPPING_HEAD]; /* read ahead, to tell what it holds */
    size_t head_length, head_taken;
    uint8_t *block; /* lent to an archive that reads this layer */
    bool ran_dry;   /* that archive has asked for more than there is */
};

static bool too_large(const struct job *job)
{
    return FAIL(job->error, DIAG_packing_unsupported,
                "%s: unpacks to more than the limit of %zu MiB plus %d times its size; if it is "
                "sound, unpack it first",
                job->request->path, UNWRAP_FREE_BYTES / MIB, UNWRAP_MOST_RATIO);
}

/* Data that ends too soon is kept as far as it goes, like a recording that does. */
static bool judge_failure(struct job *job, struct archive *archive, const struct layer *below)
{
    const char *cause = archive_error_string(archive);
    if (job->failed)
        return false;
    if (archive_errno(archive) == ENOMEM)
        return FAIL_MEMORY(job->error);
    if (cause && (strcasestr(cause, "unsupported") || strstr(cause, "too much memory")))
        return FAIL(job->error, DIAG_packing_unsupported,
                    "%s: cannot be unpacked by pd0nc (%s); unpack it first", job->request->path,
                    cause);
    job->request->damaged = true;
    return below->ran_dry ||
           FAIL(job->error, DIAG_packing_corrupt, "%s: is corrupt%s%s (%s); fetch it again",
                job->request->path, job->member.length > 0 ? " at " : "", buffer_text(&job->member),
                cause ? cause : "no reason given");
}

static bool pull(struct layer *layer, uint8_t *data, size_t size, size_t *got)
{
    struct job *job = layer->job;
    if (layer->gunzip)
        return gunzip_read(layer->gunzip, data, size, got, job->error);
    ssize_t result = layer->archive ? archive_read_data(layer->archive, data, size)
                                    : read_at(layer->fd, data,
                                              (size_t)LESSER(size, layer->size - layer->position),
                                              layer->position);
    *got = result > 0 ? (size_t)result : 0;
    return result >= 0 || (layer->archive ? judge_failure(job, layer->archive, layer->below)
                                          : FAIL_ERRNO(job->error, job->request->path, "read"));
}

/* A pd0_read_function. The error is always the job's. */
static bool read_layer(void *opaque, uint8_t *data, size_t size, size_t *got, struct error *error)
{
    struct layer *layer = opaque;
    struct job *job = layer->job;
    *got = LESSER(size, layer->head_length - layer->head_taken);
    memmove(data, layer->head + layer->head_taken, *got);
    layer->head_taken += *got;
    while (*got < size && !layer->ended) {
        size_t part;
        if (!interrupt_check(error) || !pull(layer, data + *got, size - *got, &part))
            return false;
        if (layer->hash)
            sha256_add(layer->hash, data + *got, part);
        layer->position += part;
        layer->ended = part == 0;
        job->given += layer->is_free ? 0 : part;
        *got += part;
        if (job->given > job->allowed)
            return too_large(job);
    }
    return true;
}

/* To its end, or into the file `to` unless that is -1. */
static bool drain(struct layer *layer, int to)
{
    uint8_t block[16 * KIB];
    struct job *job = layer->job;
    for (size_t got = 1; got > 0 && !job->request->enough;) {
        if (!read_layer(layer, block, sizeof block, &got, job->error))
            return false;
        if (to >= 0 && !write_all(to, block, got))
            return FAIL_ERRNO(job->error, job->request->path, "unpack it in TMPDIR");
    }
    return true;
}

static uint64_t taken_from(const struct layer *layer)
{
    return layer->position - (layer->head_length - layer->head_taken);
}

static la_ssize_t feed(struct archive *archive, void *opaque, const void **data)
{
    struct layer *layer = opaque;
    size_t got;
    (void)archive;
    *data = layer->block;
    size_t wanted = layer->end ? (size_t)LESSER(BLOCK, layer->end - taken_from(layer)) : BLOCK;
    layer->job->failed |= !read_layer(layer, layer->block, wanted, &got, layer->job->error);
    if (layer->job->failed)
        return -1;
    layer->ran_dry = got == 0;
    return (la_ssize_t)got;
}

static la_int64_t seek(struct archive *archive, void *opaque, la_int64_t offset, int whence)
{
    struct layer *layer = opaque;
    uint64_t now = taken_from(layer);
    uint64_t to = (uint64_t)offset + (whence == SEEK_END   ? layer->size
                                      : whence == SEEK_CUR ? now
                                                           : 0);
    (void)archive;
    if (to > layer->size)
        return ARCHIVE_FATAL;
    layer->position = to;
    layer->head_taken = layer->head_length;
    layer->ended = layer->ran_dry = false;
    return (la_int64_t)to;
}

/* Left to itself, libarchive would undo one compression after another, unseen by the limits. */
static bool configure(struct archive *archive, enum wrapping wrapping)
{
    static const int filters[] = {[WRAPPING_XZ] = ARCHIVE_FILTER_XZ,
                                  [WRAPPING_BZIP2] = ARCHIVE_FILTER_BZIP2,
                                  [WRAPPING_ZSTD] = ARCHIVE_FILTER_ZSTD};
    if (wrapping == WRAPPING_ZIP)
        return archive_read_support_format_zip(archive) == ARCHIVE_OK &&
               archive_read_set_seek_callback(archive, seek) == ARCHIVE_OK;
    if (wrapping == WRAPPING_TAR)
        return archive_read_support_format_tar(archive) == ARCHIVE_OK &&
               archive_read_set_options(archive, "tar:read_concatenated_archives") == ARCHIVE_OK;
    return archive_read_support_format_raw(archive) == ARCHIVE_OK &&
           archive_read_support_format_empty(archive) == ARCHIVE_OK &&
           archive_read_append_filter(archive, filters[wrapping]) == ARCHIVE_OK;
}

static bool open_layer(struct layer *layer, unsigned depth);

static bool take_leaf(struct job *job, struct layer *layer, const char *obstacle)
{
    const struct leaf leaf = {buffer_text(&job->member), buffer_text(&job->wrapping), obstacle,
                              read_layer, layer};
    job->leaf_taken = !obstacle;
    return (!(job->member.failed || job->wrapping.failed) || FAIL_MEMORY(job->error)) &&
           job->request->take(job->request->context, &leaf, job->error);
}

/* For a file or a member. */
static bool open_delivered(struct layer *layer, unsigned depth)
{
    struct job *job = layer->job;
    layer->hash = sha256_new();
    struct sha256 *hash = layer->hash;
    bool ok = (hash || FAIL_MEMORY(job->error)) && open_layer(layer, depth) && drain(layer, -1);
    if (ok && job->leaf_taken)
        job->request->conclude(job->request->context,
                               &(struct delivered){layer->position, sha256_finish(hash)});
    job->leaf_taken = false;
    sha256_free(hash);
    return ok;
}

static bool open_member(struct layer *below, struct archive *archive, struct archive_entry *entry,
                        unsigned depth)
{
    struct job *job = below->job;
    const char *path = archive_entry_pathname(entry);
    bool is_tar = (archive_format(archive) & ARCHIVE_FORMAT_BASE_MASK) == ARCHIVE_FORMAT_TAR;
    struct layer member = {job, .archive = archive, .below = below,
                           .is_free = is_tar && archive_entry_sparse_count(entry) == 0};
    if (++job->members > UNWRAP_MOST_MEMBERS)
        return FAIL(job->error, DIAG_packing_unsupported,
                    "%s: has more than the limit of %d members; unpack it first",
                    job->request->path, UNWRAP_MOST_MEMBERS);
    if (archive_entry_filetype(entry) == AE_IFDIR)
        return true;
    if (!path || !*path)
        path = "unnamed";
    buffer_separate(&job->member, "/");
    buffer_puts(&job->member, path + strlen(path) - LESSER(strlen(path), LONGEST_PATH));
    if (!member.is_free && (uint64_t)archive_entry_size(entry) > job->allowed - job->given)
        return too_large(job);
    if (archive_entry_filetype(entry) != AE_IFREG || archive_entry_hardlink(entry))
        return take_leaf(job, NULL, "a link or a special file");
    if (archive_entry_is_encrypted(entry))
        return take_leaf(job, NULL, "encrypted");
    if (wrapping_is_document(path))
        return take_leaf(job, NULL, "a document");
    return open_delivered(&member, depth);
}

static bool open_members(struct layer *below, struct archive *archive, unsigned depth)
{
    struct job *job = below->job;
    size_t outer = job->member.length;
    while (!job->request->enough) {
        struct archive_entry *entry;
        int result = archive_read_next_header(archive, &entry);
        if (result == ARCHIVE_EOF)
            return true;
        /* A warning is about a name's character set, or the like. */
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
            return judge_failure(job, archive, below);
        if (!open_member(below, archive, entry, depth))
            return false;
        job->member.length = outer;
    }
    return true;
}

static bool open_stream(struct layer *below, struct archive *archive, unsigned depth)
{
    struct archive_entry *entry;
    struct layer inner = {below->job, .archive = archive, .below = below};
    int result = archive_read_next_header(archive, &entry);
    inner.ended = result != ARCHIVE_OK;
    bool ok = (result == ARCHIVE_OK || result == ARCHIVE_EOF ||
               judge_failure(below->job, archive, below)) &&
              open_layer(&inner, depth) && drain(&inner, -1) && drain(below, -1);
    /* The library stops in silence at anything that follows the compressed data. */
    below->job->request->damaged |= ok && !below->job->request->enough &&
                                    (uint64_t)archive_filter_bytes(archive, -1) < below->position;
    return ok;
}

static bool open_with_library(struct layer *layer, enum wrapping wrapping, unsigned depth)
{
    struct job *job = layer->job;
    struct archive *archive = archive_read_new();
    layer->block = malloc(BLOCK);
    bool ok = (archive && layer->block) || FAIL_MEMORY(job->error);
    if (ok && !configure(archive, wrapping))
        ok = FAIL(job->error, DIAG_packing_unsupported,
                  "%s: this machine's libarchive cannot unpack %s data; unpack it first",
                  job->request->path, wrapping_name(wrapping));
    /* A stream that fails in its first block opens as an empty one, but leaves a message. */
    if (ok && (archive_read_open(archive, layer, NULL, feed, NULL) != ARCHIVE_OK ||
               (wrapping < WRAPPING_ZIP && archive_error_string(archive))))
        ok = judge_failure(job, archive, layer);
    else if (ok)
        ok = (wrapping >= WRAPPING_ZIP ? open_members : open_stream)(layer, archive, depth);
    archive_read_free(archive);
    free(layer->block);
    return ok;
}

/* Only the directory at its end says for certain what a zip file holds, so it must be a file. */
static bool open_zip(struct layer *layer, unsigned depth)
{
    struct job *job = layer->job;
    bool is_file = !layer->archive && !layer->gunzip;
    struct layer file = {job, is_file ? layer->fd : open_scratch_file(job->error), .is_free = true};
    bool ok = file.fd >= 0 && (is_file || drain(layer, file.fd));
    file.size = is_file ? layer->size : layer->position;
    layer->ended = true;
    ok = ok && open_with_library(&file, WRAPPING_ZIP, depth);
    if (!is_file && file.fd >= 0)
        close(file.fd);
    return ok;
}

static bool open_gzip(struct layer *layer, unsigned depth)
{
    struct job *job = layer->job;
    struct layer inner = {job, .gunzip = gunzip_new(read_layer, layer, job->request->path)};
    bool ok =
        (inner.gunzip || FAIL_MEMORY(job->error)) && open_layer(&inner, depth) && drain(&inner, -1);
    job->request->damaged |= ok && gunzip_is_damaged(inner.gunzip);
    gunzip_free(inner.gunzip);
    return ok;
}

/* `depth` counts the wrappings that have been taken off. */
static bool open_layer(struct layer *layer, unsigned depth)
{
    struct job *job = layer->job;
    size_t length;
    if (!read_layer(layer, layer->head, sizeof layer->head, &length, job->error))
        return false;
    layer->head_length = length;
    enum wrapping wrapping = wrapping_of(layer->head, length);
    if (wrapping == WRAPPING_NONE)
        return take_leaf(job, layer, NULL);
    if (depth == UNWRAP_MOST_LAYERS)
        return FAIL(job->error, DIAG_packing_unsupported,
                    "%s: is packed deeper than the limit of %d layers; unpack it first",
                    job->request->path, UNWRAP_MOST_LAYERS);
    if (wrapping == WRAPPING_XZ &&
        wrapping_xz_dictionary(layer->head, length) > UNWRAP_MOST_DICTIONARY)
        return FAIL(job->error, DIAG_packing_unsupported,
                    "%s: needs an xz dictionary past the limit of %zu MiB; unpack it first",
                    job->request->path, UNWRAP_MOST_DICTIONARY / MIB);
    if (depth == 0)
        layer->end = trailer_find(wrapping, layer->fd, layer->size);
    size_t outer = job->wrapping.length;
    buffer_printf(&job->wrapping, "%s+", wrapping_name(wrapping));
    bool ok = wrapping == WRAPPING_GZIP  ? open_gzip(layer, depth + 1)
              : wrapping == WRAPPING_ZIP ? open_zip(layer, depth + 1)
                                         : open_with_library(layer, wrapping, depth + 1);
    job->wrapping.length = outer;
    return ok;
}

bool unwrap(struct unwrapping *request, struct error *error)
{
    struct job job = {request, UNWRAP_FREE_BYTES + UNWRAP_MOST_RATIO * request->size,
                      .error = error};
    struct layer file = {&job, request->fd, request->size, .is_free = true};
    /* libarchive gives names in the locale's character set, and none that it cannot spell. */
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    locale_t before = utf8 ? uselocale(utf8) : (locale_t)0;
    bool ok = open_delivered(&file, 0);
    if (utf8) {
        uselocale(before);
        freelocale(utf8);
    }
    buffer_free(&job.member);
    buffer_free(&job.wrapping);
    return ok;
}

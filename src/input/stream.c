#include "input/stream.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "input/gunzip.h"
#include "input/prefixes.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BLOCK (64 * KIB)

/* Bytes pass through up to three stages: the file, gunzip, and a text decoder. */
struct stream {
    struct source *source, *end;
    enum stream_purpose purpose;
    struct sha256 *file_hash, *pd0_hash; /* NULL if not wanted */
    uint64_t progress, given;
    struct line_reader lines;
    struct prefixes prefixes;

    struct reading {
        bool open;
        int fd;
        uint64_t position, pd0_size;
        uint32_t crc;
        struct gunzip *gunzip;
        struct buffer decoded;
        size_t taken; /* of `decoded` */
        bool text_ended;
    } now;
    uint8_t text[BLOCK];
};

static bool read_file(void *opaque, uint8_t *data, size_t size, size_t *got, struct error *error)
{
    struct stream *stream = opaque;
    struct reading *now = &stream->now;
    *got = (size_t)LESSER(size, stream->source->length - now->position);
    ssize_t result = read_at(now->fd, data, *got, stream->source->start + now->position);
    if (result < 0)
        return FAIL_ERRNO(error, stream->source->path, "read");
    if ((size_t)result < *got)
        return source_changed(stream->source, error);
    now->position += *got;
    stream->progress += *got;
    if (stream->purpose != STREAM_PEEK)
        now->crc = crc32_add(now->crc, data, *got);
    if (stream->file_hash)
        sha256_add(stream->file_hash, data, *got);
    return interrupt_check(error);
}

static bool read_unpacked(struct stream *stream, uint8_t *data, size_t size, size_t *got,
                          struct error *error)
{
    return stream->now.gunzip ? gunzip_read(stream->now.gunzip, data, size, got, error)
                              : read_file(stream, data, size, got, error);
}

static bool read_text(struct stream *stream, uint8_t *data, size_t size, size_t *got,
                      struct error *error)
{
    struct reading *now = &stream->now;
    while (now->taken == now->decoded.length && !now->text_ended) {
        size_t count;
        if (!read_unpacked(stream, stream->text, BLOCK, &count, error))
            return false;
        now->taken = now->decoded.length = 0;
        now->text_ended = count == 0;
        line_reader_add(&stream->lines, stream->text, count, &now->decoded);
        if (now->decoded.failed)
            return FAIL_MEMORY(error);
    }
    *got = LESSER(size, now->decoded.length - now->taken);
    if (*got > 0)
        memcpy(data, now->decoded.data + now->taken, *got);
    now->taken += *got;
    return true;
}

static bool is_wrapped(const struct source *source)
{
    return source->gzip || source->encoding != ENCODING_BINARY;
}

static bool open_source(struct stream *stream, struct error *error)
{
    const struct source *source = stream->source;
    int fd = source->spool >= 0 ? source->spool : open(source->path, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return FAIL_ERRNO(error, source->path, "open it again");
    line_reader_start(&stream->lines, source->encoding, source->unit, stream->given,
                      source->held && source->held->leads);
    stream->now = (struct reading){.open = true, .fd = fd};
    if (source->gzip)
        stream->now.gunzip = gunzip_new(read_file, stream, source->path);
    return !source->gzip || stream->now.gunzip || FAIL_MEMORY(error);
}

static void close_source(struct stream *stream)
{
    struct reading *now = &stream->now;
    if (!now->open)
        return;
    if (stream->source->spool < 0)
        close(now->fd);
    gunzip_free(now->gunzip);
    buffer_free(&now->decoded);
    now->open = false;
}

static bool finish_source(struct stream *stream, struct error *error)
{
    struct source *source = stream->source;
    bool damaged = stream->now.gunzip && gunzip_is_damaged(stream->now.gunzip);
    close_source(stream);
    stream->source++;
    if (stream->purpose == STREAM_PEEK)
        return true;
    if (source->measured && source->crc != stream->now.crc)
        return source_changed(source, error);
    if (!source->measured) {
        source->crc = stream->now.crc;
        source->pd0_size = stream->now.pd0_size;
        source->packing_damaged |= damaged;
        source->dropped_lines = stream->lines.decoder.dropped;
        source->measured = true;
    }
    if (stream->file_hash) {
        source->sha256 = sha256_finish(stream->file_hash);
        source->pd0_sha256 = is_wrapped(source) ? sha256_finish(stream->pd0_hash) : source->sha256;
    }
    if (!stream->file_hash || !source->held)
        return true;
    source->sha256 = source->held->sha256;
    return !source->held->pd0_sha256.hex[0] ||
           strcmp(source->pd0_sha256.hex, source->held->pd0_sha256.hex) == 0 ||
           source_changed(source, error);
}

bool stream_read(void *opaque, uint8_t *data, size_t size, size_t *got, struct error *error)
{
    struct stream *stream = opaque;
    for (*got = 0; *got < size && stream->source < stream->end;) {
        size_t part = 0;
        if (!stream->now.open && !open_source(stream, error))
            return false;
        if (!(stream->source->encoding == ENCODING_BINARY ? read_unpacked : read_text)(
                stream, data + *got, size - *got, &part, error))
            return false;
        if (stream->pd0_hash && is_wrapped(stream->source))
            sha256_add(stream->pd0_hash, data + *got, part);
        stream->now.pd0_size += part;
        stream->given += part;
        *got += part;
        if (part == 0 && !finish_source(stream, error))
            return false;
    }
    return true;
}

void stream_watch(struct stream *stream, line_function *watch, void *opaque)
{
    stream->lines.watch = watch;
    stream->lines.opaque = opaque;
}

bool stream_next_piece(struct stream *stream, struct pd0_framer *framer, struct pd0_piece *piece,
                       struct error *error)
{
    stream_watch(stream, prefixes_note, &stream->prefixes);
    if (!pd0_framer_next(framer, piece, error))
        return false;
    piece->prefix =
        stream->prefixes.queue.length > 0
            ? prefixes_take(&stream->prefixes, piece->offset, piece->kind == PD0_ENSEMBLE)
            : NULL;
    return !stream->prefixes.queue.failed || FAIL_MEMORY(error);
}

bool stream_peek(const struct source *source, uint8_t *data, size_t size, size_t *got,
                 struct error *error)
{
    struct source trial = *source;
    struct stream *stream = stream_new(&trial, 1, STREAM_PEEK);
    bool ok = stream ? stream_read(stream, data, size, got, error) : FAIL_MEMORY(error);
    stream_free(stream);
    return ok;
}

uint64_t stream_progress(const struct stream *stream)
{
    return stream->progress;
}

struct stream *stream_new(struct source *sources, size_t count, enum stream_purpose purpose)
{
    struct stream *stream = malloc(sizeof *stream);
    if (!stream)
        return NULL;
    memset(stream, 0, offsetof(struct stream, text));
    stream->source = sources;
    stream->end = sources + count;
    stream->purpose = purpose;
    if (purpose < STREAM_HASH)
        return stream;
    stream->file_hash = sha256_new();
    stream->pd0_hash = sha256_new();
    if (stream->file_hash && stream->pd0_hash)
        return stream;
    stream_free(stream);
    return NULL;
}

void stream_free(struct stream *stream)
{
    if (!stream)
        return;
    close_source(stream);
    prefixes_free(&stream->prefixes);
    line_reader_free(&stream->lines);
    sha256_free(stream->file_hash);
    sha256_free(stream->pd0_hash);
    free(stream);
}

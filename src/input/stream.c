#include "input/stream.h"

#include "base/files.h"
#include "base/interrupt.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define BLOCK (64 * KIB)

/* Bytes pass through up to three stages: the file, gunzip, and a text decoder. */
struct stream {
    struct source *source, *end;
    enum stream_purpose purpose;
    struct sha256 *file_hash, *pd0_hash; /* NULL if not wanted */
    uint64_t progress;

    struct reading {
        bool open;
        int fd;
        uint64_t position, pd0_size;
        uint32_t crc;
        z_stream gzip;
        bool between_members, gzip_damaged;
        struct text_log_decoder text;
        struct buffer decoded;
        size_t taken; /* of `decoded` */
        bool text_ended;
    } now;
    uint8_t compressed[BLOCK], text[BLOCK];
};

bool source_changed(const struct source *source, struct error *error)
{
    return FAIL(error, FAULT_SYSTEM,
                "%s: changed while it was being read, other than by growing; try again when it "
                "is at rest",
                source->path);
}

static bool read_file(struct stream *stream, uint8_t *data, size_t size, size_t *got,
                      struct error *error)
{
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

/* After a member comes another, or zeros that pad a tape block, or something that is not ours. */
static void pass_trailer(struct reading *now)
{
    z_stream *gzip = &now->gzip;
    uint8_t next[sizeof GZIP_MAGIC - 1] = {0};
    if (gzip->avail_in >= sizeof next)
        memcpy(next, gzip->next_in, sizeof next);
    else
        (void)read_at(now->fd, next, sizeof next, now->position - gzip->avail_in);
    if (memcmp(next, GZIP_MAGIC, sizeof next) == 0) {
        inflateReset(gzip);
        now->between_members = false;
        return;
    }
    now->gzip_damaged |= gzip->next_in[0] != 0;
    gzip->next_in++;
    gzip->avail_in--;
}

static bool read_gzip(struct stream *stream, uint8_t *data, size_t size, size_t *got,
                      struct error *error)
{
    struct reading *now = &stream->now;
    z_stream *gzip = &now->gzip;
    gzip->next_out = data;
    gzip->avail_out = (uInt)size;
    for (bool more = true; more && gzip->avail_out > 0;) {
        size_t count = gzip->avail_in;
        if (count == 0) {
            if (!read_file(stream, stream->compressed, BLOCK, &count, error))
                return false;
            gzip->next_in = stream->compressed;
            gzip->avail_in = (uInt)count;
        }
        more = count > 0;
        if (now->between_members) {
            if (more)
                pass_trailer(now);
            continue;
        }
        int result = inflate(gzip, Z_NO_FLUSH);
        now->between_members = result == Z_STREAM_END;
        now->gzip_damaged |= result == Z_BUF_ERROR;
        more = result != Z_BUF_ERROR;
        if (result == Z_MEM_ERROR)
            return FAIL_MEMORY(error);
        if (result == Z_DATA_ERROR || result == Z_NEED_DICT)
            return FAIL(error, FAULT_DATA,
                        "%s: the gzip data is corrupt before byte %" PRIu64
                        " (%s); fetch it again, or pipe in what zcat can save",
                        stream->source->path, now->position - gzip->avail_in,
                        gzip->msg ? gzip->msg : "no reason given");
    }
    *got = size - gzip->avail_out;
    return interrupt_check(error);
}

static bool read_unpacked(struct stream *stream, uint8_t *data, size_t size, size_t *got,
                          struct error *error)
{
    return (stream->source->gzip ? read_gzip : read_file)(stream, data, size, got, error);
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
        text_log_decode(&now->text, stream->text, count, &now->decoded);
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
    struct text_log_decoder text = text_log_decoder_after(&stream->now.text, source->encoding);
    stream->now = (struct reading){.open = true, .fd = fd, .text = text};
    return !source->gzip || inflateInit2(&stream->now.gzip, 16 + MAX_WBITS) == Z_OK ||
           FAIL_MEMORY(error);
}

static void close_source(struct stream *stream)
{
    struct reading *now = &stream->now;
    if (!now->open)
        return;
    if (stream->source->spool < 0)
        close(now->fd);
    if (stream->source->gzip)
        inflateEnd(&now->gzip);
    text_log_decoder_free(&now->text);
    buffer_free(&now->decoded);
    now->open = false;
}

static bool finish_source(struct stream *stream, struct error *error)
{
    struct source *source = stream->source;
    close_source(stream);
    stream->source++;
    if (stream->purpose == STREAM_PEEK)
        return true;
    if (source->measured && source->crc != stream->now.crc)
        return source_changed(source, error);
    if (!source->measured) {
        source->crc = stream->now.crc;
        source->pd0_size = stream->now.pd0_size;
        source->gzip_damaged = stream->now.gzip_damaged;
        source->dropped_lines = stream->now.text.dropped;
        source->measured = true;
    }
    if (stream->file_hash) {
        source->sha256 = sha256_finish(stream->file_hash);
        source->pd0_sha256 = is_wrapped(source) ? sha256_finish(stream->pd0_hash) : source->sha256;
    }
    if (!stream->file_hash || !source->held)
        return true;
    source->sha256 = source->held->sha256;
    return strcmp(source->pd0_sha256.hex, source->held->pd0_sha256.hex) == 0 ||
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
        *got += part;
        if (part == 0 && !finish_source(stream, error))
            return false;
    }
    return true;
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
    memset(stream, 0, offsetof(struct stream, compressed));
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
    sha256_free(stream->file_hash);
    sha256_free(stream->pd0_hash);
    free(stream);
}

#include "input/content.h"

#include "input/stream.h"

#include <string.h>

/* The digest of a source's first bytes, as more and more of them are read. */
struct running_digest {
    struct source source;
    struct stream *stream;
    struct sha256 *hash;
    uint64_t size;
};

static bool start(struct running_digest *it, const struct source *source, enum content_level level,
                  struct error *error)
{
    *it = (struct running_digest){*source};
    if (level == CONTENT_FILE)
        it->source = (struct source){source->file, .spool = -1, .length = source->file_size};
    if (level != CONTENT_DECODED)
        it->source.encoding = ENCODING_BINARY;
    it->stream = stream_new(&it->source, 1, STREAM_PEEK);
    it->hash = sha256_new();
    return (it->stream && it->hash) || FAIL_MEMORY(error);
}

/* Or to the end, if that comes first. */
static bool read_to(struct running_digest *it, uint64_t size, struct sha256_text *digest,
                    struct error *error)
{
    uint8_t block[64 * KIB];
    for (size_t got = 1; got > 0 && it->size < size; it->size += got) {
        if (!stream_read(it->stream, block, (size_t)LESSER(sizeof block, size - it->size), &got,
                         error))
            return false;
        sha256_add(it->hash, block, got);
    }
    return sha256_so_far(it->hash, digest) || FAIL_MEMORY(error);
}

static void stop(struct running_digest *it)
{
    stream_free(it->stream);
    sha256_free(it->hash);
}

bool content_measure(struct content *content, const struct source *source, enum content_level level,
                     uint64_t start_size, struct error *error)
{
    struct running_digest digest;
    bool ok = start(&digest, source, level, error) &&
              read_to(&digest, start_size, &content->start, error) &&
              read_to(&digest, UINT64_MAX, &content->whole, error);
    content->size = digest.size;
    stop(&digest);
    return ok;
}

bool content_probe(const struct source *source, struct content_probe *probes, size_t count,
                   struct error *error)
{
    struct running_digest digest = {0};
    struct sha256_text so_far;
    bool ok = count == 0 || start(&digest, source, CONTENT_UNPACKED, error);
    for (struct content_probe *probe = probes; ok && probe < probes + count; probe++) {
        ok = read_to(&digest, probe->mark.size, &so_far, error);
        probe->found = ok && strcmp(so_far.hex, probe->mark.sha256.hex) == 0;
    }
    stop(&digest);
    return ok;
}

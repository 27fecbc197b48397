#include "input/content.h"

#include "input/stream.h"

bool content_measure(struct content *content, const struct source *source, enum content_level level,
                     uint64_t start_size, struct error *error)
{
    uint8_t block[64 * KIB];
    struct source view = *source;
    if (level == CONTENT_FILE)
        view = (struct source){source->file, .spool = -1, .length = source->file_size};
    if (level != CONTENT_DECODED)
        view.encoding = ENCODING_BINARY;
    struct stream *stream = stream_new(&view, 1, STREAM_PEEK);
    struct sha256 *of_whole = sha256_new();
    struct sha256 *of_start = sha256_new();
    bool ok = (stream && of_whole && of_start) || FAIL_MEMORY(error);
    size_t got = 0;
    for (content->size = 0;
         ok && (ok = stream_read(stream, block, sizeof block, &got, error)) && got > 0;
         content->size += got) {
        sha256_add(of_whole, block, got);
        if (content->size < start_size)
            sha256_add(of_start, block, (size_t)LESSER(got, start_size - content->size));
    }
    if (ok) {
        content->whole = sha256_finish(of_whole);
        content->start = sha256_finish(of_start);
    }
    stream_free(stream);
    sha256_free(of_whole);
    sha256_free(of_start);
    return ok;
}

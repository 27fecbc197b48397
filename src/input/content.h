/* The size and SHA-256 of what a source holds, to tell growth from any other change. */
#ifndef PD0NC_INPUT_CONTENT_H
#define PD0NC_INPUT_CONTENT_H

#include "input/source.h"

enum content_level {
    CONTENT_FILE,     /* the file that was named, even if it holds other sources too */
    CONTENT_UNPACKED, /* binary PD0, or a text log */
    CONTENT_DECODED,  /* binary PD0 */
};

struct content {
    uint64_t size;
    struct sha256_text whole;
    struct sha256_text start; /* of the first `start_size` bytes, or of all if they are fewer */
};

bool content_measure(struct content *content, const struct source *source, enum content_level level,
                     uint64_t start_size, struct error *error);

/* The first `size` bytes of something, by their digest. */
struct content_mark {
    uint64_t size;
    struct sha256_text sha256;
};

struct content_probe {
    struct content_mark mark;
    size_t index; /* the caller's own */
    bool found;
};

/* Finds, in one reading, those of the marks with which the unpacked source starts. They must be in
 * order of size. */
bool content_probe(const struct source *source, struct content_probe *probes, size_t count,
                   struct error *error);

#endif

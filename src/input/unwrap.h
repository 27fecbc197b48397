/* Takes a packed file apart, layer by layer, within limits. It knows nothing of PD0, and gives no
 * member's name to the file system. */
#ifndef PD0NC_INPUT_UNWRAP_H
#define PD0NC_INPUT_UNWRAP_H

#include "base/digest.h"
#include "pd0/framer.h"

#define UNWRAP_MOST_LAYERS 8
#define UNWRAP_MOST_MEMBERS 100000
#define UNWRAP_MOST_DICTIONARY (256 * MIB)
/* All layers together may give so many bytes, and so many times the file's size besides. */
#define UNWRAP_FREE_BYTES (512 * MIB)
#define UNWRAP_MOST_RATIO 250

/* A member, or the file itself, once no wrapping is left on it. */
struct leaf {
    const char *member;   /* its path, through any containers within; "" for the file itself */
    const char *wrapping; /* "gzip+tar+" */
    const char *obstacle; /* why it cannot be read, as "encrypted"; NULL if it can */
    pd0_read_function *read;
    void *opaque;
};

/* The member or file that a leaf came from, with any compression of its own still on. */
struct delivered {
    uint64_t size;
    struct sha256_text sha256;
};

struct unwrapping {
    const char *path; /* for messages */
    int fd;
    uint64_t size;
    /* Need not read the leaf to its end. Setting `enough` ends the work, with success. */
    bool (*take)(void *context, const struct leaf *leaf, struct error *error);
    /* Follows each `take` of a leaf that can be read. */
    void (*conclude)(void *context, const struct delivered *delivered);
    void *context;
    bool enough;
    bool damaged; /* it was found cut short, or followed by something else */
};

bool unwrap(struct unwrapping *request, struct error *error);

#endif

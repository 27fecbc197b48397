/* Verifies one file, of whichever kind it proves to be. */
#ifndef PD0NC_VERIFY_FILE_H
#define PD0NC_VERIFY_FILE_H

#include "base/buffer.h"
#include "base/error.h"

enum soundness {
    FOUND_SOUND,
    FOUND_READABLE, /* it holds no proof, but all of it can be read */
    FOUND_FAULTY,
    FOUND_NOTHING, /* it is not ours, or is there no more */
    SOUNDNESSES
};

struct verification {
    unsigned jobs;
    /* Nobody named it, so it is no failure for being foreign, gone or without a residue. */
    bool is_below_folder;
};

/* Appends to `account` the lines for a file that passes, or else fills in `error`. It forks. */
enum soundness verify_file(const struct verification *how, const char *path, struct buffer *account,
                           struct error *error);

#endif

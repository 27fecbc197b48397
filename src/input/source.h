/* An input file, which both passes read. */
#ifndef PD0NC_INPUT_SOURCE_H
#define PD0NC_INPUT_SOURCE_H

#include "base/digest.h"
#include "base/error.h"
#include "input/encodings.h"

#define GZIP_MAGIC "\x1F\x8B\x08"

/* What an archive says of one of its sources. */
struct held_source {
    char *path; /* for messages: ARCHIVE(NAME) */
    char name[256], encoding[32];
    uint64_t size, pd0_size;
    struct sha256_text sha256, pd0_sha256;
    uint64_t start; /* of its binary PD0, in the file to which the archive was unpacked */
};

struct source {
    const char *path;       /* borrowed; "-" is standard input */
    const char *name;       /* the base name, for messages and the archive */
    int spool;              /* a copy of what can be read only once, or -1 */
    uint64_t start, length; /* the bytes to read: what is appended after the opening is not */
    uint64_t size;          /* of the file as it was delivered */
    /* For a source that an archive held, of which the spool has the binary PD0; else NULL. */
    const struct held_source *held;
    int64_t modified; /* nanoseconds since 1970 */
    bool gzip;
    enum encoding encoding;
    bool holds_frames; /* if not, it can still hold the end of another file's last ensemble */

    /* Known once a stream has read it to its end: */
    bool measured;
    uint32_t crc;
    uint64_t pd0_size;
    struct sha256_text sha256, pd0_sha256; /* of the file, and of the binary PD0 that it carries */
    uint64_t dropped_lines; /* of text that looks like data, but could not be decoded */
    bool gzip_damaged;      /* cut short, or followed by something else */
};

/* Recognises the encoding by content. Call source_close whatever the result. */
bool source_open(struct source *source, const char *path, struct error *error);

/* Borrows both `held` and the file `unpacked`. */
bool source_open_held(struct source *source, const struct held_source *held, int unpacked,
                      struct error *error);
void source_close(struct source *source);

/* For a binary source: true if ensembles in a text encoding show near its start as well. */
bool source_also_holds_text(const struct source *source);

/* "binary", "hex" or "pd15", after "gzip+" if it is compressed. */
const char *source_encoding(const struct source *source);

struct guess {
    const char *words; /* for example "a NetCDF-4 or HDF5 file" */
    enum { SEEMS_OTHER, SEEMS_TEXT, SEEMS_ZIP, SEEMS_PACKED, SEEMS_DAMAGED_PD0 } kind;
};

/* What a source without ensembles seems to be. */
struct guess source_guess(const struct source *source);

#endif

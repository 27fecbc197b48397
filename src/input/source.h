/* An input file, which both passes read. */
#ifndef PD0NC_INPUT_SOURCE_H
#define PD0NC_INPUT_SOURCE_H

#include "base/digest.h"
#include "base/error.h"
#include "input/lines.h"

#define SOURCE_FORM_SIZE 64

/* A source that an archive or a packed file held, and that has been unpacked into a scratch file.
 */
struct held_source {
    char *path; /* for messages: HOLDER(NAME) */
    char name[256];
    /* All of it from an archive; from a packed file, the part before the text encoding: "zip+". */
    char encoding[SOURCE_FORM_SIZE];
    uint64_t size; /* as it was delivered */
    struct sha256_text sha256;
    struct sha256_text pd0_sha256; /* empty unless the scratch file is known to hold just that */
    uint64_t start, length;        /* in the scratch file */
    bool leads;                    /* it is an archive's first, so continues no other's frame */
};

/* Of a buffer of them. */
void held_sources_free(struct buffer *sources);

struct source {
    const char *path;       /* borrowed; "-" is standard input */
    const char *name;       /* the base name, for messages and the archive */
    int spool;              /* a copy of what can be read only once, or -1 */
    uint64_t start, length; /* the bytes to read: what is appended after the opening is not */
    uint64_t size;          /* of the file as it was delivered */
    const struct held_source *held; /* NULL unless it was held by another file */
    /* Of the file that was named, which may hold several sources: */
    const char *file;
    uint64_t file_size;
    int64_t modified; /* nanoseconds since 1970 */
    bool gzip;
    bool packed; /* in some other way, so that it stands for the sources of container.h */
    enum encoding encoding;
    enum unit unit; /* of a text encoding */
    char form[SOURCE_FORM_SIZE];
    bool holds_frames; /* if not, it can still hold the end of another file's last ensemble */

    /* Known once a stream has read it to its end: */
    bool measured;
    uint32_t crc;
    uint64_t pd0_size;
    struct sha256_text sha256, pd0_sha256; /* of the file, and of the binary PD0 that it carries */
    uint64_t dropped_lines; /* of text that looks like data, but could not be decoded */
    bool packing_damaged;   /* cut short, or followed by something else */
};

void source_close(struct source *source);

/* The sum of their `size`, up to which stream_progress counts. */
uint64_t sources_size(const struct source *sources, size_t count);

/* "binary", "hex" or "pd15", after any wrappings from the outermost in: "gzip+tar+binary". */
static inline const char *source_encoding(const struct source *source)
{
    return source->form;
}

/* True if a file of this encoding is compressed itself, rather than a member of something that is.
 */
bool encoding_is_compressed(const char *encoding);

/* The error for a source that is not what an earlier pass saw. Returns false. */
bool source_changed(const struct source *source, struct error *error);

#endif

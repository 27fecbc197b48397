/* The binary PD0 that some sources carry, end to end. Only one file is open at a time. */
#ifndef PD0NC_INPUT_STREAM_H
#define PD0NC_INPUT_STREAM_H

#include "input/source.h"

enum stream_purpose {
    STREAM_PEEK,
    /* These record each source's size and CRC, or check them if they are already recorded: */
    STREAM_MEASURE,
    STREAM_HASH, /* and record SHA-256 as well */
};

struct stream;

/* NULL if memory is short. The sources must outlive it. */
struct stream *stream_new(struct source *sources, size_t count, enum stream_purpose purpose);
void stream_free(struct stream *stream);

/* A pd0_read_function. */
bool stream_read(void *opaque, uint8_t *data, size_t size, size_t *got, struct error *error);

/* Bytes of the files read so far. */
uint64_t stream_progress(const struct stream *stream);

/* The error for a source that is not what an earlier pass saw. Returns false. */
bool source_changed(const struct source *source, struct error *error);

#endif

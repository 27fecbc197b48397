/* The binary PD0 that some sources carry, end to end. Only one file is open at a time. */
#ifndef PD0NC_INPUT_STREAM_H
#define PD0NC_INPUT_STREAM_H

#include "input/source.h"
#include "pd0/framer.h"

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

/* Has `watch` called for each line of a text log, as it is decoded. */
void stream_watch(struct stream *stream, line_function *watch, void *opaque);

/* The next piece of a framer that reads this stream, with its prefix. It takes the stream's watch.
 */
bool stream_next_piece(struct stream *stream, struct pd0_framer *framer, struct pd0_piece *piece,
                       struct error *error);

/* The first bytes of one source. */
bool stream_peek(const struct source *source, uint8_t *data, size_t size, size_t *got,
                 struct error *error);

#endif

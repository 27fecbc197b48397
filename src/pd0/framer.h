/* Cuts a stream of bytes into ensembles, waves packets and what lies between them. Every byte
 * lands in exactly one piece, and the work is linear in the stream's length. */
#ifndef PD0NC_PD0_FRAMER_H
#define PD0NC_PD0_FRAMER_H

#include "base/error.h"

/* Fills `data` unless the stream ends first, and says how many bytes it gave. */
typedef bool pd0_read_function(void *stream, uint8_t *data, size_t size, size_t *got,
                               struct error *error);

enum pd0_piece_kind { PD0_END, PD0_ENSEMBLE, PD0_WAVES, PD0_SKIPPED };

/* What is wrong with the first byte of a skipped piece. */
enum pd0_damage { PD0_NO_HEADER, PD0_CUT_SHORT, PD0_BAD_CHECKSUM, PD0_NO_SENSE };

struct pd0_piece {
    enum pd0_piece_kind kind;
    enum pd0_damage damage;
    const uint8_t *bytes; /* valid until the next piece is taken */
    size_t length;        /* a long run of skipped bytes comes as several pieces */
    uint64_t offset;
    const char
        *prefix; /* NULL from the framer; the reader of a text log adds what stood before it */
};

struct pd0_framer;

/* NULL if memory is short. */
struct pd0_framer *pd0_framer_new(pd0_read_function *read, void *stream);
bool pd0_framer_next(struct pd0_framer *framer, struct pd0_piece *piece, struct error *error);
void pd0_framer_free(struct pd0_framer *framer);

#endif

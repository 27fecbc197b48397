/* The two ways in which PD0 travels as text: hexadecimal digits, and PD15. Text around the
 * encoded ensembles, such as a logger's timestamps, decodes to nothing. */
#ifndef PD0NC_INPUT_ENCODINGS_H
#define PD0NC_INPUT_ENCODINGS_H

#include "base/buffer.h"

enum encoding { ENCODING_BINARY, ENCODING_HEX, ENCODING_PD15, ENCODINGS };

/* A longer one is decoded in parts. */
#define TEXT_LOG_LONGEST_LINE (256 * KIB)

/* Start from {encoding}. */
struct text_log_decoder {
    enum encoding encoding;
    uint64_t dropped; /* lines that look like data, but not in this encoding */

    struct buffer line;
    bool continued; /* `line` is the rest of a very long one */
    uint32_t bits;
    unsigned bit_count;
    size_t written; /* of the frame in progress; 0 between frames */
    uint8_t head[4];
    size_t width;    /* digits in the last line of data */
    uint64_t recent; /* the last sixteen digits */
};

/* The bytes before the first line end, or `size` if there is none. */
size_t text_log_line_length(const uint8_t *text, size_t size);

/* Appends what `text` decodes to; lack of memory shows in `out`. A `size` of 0 ends the text. */
void text_log_decode(struct text_log_decoder *decoder, const uint8_t *text, size_t size,
                     struct buffer *out);
/* A decoder for the text that follows one that has ended: it goes on with an unfinished frame. */
struct text_log_decoder text_log_decoder_after(const struct text_log_decoder *ended,
                                               enum encoding encoding);
void text_log_decoder_free(struct text_log_decoder *decoder);

#endif

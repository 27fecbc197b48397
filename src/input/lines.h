/* Reads a text log line by line, and says what each line decodes to. */
#ifndef PD0NC_INPUT_LINES_H
#define PD0NC_INPUT_LINES_H

#include "input/encodings.h"

/* How a log spells its characters. The residue stores these numbers. */
enum unit { UNIT_BYTE = 1, UNIT_UTF16LE = 2, UNIT_UTF16BE = 3 };

/* By a file's first bytes. */
enum unit unit_of(const uint8_t *head, size_t length);

/* A line with its end, which is one CR or LF; or a part of a very long one. */
struct log_line {
    const uint8_t *raw;
    size_t raw_length;
    const uint8_t *text; /* one byte for each unit of `raw` */
    size_t length;
    const uint8_t *bytes; /* those of the binary that it completes */
    size_t count;
    unsigned earlier_bits; /* of the first of those, which earlier lines gave */
    uint64_t offset;       /* of that byte, in all that has been decoded */
    bool last;             /* of its log; it may be empty */
};

typedef void line_function(void *opaque, const struct log_line *line);

/* Start from {0}, with any `watch`. */
struct line_reader {
    line_function *watch;
    void *opaque;
    struct text_log_decoder decoder;
    enum unit unit;
    uint64_t offset;
    struct buffer raw, text;
};

/* Starts on a log, which goes on with a frame that the one before has left unfinished unless it is
 * `fresh`. `offset` is where its binary starts. */
void line_reader_start(struct line_reader *reader, enum encoding encoding, enum unit unit,
                       uint64_t offset, bool fresh);

/* Appends what `raw` decodes to; lack of memory shows in `out`. A `size` of 0 ends the log. */
void line_reader_add(struct line_reader *reader, const uint8_t *raw, size_t size,
                     struct buffer *out);
void line_reader_free(struct line_reader *reader);

#endif

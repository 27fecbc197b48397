/* What a logger wrote before each ensemble of a text log: where its timestamp would be. */
#ifndef PD0NC_INPUT_PREFIXES_H
#define PD0NC_INPUT_PREFIXES_H

#include "input/lines.h"

#define PREFIX_SIZE 96

/* Start from {0}. */
struct prefixes {
    struct buffer queue; /* of the lines that have been decoded and not yet asked for */
    size_t taken;
    char waiting[PREFIX_SIZE]; /* from a line without data, for the next line with some */
};

/* A line_function. */
void prefixes_note(void *opaque, const struct log_line *line);

/* For the piece of the stream that starts at `offset`; ask for each piece in turn. It is what
 * stands before the data on its line, or else the last line with a time since the data before. Only
 * the first ensemble on a line has one. NULL if there is none; valid until the stream is read
 * again. */
const char *prefixes_take(struct prefixes *prefixes, uint64_t offset, bool is_ensemble);

void prefixes_free(struct prefixes *prefixes);

#endif

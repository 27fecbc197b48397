/* Follows the scripts of text logs: takes each log's binary as it is rebuilt, and gives its text.
 */
#ifndef PD0NC_RESIDUE_RECITE_H
#define PD0NC_RESIDUE_RECITE_H

#include "base/digest.h"
#include "input/lines.h"
#include "residue/format.h"
#include "residue/script.h"

typedef bool text_function(void *opaque, const uint8_t *text, size_t size, struct error *error);

/* Start from {0}, with the first five set. */
struct reciter {
    const char *path; /* of the archive, for messages */
    bool (*read_section)(void *reader, struct buffer *section, struct error *error);
    void *reader;
    text_function *take;
    void *taker;

    struct buffer section;
    struct cursor steps;

    /* Of the current log: */
    enum unit unit;
    struct buffer binary, text;
    uint64_t bit; /* the next to spell, counted from the start of `binary` */
    enum style style;
    uint64_t left; /* characters of the current run */
    bool in_run;
    struct sha256_text sha256; /* as the script gives it, once it has ended */
};

void reciter_start(struct reciter *reciter, enum unit unit);
bool reciter_add(struct reciter *reciter, const uint8_t *binary, size_t size, struct error *error);

/* Gives the rest of the log's text, and fails unless its script ends there. */
bool reciter_finish(struct reciter *reciter, struct error *error);
void reciter_free(struct reciter *reciter);

#endif

/* A line of a text file that the user gave, and errors that name one. */
#ifndef PD0NC_BASE_PLACE_H
#define PD0NC_BASE_PLACE_H

#include "base/error.h"

struct place {
    const char *file;
    size_t line; /* from 1 */
};

/* "FILE:LINE: MESSAGE". */
void error_set_at(struct error *error, enum diagnostic_code code, struct place place,
                  const char *format, ...) PRINTF_LIKE(4, 5);
#define FAIL_AT(...) (error_set_at(__VA_ARGS__), false)

#endif

/* A line of a text file that the user gave, and errors that name one. */
#ifndef PD0NC_BASE_PLACE_H
#define PD0NC_BASE_PLACE_H

#include "base/error.h"

struct place {
    const char *file;
    size_t line; /* from 1 */
};

/* "FILE:LINE: MESSAGE", as a fault of the metadata. */
void error_set_at(struct error *error, struct place place, const char *format, ...)
    PRINTF_LIKE(3, 4);
#define FAIL_AT(...) (error_set_at(__VA_ARGS__), false)

#endif

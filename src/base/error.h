/* Errors as values. A function that takes a `struct error` returns false or NULL after filling
 * it in, and leaves it alone on success. */
#ifndef PD0NC_BASE_ERROR_H
#define PD0NC_BASE_ERROR_H

#include "base/diagnostic.h"

struct error {
    enum fault fault; /* that of its code */
    enum diagnostic_code code;
    char message[2048];
};

void error_set(struct error *error, enum diagnostic_code code, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Keeps the message. */
void error_recode(struct error *error, enum diagnostic_code code);

/* "PATH: cannot ACTION: REASON" from errno, as a system fault. */
void error_set_errno(struct error *error, const char *path, const char *action);

/* The same for a path that the user typed: one that leads nowhere is the call's fault. */
void error_set_path(struct error *error, const char *path, const char *action);

/* For `return FAIL(...)`. */
#define FAIL(...) (error_set(__VA_ARGS__), false)
#define FAIL_ERRNO(error, path, action) (error_set_errno(error, path, action), false)
#define FAIL_PATH(error, path, action) (error_set_path(error, path, action), false)
#define FAIL_MEMORY(error) FAIL(error, DIAG_out_of_memory, "out of memory")

#endif

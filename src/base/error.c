#include "base/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_set(struct error *error, enum diagnostic_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    error_recode(error, code);
}

void error_recode(struct error *error, enum diagnostic_code code)
{
    error->code = code;
    error->fault = diagnostic_rows[code].fault;
}

static void set_from_errno(struct error *error, enum diagnostic_code code, const char *path,
                           const char *action)
{
    error_set(error, code, "%s: cannot %s: %s", path, action, strerror(errno));
}

void error_set_errno(struct error *error, const char *path, const char *action)
{
    set_from_errno(error, DIAG_io_error, path, action);
}

void error_set_path(struct error *error, const char *path, const char *action)
{
    bool mistyped = errno == ENOENT || errno == ENOTDIR || errno == EISDIR ||
                    errno == ENAMETOOLONG || errno == ELOOP;
    set_from_errno(error, mistyped ? DIAG_bad_path : DIAG_io_error, path, action);
}

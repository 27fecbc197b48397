#include "base/place.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

void error_set_at(struct error *error, enum diagnostic_code code, struct place place,
                  const char *format, ...)
{
    char cause[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    struct buffer printable = {0};
    text_put_printable(&printable, cause);
    error_set(error, code, "%s:%zu: %s", place.file, place.line, buffer_text(&printable));
    buffer_free(&printable);
}

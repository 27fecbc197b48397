#include "base/log.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

static enum log_level threshold = LOG_NOTE;
static struct log_listener *listening;

void log_set_level(enum log_level level)
{
    threshold = level;
}

bool log_shows(enum log_level level)
{
    return level <= threshold;
}

void log_listen(struct log_listener *listener)
{
    listening = listener;
}

const struct diagnostics *log_found(void)
{
    static const struct diagnostics none;
    return listening ? &listening->found : &none;
}

static void print(enum log_level level, const char *message)
{
    static const char *const labels[] = {
        [LOG_ERROR] = "error: ", [LOG_WARNING] = "warning: ", [LOG_NOTE] = "", [LOG_DETAIL] = ""};
    struct buffer line = {0};
    if (!log_shows(level))
        return;
    text_put_printable(&line, message);
    const char *printable = buffer_text(&line);
    fprintf(stderr, "pd0nc: %s%s\n", labels[level], line.failed ? message : printable);
    buffer_free(&line);
}

void log_diagnostic(const struct diagnostic *diagnostic)
{
    enum log_level level = diagnostic_rows[diagnostic->code].level;
    struct diagnostic shown = *diagnostic;
    struct buffer message = {0};
    if (listening) {
        diagnostics_add_once(&listening->found, diagnostic);
        if (level == LOG_WARNING && listening->prints &&
            !listening->prints(listening->context, diagnostic))
            return;
        shown.source = shown.source ? shown.source : listening->default_source;
    }
    diagnostic_put_message(&shown, &message);
    const char *whole = buffer_text(&message);
    print(level, message.failed ? shown.text : whole);
    buffer_free(&message);
}

void log_diagnostics(const struct diagnostics *list)
{
    struct diagnostic diagnostic;
    for (size_t at = 0; diagnostics_next(list, &at, &diagnostic);)
        log_diagnostic(&diagnostic);
}

void log_error(const struct error *error)
{
    print(LOG_ERROR, error->message);
}

/* Without a code it is printed at `level`, and nobody listens. */
PRINTF_LIKE(3, 0)
static void log_formatted(struct diagnostic diagnostic, enum log_level level, const char *format,
                          va_list arguments)
{
    char text[LONGEST_MESSAGE];
    vsnprintf(text, sizeof text, format, arguments);
    diagnostic.text = text;
    if (diagnostic.code == DIAG_NONE)
        print(level, text);
    else
        log_diagnostic(&diagnostic);
}

void diagnose(enum diagnostic_code code, const char *source, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_formatted((struct diagnostic){code, source}, LOG_WARNING, format, arguments);
    va_end(arguments);
}

void diagnose_fully(struct diagnostic diagnostic, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_formatted(diagnostic, LOG_WARNING, format, arguments);
    va_end(arguments);
}

void log_detail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_formatted((struct diagnostic){DIAG_NONE}, LOG_DETAIL, format, arguments);
    va_end(arguments);
}

void log_result(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_formatted((struct diagnostic){DIAG_NONE}, LOG_NOTE, format, arguments);
    va_end(arguments);
}

#include "base/log.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static enum log_level threshold = LOG_NOTE;
static struct buffer *collected;
static bool (*filter)(void *context, const char *warning);
static void *filter_context;
static const char *subject;

void log_set_level(enum log_level level)
{
    threshold = level;
}

bool log_shows(enum log_level level)
{
    return level <= threshold;
}

void log_collect_warnings(struct buffer *warnings)
{
    collected = warnings;
}

void log_filter_warnings(bool (*shows)(void *context, const char *warning), void *context)
{
    filter = shows;
    filter_context = context;
}

void log_set_subject(const char *path)
{
    subject = path;
}

static bool starts_with_path(const char *message)
{
    const char *colon = strstr(message, ": ");
    const char *slash = strchr(message, '/');
    return colon && slash && slash < colon;
}

void log_message(enum log_level level, const char *format, ...)
{
    static const char *const labels[] = {"error: ", "warning: ", "", ""};
    char message[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    if (level == LOG_WARNING && collected)
        buffer_append(collected, message, strlen(message) + 1);
    if ((level == LOG_WARNING && filter && !filter(filter_context, message)) || !log_shows(level))
        return;
    struct buffer line = {0};
    if (subject && !starts_with_path(message)) {
        text_put_printable(&line, subject);
        buffer_puts(&line, ": ");
    }
    text_put_printable(&line, message);
    const char *printable = buffer_text(&line);
    fprintf(stderr, "pd0nc: %s%s\n", labels[level], line.failed ? message : printable);
    buffer_free(&line);
}

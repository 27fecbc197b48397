#include "base/diagnostic.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const struct diagnostic_row diagnostic_rows[DIAGNOSTIC_CODES] = {
    {""},
#define SECTION(title)
#define ROW(code, ...) {#code, __VA_ARGS__},
#include "base/diagnostics/all.def"
};

enum diagnostic_code diagnostic_code_named(const char *name)
{
    for (enum diagnostic_code code = DIAG_NONE; code < DIAGNOSTIC_CODES; code++)
        if (strcmp(name, diagnostic_rows[code].code) == 0)
            return code;
    return DIAG_NONE;
}

const char *diagnostic_level_name(enum diagnostic_code code)
{
    static const char *const names[] = {
        [LOG_ERROR] = "error", [LOG_WARNING] = "warning", [LOG_NOTE] = "note"};
    return names[diagnostic_rows[code].level];
}

void diagnostic_put_unlinked(const char *prose, struct buffer *out)
{
    for (const char *middle; (middle = strstr(prose, "]("));) {
        const char *words = middle;
        while (words > prose && words[-1] != '[')
            words--;
        buffer_append(out, prose, (size_t)(words - prose) - (words > prose));
        buffer_append(out, words, (size_t)(middle - words));
        prose = middle + strcspn(middle, ")");
        prose += *prose != '\0';
    }
    buffer_puts(out, prose);
}

void diagnostic_put_message(const struct diagnostic *diagnostic, struct buffer *out)
{
    if (diagnostic->source && diagnostic->line > 0)
        buffer_printf(out, "%s:%zu: ", diagnostic->source, diagnostic->line);
    else if (diagnostic->source)
        buffer_printf(out, "%s: ", diagnostic->source);
    buffer_puts(out, diagnostic->text);
}

/* In a list, the source, the topic and the text follow this, each with a NUL after it. */
struct packed_numbers {
    uint64_t code, count, line;
};

static void pack_text(struct buffer *out, const char *text)
{
    buffer_append(out, text ? text : "", text ? strlen(text) + 1 : 1);
}

void diagnostics_add(struct diagnostics *list, const struct diagnostic *diagnostic)
{
    struct buffer *packed = &list->packed;
    size_t start = packed->length;
    const struct packed_numbers numbers = {diagnostic->code, GREATER(diagnostic->count, 1),
                                           diagnostic->line};
    buffer_append(packed, &numbers, sizeof numbers);
    pack_text(packed, diagnostic->source);
    pack_text(packed, diagnostic->topic);
    pack_text(packed, diagnostic->text);
    if (packed->failed)
        packed->length = start;
}

void diagnostics_printf(struct diagnostics *list, struct diagnostic diagnostic, const char *format,
                        ...)
{
    char text[LONGEST_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    diagnostic.text = text;
    diagnostics_add(list, &diagnostic);
}

static const char *unpack_text(const struct diagnostics *list, size_t *at)
{
    const char *text = (const char *)list->packed.data + *at;
    *at += strlen(text) + 1;
    return text;
}

bool diagnostics_next(const struct diagnostics *list, size_t *at, struct diagnostic *diagnostic)
{
    struct packed_numbers numbers;
    if (*at >= list->packed.length)
        return false;
    memcpy(&numbers, list->packed.data + *at, sizeof numbers);
    *at += sizeof numbers;
    const char *source = unpack_text(list, at);
    const char *topic = unpack_text(list, at);
    *diagnostic = (struct diagnostic){(enum diagnostic_code)numbers.code,
                                      *source ? source : NULL,
                                      numbers.count,
                                      *topic ? topic : NULL,
                                      (size_t)numbers.line,
                                      unpack_text(list, at)};
    return true;
}

static bool same_text(const char *a, const char *b)
{
    return strcmp(a ? a : "", b ? b : "") == 0;
}

bool diagnostics_have(const struct diagnostics *list, const struct diagnostic *diagnostic)
{
    struct diagnostic listed;
    for (size_t at = 0; diagnostics_next(list, &at, &listed);)
        if (listed.code == diagnostic->code && listed.line == diagnostic->line &&
            same_text(listed.source, diagnostic->source) &&
            same_text(listed.text, diagnostic->text))
            return true;
    return false;
}

void diagnostics_add_once(struct diagnostics *list, const struct diagnostic *diagnostic)
{
    if (!diagnostics_have(list, diagnostic))
        diagnostics_add(list, diagnostic);
}

void diagnostics_merge(struct diagnostics *list, const struct diagnostics *others)
{
    struct diagnostic diagnostic;
    list->packed.failed |= others->packed.failed;
    for (size_t at = 0; diagnostics_next(others, &at, &diagnostic);)
        diagnostics_add_once(list, &diagnostic);
}

void diagnostics_free(struct diagnostics *list)
{
    buffer_free(&list->packed);
}

enum diagnostic_code commonest_code(const size_t counts[DIAGNOSTIC_CODES])
{
    enum diagnostic_code best = DIAG_NONE;
    for (enum diagnostic_code code = DIAG_NONE + 1; code < DIAGNOSTIC_CODES; code++) {
        enum log_level level = diagnostic_rows[code].level;
        if (counts[code] > 0 &&
            (best == DIAG_NONE || level < diagnostic_rows[best].level ||
             (level == diagnostic_rows[best].level && counts[code] > counts[best])))
            best = code;
    }
    return best;
}

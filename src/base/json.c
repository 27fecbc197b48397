#include "base/json.h"

#include "base/text.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void put_quoted(struct buffer *out, const char *text)
{
    const uint8_t *at = (const uint8_t *)text;
    const uint8_t *end = at + strlen(text);
    buffer_put(out, '"');
    while (at < end) {
        size_t length = text_utf8_length(at, (size_t)(end - at));
        if (length == 0)
            buffer_printf(out, "\\\\x%02X", *at);
        else if (*at == '"' || *at == '\\')
            buffer_printf(out, "\\%c", *at);
        else if (*at == '\n')
            buffer_puts(out, "\\n");
        else if (*at < 0x20 || *at == 0x7F)
            buffer_printf(out, "\\u%04X", *at);
        else
            buffer_append(out, at, length);
        at += GREATER(length, 1);
    }
    buffer_put(out, '"');
}

static void begin_value(struct buffer *out, const char *key)
{
    if (out->length > 0 && !strchr("{[\n", out->data[out->length - 1]))
        buffer_puts(out, ", ");
    if (key) {
        put_quoted(out, key);
        buffer_puts(out, ": ");
    }
}

void json_open(struct buffer *out, const char *key, char bracket)
{
    begin_value(out, key);
    buffer_put(out, (uint8_t)bracket);
}

void json_close(struct buffer *out, char bracket)
{
    buffer_put(out, (uint8_t)bracket);
}

void json_string(struct buffer *out, const char *key, const char *value)
{
    begin_value(out, key);
    if (value)
        put_quoted(out, value);
    else
        buffer_puts(out, "null");
}

void json_number(struct buffer *out, const char *key, double value)
{
    char text[TEXT_NUMBER_SIZE] = "null";
    if (isfinite(value))
        text_from_number(value, text);
    begin_value(out, key);
    buffer_puts(out, text);
}

void json_count(struct buffer *out, const char *key, uint64_t value)
{
    begin_value(out, key);
    buffer_printf(out, "%" PRIu64, value);
}

void json_bool(struct buffer *out, const char *key, bool value)
{
    begin_value(out, key);
    buffer_puts(out, value ? "true" : "false");
}

void json_as_yaml(const char *json, struct buffer *out)
{
    const uint8_t *end = (const uint8_t *)json + strlen(json);
    for (const uint8_t *at = (const uint8_t *)json; at < end;) {
        size_t length = text_utf8_length(at, (size_t)(end - at));
        if (length > 1)
            buffer_printf(out, "\\U%08" PRIX32, text_code_point(at, length));
        else
            buffer_put(out, *at);
        at += GREATER(length, 1);
    }
}

#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t text_character_start(const char *text, size_t at)
{
    for (int left = 3; left > 0 && at > 0 && ((uint8_t)text[at] & 0xC0) == 0x80; left--)
        at--;
    return at;
}

size_t text_utf8_length(const uint8_t *text, size_t available)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80)
        return 1;
    size_t length = text[0] >= 0xF0 ? 4 : text[0] >= 0xE0 ? 3 : 2;
    if (text[0] < 0xC0 || text[0] > 0xF4 || length > available)
        return 0;
    uint32_t code = text[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

uint32_t text_code_point(const uint8_t *character, size_t length)
{
    uint32_t code = length == 1 ? character[0] : character[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++)
        code = code << 6 | (character[i] & 0x3FU);
    return code;
}

/* The code of a valid character if a terminal would act on it: a C0 or C1 control, a line
 * separator, or a change of writing direction. Else 0. */
static uint32_t control_code(const uint8_t *character, size_t length)
{
    uint32_t code = text_code_point(character, length);
    bool redirects = code == 0x061C || code == 0x200E || code == 0x200F ||
                     (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return code < 0x20 || (code >= 0x7F && code <= 0x9F) || redirects ? code : 0;
}

void text_escape_json(struct buffer *json, size_t from)
{
    struct buffer safe = {0};
    for (size_t at = from, length; at < json->length; at += length) {
        const uint8_t *character = json->data + at;
        length = GREATER(text_utf8_length(character, json->length - at), 1);
        if (length > 1 && control_code(character, length))
            buffer_printf(&safe, "\\u%04X", (unsigned)control_code(character, length));
        else
            buffer_append(&safe, character, length);
    }
    json->length = from;
    json->failed |= safe.failed;
    buffer_append(json, safe.data, safe.length);
    buffer_free(&safe);
}

void text_put_printable(struct buffer *out, const char *text)
{
    const uint8_t *at = (const uint8_t *)text;
    const uint8_t *end = at + strlen(text);
    while (at < end) {
        size_t length = text_utf8_length(at, (size_t)(end - at));
        if (length == 0 || control_code(at, length)) {
            buffer_printf(out, "\\x%02X", *at++);
        } else {
            buffer_append(out, at, length);
            at += length;
        }
    }
}

void text_put_shell_word(struct buffer *out, const char *word)
{
    static const char safe[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                               "0123456789_-+=.,/:@%";
    if (*word && word[strspn(word, safe)] == '\0') {
        buffer_puts(out, word);
        return;
    }
    struct buffer printable = {0};
    text_put_printable(&printable, word);
    buffer_put(out, '\'');
    for (size_t i = 0; i < printable.length; i++) {
        if (printable.data[i] == '\'')
            buffer_puts(out, "'\\'");
        buffer_put(out, printable.data[i]);
    }
    buffer_put(out, '\'');
    out->failed |= printable.failed;
    buffer_free(&printable);
}

bool text_read_file(struct buffer *raw, const char *path, size_t limit, struct error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL_PATH(error, path, "read");
    uint8_t block[16 * KIB];
    size_t got;
    while (raw->length <= limit && !raw->failed && (got = fread(block, 1, sizeof block, file)) > 0)
        buffer_append(raw, block, got);
    bool ok = !ferror(file) || FAIL_PATH(error, path, "read");
    fclose(file);
    if (ok && raw->length > limit)
        return FAIL(error, DIAG_bad_text_file, "%s: larger than the limit of %zu MiB", path,
                    limit / MIB);
    return ok && (!raw->failed || FAIL_MEMORY(error));
}

bool text_to_number(const char *text, double *value)
{
    char *end;
    if (text[strspn(text, "0123456789+-.eE")] != '\0')
        return false;
    *value = strtod(text, &end);
    return end != text && *end == '\0' && isfinite(*value);
}

void text_from_number(double value, char text[TEXT_NUMBER_SIZE])
{
    char trial[TEXT_NUMBER_SIZE] = "";
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(trial, sizeof trial, "%.*g", digits, value);
        if (strtod(trial, NULL) == value)
            break;
    }
    memcpy(text, trial, sizeof trial);
}

static bool within_edits(const char *a, const char *b, int edits)
{
    while (*a && tolower((unsigned char)*a) == tolower((unsigned char)*b)) {
        a++;
        b++;
    }
    if (!*a || !*b)
        return strlen(a) + strlen(b) <= (size_t)edits;
    return edits > 0 && (within_edits(a + 1, b, edits - 1) || within_edits(a, b + 1, edits - 1) ||
                         within_edits(a + 1, b + 1, edits - 1));
}

bool text_resembles(const char *typed, const char *word)
{
    return within_edits(typed, word, strlen(word) > 4 ? 2 : 1);
}

bool text_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool text_ends_with(const char *text, const char *suffix)
{
    size_t length = strlen(text);
    return length >= strlen(suffix) && strcmp(text + length - strlen(suffix), suffix) == 0;
}

int text_find(const char *word, const char *const *list)
{
    for (int i = 0; list[i]; i++)
        if (strcmp(word, list[i]) == 0)
            return i;
    return -1;
}

int text_compare_naturally(const char *first, const char *second)
{
    const char *digits = "0123456789";
    const char *a = first;
    const char *b = second;
    while (*a && *b) {
        size_t length = 1;
        if (strchr(digits, *a) && strchr(digits, *b)) {
            a += strspn(a, "0");
            b += strspn(b, "0");
            length = strspn(a, digits);
            if (length != strspn(b, digits))
                return length < strspn(b, digits) ? -1 : 1;
        }
        int order = memcmp(a, b, length);
        if (order != 0)
            return order;
        a += length;
        b += length;
    }
    return *a || *b ? strcmp(a, b) : strcmp(first, second);
}

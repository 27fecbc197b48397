#include "publish/placeholders.h"

#include "base/text.h"

#include <stdio.h>
#include <string.h>

bool placeholders_next(const char **text, struct text_piece *piece)
{
    const char *at = *text;
    if (at[0] != '{' || at[1] == '{') {
        bool doubled = at[0] == '{';
        *piece = (struct text_piece){at, doubled ? 1 : strcspn(at, "{")};
        *text += piece->length + doubled;
        return true;
    }
    *piece = (struct text_piece){at + 1, strcspn(at + 1, "}"), true};
    if (!piece->text[piece->length])
        return false;
    *text += piece->length + 2;
    return true;
}

bool placeholders_next_name(struct text_piece *piece, char name[PLACEHOLDER_SIZE])
{
    if (!piece->text)
        return false;
    const char *bar = memchr(piece->text, '|', piece->length);
    size_t length = bar ? (size_t)(bar - piece->text) : piece->length;
    snprintf(name, PLACEHOLDER_SIZE, "%.*s", (int)LESSER(length, PLACEHOLDER_SIZE - 1),
             piece->text);
    piece->text = bar ? bar + 1 : NULL;
    piece->length -= length + (bar != NULL);
    return true;
}

const struct attribute *placeholders_find(struct text_piece piece, const struct attributes *values)
{
    const struct attribute *found = NULL;
    char name[PLACEHOLDER_SIZE];
    while (!found && placeholders_next_name(&piece, name))
        found = attributes_find(values, name);
    return found;
}

void placeholders_put_value(struct buffer *out, const struct attribute *value)
{
    if (value->text)
        buffer_puts(out, value->text);
    for (size_t i = 0; !value->text && i < value->count; i++) {
        char number[TEXT_NUMBER_SIZE];
        text_from_number(value->numbers[i], number);
        buffer_printf(out, "%s%s", i > 0 ? ", " : "", number);
    }
}

bool placeholders_fill(struct buffer *out, const char *text, const struct attributes *values)
{
    struct text_piece piece;
    while (*text && placeholders_next(&text, &piece)) {
        const struct attribute *value =
            piece.is_placeholder ? placeholders_find(piece, values) : NULL;
        if (value)
            placeholders_put_value(out, value);
        else if (piece.is_placeholder)
            return false;
        else
            buffer_append(out, piece.text, piece.length);
    }
    return true;
}

void placeholders_set(struct attributes *list, const struct attribute *attribute,
                      const struct attributes *values)
{
    const char *rest = attribute->text;
    struct buffer text = {0};
    struct text_piece piece;
    if (!rest || !*rest) {
        attributes_set(list, attribute);
    } else if (placeholders_next(&rest, &piece) && piece.is_placeholder && !*rest) {
        const struct attribute *value = placeholders_find(piece, values);
        if (value)
            attributes_set(list, &(struct attribute){attribute->name, value->type, value->text,
                                                     value->numbers, value->count});
    } else if (placeholders_fill(&text, attribute->text, values)) {
        attributes_take_text(list, attribute->name, &text);
    }
    buffer_free(&text);
}

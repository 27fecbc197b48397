#include "base/attributes.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

size_t value_size(enum value_type type)
{
    static const uint8_t sizes[] = {
        [VALUE_TEXT] = 1, [VALUE_I8] = 1,  [VALUE_U8] = 1,    [VALUE_I16] = 2,
        [VALUE_I32] = 4,  [VALUE_I64] = 8, [VALUE_FLOAT] = 4, [VALUE_DOUBLE] = 8};
    return sizes[type];
}

size_t attributes_count(const struct attributes *list)
{
    return list->items.length / sizeof(struct attribute);
}

static struct attribute *item(const struct attributes *list, size_t index)
{
    return (struct attribute *)list->items.data + index;
}

const struct attribute *attributes_at(const struct attributes *list, size_t index)
{
    return item(list, index);
}

static struct attribute *find(const struct attributes *list, const char *name)
{
    for (size_t i = 0; i < attributes_count(list); i++)
        if (strcmp(item(list, i)->name, name) == 0)
            return item(list, i);
    return NULL;
}

const struct attribute *attributes_find(const struct attributes *list, const char *name)
{
    return find(list, name);
}

const char *attributes_text(const struct attributes *list, const char *name)
{
    const struct attribute *found = find(list, name);
    return found ? found->text : NULL;
}

static void release(struct attribute *attribute)
{
    free(attribute->name);
    free(attribute->text);
    free(attribute->numbers);
}

/* `text` is NULL for numbers. */
static void store(struct attributes *list, const char *name, const char *text,
                  struct attribute value, const double *numbers)
{
    value.name = strdup(name);
    value.text = text ? strdup(text) : NULL;
    value.numbers = text ? NULL : calloc(value.count + 1, sizeof *numbers);
    struct attribute *place = find(list, name);
    if (!value.name || !(value.text || value.numbers) ||
        !buffer_reserve(&list->items, place ? 0 : sizeof value)) {
        release(&value);
        list->items.failed = true;
        return;
    }
    if (value.numbers && numbers)
        memcpy(value.numbers, numbers, value.count * sizeof *numbers);
    place = find(list, name);
    if (place) {
        release(place);
    } else {
        place = item(list, attributes_count(list));
        list->items.length += sizeof value;
    }
    *place = value;
}

void attributes_set(struct attributes *list, const struct attribute *attribute)
{
    store(list, attribute->name, attribute->text, *attribute, attribute->numbers);
}

void attributes_set_all(struct attributes *list, const struct attributes *others)
{
    for (size_t i = 0; i < attributes_count(others); i++)
        attributes_set(list, item(others, i));
    list->items.failed |= others->items.failed;
}

void attributes_set_text(struct attributes *list, const char *name, const char *text)
{
    if (text)
        store(list, name, text, (struct attribute){.type = VALUE_TEXT}, NULL);
}

void attributes_printf(struct attributes *list, const char *name, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        list->items.failed = true;
        return;
    }
    attributes_set_text(list, name, text);
    free(text);
}

void attributes_set_number(struct attributes *list, const char *name, enum value_type type,
                           double number)
{
    attributes_set_numbers(list, name, type, &number, 1);
}

void attributes_set_numbers(struct attributes *list, const char *name, enum value_type type,
                            const double *numbers, size_t count)
{
    store(list, name, NULL, (struct attribute){.type = type, .count = count}, numbers);
}

void attributes_take_text(struct attributes *list, const char *name, struct buffer *text)
{
    if (text->length > 0)
        attributes_set_text(list, name, buffer_text(text));
    list->items.failed |= text->failed;
    buffer_free(text);
}

void attributes_extend(struct attributes *list, const char *name, const char *separator,
                       const char *text)
{
    const char *before = attributes_text(list, name);
    if (text)
        attributes_printf(list, name, "%s%s%s", before ? before : "", before ? separator : "",
                          text);
}

void attributes_remove(struct attributes *list, const char *name)
{
    struct attribute *found = find(list, name);
    if (!found)
        return;
    release(found);
    list->items.length -= sizeof *found;
    memmove(found, found + 1, (size_t)(item(list, attributes_count(list)) - found) * sizeof *found);
}

void attributes_free(struct attributes *list)
{
    for (size_t i = 0; i < attributes_count(list); i++)
        release(item(list, i));
    buffer_free(&list->items);
}

void attributes_set_default(struct attributes *list, const char *name, const char *text)
{
    if (!attributes_find(list, name))
        attributes_set_text(list, name, text);
}

bool attributes_equal(const struct attribute *a, const struct attribute *b)
{
    if (!a || !b)
        return a == b;
    if (a->text || b->text)
        return a->text && b->text && strcmp(a->text, b->text) == 0;
    return a->count == b->count &&
           memcmp(a->numbers, b->numbers, a->count * sizeof *a->numbers) == 0;
}

void names_add(struct buffer *names, const char *name)
{
    buffer_append(names, name, strlen(name) + 1);
}

const char *names_next(const struct buffer *names, const char *name)
{
    size_t at = name ? (size_t)(name - (const char *)names->data) + strlen(name) + 1 : 0;
    return at < names->length ? (const char *)names->data + at : NULL;
}

bool names_have(const struct buffer *names, const char *name)
{
    for (const char *each = NULL; (each = names_next(names, each));)
        if (strcmp(each, name) == 0)
            return true;
    return false;
}

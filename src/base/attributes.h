/* An ordered list of named texts and numbers, as NetCDF attaches them to files and variables.
 *
 * Start from {0}. The list owns copies of all it is given. Like a buffer, it notes a lack of
 * memory in `items.failed` and ignores what follows. */
#ifndef PD0NC_BASE_ATTRIBUTES_H
#define PD0NC_BASE_ATTRIBUTES_H

#include "base/buffer.h"

enum value_type {
    VALUE_TEXT,
    VALUE_I8,
    VALUE_U8,
    VALUE_I16,
    VALUE_I32,
    VALUE_I64,
    VALUE_FLOAT,
    VALUE_DOUBLE,
};

size_t value_size(enum value_type type);

static inline bool is_floating(enum value_type type)
{
    return type == VALUE_FLOAT || type == VALUE_DOUBLE;
}

struct attribute {
    char *name;
    enum value_type type;
    char *text;      /* UTF-8, if the type is VALUE_TEXT */
    double *numbers; /* otherwise; to be stored as `type` */
    size_t count;
    /* Another program stored it in a way that this cannot hold: as a list of strings, which are
     * then the lines of the text, or with a type that pd0nc does not write. */
    bool is_inexact;
};

struct attributes {
    struct buffer items;
};

size_t attributes_count(const struct attributes *list);
const struct attribute *attributes_at(const struct attributes *list, size_t index);

/* NULL if there is none, or for attributes_text if it is a number. */
const struct attribute *attributes_find(const struct attributes *list, const char *name);
const char *attributes_text(const struct attributes *list, const char *name);

/* True if they have one value, or if both are NULL. */
bool attributes_equal(const struct attribute *a, const struct attribute *b);

/* A name that is already there keeps its place and gets the new value. NULL text sets nothing. */
void attributes_set(struct attributes *list, const struct attribute *attribute);
void attributes_set_all(struct attributes *list, const struct attributes *others);
void attributes_set_text(struct attributes *list, const char *name, const char *text);
void attributes_printf(struct attributes *list, const char *name, const char *format, ...)
    PRINTF_LIKE(3, 4);
void attributes_set_number(struct attributes *list, const char *name, enum value_type type,
                           double number);
void attributes_set_numbers(struct attributes *list, const char *name, enum value_type type,
                            const double *numbers, size_t count);

/* Sets a text unless the name is already there. */
void attributes_set_default(struct attributes *list, const char *name, const char *text);

/* Takes the text from a buffer, which it frees. An empty one sets nothing. */
void attributes_take_text(struct attributes *list, const char *name, struct buffer *text);

/* Adds to a text, after `separator` if there is one already. */
void attributes_extend(struct attributes *list, const char *name, const char *separator,
                       const char *text);

void attributes_remove(struct attributes *list, const char *name);
void attributes_free(struct attributes *list);

/* A buffer can hold a list of names, each with its NUL. */
void names_add(struct buffer *names, const char *name);
bool names_have(const struct buffer *names, const char *name);

/* The one after `name`, or the first if that is NULL. NULL after the last. */
const char *names_next(const struct buffer *names, const char *name);

#endif

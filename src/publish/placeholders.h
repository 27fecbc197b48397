/* Texts of a profile with {name} or {name|other} in them, and {{ for a brace. */
#ifndef PD0NC_PUBLISH_PLACEHOLDERS_H
#define PD0NC_PUBLISH_PLACEHOLDERS_H

#include "base/attributes.h"

#define PLACEHOLDER_SIZE 256

/* Literal text, or else the names of one placeholder. */
struct text_piece {
    const char *text;
    size_t length;
    bool is_placeholder;
};

/* Takes a piece off the front of a text that is not empty. False if a brace is not closed. */
bool placeholders_next(const char **text, struct text_piece *piece);

/* Takes a name off the front of a placeholder; false once there is none. */
bool placeholders_next_name(struct text_piece *piece, char name[PLACEHOLDER_SIZE]);

/* The value of the first of a placeholder's names that has one, or NULL. */
const struct attribute *placeholders_find(struct text_piece piece, const struct attributes *values);

/* Appends a value as text; numbers have ", " between them. */
void placeholders_put_value(struct buffer *out, const struct attribute *value);

/* Appends the text with its placeholders filled in. False if one has no value. */
bool placeholders_fill(struct buffer *out, const char *text, const struct attributes *values);

/* Sets the attribute in `list`, filled in, unless a placeholder has no value. A placeholder that
 * stands alone keeps its value's type. */
void placeholders_set(struct attributes *list, const struct attribute *attribute,
                      const struct attributes *values);

#endif

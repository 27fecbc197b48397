/* Undoes what a word processor does to YAML as it is typed. No line changes its number. */
#ifndef PD0NC_METADATA_TYPOGRAPHY_H
#define PD0NC_METADATA_TYPOGRAPHY_H

#include "base/buffer.h"

/* A place in a text, counted as libyaml's marks are. Start from {text}. */
struct yaml_cursor {
    const char *at;
    size_t line, column;
};

/* Moves it forward to a mark, or to the text's end. */
const char *cursor_seek(struct yaml_cursor *cursor, size_t line, size_t column);

/* Turns curly quotes into straight ones where they enclose a whole key or value. Those within
 * one, or within straight quotes, stay. */
void typography_requote(struct buffer *text);

/* Appends `text` with spaces for the tabs and no-break spaces in its indentation and after its
 * keys, and with quotes round a title or the like that holds ": ". That could change valid YAML, so
 * it is for text that is not. */
void typography_respace(struct buffer *out, const char *text, unsigned tab_width);

#endif

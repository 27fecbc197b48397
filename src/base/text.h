/* Text that comes from outside: file names, typed numbers and words. */
#ifndef PD0NC_BASE_TEXT_H
#define PD0NC_BASE_TEXT_H

#include "base/buffer.h"
#include "base/error.h"

/* Appends `text` as one line of valid UTF-8. Stray bytes become \xNN, and so do those of C0 and C1
 * controls and of characters that change the direction of writing. */
void text_put_printable(struct buffer *out, const char *text);

/* Escapes those characters in the JSON from byte `from` on, which keeps its meaning. */
void text_escape_json(struct buffer *json, size_t from);

/* Appends `word` as a POSIX shell would need it typed. */
void text_put_shell_word(struct buffer *out, const char *word);

/* Bytes in the valid UTF-8 character that starts at `text`; 0 if none does. */
size_t text_utf8_length(const uint8_t *text, size_t available);

/* The code point of such a character, given its length. */
uint32_t text_code_point(const uint8_t *character, size_t length);

/* Where to cut `text`, at byte `at` or just before, so that no UTF-8 character is split. */
size_t text_character_start(const char *text, size_t at);

/* Appends the bytes of a file, and refuses one that is longer than `limit`. */
bool text_read_file(struct buffer *raw, const char *path, size_t limit, struct error *error);

/* True if all of `text` is a finite decimal number. */
bool text_to_number(const char *text, double *value);

/* The fewest digits that read back as `value`. */
#define TEXT_NUMBER_SIZE 40
void text_from_number(double value, char text[TEXT_NUMBER_SIZE]);

/* True if `typed` could be a slip for `word`: another case, and up to two edits. */
bool text_resembles(const char *typed, const char *word);

bool text_starts_with(const char *text, const char *prefix);
bool text_ends_with(const char *text, const char *suffix);

/* Like strcmp, but runs of digits compare as numbers, so that 9 comes before 10. */
int text_compare_naturally(const char *first, const char *second);

/* The position of `word` in a list that ends in NULL, or -1. */
int text_find(const char *word, const char *const *list);

#endif

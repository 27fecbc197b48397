/* Writes JSON on one line into a buffer, commas included. `key` is NULL inside an array and for
 * the outermost value. */
#ifndef PD0NC_BASE_JSON_H
#define PD0NC_BASE_JSON_H

#include "base/buffer.h"

/* `bracket` is one of { [ ] }. */
void json_open(struct buffer *out, const char *key, char bracket);
void json_close(struct buffer *out, char bracket);

/* NULL gives null. A byte that is not UTF-8 is spelt out as the four characters \xNN. */
void json_string(struct buffer *out, const char *key, const char *value);

/* NaN gives null. */
void json_number(struct buffer *out, const char *key, double value);
void json_count(struct buffer *out, const char *key, uint64_t value);
void json_bool(struct buffer *out, const char *key, bool value);

/* JSON is YAML, but for some characters that YAML takes for line ends or will not have bare. This
 * appends it with all but ASCII escaped. */
void json_as_yaml(const char *json, struct buffer *out);

#endif

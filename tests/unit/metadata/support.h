/* What the tests of the metadata layer share. */
#ifndef PD0NC_TESTS_METADATA_SUPPORT_H
#define PD0NC_TESTS_METADATA_SUPPORT_H

#include "base/calendar.h"
#include "metadata/metadata.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))
#define HOUR (3600 * TICKS_PER_SECOND)

/* 2022-02-23T00:00:00Z, from `date -ud 2022-02-23 +%s` */
#define FEBRUARY_23 (1645574400 * TICKS_PER_SECOND)

/* An input, and a part of the message that must refuse it. */
struct refusal {
    const char *text, *message;
};

/* These borrow what they are given, so the result is not to be freed. */
struct buffer bytes_of(const char *data, size_t size);
struct buffer text_of(const char *text);
#define LITERAL(text) bytes_of(text, sizeof(text) - 1)

/* UTF-8 text in another encoding, by iconv. The caller frees it. */
struct buffer encoded(const char *text, const char *encoding);

/* The layers are named a.yaml and in/b.yaml; `second` may be NULL. */
struct metadata load(const char *first, const char *second);
void expect_json(const char *first, const char *second, const char *json);
void expect_refusal(const char *first, const char *second, const char *message);
void expect_refusals(const struct refusal *cases, size_t count);

/* The next of a seeded series of numbers below `limit`. */
unsigned draw(uint32_t *state, unsigned limit);

void expect_usage_error(const struct error *error, const char *message);
void expect_near(double actual, double expected, double tolerance);

/* Appends them, with a line end between two. */
void put_messages(const struct diagnostics *list, struct buffer *out);

#endif

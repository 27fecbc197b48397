#include "support.h"

#include <iconv.h>

struct buffer bytes_of(const char *data, size_t size)
{
    return (struct buffer){.data = (uint8_t *)data, .length = size};
}

struct buffer text_of(const char *text)
{
    return bytes_of(text, strlen(text));
}

struct buffer encoded(const char *text, const char *encoding)
{
    struct buffer out = {0};
    char *from = (char *)text;
    size_t left = strlen(text);
    size_t room = 4 * left + 4;
    char *to = (char *)buffer_reserve(&out, room);
    iconv_t converter = iconv_open(encoding, "UTF-8");
    assert_true((intptr_t)converter != -1);
    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    out.length = (size_t)(to - (char *)out.data);
    return out;
}

static bool parse(struct metadata *metadata, const char *first, const char *second,
                  struct error *error)
{
    static const char *const paths[] = {"a.yaml", "in/b.yaml"};
    const struct buffer contents[] = {text_of(first), text_of(second ? second : "")};
    return metadata_parse(metadata, paths, contents, second ? 2 : 1, error);
}

struct metadata load(const char *first, const char *second)
{
    struct metadata metadata;
    struct error error = {0};
    if (!parse(&metadata, first, second, &error))
        fail_msg("%s in:\n%.200s", error.message, first);
    return metadata;
}

void expect_json(const char *first, const char *second, const char *json)
{
    struct metadata metadata = load(first, second);
    assert_string_equal(metadata.json, json);
    metadata_free(&metadata);
}

void expect_usage_error(const struct error *error, const char *message)
{
    if (!strstr(error->message, message))
        fail_msg("expected \"%s\" in \"%s\"", message, error->message);
    assert_int_equal(error->fault, FAULT_USAGE);
}

void expect_refusal(const char *first, const char *second, const char *message)
{
    struct metadata metadata;
    struct error error = {0};
    if (parse(&metadata, first, second, &error))
        fail_msg("accepted as %.200s:\n%.200s", metadata.json, first);
    expect_usage_error(&error, message);
    metadata_free(&metadata);
}

void expect_refusals(const struct refusal *cases, size_t count)
{
    for (size_t i = 0; i < count; i++)
        expect_refusal(cases[i].text, NULL, cases[i].message);
}

void expect_near(double actual, double expected, double tolerance)
{
    if (!(fabs(actual - expected) <= tolerance))
        fail_msg("%.17g is not within %g of %.17g", actual, tolerance, expected);
}

unsigned draw(uint32_t *state, unsigned limit)
{
    *state = *state * 1664525 + 1013904223;
    return (*state >> 8) % limit;
}

void put_messages(const struct diagnostics *list, struct buffer *out)
{
    struct diagnostic diagnostic;
    for (size_t at = 0; diagnostics_next(list, &at, &diagnostic);) {
        buffer_separate(out, "\n");
        diagnostic_put_message(&diagnostic, out);
    }
}

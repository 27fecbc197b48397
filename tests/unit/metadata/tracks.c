#include "tracks.h"

#include "base/log.h"

struct track *parse_track(struct buffer content)
{
    struct error error = {0};
    log_set_level(LOG_ERROR);
    struct track *track = track_parse(&content, "t", &(struct track_setting){6 * HOUR}, &error);
    if (!track)
        fail_msg("%s in:\n%.*s", error.message, (int)content.length, (char *)content.data);
    return track;
}

static struct sha256_text digest_of(struct buffer content)
{
    struct track *track = parse_track(content);
    struct sha256_text digest = track_digest(track);
    track_free(track);
    return digest;
}

bool same_fixes(struct buffer content, const char *clean)
{
    struct sha256_text first = digest_of(content);
    struct sha256_text second = digest_of(text_of(clean));
    return strcmp(first.hex, second.hex) == 0;
}

void expect_fixes(const char *text, const char *clean, const char *warning)
{
    struct log_listener listener = {0};
    struct buffer warnings = {0};
    log_listen(&listener);
    (void)digest_of(text_of(text));
    log_listen(NULL);
    put_messages(&listener.found, &warnings);
    struct diagnostic found;
    enum diagnostic_code code = DIAG_NONE;
    bool of_one_code = true;
    for (size_t at = 0; diagnostics_next(&listener.found, &at, &found); code = found.code)
        of_one_code &= code == DIAG_NONE || code == found.code;
    diagnostics_free(&listener.found);
    const char *first = buffer_text(&warnings);
    if (warning ? !strstr(first, warning) || !of_one_code : *first)
        fail_msg("the warning is \"%s\" for:\n%.500s", first, text);
    if (!same_fixes(text_of(text), clean))
        fail_msg("other fixes (%s) in:\n%.500s", first, text);
    buffer_free(&warnings);
}

void expect_track_refusals(const struct refusal *cases, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct buffer content = text_of(cases[i].text);
        struct error error = {0};
        struct track *track = track_parse(&content, "t", &(struct track_setting){HOUR}, &error);
        expect_usage_error(&error, cases[i].message);
        assert_null(track);
    }
}

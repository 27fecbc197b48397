#include "catalog/erddap/names.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/text.h"
#include "publish/placeholders.h"
#include "publish/publication.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define MONTH_DIGITS 6
#define DAY_DIGITS 8

/* What a pattern asks of the start: so many of its characters, once it is so many ticks later. */
struct wanted_start {
    size_t kept;
    int64_t later;
};

const char *name_global(const struct stored_file *file, const char *attribute)
{
    const char *text = attributes_text(&file->globals, attribute);
    return text ? text : "";
}

static const char *spell_time(const char *time, char out[STAMP_SIZE])
{
    size_t length = 0;
    for (const char *at = time; *at && length + 1 < STAMP_SIZE; at++)
        if (isalnum((uint8_t)*at))
            out[length++] = *at;
    out[length] = '\0';
    return out;
}

const char *name_stamp(const struct stored_file *file, const char *attribute, char out[STAMP_SIZE])
{
    return spell_time(name_global(file, attribute), out);
}

static void put_literal(const char *text, size_t length, struct buffer *out)
{
    for (size_t i = 0; i < length; i++)
        buffer_printf(out, "%s%c", strchr("\\*?[", text[i]) ? "\\" : "", text[i]);
}

static bool is_stamp(const char *text)
{
    return strspn(text, "0123456789TZ") >= STAMP_SIZE - 1;
}

/* `text` starts with the field's stamp. */
static void put_time(struct text_piece field, const char *text, struct wanted_start start,
                     struct buffer *out)
{
    static const char *const starts[] = {"time_coverage_start", "time_first_good",
                                         "deployment.start", NULL};
    char name[PLACEHOLDER_SIZE];
    char stamp[STAMP_SIZE];
    char shifted[CALENDAR_TEXT_SIZE];
    placeholders_next_name(&field, name);
    size_t kept = text_find(name, starts) >= 0 ? start.kept : 0;
    int64_t time = calendar_parse(spell_time(text, stamp));
    if (time != NO_TIME)
        spell_time(calendar_format(time + start.later, shifted), stamp);
    for (size_t i = 0; stamp[i]; i++) {
        if (i >= kept && isdigit((uint8_t)stamp[i]))
            buffer_puts(out, "[0-9]");
        else
            buffer_put(out, (uint8_t)stamp[i]);
    }
}

/* A field runs up to the text that follows it in the template. */
static size_t field_length(const char *name, const char *rest)
{
    size_t literal = strcspn(rest, "{");
    size_t length = 0;
    while (name[length] && strncmp(name + length, rest, literal) != 0)
        length++;
    return length;
}

/* False if the name does not follow the template. */
static bool follow(const char *name, const char *template, struct wanted_start start,
                   struct buffer *out)
{
    struct text_piece piece;
    while (*template && placeholders_next(&template, &piece)) {
        size_t length = piece.length;
        if (piece.is_placeholder && is_stamp(name)) {
            length = STAMP_SIZE - 1;
            put_time(piece, name, start, out);
        } else if (piece.is_placeholder) {
            length = field_length(name, template);
            buffer_put(out, '*');
        } else if (strncmp(name, piece.text, length) == 0) {
            put_literal(name, length, out);
        } else {
            return false;
        }
        name += length;
    }
    return !*name && !*template;
}

void name_add_patterns(const char *name, const char *template, enum name_match match,
                       struct buffer *patterns)
{
    static const size_t kept[MATCH_EXACTLY] = {
        [MATCH_TWO_DAYS] = DAY_DIGITS, [MATCH_DAY] = DAY_DIGITS, [MATCH_START] = STAMP_SIZE};
    for (int day = 0; day < (match == MATCH_TWO_DAYS ? 2 : 1); day++) {
        struct buffer pattern = {0};
        if (match == MATCH_EXACTLY ||
            !follow(name, template, (struct wanted_start){kept[match], day * TICKS_PER_DAY},
                    &pattern)) {
            pattern.length = 0;
            put_literal(name, strlen(name), &pattern);
        }
        if (!names_have(patterns, buffer_text(&pattern)))
            names_add(patterns, buffer_text(&pattern));
        patterns->failed |= pattern.failed;
        buffer_free(&pattern);
    }
}

/* In Java's regular expressions a backslash quotes any sign. */
static void put_regex(const char *pattern, struct buffer *out)
{
    for (const char *at = pattern; *at; at++) {
        size_t digits = 0;
        while (text_starts_with(at + digits * strlen("[0-9]"), "[0-9]"))
            digits++;
        if (digits > 0) {
            buffer_printf(out, "[0-9]{%zu}", digits);
            at += digits * strlen("[0-9]") - 1;
        } else if (*at == '*') {
            buffer_puts(out, "[A-Za-z0-9.+-]*");
        } else if ((uint8_t)*at <= ' ') {
            buffer_printf(out, "\\x%02X", (uint8_t)*at);
        } else {
            at += *at == '\\';
            buffer_printf(out, "%s%c", strchr("\\^$.|?*+()[]{}", *at) ? "\\" : "", *at);
        }
    }
}

void name_put_regex(const struct buffer *patterns, struct buffer *out)
{
    for (const char *pattern = NULL; (pattern = names_next(patterns, pattern));) {
        buffer_separate(out, "|");
        put_regex(pattern, out);
    }
    out->failed |= patterns->failed;
}

/* Where the data codes start in a name by IMOS's rule, IMOS_FACILITY_CODES_...; or NULL. */
static const char *find_codes(const struct stored_file *file, const char *name)
{
    bool by_rule = strcmp(name_global(file, PUBLISHED_ATTRIBUTE), "imos") == 0 &&
                   text_starts_with(name, "IMOS_");
    const char *before = by_rule ? strchr(name + strlen("IMOS_"), '_') : NULL;
    return before ? before + 1 : NULL;
}

/* Before version 1.2 a file had no template, so its times are looked for in its name. Each is taken
 * once, since the start and the end may be the same. OceanSITES' rule has the first month for want
 * of a deployment's code. */
static void recover_template(const struct stored_file *file, const char *name, struct buffer *out)
{
    static const char *const fields[] = {"time_coverage_start", "time_coverage_end", "date_created",
                                         "start_month"};
    char stamps[COUNT_OF(fields)][STAMP_SIZE] = {0};
    const char *codes = find_codes(file, name);
    for (size_t i = 0; stored_file_format(file) == 0 && i < COUNT_OF(fields); i++)
        name_stamp(file, fields[i], stamps[i]);
    if (strcmp(name_global(file, PUBLISHED_ATTRIBUTE), "oceansites") == 0 &&
        !*name_global(file, "deployment_code") && strstr(name, stamps[0]))
        memcpy(stamps[COUNT_OF(fields) - 1], stamps[0], MONTH_DIGITS);
    for (const char *at = name; *at;) {
        size_t i = 0;
        while (i < COUNT_OF(fields) && !(*stamps[i] && text_starts_with(at, stamps[i])))
            i++;
        if (at == codes) {
            buffer_puts(out, "{data_codes}");
            at += strcspn(at, "_");
            codes = NULL;
        } else if (i < COUNT_OF(fields)) {
            buffer_printf(out, "{%s}", fields[i]);
            at += strlen(stamps[i]);
            *stamps[i] = '\0';
        } else {
            buffer_printf(out, "%s%c", *at == '{' ? "{" : "", *at);
            at++;
        }
    }
}

void name_put_template(const struct stored_file *file, struct buffer *out)
{
    const char *name = path_base(file->path);
    const char *stored = name_global(file, NAME_TEMPLATE_ATTRIBUTE);
    struct buffer unused = {0};
    if (follow(name, stored, (struct wanted_start){0}, &unused))
        buffer_puts(out, stored);
    else
        recover_template(file, name, out);
    buffer_free(&unused);
}

#include "catalog/erddap/names.h"

#include "base/files.h"
#include "base/text.h"
#include "publish/placeholders.h"
#include "publish/publication.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define STAMP_SIZE sizeof "20240110T120000Z"
#define DAY_DIGITS 8

static const char *global_text(const struct stored_file *file, const char *name)
{
    const char *text = attributes_text(&file->globals, name);
    return text ? text : "";
}

/* A time attribute as a name spells it; "" if there is none. */
static const char *stamp_of(const struct stored_file *file, const char *name, char out[STAMP_SIZE])
{
    size_t length = 0;
    for (const char *at = global_text(file, name); *at && length + 1 < STAMP_SIZE; at++)
        if (isalnum((uint8_t)*at))
            out[length++] = *at;
    out[length] = '\0';
    return out;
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

static void put_field(struct text_piece field, const char *text, size_t length,
                      enum name_match match, struct buffer *out)
{
    static const char *const starts[] = {"time_coverage_start", "time_first_good",
                                         "deployment.start", NULL};
    char name[PLACEHOLDER_SIZE];
    size_t kept = 0;
    placeholders_next_name(&field, name);
    if (!is_stamp(text)) {
        buffer_put(out, '*');
        return;
    }
    if (text_find(name, starts) >= 0)
        kept = match == MATCH_DAY ? DAY_DIGITS : length;
    for (size_t i = 0; i < length; i++) {
        if (i >= kept && isdigit((uint8_t)text[i]))
            buffer_puts(out, "[0-9]");
        else
            put_literal(text + i, 1, out);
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
static bool follow(const char *name, const char *template, enum name_match match,
                   struct buffer *out)
{
    struct text_piece piece;
    while (*template && placeholders_next(&template, &piece)) {
        size_t length = piece.length;
        if (piece.is_placeholder) {
            length = is_stamp(name) ? STAMP_SIZE - 1 : field_length(name, template);
            put_field(piece, name, length, match, out);
        } else if (strncmp(name, piece.text, length) == 0) {
            put_literal(name, length, out);
        } else {
            return false;
        }
        name += length;
    }
    return !*name && !*template;
}

void name_put_pattern(const char *name, const char *template, enum name_match match,
                      struct buffer *out)
{
    size_t start = out->length;
    if (match != MATCH_EXACTLY && follow(name, template, match, out))
        return;
    out->length = start;
    put_literal(name, strlen(name), out);
}

/* In Java's regular expressions a backslash quotes any sign. */
void name_put_regex(const char *pattern, struct buffer *out)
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

/* Where the data codes start in a name by IMOS's rule, IMOS_FACILITY_CODES_...; or NULL. */
static const char *find_codes(const struct stored_file *file, const char *name)
{
    bool by_rule = strcmp(global_text(file, PUBLISHED_ATTRIBUTE), "imos") == 0 &&
                   text_starts_with(name, "IMOS_");
    const char *before = by_rule ? strchr(name + strlen("IMOS_"), '_') : NULL;
    return before ? before + 1 : NULL;
}

/* Before version 1.2 a file had no template, so its times are looked for in its name. Each is taken
 * once, since the start and the end may be the same. */
static void recover_template(const struct stored_file *file, const char *name, struct buffer *out)
{
    static const char *const fields[] = {"time_coverage_start", "time_coverage_end",
                                         "date_created"};
    char stamps[COUNT_OF(fields)][STAMP_SIZE] = {0};
    const char *codes = find_codes(file, name);
    for (size_t i = 0; stored_file_format(file) == 0 && i < COUNT_OF(fields); i++)
        stamp_of(file, fields[i], stamps[i]);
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
    const char *stored = global_text(file, NAME_TEMPLATE_ATTRIBUTE);
    struct buffer unused = {0};
    if (follow(name, stored, MATCH_START, &unused))
        buffer_puts(out, stored);
    else
        recover_template(file, name, out);
    buffer_free(&unused);
}

/* Appends the template without its fields. False if it has none. */
static bool put_fixed_part(const char *template, struct buffer *out)
{
    struct text_piece piece;
    bool has_fields = false;
    while (*template && placeholders_next(&template, &piece)) {
        has_fields |= piece.is_placeholder;
        buffer_append(out, piece.text, piece.is_placeholder ? 0 : piece.length);
    }
    return has_fields;
}

/* What the metadata calls the deployment, or "". OceanSITES' default id is the file's name, which
 * has a time in it. */
static const char *declared_name(const struct stored_file *file)
{
    char start[STAMP_SIZE];
    const char *id = global_text(file, "id");
    bool is_timed = *stamp_of(file, "time_coverage_start", start) && strstr(id, start);
    return *id && !is_timed ? id : global_text(file, "deployment_code");
}

static bool has_means(const struct stored_file *file)
{
    for (size_t i = 0; i < file->count; i++)
        if (attributes_find(&file->variables[i].attributes, "bounds"))
            return true;
    return false;
}

void name_put_deployment(const struct stored_file *file, const char *template, struct buffer *out)
{
    const char *declared = declared_name(file);
    const char *sources = global_text(file, "source_files");
    char start[STAMP_SIZE];
    struct buffer fixed = {0};
    bool has_fields = put_fixed_part(template, &fixed);
    buffer_printf(out, "%s\n", *declared ? declared : buffer_text(&fixed));
    /* Otherwise the name is all that is needed, and all that is sure to last. */
    if (*declared || has_fields)
        buffer_printf(out, "%s\n%s\n%s\n%s\n%s\n%d\n", has_fields ? buffer_text(&fixed) : "",
                      global_text(file, PUBLISHED_ATTRIBUTE), global_text(file, "platform_code"),
                      global_text(file, "deployment_code"), global_text(file, "instrument"),
                      has_means(file));
    if (!*declared && has_fields)
        buffer_printf(out, "%.*s\n%.*s\n", (int)strcspn(sources, "\n"), sources, DAY_DIGITS,
                      stamp_of(file, "time_coverage_start", start));
    out->failed |= fixed.failed;
    buffer_free(&fixed);
}

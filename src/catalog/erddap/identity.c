#include "catalog/erddap/identity.h"

#include "catalog/erddap/names.h"
#include "catalog/erddap/table.h"
#include "publish/placeholders.h"
#include "publish/publication.h"

#include <ctype.h>
#include <string.h>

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

/* "" if the metadata gives none. OceanSITES' default is the file's name, which has a time in it. */
static const char *given_id(const struct stored_file *file)
{
    char start[STAMP_SIZE];
    const char *id = name_global(file, "id");
    return *name_stamp(file, "time_coverage_start", start) && strstr(id, start) ? "" : id;
}

static const char *declared_name(const struct stored_file *file)
{
    return *given_id(file) ? given_id(file) : name_global(file, "deployment_code");
}

static bool has_means(const struct stored_file *file)
{
    for (size_t i = 0; i < file->count; i++)
        if (attributes_find(&file->variables[i].attributes, "bounds"))
            return true;
    return false;
}

void identity_put_kind(const struct stored_file *file, const char *template, struct buffer *out)
{
    struct buffer fixed = {0};
    bool has_fields = put_fixed_part(template, &fixed);
    buffer_printf(out, "%s\n%s\n%s\n%s\n%s\n%s\n%d\n", declared_name(file),
                  has_fields ? buffer_text(&fixed) : "", name_global(file, PUBLISHED_ATTRIBUTE),
                  name_global(file, "platform_code"), name_global(file, "deployment_code"),
                  name_global(file, "instrument"), has_means(file));
    if (!*declared_name(file))
        erddap_put_site(file, out);
    out->failed |= fixed.failed;
    buffer_free(&fixed);
}

void identity_put_label(const struct stored_file *file, const char *template, struct buffer *out)
{
    const char *declared = declared_name(file);
    const char *platform = name_global(file, "platform_code");
    const char *sources = name_global(file, "source_files");
    if (*declared) {
        /* A deployment's code may be a bare number. */
        if (!*given_id(file) && !strstr(declared, platform))
            buffer_printf(out, "%s ", platform);
        identity_put_kind(file, template, out);
        return;
    }
    bool has_fields = put_fixed_part(template, out);
    buffer_put(out, '\n');
    /* A name without fields is all that is needed. */
    if (has_fields) {
        buffer_append(out, sources, strcspn(sources, "\n"));
        identity_put_kind(file, template, out);
    }
}

/* A name spells the signs of a value in its own way, so only letters and digits count. */
static void put_letters(const char *text, struct buffer *out)
{
    for (; *text; text++)
        if (isalnum((uint8_t)*text))
            buffer_put(out, (uint8_t)*text);
}

static bool spells(const char *name, const char *value)
{
    struct buffer all = {0};
    struct buffer sought = {0};
    put_letters(name, &all);
    put_letters(value, &sought);
    bool found =
        sought.length > 0 && !sought.failed && strstr(buffer_text(&all), buffer_text(&sought));
    buffer_free(&all);
    buffer_free(&sought);
    return found;
}

bool identity_is_in_name(const struct stored_file *file, const char *template)
{
    struct buffer fixed = {0};
    put_fixed_part(template, &fixed);
    bool found = spells(buffer_text(&fixed), given_id(file)) ||
                 spells(buffer_text(&fixed), name_global(file, "deployment_code"));
    buffer_free(&fixed);
    return found;
}

#include "publish/file_name.h"

#include "base/text.h"
#include "publish/placeholder_values.h"

#include <ctype.h>

static bool is_time(const struct centre *centre, const char *name)
{
    const struct centre_key *key = centre_find_key(centre, name);
    if (!key && placeholder_reach(name) == REACH_SETTINGS)
        return text_ends_with(name, ".start") || text_ends_with(name, ".end");
    return key ? key->kind == KIND_TIME
               : text_starts_with(name, "time_") || text_starts_with(name, "date_");
}

/* The user's text must not lead out of the folder, hide the file, or pass for an option. */
static void put_field(const struct centre *centre, const struct attribute *value,
                      struct buffer *name)
{
    struct buffer text = {0};
    bool time = is_time(centre, value->name);
    placeholders_put_value(&text, value);
    for (const char *at = buffer_text(&text); *at; at++) {
        bool plain = isalnum((uint8_t)*at);
        bool allowed = name->length > 0 && strchr("._+-", *at) && !strchr(centre->separators, *at);
        bool continues = ((uint8_t)*at & 0xC0) == 0x80;
        if (plain || (allowed && !time))
            buffer_put(name, (uint8_t)*at);
        else if (!time && !continues && name->length > 0)
            buffer_put(name, strchr(centre->separators, '-') ? '+' : '-');
    }
    name->failed |= text.failed;
    buffer_free(&text);
}

static bool changes_with_growth(const struct centre *centre, const char *name)
{
    static const char *const others[] = {"data_codes",
                                         "instrument_mean_depth",
                                         "publish.depth_min",
                                         "publish.depth_max",
                                         "deployment.magnetic_declination",
                                         "start_month",
                                         NULL};
    return !centre_find_key(centre, name) &&
           (is_time(centre, name) || text_find(name, others) >= 0);
}

bool make_file_name(const struct publication *publication, struct attributes *values,
                    struct buffer *name, struct buffer *template, struct error *error)
{
    const struct centre *centre = publication->centre;
    struct text_piece piece;
    for (const char *rest = centre->file_name; *rest && placeholders_next(&rest, &piece);) {
        const struct attribute *value =
            piece.is_placeholder ? placeholders_find(piece, values) : NULL;
        size_t start = name->length;
        if (value) {
            put_field(centre, value, name);
        } else if (!piece.is_placeholder) {
            buffer_append(name, piece.text, piece.length);
        } else {
            name->length = template->length = 0;
            return publication->path ||
                   FAIL(error, DIAG_metadata_incomplete,
                        "the file's name needs %.*s; give it in the metadata, or name the file "
                        "with -o",
                        (int)piece.length, piece.text);
        }
        if (value && changes_with_growth(centre, value->name))
            buffer_printf(template, "{%s}", value->name);
        else
            buffer_puts(template, buffer_text(name) + start);
    }
    if (name->failed)
        return FAIL_MEMORY(error);
    attributes_printf(values, "file_stem", "%.*s", (int)(name->length - strlen(".nc")),
                      buffer_text(name));
    return true;
}

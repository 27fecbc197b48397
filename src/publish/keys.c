#include "publish/keys.h"

#include "base/calendar.h"
#include "base/quantity.h"
#include "base/text.h"

#include "publish/placeholders.h"

#include <float.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

static size_t pattern_count(const struct centre_key *key)
{
    return key->like ? GREATER(node_count(key->like), 1) : 0;
}

static const char *pattern(const struct centre_key *key, size_t index)
{
    return key->like->kind == NODE_LIST ? node_entry(key->like, index)->value->text
                                        : key->like->text;
}

static bool is_allowed(const struct centre_key *key, const char *text)
{
    bool like = !key->like;
    for (size_t i = 0; !like && i < pattern_count(key); i++)
        like = fnmatch(pattern(key, i), text, 0) == 0;
    return like && !(key->without && strpbrk(text, key->without));
}

/* Appends a few words on what the key takes; perhaps none. */
static void key_describe(const struct centre_key *key, struct buffer *out)
{
    static const char *const kinds[] = {"", "a number", "a time, such as 2024-01-10T12:00:00Z"};
    size_t start = out->length;
    buffer_puts(out, key->help ? key->help : kinds[key->kind]);
    for (size_t i = 0; !key->help && i < pattern_count(key); i++)
        buffer_printf(out, "%s%s", i > 0 ? ", " : "one of ", pattern(key, i));
    if (!key->help && key->without)
        buffer_printf(out, "%swithout any of '%s'", out->length > start ? ", " : "", key->without);
}

static bool take(const struct centre_key *key, const char *text, struct attributes *values)
{
    char stamp[CALENDAR_TEXT_SIZE];
    double number;
    int64_t time = key->kind == KIND_TIME ? calendar_parse(text) : 0;
    if (key->wording && !(*text && is_allowed(key, text)))
        attributes_printf(values, key->name, "%s%s%s", key->wording, *text ? " " : "", text);
    else if (!is_allowed(key, text) || time == NO_TIME ||
             (key->kind == KIND_NUMBER && !quantity_number(text, -DBL_MAX, DBL_MAX, &number)))
        return false;
    else if (key->kind == KIND_NUMBER)
        attributes_set_number(values, key->name, VALUE_DOUBLE, number);
    else if (key->kind == KIND_TIME)
        attributes_set_text(values, key->name,
                            calendar_format(time - time % TICKS_PER_SECOND, stamp));
    else
        attributes_set_text(values, key->name, text);
    return true;
}

void keys_take(const struct centre *centre, const struct attributes *given,
               struct attributes *values, struct key_faults *faults)
{
    struct buffer text = {0};
    for (size_t i = 0; i < centre->key_count; i++) {
        const struct centre_key *key = &centre->keys[i];
        const struct attribute *value = attributes_find(given, key->name);
        text.length = 0;
        if (value)
            placeholders_put_value(&text, value);
        /* What was typed as 1.0 has become a number. */
        if (value && value->type == VALUE_DOUBLE && !strpbrk(buffer_text(&text), ".e,"))
            buffer_puts(&text, ".0");
        if (!value && !key->wording && key->required) {
            buffer_separate(&faults->missing, ", ");
            buffer_puts(&faults->missing, key->name);
        } else if ((value || key->wording) && !take(key, buffer_text(&text), values)) {
            names_add(&faults->wrong_keys, key->name);
            buffer_separate(&faults->wrong, "; ");
            buffer_printf(&faults->wrong, "%s cannot be '%.40s' (", key->name, buffer_text(&text));
            key_describe(key, &faults->wrong);
            buffer_put(&faults->wrong, ')');
        }
    }
    values->items.failed |= text.failed || faults->missing.failed || faults->wrong.failed;
    buffer_free(&text);
}

void key_faults_free(struct key_faults *faults)
{
    buffer_free(&faults->missing);
    buffer_free(&faults->wrong);
    buffer_free(&faults->wrong_keys);
}

/* The file to fill in */

#define COMMENT_COLUMN 24

/* YAML refuses some characters even in a comment, and takes others for the end of the line. */
static void put_comment_text(struct buffer *out, const char *text)
{
    for (const uint8_t *at = (const uint8_t *)text; *at; at++)
        buffer_put(out, *at >= 0x20 && *at < 0x7F ? *at : '?');
}

static void put_key(const struct centre_key *key, struct buffer *out)
{
    struct buffer comment = {0};
    key_describe(key, &comment);
    buffer_printf(out, "%s:", key->name);
    if (key->required || comment.length > 0)
        buffer_printf(out, "%*s# %s%s", GREATER(COMMENT_COLUMN - 1 - (int)strlen(key->name), 1), "",
                      key->required ? "required" : "",
                      key->required && comment.length > 0 ? ": " : "");
    put_comment_text(out, buffer_text(&comment));
    buffer_put(out, '\n');
    out->failed |= comment.failed;
    buffer_free(&comment);
}

static void put_keys(const struct centre *centre, struct buffer *out)
{
    for (int required = 1; required >= 0; required--) {
        buffer_puts(out, "# For 'pd0nc publish --profile ");
        put_comment_text(out, centre->path);
        buffer_puts(out, required ? "', fill in all of these\n" : "', these may stay empty\n");
        for (size_t i = 0; i < centre->key_count; i++)
            if (centre->keys[i].required == required)
                put_key(&centre->keys[i], out);
        buffer_put(out, '\n');
    }
}

void keys_for_template(const struct centre *centre, struct template_centre *additions)
{
    put_keys(centre, &additions->paragraphs);
    for (size_t i = 0; i < centre->key_count; i++)
        names_add(&additions->taken, centre->keys[i].name);
    for (size_t motion = 0; motion < MOTIONS; motion++) {
        const struct attributes *set = &centre->files[motion].attributes;
        for (size_t i = 0; i < attributes_count(set); i++)
            names_add(&additions->taken, attributes_at(set, i)->name);
    }
    additions->takes_moving = centre->files[MOTION_MOVING].offered;
    additions->needs_track =
        file_is_of_dives(&centre->files[MOTION_MOVING]) && !centre->files[MOTION_FIXED].offered;
}

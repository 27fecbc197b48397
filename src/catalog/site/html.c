#include "catalog/site/html.h"

#include "base/calendar.h"
#include "base/diagnostic.h"
#include "base/text.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void put_escaped(struct buffer *out, uint8_t byte)
{
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    const char *found = byte ? strchr(special, byte) : NULL;
    if (found)
        buffer_puts(out, entities[found - special]);
    else
        buffer_put(out, byte);
}

void html_text(struct buffer *out, const char *text)
{
    struct buffer printable = {0};
    char *copy = strdup(text);
    for (char *rest = copy, *part; (part = strsep(&rest, "\n\t"));) {
        text_put_printable(&printable, part);
        if (rest)
            buffer_put(&printable, (uint8_t)text[rest - copy - 1]);
    }
    for (size_t i = 0; i < printable.length; i++)
        put_escaped(out, printable.data[i]);
    out->failed |= !copy || printable.failed;
    buffer_free(&printable);
    free(copy);
}

void html_take_text(struct buffer *out, struct buffer *text)
{
    html_text(out, buffer_text(text));
    out->failed |= text->failed;
    buffer_free(text);
}

void html_markdown(struct buffer *out, const char *text)
{
    struct buffer plain = {0};
    bool in_code = false;
    diagnostic_put_unlinked(text, &plain);
    for (size_t i = 0; i < plain.length; i++) {
        if (plain.data[i] == '`') {
            in_code = !in_code;
            buffer_puts(out, in_code ? "<code>" : "</code>");
        } else {
            put_escaped(out, plain.data[i]);
        }
    }
    out->failed |= plain.failed;
    buffer_free(&plain);
}

void html_count(struct buffer *out, double count)
{
    char digits[TEXT_NUMBER_SIZE];
    snprintf(digits, sizeof digits, "%.0f", count);
    for (size_t i = 0, length = strlen(digits); i < length; i++)
        buffer_printf(out, i > 0 && (length - i) % 3 == 0 ? ",%c" : "%c", digits[i]);
}

void html_counted(struct buffer *out, double count, const char *noun)
{
    html_count(out, count);
    buffer_printf(out, " %s%s", noun, count == 1 ? "" : "s");
}

void html_size(struct buffer *out, double bytes)
{
    static const char *const units[] = {"B", "kB", "MB", "GB", "TB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < COUNT_OF(units); unit++)
        bytes /= 1000;
    if (isfinite(bytes))
        buffer_printf(out, "%.*f&nbsp;%s", unit > 0 && bytes < 9.95, bytes, units[unit]);
}

void html_date(struct buffer *out, int64_t ticks)
{
    static const char months[][4] = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                     "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
    struct civil_time time = calendar_from_ticks(ticks);
    buffer_printf(out, "%d&nbsp;%s&nbsp;%d", time.day, months[time.month - 1], time.year);
}

void html_time(struct buffer *out, int64_t ticks)
{
    struct civil_time time = calendar_from_ticks(ticks);
    html_date(out, ticks);
    buffer_printf(out, ", %02d:%02d:%02d", time.hour, time.minute, time.second);
}

static const struct html_slot *slot_named(const struct html_slot *slot, const char *name,
                                          size_t length)
{
    while (slot->name && (strlen(slot->name) != length || strncmp(slot->name, name, length) != 0))
        slot++;
    assert(slot->name);
    return slot;
}

void html_template(struct buffer *out, const char *asset, const struct html_slot *slots,
                   const void *context)
{
    const struct embedded_file *file = site_assets;
    while (strcmp(file->name, asset) != 0)
        file++;
    const char *rest = (const char *)file->text;
    for (const char *open; (open = strstr(rest, "{{"));) {
        const char *name = open + strlen("{{");
        size_t length = strcspn(name, "}");
        buffer_append(out, rest, (size_t)(open - rest));
        slot_named(slots, name, length)->fill(out, context);
        rest = name + length + strlen("}}");
    }
    buffer_puts(out, rest);
}

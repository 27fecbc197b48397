#include "metadata/template.h"

#include "base/attributes.h"
#include "metadata/settings.h"

#include <string.h>

#define KEY_WIDTH 21

static const char introduction[] =
    "#\n"
    "# Fill in what you know, and convert with: pd0nc convert -m THIS_FILE RECORDING\n"
    "# A key left empty is not written. Put quotes round text that holds ': ' or ' #'.\n"
    "# Any other top-level key becomes a global attribute. See: man 5 pd0nc-metadata\n"
    "\n";

#define ABOUT "What the data is"
#define PEOPLE "Who made it, who publishes it, and on what terms"

static const struct {
    const char *heading, *key, *hint;
} attributes[] = {
    {ABOUT, "title", "one line"},
    {ABOUT, "summary", "a paragraph: what was measured, where, when and why"},
    {ABOUT, "keywords", "a list, such as [ocean currents, ADCP]"},
    {ABOUT, "id", "unique within the naming authority, without blanks"},
    {ABOUT, "naming_authority", "a reversed domain name, such as org.example"},
    {ABOUT, "project"},
    {ABOUT, "comment"},
    {PEOPLE, "institution"},
    {PEOPLE, "creator_name"},
    {PEOPLE, "creator_email"},
    {PEOPLE, "creator_url"},
    {PEOPLE, "publisher_name"},
    {PEOPLE, "publisher_email"},
    {PEOPLE, "publisher_url"},
    {PEOPLE, "license", "a URL or the terms themselves"},
    {PEOPLE, "acknowledgement", "funding and other support"},
};

static const char ending[] = "\n"
                             "# Attributes for single variables\n"
                             "variables:\n"
                             "  temperature:\n"
                             "    comment:\n";

/* Escapes all but printable ASCII: YAML refuses some characters even in a comment, and takes
 * others, such as U+2028, for the end of the line. */
static void put_fact(struct buffer *out, const char *label, const char *text)
{
    if (!text)
        return;
    buffer_printf(out, "#   %-13s", label);
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (*at >= 0x20 && *at < 0x7F)
            buffer_put(out, *at);
        else
            buffer_printf(out, "\\x%02X", *at);
    }
    buffer_put(out, '\n');
}

static void put_suggestion(struct buffer *out, const char *key, const char *time,
                           const char *witness)
{
    if (time)
        buffer_printf(out, "  # Found from the %s, if the clock kept UTC: %s: %s\n", witness, key,
                      time);
}

/* The row's hint, with what the recording says of the key. */
static void put_comment(struct buffer *out, enum setting_id id, const struct template_facts *facts)
{
    if (id == KEY_clock_utc_offset && facts->clock_is_utc) {
        buffer_puts(out, "not needed: the recording says how to get UTC");
        return;
    }
    if (settings[id].words)
        setting_put_takes(&settings[id], out);
    buffer_puts(out, settings[id].hint);
    if (id == KEY_orientation)
        buffer_printf(out, "; it says %s", facts->facing_up ? "up" : "down");
    if (id == KEY_magnetic_declination && !isnan(facts->heading_bias))
        buffer_printf(out, "; replaces the recorded heading bias of %g", facts->heading_bias);
}

static const char *requirement(enum setting_id id, const struct template_centre *centre)
{
    if (centre && centre->needs_track)
        return id == KEY_platform || id == KEY_track ? "required: " : "";
    if (!centre || (id != KEY_platform && id != KEY_latitude && id != KEY_longitude))
        return "";
    return id != KEY_platform && centre->takes_moving ? "required without a track or GPS: "
                                                      : "required: ";
}

static void put_key(struct buffer *out, enum setting_id id, const struct template_facts *facts,
                    const struct template_centre *centre)
{
    const char *key = settings[id].key;
    if (id == KEY_latitude && facts->has_positions)
        buffer_puts(out, "  # The recording has positions of its own, so it needs none here.\n");
    buffer_printf(out, "  %s:", key);
    if (*settings[id].hint) {
        buffer_printf(out, "%*s# %s", GREATER(KEY_WIDTH - (int)strlen(key), 1), "",
                      requirement(id, centre));
        put_comment(out, id, facts);
    }
    buffer_put(out, '\n');
    if (id == KEY_start || id == KEY_end)
        put_suggestion(out, key, id == KEY_start ? facts->wet_from : facts->wet_until,
                       facts->wet_witness);
}

/* Those that follow the key `after`; for "", those that name none. */
static void put_keys(struct buffer *out, enum section section, const char *after,
                     const struct template_facts *facts, const struct template_centre *centre)
{
    for (enum setting_id id = 0; id < SETTINGS; id++) {
        const struct setting *setting = &settings[id];
        const char *follows = setting->hint_follows ? setting->hint_follows : "";
        if (setting->section == section && setting->hint && strcmp(follows, after) == 0) {
            put_key(out, id, facts, centre);
            put_keys(out, section, setting->key, facts, centre);
        }
    }
}

static void put_attributes(struct buffer *out, const struct template_centre *centre)
{
    const char *heading = "";
    for (size_t i = 0; i < COUNT_OF(attributes); i++) {
        const char *key = attributes[i].key;
        if (centre && names_have(&centre->taken, key))
            continue;
        if (strcmp(heading, attributes[i].heading) != 0)
            buffer_printf(out, "%s# %s\n", *heading ? "\n" : "", attributes[i].heading);
        heading = attributes[i].heading;
        buffer_printf(out, "%s:", key);
        if (attributes[i].hint)
            buffer_printf(out, "%*s# %s", KEY_WIDTH + 2 - (int)strlen(key), "", attributes[i].hint);
        buffer_put(out, '\n');
    }
    buffer_puts(out, *heading ? "\n" : "");
}

void template_write(const struct template_facts *facts, const struct template_centre *centre,
                    struct buffer *out)
{
    buffer_puts(out, "# Metadata for pd0nc\n");
    put_fact(out, "Recording:", facts->sources);
    put_fact(out, "Instrument:", facts->instrument);
    put_fact(out, "First time:", facts->start);
    put_fact(out, "Last time:", facts->end);
    buffer_puts(out, introduction);
    if (centre) {
        buffer_append(out, centre->paragraphs.data, centre->paragraphs.length);
        out->failed |= centre->paragraphs.failed || centre->taken.failed;
    }
    put_attributes(out, centre);
    buffer_printf(out, "%s:\n", section_names[SECTION_DEPLOYMENT]);
    put_keys(out, SECTION_DEPLOYMENT, "", facts, centre);
    buffer_puts(out, ending);
    if (centre) {
        buffer_printf(out, "\n%s:\n", section_names[SECTION_PUBLISH]);
        put_keys(out, SECTION_PUBLISH, "", facts, centre);
    }
}

void template_centre_free(struct template_centre *centre)
{
    buffer_free(&centre->paragraphs);
    buffer_free(&centre->taken);
}

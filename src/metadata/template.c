#include "metadata/template.h"

#include <stdio.h>

static const char attributes[] =
    "#\n"
    "# Fill in what you know, and convert with: pd0nc convert -m THIS_FILE RECORDING\n"
    "# A key left empty is not written. Put quotes round text that holds ': ' or ' #'.\n"
    "# Any other top-level key becomes a global attribute. See: man 5 pd0nc-metadata\n"
    "\n"
    "# What the data is\n"
    "title:                  # one line\n"
    "summary:                # a paragraph: what was measured, where, when and why\n"
    "keywords:               # a list, such as [ocean currents, ADCP]\n"
    "id:                     # unique within the naming authority, without blanks\n"
    "naming_authority:       # a reversed domain name, such as org.example\n"
    "project:\n"
    "comment:\n"
    "\n"
    "# Who made it, who publishes it, and on what terms\n"
    "institution:\n"
    "creator_name:\n"
    "creator_email:\n"
    "creator_url:\n"
    "publisher_name:\n"
    "publisher_email:\n"
    "publisher_url:\n"
    "license:                # a URL or the terms themselves\n"
    "acknowledgement:        # funding and other support\n"
    "\n"
    "deployment:\n"
    "  platform:             # mooring, lander, glider, auv, rov, vessel or lowered; --currents "
    "needs it\n";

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

static void put_key(struct buffer *out, const char *key, const char *comment)
{
    buffer_printf(out, "  %-22s# %s\n", key, comment);
}

static void put_suggestion(struct buffer *out, const char *key, const char *time,
                           const char *witness)
{
    if (time)
        buffer_printf(out, "  # Found from the %s, if the clock kept UTC: %s: %s\n", witness, key,
                      time);
}

void template_write(const struct template_facts *facts, struct buffer *out)
{
    buffer_puts(out, "# Metadata for pd0nc\n");
    put_fact(out, "Recording:", facts->sources);
    put_fact(out, "Instrument:", facts->instrument);
    put_fact(out, "First time:", facts->start);
    put_fact(out, "Last time:", facts->end);
    buffer_puts(out, attributes);
    if (facts->has_positions)
        buffer_puts(out, "  # The recording has positions of its own, so it needs none here.\n");
    put_key(out, "latitude:", "decimal degrees north");
    put_key(out, "longitude:", "decimal degrees east");
    put_key(out, "track:", "for a vehicle: a CSV file of time, latitude and longitude");
    put_key(out, "orientation:",
            facts->facing_up ? "up or down, only if the recording is wrong; it says up"
                             : "up or down, only if the recording is wrong; it says down");
    put_key(out, "clock_utc_offset:",
            facts->clock_is_utc ? "not needed: the recording says how to get UTC"
                                : "the zone of the instrument's clock, such as +02:00; else UTC");
    char bias[96];
    snprintf(bias, sizeof bias, "degrees east, or igrf; replaces the recorded heading bias of %g",
             facts->heading_bias);
    put_key(out, "magnetic_declination:", bias);
    put_key(out, "start:", "when it went into the water, as YYYY-MM-DDThh:mm:ssZ, or auto");
    put_suggestion(out, "start", facts->wet_from, facts->wet_witness);
    put_key(out, "end:", "when it came out");
    put_suggestion(out, "end", facts->wet_until, facts->wet_witness);
    buffer_puts(out, ending);
}

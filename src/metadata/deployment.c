#include "metadata/deployment.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/json.h"
#include "base/quantity.h"
#include "metadata/setting.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const char *const deployment_keys[DEPLOYMENT_KEYS + 1] = {
    [KEY_PLATFORM] = "platform",
    [KEY_LATITUDE] = "latitude",
    [KEY_LONGITUDE] = "longitude",
    [KEY_ORIENTATION] = "orientation",
    [KEY_CLOCK_UTC_OFFSET] = "clock_utc_offset",
    [KEY_MAGNETIC_DECLINATION] = "magnetic_declination",
    [KEY_BIN_MAPPING] = "bin_mapping",
    [KEY_TRACK] = "track",
    [KEY_TRACK_MAX_GAP] = "track_max_gap",
    [KEY_START] = "start",
    [KEY_END] = "end",
    [KEY_JOIN] = "join",
};

static const char *const orientations[] = {"", "up", "down", NULL};

struct deployment deployment_defaults(void)
{
    return (struct deployment){.latitude = NAN,
                               .longitude = NAN,
                               .clock_utc_offset = NO_TIME,
                               .magnetic_declination = NAN,
                               .bin_mapping = true,
                               .track_max_gap = TICKS_PER_SECOND * 6 * 3600,
                               .start = NO_TIME,
                               .end = NO_TIME};
}

void deployment_free(struct deployment *deployment)
{
    free(deployment->track);
}

static bool read_track(struct deployment *deployment, const struct entry *entry,
                       struct error *error)
{
    const char *typed = entry->value->text;
    const char *file = entry->place.file;
    if (!typed)
        return FAIL_FORM(error, entry, "the name of a CSV file");
    int folder_length = *typed == '/' ? 0 : (int)(path_base(file) - file);
    free(deployment->track);
    deployment->track = string_printf("%.*s%s", folder_length, file, typed);
    return deployment->track || FAIL_MEMORY(error);
}

static bool read_degrees(const struct entry *entry, enum axis axis, double *degrees,
                         struct error *error)
{
    return (entry->value->text && quantity_degrees(entry->value->text, axis, degrees)) ||
           FAIL_FORM(error, entry, quantity_degrees_form(axis));
}

static bool read_key(struct deployment *to, enum deployment_key key, const struct entry *entry,
                     struct error *error)
{
    const char *text = entry->value->text ? entry->value->text : "";
    int word;
    switch (key) {
    case KEY_PLATFORM:
        word = setting_find_word(entry->value, platform_names);
        to->platform = (enum platform)GREATER(word, 0);
        return word > 0 || FAIL_FORM(error, entry, "mooring, lander, glider, auv, rov or vessel");
    case KEY_LATITUDE:
        return read_degrees(entry, AXIS_LATITUDE, &to->latitude, error);
    case KEY_LONGITUDE:
        return read_degrees(entry, AXIS_LONGITUDE, &to->longitude, error);
    case KEY_ORIENTATION:
        word = setting_find_word(entry->value, orientations);
        to->orientation = (enum orientation)GREATER(word, 0);
        return word > 0 || FAIL_FORM(error, entry, "up or down");
    case KEY_CLOCK_UTC_OFFSET:
        return calendar_parse_zone(text, &to->clock_utc_offset) ||
               FAIL_FORM(error, entry, "UTC or an offset from it, such as +02:00 or -03:30");
    case KEY_MAGNETIC_DECLINATION:
        return quantity_declination(text, &to->magnetic_declination) ||
               FAIL_FORM(error, entry, "a number of degrees east of true north, from -180 to 180");
    case KEY_TRACK:
        return read_track(to, entry, error);
    case KEY_TRACK_MAX_GAP:
        return quantity_duration(text, &to->track_max_gap) ||
               FAIL_FORM(error, entry, "a positive duration, such as 90 min, 6 h or PT6H");
    case KEY_START:
    case KEY_END:
        *(key == KEY_START ? &to->start : &to->end) = calendar_parse(text);
        return calendar_parse(text) != NO_TIME ||
               FAIL_FORM(error, entry, "a time with the year first, such as 2022-02-23T14:30:00Z");
    default:
        return setting_boolean(entry->value, key == KEY_JOIN ? &to->join : &to->bin_mapping) ||
               FAIL_FORM(error, entry, "true or false");
    }
}

bool deployment_read(struct deployment *deployment, struct deployment_given *given,
                     const struct entry *section, struct error *error)
{
    if (!setting_check_mapping(section, error))
        return false;
    for (size_t i = 0; i < node_count(section->value); i++) {
        const struct entry *entry = node_entry(section->value, i);
        int key = setting_find_key(entry, deployment_keys, section->key, error);
        if (key < 0)
            return false;
        if (entry->value->kind == NODE_NOTHING)
            continue;
        if (!read_key(deployment, (enum deployment_key)key, entry, error))
            return false;
        given->entries[key] = entry;
    }
    return true;
}

bool deployment_check(const struct deployment *deployment, const struct deployment_given *given,
                      struct error *error)
{
    const struct entry *latitude = given->entries[KEY_LATITUDE];
    const struct entry *longitude = given->entries[KEY_LONGITUDE];
    const struct entry *start = given->entries[KEY_START];
    const struct entry *end = given->entries[KEY_END];
    if (latitude && !longitude)
        return FAIL_AT(error, latitude->place, "a latitude without a longitude; give both");
    if (longitude && !latitude)
        return FAIL_AT(error, longitude->place, "a longitude without a latitude; give both");
    if (start && end && deployment->start > deployment->end)
        return FAIL_AT(error, start->place, "the start, %.80s, is after the end, %.80s (%s:%zu)",
                       start->value->text, end->value->text, end->place.file, end->place.line);
    return true;
}

static const char *format_zone(int64_t offset, char text[CALENDAR_TEXT_SIZE])
{
    int minutes = abs((int)(offset / (TICKS_PER_SECOND * 60)));
    snprintf(text, CALENDAR_TEXT_SIZE, "%c%02d:%02d", offset < 0 ? '-' : '+', minutes / 60,
             minutes % 60);
    return text;
}

static void put_key(const struct deployment *from, enum deployment_key key,
                    const struct entry *entry, struct buffer *out)
{
    char text[CALENDAR_TEXT_SIZE];
    const char *name = deployment_keys[key];
    switch (key) {
    case KEY_PLATFORM:
        json_string(out, name, platform_names[from->platform]);
        break;
    case KEY_LATITUDE:
    case KEY_LONGITUDE:
        json_number(out, name, key == KEY_LATITUDE ? from->latitude : from->longitude);
        break;
    case KEY_ORIENTATION:
        json_string(out, name, orientations[from->orientation]);
        break;
    case KEY_CLOCK_UTC_OFFSET:
        json_string(out, name, format_zone(from->clock_utc_offset, text));
        break;
    case KEY_MAGNETIC_DECLINATION:
        json_number(out, name, from->magnetic_declination);
        break;
    case KEY_TRACK:
        json_string(out, name, entry->value->text);
        break;
    case KEY_TRACK_MAX_GAP:
        json_string(out, name, calendar_format_duration(from->track_max_gap, text));
        break;
    case KEY_START:
    case KEY_END:
        json_string(out, name, calendar_format(key == KEY_START ? from->start : from->end, text));
        break;
    default:
        json_bool(out, name, key == KEY_JOIN ? from->join : from->bin_mapping);
    }
}

void deployment_put_json(const struct deployment *deployment, const struct deployment_given *given,
                         struct buffer *out)
{
    bool open = false;
    for (int key = 0; key < DEPLOYMENT_KEYS; key++) {
        if (!given->entries[key])
            continue;
        if (!open)
            json_open(out, "deployment", '{');
        open = true;
        put_key(deployment, (enum deployment_key)key, given->entries[key], out);
    }
    if (open)
        json_close(out, '}');
}

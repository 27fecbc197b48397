#include "metadata/deployment.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/json.h"
#include "base/quantity.h"
#include "metadata/drift.h"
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
    [KEY_CLOCK_DRIFT] = "clock_drift",
    [KEY_HEADING_SOURCE] = "heading_source",
    [KEY_HEADING_ALIGNMENT] = "heading_alignment",
    [KEY_TILTS_APPLIED] = "tilts_applied",
    [KEY_BEAM_ANGLE] = "beam_angle",
    [KEY_SALINITY] = "salinity",
    [KEY_TRANSDUCER] = "transducer",
    [KEY_PRESSURE_OFFSET] = "pressure_offset",
};

static const char *const orientations[] = {"", "up", "down", NULL};
static const char *const heading_sources[] = {"", "compass", "navigation", NULL};
static const char *const transducers[] = {"", "piston", "phased_array", NULL};

struct deployment_facts facts_defaults(void)
{
    return (struct deployment_facts){.latitude = NAN,
                                     .longitude = NAN,
                                     .clock_utc_offset = NO_TIME,
                                     .magnetic_declination = NAN,
                                     .bin_mapping = BIN_MAPPING_NEAREST,
                                     .track_max_gap = TICKS_PER_SECOND * 6 * 3600,
                                     .start = NO_TIME,
                                     .end = NO_TIME,
                                     .corrections = NO_CORRECTIONS};
}

int64_t facts_time(const struct deployment_facts *facts, enum period_end which,
                   const struct pd0_survey *survey)
{
    if (!facts->ambiguous[which])
        return which == PERIOD_START ? facts->start : facts->end;
    return survey->first_time == NO_TIME
               ? NO_TIME
               : calendar_settle(&facts->readings[which], survey->time.least, survey->time.most);
}

void facts_free(struct deployment_facts *facts)
{
    free(facts->track);
}

static bool read_track(struct deployment_facts *facts, const struct entry *entry,
                       struct error *error)
{
    const char *typed = entry->value->text;
    const char *file = entry->place.file;
    if (!typed)
        return FAIL_FORM(error, entry, "the name of a CSV file, an NMEA log or a GPX file");
    int folder_length = *typed == '/' ? 0 : (int)(path_base(file) - file);
    free(facts->track);
    facts->track = string_printf("%.*s%s", folder_length, file, typed);
    return facts->track || FAIL_MEMORY(error);
}

static bool read_degrees(const struct entry *entry, enum axis axis, double *degrees,
                         struct error *error)
{
    return (entry->value->text && quantity_degrees(entry->value->text, axis, degrees)) ||
           FAIL_FORM(error, entry, quantity_degrees_form(axis));
}

static bool is_word(const struct entry *entry, const char *word)
{
    return setting_find_word(entry->value, (const char *const[]){word, NULL}) == 0;
}

static bool read_declination(struct deployment_facts *to, const struct entry *entry,
                             struct error *error)
{
    bool igrf = is_word(entry, "igrf");
    to->corrections.igrf = igrf ? IGRF_ALWAYS : IGRF_NEVER;
    to->magnetic_declination = NAN;
    return igrf ||
           (entry->value->text &&
            quantity_declination(entry->value->text, &to->magnetic_declination)) ||
           FAIL_FORM(error, entry,
                     "a number of degrees east of true north, from -180 to 180, or igrf");
}

static bool read_bin_mapping(struct deployment_facts *to, const struct entry *entry,
                             struct error *error)
{
    bool on = is_word(entry, "nearest");
    bool known = on || setting_boolean(entry->value, &on);
    to->bin_mapping = on ? BIN_MAPPING_NEAREST : BIN_MAPPING_NONE;
    if (is_word(entry, "linear"))
        to->bin_mapping = BIN_MAPPING_LINEAR;
    return known || to->bin_mapping == BIN_MAPPING_LINEAR ||
           FAIL_FORM(error, entry, "true or false, or linear");
}

static bool read_time(struct deployment_facts *to, enum period_end which, const struct entry *entry,
                      struct error *error)
{
    int64_t *time = which == PERIOD_START ? &to->start : &to->end;
    bool automatic = is_word(entry, "auto");
    *(which == PERIOD_START ? &to->corrections.find_start : &to->corrections.find_end) =
        automatic ? FIND_AND_TELL : FIND_NEVER;
    *time = NO_TIME;
    to->ambiguous[which] = false;
    if (automatic)
        return true;
    if (!entry->value->text || !calendar_read(entry->value->text, &to->readings[which]))
        return FAIL_FORM(error, entry,
                         "a time with the year first, such as 2022-02-23T14:30:00Z, or auto");
    *time = calendar_only(&to->readings[which]);
    to->ambiguous[which] = *time == NO_TIME;
    return true;
}

static bool read_correction(struct corrections *to, enum deployment_key key,
                            const struct entry *entry, struct error *error)
{
    const char *text = entry->value->text ? entry->value->text : "";
    int word;
    bool applied;
    switch (key) {
    case KEY_HEADING_SOURCE:
        word = setting_find_word(entry->value, heading_sources);
        to->heading_source = (enum heading_source)GREATER(word, 0);
        return word > 0 || FAIL_FORM(error, entry, "navigation or compass");
    case KEY_HEADING_ALIGNMENT:
        return quantity_angle(text, -360, 360, &to->heading_alignment) ||
               FAIL_FORM(error, entry,
                         "degrees clockwise from the bow to beam 3, from -360 to 360");
    case KEY_TILTS_APPLIED:
        if (!setting_boolean(entry->value, &applied))
            return FAIL_FORM(error, entry, "true or false");
        to->tilts_applied = applied ? TILTS_APPLIED : TILTS_NOT_APPLIED;
        return true;
    case KEY_BEAM_ANGLE:
        return quantity_angle(text, 5, 60, &to->beam_angle) ||
               FAIL_FORM(error, entry, "degrees from the instrument's axis, from 5 to 60");
    case KEY_SALINITY:
        return quantity_number(text, 0, 50, &to->salinity) ||
               FAIL_FORM(error, entry, "a number from 0 to 50, without a unit");
    case KEY_TRANSDUCER:
        word = setting_find_word(entry->value, transducers);
        to->transducer = (enum transducer)GREATER(word, 0);
        return word > 0 || FAIL_FORM(error, entry, "piston or phased_array");
    default:
        return quantity_number(text, -999, 999, &to->pressure_offset) ||
               FAIL_FORM(error, entry, "a number of dbar from -999 to 999, without the unit");
    }
}

static bool read_key(struct deployment_facts *to, enum deployment_key key,
                     const struct entry *entry, struct error *error)
{
    const char *text = entry->value->text ? entry->value->text : "";
    int word;
    switch (key) {
    case KEY_PLATFORM:
        word = setting_find_word(entry->value, platform_names);
        to->platform = (enum platform)GREATER(word, 0);
        return word > 0 ||
               FAIL_FORM(error, entry, "mooring, lander, glider, auv, rov, vessel or lowered");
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
        return read_declination(to, entry, error);
    case KEY_BIN_MAPPING:
        return read_bin_mapping(to, entry, error);
    case KEY_TRACK:
        return read_track(to, entry, error);
    case KEY_TRACK_MAX_GAP:
        return quantity_duration(text, &to->track_max_gap) ||
               FAIL_FORM(error, entry, "a positive duration, such as 90 min, 6 h or PT6H");
    case KEY_START:
    case KEY_END:
        return read_time(to, key == KEY_START ? PERIOD_START : PERIOD_END, entry, error);
    case KEY_JOIN:
        return setting_boolean(entry->value, &to->join) || FAIL_FORM(error, entry, "true or false");
    case KEY_CLOCK_DRIFT:
        return drift_read(&to->clock_drift, entry, error);
    default:
        return read_correction(&to->corrections, key, entry, error);
    }
}

bool deployment_read(struct deployment_facts *facts, struct deployment_given *given,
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
        if (!read_key(facts, (enum deployment_key)key, entry, error))
            return false;
        given->entries[key] = entry;
    }
    return true;
}

bool deployment_check(const struct deployment_facts *facts, const struct deployment_given *given,
                      struct error *error)
{
    const struct entry *latitude = given->entries[KEY_LATITUDE];
    const struct entry *longitude = given->entries[KEY_LONGITUDE];
    const struct entry *start = given->entries[KEY_START];
    const struct entry *end = given->entries[KEY_END];
    if (latitude && !longitude)
        return FAIL_AT(error, DIAG_bad_value, latitude->place,
                       "a latitude without a longitude; give both");
    if (longitude && !latitude)
        return FAIL_AT(error, DIAG_bad_value, longitude->place,
                       "a longitude without a latitude; give both");
    if (start && end && facts->end != NO_TIME && facts->start > facts->end)
        return FAIL_AT(error, DIAG_bad_value, start->place,
                       "the start, %.80s, is after the end, %.80s (%s:%zu)", start->value->text,
                       end->value->text, end->place.file, end->place.line);
    return true;
}

static const char *format_zone(int64_t offset, char text[CALENDAR_TEXT_SIZE])
{
    int minutes = abs((int)(offset / (TICKS_PER_SECOND * 60)));
    snprintf(text, CALENDAR_TEXT_SIZE, "%c%02d:%02d", offset < 0 ? '-' : '+', minutes / 60,
             minutes % 60);
    return text;
}

static void put_correction(const struct corrections *from, enum deployment_key key,
                           struct buffer *out)
{
    const char *name = deployment_keys[key];
    switch (key) {
    case KEY_HEADING_SOURCE:
        json_string(out, name, heading_sources[from->heading_source]);
        break;
    case KEY_HEADING_ALIGNMENT:
        json_number(out, name, from->heading_alignment);
        break;
    case KEY_TILTS_APPLIED:
        json_bool(out, name, from->tilts_applied == TILTS_APPLIED);
        break;
    case KEY_BEAM_ANGLE:
        json_number(out, name, from->beam_angle);
        break;
    case KEY_SALINITY:
        json_number(out, name, from->salinity);
        break;
    case KEY_TRANSDUCER:
        json_string(out, name, transducers[from->transducer]);
        break;
    default:
        json_number(out, name, from->pressure_offset);
    }
}

/* One that is automatic or ambiguous stays a word or as it was typed. */
static const char *format_time(int64_t time, const struct entry *entry,
                               char text[CALENDAR_TEXT_SIZE])
{
    if (time != NO_TIME)
        return calendar_format(time, text);
    return is_word(entry, "auto") ? "auto" : entry->value->text;
}

static void put_key(const struct deployment_facts *from, enum deployment_key key,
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
        if (isnan(from->magnetic_declination))
            json_string(out, name, "igrf");
        else
            json_number(out, name, from->magnetic_declination);
        break;
    case KEY_BIN_MAPPING:
        if (from->bin_mapping == BIN_MAPPING_LINEAR)
            json_string(out, name, "linear");
        else
            json_bool(out, name, from->bin_mapping == BIN_MAPPING_NEAREST);
        break;
    case KEY_TRACK:
        json_string(out, name, entry->value->text);
        break;
    case KEY_TRACK_MAX_GAP:
        json_string(out, name, calendar_format_duration(from->track_max_gap, text));
        break;
    case KEY_START:
    case KEY_END:
        json_string(out, name,
                    format_time(key == KEY_START ? from->start : from->end, entry, text));
        break;
    case KEY_JOIN:
        json_bool(out, name, from->join);
        break;
    case KEY_CLOCK_DRIFT:
        drift_put_json(&from->clock_drift, name, out);
        break;
    default:
        put_correction(&from->corrections, key, out);
    }
}

void deployment_put_json(const struct deployment_facts *facts, const struct deployment_given *given,
                         struct buffer *out)
{
    bool open = false;
    for (int key = 0; key < DEPLOYMENT_KEYS; key++) {
        if (!given->entries[key])
            continue;
        if (!open)
            json_open(out, "deployment", '{');
        open = true;
        put_key(facts, (enum deployment_key)key, given->entries[key], out);
    }
    if (open)
        json_close(out, '}');
}

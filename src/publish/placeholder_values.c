#include "publish/placeholder_values.h"

#include "base/files.h"
#include "base/text.h"

#include <stdio.h>

/* Names */

/* The first list is of what is known of a recording without a field of its own. description.c
 * gives the others their values. */
/* clang-format off */
static const char *const *const computed[REACHES] = {
    [REACH_SETTINGS] = (const char *const[]){
        "frequency", "firmware", "coordinate_frame", "recording_name", NULL},
    [REACH_FILE_NAME] = (const char *const[]){
        "time_coverage_start", "time_coverage_end", "start_month", "date_created", "data_codes",
        "instrument_model", "instrument_serial_number", "instrument_orientation",
        "instrument_mean_depth", "seconds_to_middle", "level_spacing", "time_first_good",
        "time_last_good", "unknown", NULL},
    [REACH_GLOBAL] = (const char *const[]){"file_stem", "instrument_description", NULL},
    [REACH_VARIABLE] = (const char *const[]){"variable", "standard_name", "long_name", "units", NULL},
};
/* clang-format on */

static const char *name_setting(enum setting_id id, char name[PLACEHOLDER_SIZE])
{
    snprintf(name, PLACEHOLDER_SIZE, "%s.%s", section_names[settings[id].section],
             settings[id].key);
    return name;
}

/* A `key` of QC_KEYS stands for the test itself. NULL if the test has no such limit. */
static const char *name_limit(enum qc_test test, size_t key, char name[PLACEHOLDER_SIZE])
{
    const char *limit = key < QC_KEYS ? qc_tests[test].limits[key].key : "";
    if (!limit)
        return NULL;
    snprintf(name, PLACEHOLDER_SIZE, "%s.%s%s%s", section_names[SECTION_QC], qc_tests[test].name,
             *limit ? "." : "", limit);
    return name;
}

/* Leaves in `name` the first of the metadata's settings that matches. */
static bool find_setting(const char *typed, bool (*matches)(const char *, const char *),
                         char name[PLACEHOLDER_SIZE])
{
    for (enum setting_id id = 0; id < SETTINGS; id++)
        if (matches(typed, name_setting(id, name)))
            return true;
    for (enum qc_test test = 0; test < QC_TESTS; test++)
        for (size_t key = 0; key <= QC_KEYS; key++)
            if (name_limit(test, key, name) && matches(typed, name))
                return true;
    return false;
}

static bool is_same(const char *typed, const char *name)
{
    return strcmp(typed, name) == 0;
}

/* The section is easily forgotten. */
static bool is_slip(const char *typed, const char *name)
{
    return text_resembles(typed, name) || is_same(typed, strchr(name, '.') + 1);
}

static bool is_recorded_setting(const char *name)
{
    struct pd0_column column;
    return pd0_find_column(name, &column) && column.field->role == PD0_SETTING;
}

enum reach placeholder_reach(const char *name)
{
    char own[PLACEHOLDER_SIZE];
    for (enum reach reach = 0; reach < REACHES; reach++)
        if (text_find(name, computed[reach]) >= 0)
            return reach;
    bool known = strchr(name, '.') ? find_setting(name, is_same, own) : is_recorded_setting(name);
    return known ? REACH_SETTINGS : REACHES;
}

bool placeholder_meant(const char *typed, char meant[PLACEHOLDER_SIZE])
{
    struct pd0_column column;
    if (find_setting(typed, is_slip, meant))
        return true;
    if (!pd0_find_similar_column(typed, &column) || column.field->role != PD0_SETTING)
        return false;
    snprintf(meant, PLACEHOLDER_SIZE, "%s", column.name);
    return true;
}

/* The instrument's settings */

/* A setting that changes during the recording has no value. */
static void put_recorded(struct attributes *values, const struct layout *layout)
{
    const struct pd0_survey *survey = layout->survey;
    const struct pd0_instrument *instrument = &survey->context.instrument;
    for (size_t i = 0; i < layout->schema.count; i++) {
        const struct binding *binding = layout_binding(layout, i);
        const struct pd0_column *column = binding->column;
        if (!binding->constant || column->field->role != PD0_SETTING)
            continue;
        double value = layout_constant(layout, column->name);
        bool whole = column->scale == 0 && value <= INT32_MAX;
        if (!isnan(value))
            attributes_set_number(values, column->name, whole ? VALUE_I32 : VALUE_DOUBLE, value);
    }
    /* It wanders by centimetres with the speed of sound, while the cells stay in place. */
    if (survey->axes[PD0_MAIN_AXIS].steady)
        attributes_set_number(values, "first_cell_distance", VALUE_DOUBLE,
                              survey->axes[PD0_MAIN_AXIS].usual_distance / 100.0);
    /* Most instruments leave the field at 0, and give the angle in their configuration. */
    if (instrument->beam_angle > 0)
        attributes_set_number(values, "beam_angle", VALUE_DOUBLE, instrument->beam_angle);
    if (instrument->frequency_khz > 0)
        attributes_set_number(values, "frequency", VALUE_I32, instrument->frequency_khz);
    attributes_printf(values, "firmware", "%u.%02u", instrument->firmware, instrument->revision);
    for (enum pd0_frame frame = 0; frame < PD0_FRAMES; frame++)
        if (survey->frames[frame] > 0)
            attributes_extend(values, "coordinate_frame", ", ", pd0_frame_names[frame]);
}

/* That of its first file, without the folder or the extension. */
static void put_recording_name(struct attributes *values, const struct recording *recording)
{
    const char *name = path_base(recording->sources[0].name);
    const char *dot = strrchr(name, '.');
    struct buffer printable = {0};
    attributes_printf(values, "recording_name", "%.*s",
                      (int)(dot && dot > name ? (size_t)(dot - name) : strlen(name)), name);
    if (!values->items.failed)
        text_put_printable(&printable, attributes_text(values, "recording_name"));
    attributes_take_text(values, "recording_name", &printable);
}

/* The metadata's settings */

/* As YAML would have it on one line, without quotes or the outermost brackets. */
static void put_node(const struct node *node, struct buffer *out)
{
    if (node->text)
        buffer_puts(out, node->text);
    for (size_t i = 0; i < node_count(node); i++) {
        const struct entry *entry = node_entry(node, i);
        bool nested = node_count(entry->value) > 0;
        buffer_printf(out, "%s%s%s%s", i > 0 ? ", " : "", entry->key ? entry->key : "",
                      entry->key ? ": " : "", nested ? "{" : "");
        put_node(entry->value, out);
        buffer_puts(out, nested ? "}" : "");
    }
}

static void put_text_or_number(struct attributes *values, const char *name, const char *text)
{
    double number;
    if (text && text_to_number(text, &number))
        attributes_set_number(values, name, VALUE_DOUBLE, number);
    else
        attributes_set_text(values, name, text);
}

/* A duration is in ISO 8601, as one that was given is. */
static const char *default_of(enum setting_id id, char room[CALENDAR_TEXT_SIZE])
{
    /* These have no default in their table, because it matters whether they were given. */
    static const char *const if_absent[SETTINGS] = {[KEY_clock_utc_offset] = "+00:00",
                                                    [KEY_pressure_offset] = "0",
                                                    [KEY_track_under_water] = "false",
                                                    [KEY_accept] = "none"};
    const struct setting *setting = &settings[id];
    int64_t ticks;
    if (!setting->initial)
        return if_absent[id];
    return setting->storage == STORED_TICKS && quantity_signed_duration(setting->initial, &ticks)
               ? calendar_format_duration(ticks, room)
               : setting->initial;
}

/* Each as the merged metadata has it, or else its default. */
static void put_given(struct attributes *values, const struct metadata *metadata)
{
    struct tree tree;
    struct error error;
    char room[CALENDAR_TEXT_SIZE];
    char name[PLACEHOLDER_SIZE];
    values->items.failed |= !tree_parse_json(&tree, metadata->json, "the metadata", &error) &&
                            error.fault == FAULT_SYSTEM;
    for (enum setting_id id = 0; id < SETTINGS; id++) {
        const struct node *given = node_member(
            node_member(tree.root.value, section_names[settings[id].section]), settings[id].key);
        struct buffer text = {0};
        if (given)
            put_node(given, &text);
        put_text_or_number(values, name_setting(id, name),
                           given ? buffer_text(&text) : default_of(id, room));
        values->items.failed |= text.failed;
        buffer_free(&text);
    }
    tree_free(&tree);
}

void put_setting_number(struct attributes *values, enum setting_id id, double number)
{
    char name[PLACEHOLDER_SIZE];
    attributes_remove(values, name_setting(id, name));
    if (!isnan(number))
        attributes_set_number(values, name, VALUE_DOUBLE, number);
}

/* `choice` is the place of a word in the setting's list. Any other leaves it without a value. */
static void put_choice(struct attributes *values, enum setting_id id, size_t choice)
{
    char name[PLACEHOLDER_SIZE];
    const char *const *word = settings[id].words;
    for (size_t i = 0; *word && i < choice; i++)
        word++;
    attributes_remove(values, name_setting(id, name));
    attributes_set_text(values, name, choice > 0 ? *word : NULL);
}

static void put_time(struct attributes *values, enum setting_id id, int64_t time)
{
    char name[PLACEHOLDER_SIZE];
    char text[CALENDAR_TEXT_SIZE];
    attributes_set_text(values, name_setting(id, name), calendar_format(time, text));
}

/* The instrument's heading bias serves where nothing replaces it. One that varies has no value. */
static double declination_applied(const struct layout *layout)
{
    const struct heading_method *heading = &layout->currents.method->heading;
    const struct pd0_interval bias = layout->survey->bias;
    if (!isnan(heading->declination))
        return heading->igrf_varies ? (double)NAN : heading->declination;
    if (!heading->biased)
        return 0;
    return bias.least == bias.most ? (double)bias.least / 100 : (double)NAN;
}

/* What the metadata may leave to be found. */
static void put_found(struct attributes *values, const struct layout *layout)
{
    static const enum heading_source headings[] = {[HEADING_OF_COMPASS] = HEADING_COMPASS,
                                                   [HEADING_OF_SHIP] = HEADING_NAVIGATION,
                                                   [HEADING_OF_TRACK] = HEADING_TRACK};
    const struct currents_plan *plan = &layout->currents;
    const struct currents_method *method = plan->method;
    bool up = options_mostly_face_up(&method->options, layout->survey);
    put_setting_number(values, KEY_magnetic_declination, declination_applied(layout));
    put_setting_number(values, KEY_beam_angle,
                       method->head.angle > 0 ? method->head.angle : (double)NAN);
    if (isnan(method->heading.alignment) && !method->heading.side)
        put_setting_number(values, KEY_heading_alignment,
                           layout_constant(layout, "heading_alignment"));
    put_choice(values, KEY_orientation, up ? ORIENTATION_UP : ORIENTATION_DOWN);
    put_choice(values, KEY_heading_source, headings[method->heading.origin]);
    put_choice(values, KEY_depth_source, method->depth.source);
    put_choice(values, KEY_transducer,
               method->phased_array ? TRANSDUCER_PHASED_ARRAY : TRANSDUCER_PISTON);
    put_time(values, KEY_start, plan->start == NO_TIME ? layout->survey->time.least : plan->start);
    put_time(values, KEY_end, plan->end == NO_TIME ? layout->survey->time.most : plan->end);
}

/* A test that did not run has no limits. */
static void put_limits(struct attributes *values, const struct qc_rule rules[QC_TESTS])
{
    char name[PLACEHOLDER_SIZE];
    for (enum qc_test test = 0; test < QC_TESTS; test++) {
        attributes_set_text(values, name_limit(test, QC_KEYS, name),
                            rules[test].not_run ? "false" : "true");
        for (size_t key = 0; !rules[test].not_run && key < QC_KEYS; key++)
            if (name_limit(test, key, name))
                attributes_set_number(values, name, VALUE_DOUBLE, rules[test].limits[key]);
    }
}

void put_settings(struct attributes *values, const struct layout *layout)
{
    put_recorded(values, layout);
    put_recording_name(values, &layout->deployment->recording);
    put_given(values, &layout->deployment->metadata);
    put_found(values, layout);
    put_limits(values, layout->currents.method->qc.rules);
}

#include "publish/description.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "deployment/globals.h"
#include "deployment/provenance.h"
#include "deployment/record.h"
#include "publish/file_name.h"
#include "publish/placeholder_values.h"
#include "publish/processing_steps.h"
#include "publish/time_text.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The values of the placeholders */

static int64_t whole_seconds(double ticks)
{
    return (int64_t)floor(ticks / TICKS_PER_SECOND) * TICKS_PER_SECOND;
}

static void set_time(struct attributes *list, const char *name, int64_t ticks)
{
    char text[CALENDAR_TEXT_SIZE];
    attributes_set_text(list, name, calendar_format(ticks, text));
}

static void set_codes(struct description *description)
{
    const struct centre_file *file = description->plan->file;
    struct buffer codes = {0};
    for (int letter = '!'; letter <= '~'; letter++) {
        bool used = false;
        for (const struct centre_variable *it = file->variables; it < file->variables + file->count;
             it++)
            used |= it->code && strchr(it->code, letter) && plan_has(description->plan, it) &&
                    !plan_is_nominal(description->plan, it);
        if (used)
            buffer_put(&codes, (uint8_t)letter);
    }
    attributes_take_text(&description->values, "data_codes", &codes);
}

static void set_depths(struct description *description)
{
    const struct publish_plan *plan = description->plan;
    const struct statistics *statistics = description->statistics;
    struct attributes *values = &description->values;
    double top = plan->gridded ? description->first_level : (double)NAN;
    double bottom = top + (double)description->lengths[EXTENT_LEVEL] - 1;
    /* To the centimetre, which is the finest step of a grid. */
    put_setting_number(values, KEY_depth_min, round(100 * top * plan->grid.step) / 100);
    put_setting_number(values, KEY_depth_max, round(100 * bottom * plan->grid.step) / 100);
    description->mean_depth =
        statistics->depth_count > 0
            ? round(100 * statistics->depth_sum / statistics->depth_count) / 100
            : plan->nominal_depth;
    if (!isnan(description->mean_depth))
        attributes_set_number(values, "instrument_mean_depth", VALUE_DOUBLE,
                              description->mean_depth);
}

static void set_instrument(struct description *description)
{
    const struct publish_plan *plan = description->plan;
    const struct pd0_survey *survey = plan->layout.survey;
    const struct pd0_instrument *instrument = &survey->context.instrument;
    struct attributes *values = &description->values;
    char text[PD0_INSTRUMENT_TEXT_SIZE];
    attributes_printf(values, "instrument_description", "Teledyne RDI %s",
                      pd0_describe_instrument(instrument, text));
    attributes_set_text(values, "instrument_model", instrument->model);
    if (instrument->serial_number)
        attributes_printf(values, "instrument_serial_number", "%" PRIu32,
                          instrument->serial_number);
    attributes_set_text(values, "instrument_orientation",
                        description->statistics->facing_up ? "upward" : "downward");
    double length = (double)survey->axes[PD0_MAIN_AXIS].length.most / 100;
    attributes_set_number(values, "level_spacing", VALUE_DOUBLE,
                          plan->gridded ? plan->grid.step : length);
    /* With no time between them set, the pings follow as fast as they can. */
    double pinging = layout_constant(&plan->layout, "pings_per_ensemble") *
                     layout_constant(&plan->layout, "time_between_pings");
    if (plan_is_averaged(plan) || pinging > 0)
        attributes_set_number(values, "seconds_to_middle", VALUE_DOUBLE,
                              plan_is_averaged(plan) ? 0 : pinging / 2);
}

/* Adds them to the user's keys and the settings. */
static bool compute_values(struct description *description, struct error *error)
{
    struct attributes *values = &description->values;
    struct span time = description->statistics->time;
    struct span good = description->statistics->good_time;
    struct civil_time start = calendar_from_ticks((int64_t)time.least);

    attributes_set_all(values, &description->plan->known);
    set_time(values, "date_created", description->plan->created);
    set_time(values, "time_coverage_start", whole_seconds(time.least));
    set_time(values, "time_coverage_end", whole_seconds(time.most));
    /* Strictly before and after, since a time in days is read back up to a microsecond off, and
     * AODN's aggregators drop what falls outside. */
    set_time(values, "time_first_good", whole_seconds(ceil(good.least) - 1));
    set_time(values, "time_last_good", whole_seconds(good.most) + TICKS_PER_SECOND);
    attributes_set_text(values, "unknown", "unknown");
    attributes_printf(values, "start_month", "%04d%02d", start.year, start.month);
    set_codes(description);
    set_instrument(description);
    set_depths(description);
    plan_put_keys(description->plan, values);
    return !values->items.failed || FAIL_MEMORY(error);
}

/* The axes */

/* Without limits from the metadata, the axis spans the levels that have a current. */
static bool size_axes(struct description *description, struct error *error)
{
    const struct publish_plan *plan = description->plan;
    const struct publishing *given = plan->settings;
    struct span good = description->statistics->good_levels;
    size_t levels = plan->cells;
    /* Dives without any profile get an empty grid, as deep as their cells reached. */
    if (good.least > good.most)
        good = (struct span){
            plan->grid.shallowest,
            fmax(plan->grid.shallowest, (double)plan->layout.currents.dives.depths - 1)};
    if (plan->gridded) {
        description->first_level =
            isnan(given->depth_min) ? (uint32_t)good.least : plan->grid.shallowest;
        levels = (isnan(given->depth_max) ? (uint32_t)good.most : plan->grid.deepest) -
                 description->first_level + 1;
    }
    for (size_t i = 0; i < EXTENTS; i++)
        description->lengths[i] = 1;
    description->lengths[EXTENT_TIME] = (size_t)description->statistics->rows;
    description->lengths[EXTENT_LEVEL] = levels;
    description->lengths[EXTENT_VERTICES] = shape_vertices(plan->file->shape);
    return levels <= MOST_FILE_LEVELS ||
           FAIL(error, DIAG_bad_grid,
                "the depth axis would have %zu levels, and the limit is %d; under 'publish' give "
                "a larger depth_step, or bring depth_min and depth_max closer",
                levels, MOST_FILE_LEVELS);
}

/* A text or a number whose placeholder has no value is left out, as an attribute would be. */
static bool take_given(struct description *description, const struct centre_variable *variable,
                       struct error *error)
{
    struct buffer text = {0};
    double number;
    bool filled =
        placeholders_fill(&text, variable->value, &description->values) && text.length > 0;
    bool ok = filled || role_of(variable) != AS_IDENTIFIER ||
              FAIL_AT(error, DIAG_bad_profile, variable->place,
                      "the metadata gives no value for '%s', which is %.200s", variable->name,
                      variable->value);
    if (filled && variable->type == VALUE_TEXT) {
        description->lengths[EXTENT_TEXT] = GREATER(description->lengths[EXTENT_TEXT], text.length);
        attributes_set_text(&description->given, variable->name, buffer_text(&text));
    } else if (filled && text_to_number(buffer_text(&text), &number) &&
               type_holds(variable->type, number)) {
        attributes_set_number(&description->given, variable->name, variable->type, number);
    } else if (filled) {
        ok = FAIL_AT(error, DIAG_bad_profile, variable->place,
                     "'%s' must be a number that its type can hold, but %.200s comes to '%.40s'",
                     variable->name, variable->value, buffer_text(&text));
    }
    description->given.items.failed |= text.failed;
    buffer_free(&text);
    return ok;
}

/* Texts share a dimension, which is as long as the longest; so do times as text. */
static bool make_texts(struct description *description, struct error *error)
{
    const struct centre_file *file = description->plan->file;
    size_t *length = &description->lengths[EXTENT_TIME_TEXT];
    for (const struct centre_variable *it = file->variables; it < file->variables + file->count;
         it++) {
        if (role_of(it) == AS_TIME_TEXT)
            *length = GREATER(*length, time_text_length(it->value));
        if (has_given_value(it) && !take_given(description, it, error))
            return false;
    }
    return true;
}

/* Global attributes: the user's, the centre's, the coverage and the provenance */

/* A default named X_origin says where the default X comes from, so it yields to the user's X too.
 */
static bool is_given(const struct publish_plan *plan, const char *name)
{
    char subject[ARCHIVE_NAME_SIZE];
    size_t suffix = text_ends_with(name, "_origin") ? strlen("_origin") : 0;
    snprintf(subject, sizeof subject, "%.*s", (int)(strlen(name) - suffix), name);
    return attributes_find(&plan->publication->centre->defaults, subject) &&
           attributes_find(&plan->metadata->globals, subject);
}

static void add_prescribed(struct description *description)
{
    const struct centre *centre = description->plan->publication->centre;
    const struct attributes *wanted = &description->plan->file->attributes;
    struct attributes filled = {0};
    for (size_t i = 0; i < attributes_count(wanted); i++)
        placeholders_set(&filled, attributes_at(wanted, i), &description->values);
    for (size_t i = 0; i < attributes_count(&filled); i++) {
        const struct attribute *attribute = attributes_at(&filled, i);
        const char *given = attributes_text(&description->globals, attribute->name);
        if (given && attribute->text && strcmp(given, attribute->text) != 0)
            diagnose_fully((struct diagnostic){DIAG_attribute_not_used, .topic = attribute->name},
                           "the metadata's %s is not used: the %s profile prescribes '%s'",
                           attribute->name, centre->name, attribute->text);
    }
    attributes_set_all(&description->globals, &filled);
    attributes_free(&filled);
    for (size_t i = 0; i < attributes_count(&centre->defaults); i++) {
        const struct attribute *attribute = attributes_at(&centre->defaults, i);
        if (!attributes_find(&description->globals, attribute->name) &&
            !is_given(description->plan, attribute->name))
            placeholders_set(&description->globals, attribute, &description->values);
    }
}

/* The instrument's own cells rise and sink with it. */
static struct span span_of_own_cells(const struct description *description)
{
    const struct publish_plan *plan = description->plan;
    const struct pd0_axis_survey *axis = &plan->layout.survey->axes[PD0_MAIN_AXIS];
    struct span head = description->statistics->instrument_depth;
    double near = plan->first_cell;
    double far = near + (double)axis->length.most * (double)(plan->cells - 1) / 100;
    if (head.least > head.most)
        head.least = head.most = plan->depth_known ? plan->layout.currents.extent.instrument.typical
                                                   : plan->nominal_depth;
    return description->statistics->facing_up ? (struct span){head.least - far, head.most - near}
                                              : (struct span){head.least + near, head.most + far};
}

static struct span vertical_span(const struct description *description)
{
    const struct publish_plan *plan = description->plan;
    uint32_t last = description->first_level + (uint32_t)description->lengths[EXTENT_LEVEL] - 1;
    if (plan->gridded)
        return (struct span){grid_depth(&plan->grid, description->first_level),
                             grid_depth(&plan->grid, last)};
    return plan->moving ? description->statistics->cell_depth : span_of_own_cells(description);
}

static void add_coverage(struct description *description)
{
    const struct publish_plan *plan = description->plan;
    const struct statistics *statistics = description->statistics;
    struct span east = statistics->longitude;
    struct span turned = statistics->turned_longitude;
    struct span depth = vertical_span(description);
    if (east.least < 0 && east.most > 0 && turned.most - turned.least < east.most - east.least)
        east = (struct span){turned.least, turned.most - 360};
    struct coverage coverage = {
        .start = whole_seconds(statistics->time.least),
        .end = whole_seconds(statistics->time.most),
        .duration = (int64_t)(statistics->time.most - statistics->time.least),
        .step = plan_is_averaged(plan) ? plan->settings->average : plan->layout.survey->usual_step,
        .box = {statistics->latitude.least, statistics->latitude.most, east.least, east.most},
        .shallowest = depth.least,
        .deepest = depth.most,
    };
    bool of_dives = file_is_of_dives(plan->file);
    if (of_dives)
        coverage.step = statistics->longest_dive;
    if ((of_dives || coverage.step == AVERAGE_BURSTS) && statistics->rows > 1)
        coverage.step = coverage.duration / (int64_t)(statistics->rows - 1);
    globals_put_coverage(&description->globals, &coverage);
}

/* Version 8 of RFC 9562, from a hash of all that decides the file's content and of its date. */
static void add_uuid(struct attributes *globals)
{
    static const char *const parts[] = {"source_pd0_sha256",  "pd0nc_metadata",
                                        "pd0nc_track_sha256", "pd0nc_profile_sha256",
                                        "pd0nc_version",      "date_created"};
    struct buffer seed = {0};
    for (size_t i = 0; i < COUNT_OF(parts); i++) {
        const char *text = attributes_text(globals, parts[i]);
        buffer_printf(&seed, "%s\n", text ? text : "");
    }
    struct sha256_text digest = sha256_of(seed.data, seed.length);
    const char *hex = digest.hex;
    attributes_printf(globals, "uuid", "%.8s-%.4s-8%.3s-%c%.3s-%.12s", hex, hex + 8, hex + 13,
                      "89ab"[hex[16] & 3], hex + 17, hex + 20);
    globals->items.failed |= seed.failed;
    buffer_free(&seed);
}

static void add_archives(const struct recording *recording, struct attributes *globals)
{
    struct buffer names = {0};
    for (size_t i = 0; i < recording->archive_count; i++) {
        buffer_separate(&names, "\n");
        text_put_printable(&names, path_base(recording->archives[i].path));
    }
    attributes_take_text(globals, "source_archives", &names);
}

/* A profile cannot prescribe these, so they start again from what the user gave. */
static void add_history(const struct publish_plan *plan, struct attributes *globals)
{
    static const char *const names[] = {"history", "date_modified", "date_metadata_modified"};
    struct attributes own = {0};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct attribute *given = attributes_find(&plan->metadata->globals, names[i]);
        if (given)
            attributes_set(&own, given);
    }
    globals_put_history(&own, plan->layout.deployment, plan->publication->command, plan->created,
                        NULL);
    attributes_set_all(globals, &own);
    globals->items.failed |= own.items.failed;
    attributes_free(&own);
}

static void add_provenance(struct description *description)
{
    const struct publish_plan *plan = description->plan;
    const struct centre *centre = plan->publication->centre;
    const struct recording *recording = &plan->layout.deployment->recording;
    struct attributes *globals = &description->globals;
    struct buffer text = {0};
    attributes_set_all(globals, &plan->layout.currents.globals);
    if (file_is_of_dives(plan->file))
        attributes_remove(globals, "currents_absent"); /* which speaks of single ensembles */
    describe_steps(plan, description->statistics, &text);
    attributes_take_text(globals, "processing_steps", &text);
    add_sources(recording, globals);
    add_archives(recording, globals);
    add_history(plan, globals);
    record_put_checks(globals, &plan->layout.currents.checks);
    attributes_set_text(globals, PUBLISHED_ATTRIBUTE, centre->name);
    attributes_set_text(globals, "pd0nc_profile_sha256", centre->digest.hex);
    attributes_set_text(globals, SHAPE_ATTRIBUTE, shape_names[plan->file->shape]);
    attributes_take_text(globals, NAME_TEMPLATE_ATTRIBUTE, &description->name_template);
    add_uuid(globals);
}

/* YAML makes a number of it, and AODN's aggregators join it to other texts. */
static void make_serial_text(struct attributes *globals)
{
    const struct attribute *serial = attributes_find(globals, "instrument_serial_number");
    struct buffer text = {0};
    if (serial)
        placeholders_put_value(&text, serial);
    attributes_take_text(globals, "instrument_serial_number", &text);
}

/* The `processing_level` that a profile gives speaks of tests, all of which a user can turn off. */
void withdraw_level(const struct publish_plan *plan, struct attributes *list)
{
    const struct variable *flags = schema_find(&plan->layout.schema, "current_qc");
    if (flags && !attributes_find(&flags->attributes, "tests_run") &&
        attributes_find(list, "processing_level"))
        attributes_set_text(list, "processing_level",
                            "Instrument data that has been converted to geophysical values");
}

static void add_globals(struct description *description)
{
    const struct publish_plan *plan = description->plan;
    struct attributes *globals = &description->globals;
    attributes_set_all(globals, &plan->metadata->globals);
    attributes_set_all(globals, &plan->values);
    make_serial_text(globals);
    add_prescribed(description);
    attributes_set_default(globals, "Conventions", "CF-1.6");
    globals_put_instrument(globals, &plan->layout.deployment->recording);
    attributes_set_default(globals, "standard_name_vocabulary", NAME_VOCABULARY);
    globals_put_title(globals, &plan->layout.deployment->recording);
    attributes_set_default(globals, "processing_level",
                           "Currents by true north, screened by automatic quality tests");
    if (!attributes_find(&plan->metadata->globals, "processing_level"))
        withdraw_level(plan, globals);
    add_coverage(description);
    add_provenance(description);
    if (plan->publication->extra)
        attributes_set_all(globals, plan->publication->extra);
}

bool description_make(struct description *description, const struct publish_plan *plan,
                      const struct statistics *statistics, struct error *error)
{
    const struct centre_file *file = plan->file;
    *description = (struct description){.plan = plan, .statistics = statistics};
    description->variables = calloc(file->count, sizeof *description->variables);
    if (!description->variables)
        return FAIL_MEMORY(error);
    if (!size_axes(description, error) || !compute_values(description, error) ||
        !make_file_name(plan->publication, &description->values, &description->name,
                        &description->name_template, error) ||
        !make_texts(description, error))
        return false;
    add_globals(description);
    bool failed = description->globals.items.failed || description->values.items.failed ||
                  description->name.failed || description->given.items.failed;
    return !failed || FAIL_MEMORY(error);
}

void description_free(struct description *description)
{
    for (size_t i = 0; description->variables && i < description->plan->file->count; i++)
        attributes_free(&description->variables[i]);
    free(description->variables);
    attributes_free(&description->globals);
    attributes_free(&description->values);
    attributes_free(&description->given);
    buffer_free(&description->name);
    buffer_free(&description->name_template);
}

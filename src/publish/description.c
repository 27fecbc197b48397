#include "publish/description.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "deployment/globals.h"
#include "deployment/provenance.h"
#include "deployment/record.h"
#include "publish/placeholders.h"
#include "publish/positions.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* The values of the placeholders, and the name */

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
            used |= it->code && strchr(it->code, letter) && plan_has(description->plan, it);
        if (used)
            buffer_put(&codes, (uint8_t)letter);
    }
    attributes_take_text(&description->values, "data_codes", &codes);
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
    double pinging =
        plan_setting(plan, "pings_per_ensemble") * plan_setting(plan, "time_between_pings");
    if (plan_is_averaged(plan) || pinging > 0)
        attributes_set_number(values, "seconds_to_middle", VALUE_DOUBLE,
                              plan_is_averaged(plan) ? 0 : pinging / 2);
}

/* Adds them to the user's keys. */
static bool compute_values(struct description *description, struct error *error)
{
    struct attributes *values = &description->values;
    struct span time = description->statistics->time;
    struct span good = description->statistics->good_time;
    struct civil_time start = calendar_from_ticks((int64_t)time.least);

    attributes_set_all(values, &description->plan->values);
    set_time(values, "date_created", description->plan->created);
    set_time(values, "time_coverage_start", whole_seconds(time.least));
    set_time(values, "time_coverage_end", whole_seconds(time.most));
    /* The second is rounded up, so that the two enclose every current. */
    set_time(values, "time_first_good", whole_seconds(good.least));
    set_time(values, "time_last_good", -whole_seconds(-good.most));
    attributes_printf(values, "start_month", "%04d%02d", start.year, start.month);
    set_codes(description);
    set_instrument(description);
    return !values->items.failed || FAIL_MEMORY(error);
}

static bool is_time(const struct centre *centre, const char *name)
{
    const struct centre_key *key = centre_find_key(centre, name);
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
    return !centre_find_key(centre, name) &&
           (is_time(centre, name) || strcmp(name, "data_codes") == 0);
}

/* Fails only if the name is needed. */
static bool make_name(struct description *description, struct error *error)
{
    const struct publication *publication = description->plan->publication;
    const struct centre *centre = publication->centre;
    struct buffer *name = &description->name;
    struct text_piece piece;
    for (const char *rest = centre->file_name; *rest && placeholders_next(&rest, &piece);) {
        const struct attribute *value =
            piece.is_placeholder ? placeholders_find(piece, &description->values) : NULL;
        size_t start = name->length;
        if (value) {
            put_field(centre, value, name);
        } else if (!piece.is_placeholder) {
            buffer_append(name, piece.text, piece.length);
        } else {
            name->length = description->name_template.length = 0;
            return publication->path ||
                   FAIL(error, DIAG_metadata_incomplete,
                        "the file's name needs %.*s; give it in the metadata, or name the file "
                        "with -o",
                        (int)piece.length, piece.text);
        }
        if (value && changes_with_growth(centre, value->name))
            buffer_printf(&description->name_template, "{%s}", value->name);
        else
            buffer_puts(&description->name_template, buffer_text(name) + start);
    }
    if (name->failed)
        return FAIL_MEMORY(error);
    attributes_printf(&description->values, "file_stem", "%.*s",
                      (int)(name->length - strlen(".nc")), buffer_text(name));
    return true;
}

/* The axes */

/* Without limits from the metadata, the axis spans the levels that have a current. */
static bool size_axes(struct description *description, struct error *error)
{
    const struct publish_plan *plan = description->plan;
    const struct publishing *settings = plan->settings;
    struct span good = description->statistics->good_levels;
    size_t levels = plan->cells;
    /* Dives without any profile get an empty grid, as deep as their cells reached. */
    if (good.least > good.most)
        good = (struct span){
            plan->grid.shallowest,
            fmax(plan->grid.shallowest, (double)plan->layout.currents.dives.depths - 1)};
    if (plan->gridded) {
        description->first_level =
            isnan(settings->depth_min) ? (uint32_t)good.least : plan->grid.shallowest;
        levels = (isnan(settings->depth_max) ? (uint32_t)good.most : plan->grid.deepest) -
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

static bool make_identifier(struct description *description, struct error *error)
{
    const struct centre_variable *variable = file_in_role(description->plan->file, AS_IDENTIFIER);
    if (!variable)
        return true;
    bool filled =
        placeholders_fill(&description->identifier, variable->value, &description->values);
    description->lengths[EXTENT_TEXT] = description->identifier.length;
    return (filled && description->identifier.length > 0) ||
           FAIL_AT(error, DIAG_bad_profile, variable->place,
                   "the metadata gives no value for '%s', which is %.200s", variable->name,
                   variable->value);
}

/* The account of how the file was made */

static void describe_checks(const struct publish_plan *plan, struct buffer *out)
{
    struct buffer failed = {0};
    plan_list_failed(plan, ~0U, &failed);
    if (failed.length > 0)
        buffer_printf(out, "\nCross-checks that failed, and that the metadata has accepted: %s.",
                      buffer_text(&failed));
    out->failed |= failed.failed;
    buffer_free(&failed);
}

static void describe_period(const struct publish_plan *plan, const struct statistics *statistics,
                            struct buffer *out)
{
    char start[CALENDAR_TEXT_SIZE];
    char end[CALENDAR_TEXT_SIZE];
    buffer_printf(
        out, "\nPeriod: from %s to %s; %" PRIu64 " of %" PRIu64 " %s are used.",
        plan->start == NO_TIME ? "the first ensemble" : calendar_format(plan->start, start),
        plan->end == NO_TIME ? "the last ensemble" : calendar_format(plan->end, end),
        plan->of_dives ? statistics->rows : statistics->ensembles,
        plan->of_dives ? dives_count(&plan->layout.currents.dives) : plan->layout.survey->ensembles,
        plan->of_dives ? "dives" : "ensembles");
    for (enum omission omission = 0; omission < OMISSIONS; omission++) {
        if (statistics->omitted[omission].count == 0)
            continue;
        buffer_puts(out, "\nLeft out: ");
        statistics_describe_omission(plan, statistics, omission, out);
        buffer_put(out, '.');
    }
}

static void describe_levels(const struct publish_plan *plan, struct buffer *out)
{
    const struct pressure_offset *offset = &plan->metadata->facts.corrections.pressure_offset;
    if (plan_column(plan, variable_held_as("pressure")) != NO_COLUMN && offset->given) {
        buffer_puts(out, "\nPressure: as recorded, less the sensor's offset of ");
        pressure_offset_describe(offset, out);
        buffer_put(out, '.');
    }
    if (!plan->depth_known &&
        (plan->file->shape != SHAPE_SENSOR || plan->depth_column != NO_COLUMN))
        buffer_printf(
            out,
            "\nDepth: the instrument is taken to stay at its nominal %g m, with its cells "
            "straight above or below.",
            plan->nominal_depth);
    if (plan->gridded)
        buffer_printf(out,
                      "\nGridding: each ensemble is interpolated linearly in depth to multiples of "
                      "%g m, between adjacent cells that both have a value; a level gets the "
                      "worse of their flags.",
                      plan->grid.step);
    else
        buffer_puts(out, "\nGridding: none; the cells are the instrument's own.");
    if (plan->file->shape == SHAPE_SENSOR)
        buffer_printf(
            out, " The first is placed %g m from the head; the instrument mostly reports %g m.",
            plan->first_cell, plan->layout.survey->axes[PD0_MAIN_AXIS].usual_distance / 100.0);
}

static void describe_average(const struct publish_plan *plan, const struct statistics *statistics,
                             struct buffer *out)
{
    int64_t length = plan->settings->average;
    char text[CALENDAR_TEXT_SIZE];
    if (length == AVERAGE_NONE) {
        buffer_puts(out, "\nAveraging: none.");
        return;
    }
    buffer_puts(out, "\nAveraging: means of the values that neither failed nor are missing, over ");
    if (length == AVERAGE_BURSTS)
        buffer_printf(out, "each burst; a step of more than %s starts a new one.",
                      calendar_format_duration(plan->longest_step, text));
    else
        buffer_printf(out,
                      "windows of %s that start at its multiples since 1970; a window without "
                      "ensembles is left out.",
                      calendar_format_duration(length, text));
    if (length != AVERAGE_BURSTS && statistics_show_bursts(statistics))
        buffer_printf(out, " The ensembles come in %" PRIu64 " bursts of up to %s.",
                      statistics->bursts,
                      calendar_format_duration(statistics->longest_burst, text));
}

/* Appends a line for each step, with its settings. */
static void describe_steps(const struct publish_plan *plan, const struct statistics *statistics,
                           struct buffer *out)
{
    buffer_puts(out, "Currents: by true north, as currents_method and currents_assumptions say.");
    describe_checks(plan, out);
    describe_period(plan, statistics, out);
    buffer_puts(out,
                "\nScreening: a value is missing if it failed a test, or lies outside its valid "
                "range. The flag variables give the tests and their thresholds.");
    if (plan->of_dives) {
        buffer_printf(out,
                      "\nDives: each has its mean current from the fixes at both ends, and its "
                      "profile by least squares at multiples of %g m%s.",
                      plan->grid.step,
                      plan->metadata->facts.corrections.reference_source == REFERENCE_NAVIGATION
                          ? ""
                          : ", with any bottom lock");
        return;
    }
    describe_levels(plan, out);
    describe_average(plan, statistics, out);
}

/* Global attributes: the user's, the centre's, the coverage and the provenance */

/* A default named X_origin says where the default X comes from, so it yields to the user's X too.
 */
static bool is_given(const struct attributes *given, const char *name)
{
    char subject[ARCHIVE_NAME_SIZE];
    size_t suffix = text_ends_with(name, "_origin") ? strlen("_origin") : 0;
    snprintf(subject, sizeof subject, "%.*s", (int)(strlen(name) - suffix), name);
    return attributes_find(given, subject);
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
            !is_given(&description->plan->metadata->globals, attribute->name))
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
    if (plan->of_dives)
        coverage.step = statistics->longest_dive;
    if ((plan->of_dives || coverage.step == AVERAGE_BURSTS) && statistics->rows > 1)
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
    if (plan->of_dives)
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

/* The `processing_level` that a profile gives speaks of tests, all of which a user can turn off. */
static void withdraw_level(const struct publish_plan *plan, struct attributes *list)
{
    const struct variable *flags = schema_find(&plan->layout.schema, "current_qc");
    if (flags && !attributes_find(&flags->attributes, "tests_run") &&
        attributes_find(list, "processing_level"))
        attributes_set_text(list, "processing_level",
                            "Instrument data that has been converted to geophysical values");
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

/* The attributes of the variables */

/* An empty list if the deployment has no such variable. */
static const struct attributes *archived_attributes(const struct publish_plan *plan,
                                                    const char *name)
{
    static const struct attributes none;
    const struct variable *variable = name ? schema_find(&plan->layout.schema, name) : NULL;
    return variable ? &variable->attributes : &none;
}

/* Those that the archive's variable has for the method's sake. */
static void copy_method(struct attributes *list, const struct attributes *archived)
{
    static const char *const own[] = {"_FillValue",  "long_name",   "standard_name",
                                      "units",       "coordinates", "ancillary_variables",
                                      "flag_values", "comment",     "coverage_content_type",
                                      NULL};
    for (size_t i = 0; i < attributes_count(archived); i++) {
        const struct attribute *attribute = attributes_at(archived, i);
        if (text_find(attribute->name, own) < 0 && !attributes_find(list, attribute->name))
            attributes_set(list, attribute);
    }
}

static void comment(struct attributes *list, const char *text)
{
    if (text)
        attributes_extend(list, "comment", " ", text);
}

static void comment_on_filled_positions(const struct publish_plan *plan, struct attributes *list)
{
    char gap[CALENDAR_TEXT_SIZE];
    char text[256];
    snprintf(text, sizeof text,
             "An ensemble without a fix is placed linearly in time between those on either side, "
             "across gaps of up to %s, or else at one that is within %d s of it.",
             calendar_format_duration(plan->metadata->facts.track_max_gap, gap), FIX_HOLDS_SECONDS);
    comment(list, text);
}

static void comment_on_value(const struct description *description,
                             const struct variable_row *holds, struct attributes *list)
{
    const struct publish_plan *plan = description->plan;
    const struct attributes *archived = archived_attributes(plan, plan_source(plan, holds)->name);
    enum role role = holds->published.role;
    bool averaged = plan_is_averaged(plan);
    size_t column = plan_column(plan, holds);
    comment(list, holds->published.comment);
    if (role == AS_TIME && plan->of_dives) {
        comment(list, "The middle of the dive.");
        archived = archived_attributes(plan, holds->name); /* which says by what clock */
    } else if (role == AS_TIME) {
        comment(list, averaged ? "The middle of the averaging period." : "The ensemble's start.");
    } else if (role == AS_LEVEL && plan->file->shape == SHAPE_SENSOR) {
        comment(list, "To the centre of the cell; along the instrument's axis unless the "
                      "currents were bin-mapped.");
    } else if (role == AS_LEVEL) {
        comment(list, plan->gridded ? "Fixed levels." : "The centre of each cell.");
        comment(list, plan->depth_known ? NULL : "From a nominal depth, not from a sensor.");
    } else if ((role == AS_LATITUDE || role == AS_LONGITUDE) && !plan->moving) {
        comment(list, "From the metadata.");
        return;
    } else if (column != NO_COLUMN && plan->sources[column].is_nominal) {
        comment(list, "The nominal depth throughout, because no depth was measured.");
    }
    if (holds->published.keeps_comment)
        comment(list, attributes_text(archived, "comment"));
    if ((role == AS_LATITUDE || role == AS_LONGITUDE) && plan->fills_positions)
        comment_on_filled_positions(plan, list);
    if (holds->published.is_current)
        copy_method(list, archived);
}

static void describe_flags(const struct description *description, const struct centre_variable *of,
                           struct attributes *list)
{
    const struct variable_row *holds = of->holds;
    const double *flags = description->plan->publication->centre->flags;
    const double in_order[] = {flags[GRADE_PASS], flags[GRADE_NOT_EVALUATED], flags[GRADE_SUSPECT],
                               flags[GRADE_FAIL], flags[GRADE_MISSING]};
    attributes_set_numbers(list, "pd0nc_flags", VALUE_I8, in_order, COUNT_OF(in_order));
    if (holds->published.role != AS_MEAN)
        return;
    if (!holds->published.tested) {
        bool ranged = attributes_find(&of->attributes, "valid_min") ||
                      attributes_find(&of->attributes, "valid_max");
        comment(list, ranged ? "Not evaluated, except that a value outside the valid range fails."
                             : "Not evaluated: no quality control was applied.");
        return;
    }
    comment(list, description->plan->of_dives
                      ? "By the current's speed, its uncertainty, and any other doubt of the "
                        "method. It rests on cells that passed the tests that are named here, as "
                        "far as those apply to a velocity relative to the platform."
                      : "The worst verdict of the tests that are named here.");
    comment(list, "A value that failed is missing. Velocity thresholds are in m s-1, tilts in "
                  "degrees, the side lobe "
                  "margin in cells, flat lines in repeats, the others as recorded.");
    if (plan_is_averaged(description->plan) && !description->plan->of_dives)
        comment(list, "A mean is suspect if more than half of its measured cells were suspect or "
                      "failed, and fails if all of them failed.");
    copy_method(list, archived_attributes(description->plan, "current_qc"));
}

static void list_coordinates(const struct description *description,
                             const struct centre_variable *variable, struct attributes *list)
{
    const struct centre_file *file = description->plan->file;
    enum role vertical = variable->holds->dimensions & BY_CELL ? AS_LEVEL : AS_NOMINAL_DEPTH;
    const struct centre_variable *depth = file_in_role(file, vertical);
    /* On a grid only a series lacks an axis. It lies at the instrument. */
    if (file->shape == SHAPE_GRID && !(depth && plan_has(description->plan, depth)))
        depth = file_holder(file, variable_held_as("instrument_depth"));
    const struct centre_variable *const axes[] = {file_in_role(file, AS_TIME),
                                                  file_in_role(file, AS_LATITUDE),
                                                  file_in_role(file, AS_LONGITUDE), depth};
    if ((file->shape == SHAPE_GRID && vertical == AS_LEVEL) || attributes_find(list, "coordinates"))
        return;
    for (size_t i = 0; i < COUNT_OF(axes); i++)
        if (axes[i] && axes[i]->holds != variable->holds && plan_has(description->plan, axes[i]))
            attributes_extend(list, "coordinates", " ", axes[i]->name);
}

static void set_cell_methods(const struct publish_plan *plan,
                             const struct centre_variable *variable, struct attributes *list)
{
    const char *time = plan->of_dives ? plan->file->dimensions[EXTENT_TIME]
                                      : file_in_role(plan->file, AS_TIME)->name;
    const char *method = plan_is_averaged(plan) ? "mean" : "point";
    if (!plan->of_dives || variable->holds->published.is_current)
        attributes_printf(list, "cell_methods", "%s: %s", time,
                          variable->part == PART_COUNT ? "sum" : method);
}

static void link_to_parent(const struct description *description,
                           const struct centre_variable *variable)
{
    struct attributes *parent = &description->variables[variable->parent];
    if (variable->part == PART_BOUNDS)
        attributes_set_text(parent, "bounds", variable->name);
    else if (variable->part != PART_VALUE)
        attributes_extend(parent, "ancillary_variables", " ", variable->name);
}

static void set_scope(struct attributes *values, const struct centre_variable *variable)
{
    static const char *const names[] = {"standard_name", "long_name", "units"};
    attributes_set_text(values, "variable", variable->name);
    for (size_t i = 0; i < COUNT_OF(names); i++)
        attributes_remove(values, names[i]);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const struct attribute *own = attributes_find(&variable->attributes, names[i]);
        struct attributes filled = {0};
        if (own)
            placeholders_set(&filled, own, values);
        attributes_set_all(values, &filled);
        attributes_free(&filled);
    }
}

static void describe_variable(struct description *description,
                              const struct centre_variable *variable, struct attributes *list)
{
    const struct publish_plan *plan = description->plan;
    const struct variable_row *holds = variable->holds;
    bool is_value = variable->part == PART_VALUE;
    if (is_value)
        set_scope(&description->values, variable);
    for (size_t i = 0; i < attributes_count(&variable->attributes); i++)
        placeholders_set(list, attributes_at(&variable->attributes, i), &description->values);
    if (role_of(variable) == AS_MEAN || role_of(variable) == AS_REFUSAL)
        list_coordinates(description, variable, list);
    if (role_of(variable) == AS_MEAN && variable->part != PART_FLAGS && variable->part != PART_MODE)
        set_cell_methods(plan, variable, list);
    if (is_value)
        comment_on_value(description, holds, list);
    if (variable->part == PART_FLAGS)
        describe_flags(description, &plan->file->variables[variable->parent], list);
    if (variable->part == PART_ERROR && !plan->of_dives)
        comment(list, "The sample standard deviation over the root of the count. It takes the "
                      "ensembles as independent, which in waves and turbulence they are not.");
    withdraw_level(plan, list);
    link_to_parent(description, variable);
    /* Since CF 1.7, bounds should have no attributes. The other shapes keep to CF 1.6. */
    if (role_of(variable) != AS_NOTHING && !(plan->of_dives && variable->part == PART_BOUNDS))
        attributes_printf(list, "pd0nc_holds", "%s%s%s", holds->published.holds,
                          is_value ? "" : " ", is_value ? "" : part_names[variable->part]);
}

static bool is_named(const struct publish_plan *plan, const struct centre_variable *variable,
                     const char *name)
{
    const char *archived = plan_source(plan, variable->holds)->name;
    return strcmp(variable->name, name) == 0 ||
           (variable->part == PART_VALUE && role_of(variable) == AS_MEAN && archived &&
            strcmp(archived, name) == 0);
}

/* The user's attributes go by the published name or the archive's. */
static void apply_metadata(const struct description *description,
                           const struct variable_metadata *given)
{
    const struct centre_file *file = description->plan->file;
    bool known = layout_find(&description->plan->layout, given->name);
    for (size_t k = 0; k < file->count; k++) {
        struct attributes *list = &description->variables[k];
        if (!is_named(description->plan, &file->variables[k], given->name))
            continue;
        known = true;
        for (size_t i = 0; i < attributes_count(&given->attributes); i++) {
            const struct attribute *attribute = attributes_at(&given->attributes, i);
            if (strcmp(attribute->name, "comment") == 0)
                comment(list, attribute->text);
            else if (strcmp(attribute->name, "standard_name") != 0 &&
                     strcmp(attribute->name, "cell_methods") != 0)
                attributes_set(list, attribute);
        }
    }
    if (!known)
        diagnose_fully((struct diagnostic){DIAG_variable_not_found, given->file,
                                           .topic = given->name, .line = given->line},
                       "neither the recording nor the profile has a variable '%s', so its "
                       "attributes are not used",
                       given->name);
}

bool description_make(struct description *description, const struct publish_plan *plan,
                      const struct statistics *statistics, struct error *error)
{
    const struct centre_file *file = plan->file;
    const struct metadata *metadata = plan->metadata;
    *description = (struct description){.plan = plan, .statistics = statistics};
    description->variables = calloc(file->count, sizeof *description->variables);
    if (!description->variables)
        return FAIL_MEMORY(error);
    if (!size_axes(description, error) || !compute_values(description, error) ||
        !make_name(description, error) || !make_identifier(description, error))
        return false;
    add_globals(description);
    for (size_t i = 0; i < file->count; i++)
        if (plan_has(description->plan, &file->variables[i]))
            describe_variable(description, &file->variables[i], &description->variables[i]);
    for (size_t i = 0; i < metadata->variable_count; i++)
        apply_metadata(description, &metadata->variables[i]);
    bool failed = description->globals.items.failed || description->values.items.failed ||
                  description->name.failed || description->identifier.failed;
    for (size_t i = 0; i < file->count; i++)
        failed |= description->variables[i].items.failed;
    return !failed || FAIL_MEMORY(error);
}

void description_free(struct description *description)
{
    for (size_t i = 0; description->variables && i < description->plan->file->count; i++)
        attributes_free(&description->variables[i]);
    free(description->variables);
    attributes_free(&description->globals);
    attributes_free(&description->values);
    buffer_free(&description->identifier);
    buffer_free(&description->name);
    buffer_free(&description->name_template);
}

#include "publish/erddap_table.h"

#include "base/text.h"
#include "netcdf/catalogue.h"
#include "publish/xml.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#define STAND_IN "???"
#define IDENTIFIER "feature_id"

/* Any of the variables but `widest` and `time` may be NULL. */
struct table {
    const struct catalogue *file;
    bool published;
    const struct listed *widest; /* its dimensions are the table's */
    const struct listed *time, *latitude, *longitude, *level, *identifier, *profile;
    const char *naming_global; /* identifies the feature if no variable does */
    bool has_depth;            /* the level is a depth */
    bool has_features, moving;
};

static const char *holds(const struct listed *variable)
{
    const char *text = attributes_text(&variable->attributes, "pd0nc_holds");
    return text ? text : "";
}

static const struct listed *find(const struct table *table, const char *holding,
                                 const char *archived)
{
    for (size_t i = 0; table->published && i < table->file->count; i++)
        if (strcmp(holds(&table->file->variables[i]), holding) == 0)
            return &table->file->variables[i];
    return table->published || !archived ? NULL : catalogue_find(table->file, archived);
}

static bool has_dimension(const struct listed *variable, size_t dimension)
{
    for (size_t i = 0; i < variable->rank; i++)
        if (variable->dimensions[i] == dimension)
            return true;
    return false;
}

/* The last dimension of a text is its length. */
static bool is_column(const struct table *table, const struct listed *variable)
{
    size_t rank = variable->rank - (variable->type == VALUE_TEXT && variable->rank > 0);
    bool fits = !table->published || (*holds(variable) && strcmp(holds(variable), "order") != 0);
    for (size_t i = 0; i < rank; i++)
        fits &= has_dimension(table->widest, variable->dimensions[i]);
    return fits;
}

static const char *first_global(const struct table *table, const char *const *names)
{
    while (*names && !attributes_text(&table->file->globals, *names))
        names++;
    return *names;
}

/* An archive's profiles along the main axis come before any others. */
static const struct listed *find_widest(const struct table *table)
{
    for (size_t i = 0; !table->published && i < table->file->count; i++)
        if (table->file->variables[i].rank == 2)
            return &table->file->variables[i];
    return find(table, "east", "time");
}

static bool survey_table(struct table *table, const struct catalogue *file)
{
    *table = (struct table){file, catalogue_format(file) == 0};
    table->widest = find_widest(table);
    table->time = find(table, "time", "time");
    if (!table->widest || !table->time || table->time->rank == 0)
        return false;
    table->latitude = find(table, "latitude", "latitude");
    table->longitude = find(table, "longitude", "longitude");
    table->identifier = find(table, "identifier", NULL);
    table->profile = find(table, "profile_number", NULL);
    table->level = find(table, "level", "cell_depth");
    const char *name =
        table->level ? attributes_text(&table->level->attributes, "standard_name") : NULL;
    table->has_depth = name && strcmp(name, "depth") == 0;
    if (!table->level)
        table->level = find(table, "level", "range");
    table->naming_global =
        first_global(table, (const char *const[]){"platform_code", "id", "instrument", NULL});
    table->has_features = table->latitude && table->longitude && table->level &&
                          (table->identifier || table->naming_global);
    table->moving = table->latitude &&
                    has_dimension(table->latitude, table->time->dimensions[table->time->rank - 1]);
    return true;
}

/* ERDDAP gives five names a meaning of its own, so any other variable with one is renamed. */
static const char *destination(const struct table *table, const struct listed *variable,
                               char room[2 * ARCHIVE_NAME_SIZE])
{
    static const char *const special[] = {"time", "latitude", "longitude", "depth", "altitude"};
    const struct listed *const owners[] = {table->time, table->latitude, table->longitude,
                                           table->has_depth ? table->level : NULL, NULL};
    for (size_t i = 0; i < COUNT_OF(special); i++)
        if (variable == owners[i])
            return special[i];
    for (size_t i = 0; i < COUNT_OF(special); i++) {
        if (strcasecmp(variable->name, special[i]) == 0) {
            snprintf(room, 2 * ARCHIVE_NAME_SIZE, "instrument_%s", special[i]);
            return room;
        }
    }
    return variable->name;
}

/* By the first word that the variable's meaning holds. */
static const char *category(const struct listed *variable)
{
    static const char *const words[][2] = {
        {"flags", "Quality"},
        {"_qc", "Quality"},
        {" count", "Statistics"},
        {" error", "Statistics"},
        {"identifier", "Identifier"},
        {"_number", "Identifier"},
        {"time", "Time"},
        {"temperature", "Temperature"},
        {"pressure", "Pressure"},
        {"salinity", "Salinity"},
        {"correlation", "Quality"},
        {"percent_good", "Quality"},
        {"itude", "Location"},
        {"depth", "Location"},
        {"level", "Location"},
        {"bt_", "Other"},
        {"track_", "Location"},
        {"current_", "Currents"},
        {"velocity_", "Currents"},
    };
    const char *meaning = *holds(variable) ? holds(variable) : variable->name;
    if (text_find(meaning, (const char *const[]){"east", "north", "up", NULL}) >= 0)
        return "Currents";
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strstr(meaning, words[i][0]))
            return words[i][1];
    return "Other";
}

/* A text of NULL writes nothing. */
static void put_attribute(struct buffer *out, int indent, const char *name, const char *text)
{
    char tag[64];
    snprintf(tag, sizeof tag, "att name=\"%s\"", name);
    if (text)
        xml_put_element(out, indent, tag, text);
}

struct column {
    const char *source, *destination, *type, *category, *role, *units;
};

static void put_column(struct column column, struct buffer *out)
{
    buffer_puts(out, "    <dataVariable>\n");
    xml_put_element(out, 8, "sourceName", column.source);
    xml_put_element(out, 8, "destinationName", column.destination);
    xml_put_element(out, 8, "dataType", column.type);
    buffer_puts(out, "        <addAttributes>\n");
    put_attribute(out, 12, "ioos_category", column.category);
    put_attribute(out, 12, "cf_role", column.role);
    put_attribute(out, 12, "units", column.units);
    buffer_puts(out, "        </addAttributes>\n    </dataVariable>\n");
}

static void put_columns(const struct table *table, struct buffer *out)
{
    static const char *const types[] = {
        [VALUE_TEXT] = "String", [VALUE_I8] = "byte",      [VALUE_U8] = "ubyte",
        [VALUE_I16] = "short",   [VALUE_I32] = "int",      [VALUE_I64] = "long",
        [VALUE_FLOAT] = "float", [VALUE_DOUBLE] = "double"};
    const char *feature_role = table->moving ? "trajectory_id" : "timeseries_id";
    char room[2 * ARCHIVE_NAME_SIZE];
    if (table->has_features && !table->identifier) {
        snprintf(room, sizeof room, "global:%s", table->naming_global);
        put_column((struct column){room, IDENTIFIER, "String", "Identifier", feature_role}, out);
    }
    for (size_t i = 0; i < table->file->count; i++) {
        const struct listed *variable = &table->file->variables[i];
        struct column column = {variable->name, destination(table, variable, room),
                                types[variable->type], category(variable)};
        if (table->has_features && variable == table->identifier)
            column.role = feature_role;
        if (table->has_features && variable == (table->profile ? table->profile : table->time))
            column.role = "profile_id";
        if (variable == table->level)
            column.units = "m";
        if (is_column(table, variable))
            put_column(column, out);
    }
}

static void put_features(const struct table *table, struct buffer *out)
{
    const char *position = ", latitude, longitude";
    const char *kind = table->moving ? "TrajectoryProfile" : "TimeSeriesProfile";
    char list[4 * ARCHIVE_NAME_SIZE];
    put_attribute(out, 8, "cdm_data_type", table->has_features ? kind : "Other");
    if (!table->has_features)
        return;
    snprintf(list, sizeof list, "%s%s", table->identifier ? table->identifier->name : IDENTIFIER,
             table->moving ? "" : position);
    put_attribute(out, 8, table->moving ? "cdm_trajectory_variables" : "cdm_timeseries_variables",
                  list);
    put_attribute(out, 8, "subsetVariables", list);
    snprintf(list, sizeof list, "%s%stime%s", table->profile ? table->profile->name : "",
             table->profile ? ", " : "", table->moving ? position : "");
    put_attribute(out, 8, "cdm_profile_variables", list);
    put_attribute(out, 8, "cdm_altitude_proxy", table->has_depth ? NULL : table->level->name);
}

static void put_settings(const struct table *table, struct buffer *out, struct buffer *lacking)
{
    /* What ERDDAP requires, and then what may stand for it. */
    static const char *const required[][5] = {
        {"title"},
        {"summary", "abstract", "title"},
        {"institution", "creator_institution", "publisher_institution"},
        {"infoUrl", "metadata_link", "creator_url", "publisher_url"},
    };
    struct buffer names = {0};
    for (size_t i = 0; i < table->widest->rank; i++) {
        buffer_separate(&names, ", ");
        buffer_puts(&names, table->file->dimensions[table->widest->dimensions[i]].name);
    }
    xml_put_element(out, 4, "dimensionsCSV", buffer_text(&names));
    out->failed |= names.failed;
    buffer_free(&names);
    buffer_puts(out, "    <addAttributes>\n");
    put_features(table, out);
    put_attribute(out, 8, "sourceUrl", "(local files)");
    for (size_t i = 0; i < COUNT_OF(required); i++) {
        const char *name = first_global(table, required[i]);
        put_attribute(out, 8, required[i][0],
                      name ? attributes_text(&table->file->globals, name) : STAND_IN);
        if (!name) {
            buffer_separate(lacking, ", ");
            buffer_puts(lacking, required[i][0]);
        }
    }
    buffer_puts(out, "    </addAttributes>\n");
}

static void put_global(const struct catalogue *file, const char *name, struct buffer *out)
{
    const char *text = attributes_text(&file->globals, name);
    buffer_puts(out, text ? text : "");
}

bool erddap_read_table(const void *unused, const char *path, struct buffer *answer,
                       struct error *error)
{
    struct catalogue file;
    struct table table;
    struct buffer parts[TABLE_PARTS] = {0};
    (void)unused;
    bool ok = catalogue_open(&file, path, error) &&
              (survey_table(&table, &file) ||
               FAIL(error, DIAG_archive_altered,
                    "%s: has lost its time or its currents; make it again", path));
    if (ok) {
        put_global(&file, "id", &parts[TABLE_ID]);
        put_global(&file, "instrument", &parts[TABLE_INSTRUMENT]);
        put_settings(&table, &parts[TABLE_SETTINGS], &parts[TABLE_LACKING]);
        put_columns(&table, &parts[TABLE_COLUMNS]);
    }
    for (size_t i = 0; i < TABLE_PARTS; i++) {
        buffer_puts(answer, buffer_text(&parts[i]));
        buffer_put(answer, '\0');
        answer->failed |= parts[i].failed;
        buffer_free(&parts[i]);
    }
    catalogue_close(&file);
    return ok && (!answer->failed || FAIL_MEMORY(error));
}

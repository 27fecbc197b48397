#include "catalog/erddap/table.h"

#include "catalog/erddap/categories.h"
#include "catalog/erddap/xml.h"
#include "publish/publication.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define STAND_IN "???"
#define IDENTIFIER "feature_id"
/* The value by which ERDDAP is told to drop a file's attribute. */
#define REMOVED "null"
/* Without this pattern, ERDDAP's text has whole seconds. */
#define MILLISECONDS "1970-01-01T00:00:00.000Z"
/* Ten times the share by which seven digits can miss a float. */
#define FLOAT_ROUNDING 1e-5
#define NAME_ROOM (2 * ARCHIVE_NAME_SIZE)

/* Any of the variables but `widest` and `time` may be NULL. */
struct erddap_table {
    const struct stored_file *file;
    bool published;
    const struct listed *widest; /* its dimensions are the table's */
    const struct listed *time, *latitude, *longitude, *level, *identifier, *profile;
    const struct listed *head; /* the instrument's depth, if the level is measured from that */
    const char *naming_global; /* identifies the feature if no variable does */
    bool has_depth;            /* the level is a depth */
    bool has_features, moving;
};

static const char *holds(const struct listed *variable)
{
    const char *text = attributes_text(&variable->attributes, "pd0nc_holds");
    return text ? text : "";
}

static bool is_axis(const struct listed *variable)
{
    return attributes_find(&variable->attributes, "axis");
}

/* The variable that a profile calls so, in either kind of file. Of two, the one that is an axis. */
static const struct listed *find(const struct erddap_table *table, const char *held)
{
    const char *archived = variable_held_as(held)->name;
    const struct listed *found = NULL;
    if (!table->published)
        return archived ? stored_file_find(table->file, archived) : NULL;
    for (size_t i = 0; i < table->file->count; i++) {
        const struct listed *variable = &table->file->variables[i];
        if (strcmp(holds(variable), held) == 0 &&
            (!found || (!is_axis(found) && is_axis(variable))))
            found = variable;
    }
    return found;
}

static bool has_dimension(const struct listed *variable, size_t dimension)
{
    for (size_t i = 0; i < variable->rank; i++)
        if (variable->dimensions[i] == dimension)
            return true;
    return false;
}

/* ERDDAP takes the last dimension of a text for its length, unless numbers have that dimension. */
static bool is_string(const struct erddap_table *table, const struct listed *variable)
{
    return variable->type == VALUE_TEXT && variable->rank > 0 &&
           !has_dimension(table->widest, variable->dimensions[variable->rank - 1]);
}

/* ERDDAP makes a row for each combination of the dimensions of all the columns. */
static bool is_column(const struct erddap_table *table, const struct listed *variable)
{
    size_t rank = variable->rank - is_string(table, variable);
    bool fits = !table->published || (*holds(variable) && strcmp(holds(variable), "order") != 0);
    for (size_t i = 0; i < rank; i++)
        fits &= has_dimension(table->widest, variable->dimensions[i]);
    return fits;
}

static const char *first_global(const struct erddap_table *table, const char *const *names)
{
    while (*names && !attributes_text(&table->file->globals, *names))
        names++;
    return *names;
}

/* An archive's profiles along the main axis come before any others. Waves have other rows. */
static const struct listed *find_widest(const struct erddap_table *table)
{
    for (size_t i = 0; !table->published && i < table->file->count; i++)
        if (table->file->variables[i].rank == 2 &&
            has_dimension(&table->file->variables[i], table->time->dimensions[0]))
            return &table->file->variables[i];
    return find(table, table->published ? "east" : "time");
}

/* No profile can change this attribute. */
static bool points_down(const struct listed *level)
{
    const char *positive = attributes_text(&level->attributes, "positive");
    return positive && strcmp(positive, "down") == 0;
}

static void find_depth(struct erddap_table *table)
{
    const char *shape = attributes_text(&table->file->globals, SHAPE_ATTRIBUTE);
    table->level = find(table, "level");
    table->has_depth = table->level && points_down(table->level) &&
                       !(shape && strcmp(shape, shape_names[SHAPE_RANGE]) == 0);
    if (!table->level && !table->published)
        table->level = stored_file_find(table->file, "range");
    if (!table->published || !table->level || table->has_depth)
        return;
    table->head = find(table, "instrument_depth");
    if (!table->head)
        table->head = find(table, "nominal_depth");
}

static bool survey_table(struct erddap_table *table, const struct stored_file *file)
{
    *table = (struct erddap_table){file, stored_file_format(file) == 0};
    table->time = find(table, "time");
    table->widest = table->time && table->time->rank > 0 ? find_widest(table) : NULL;
    if (!table->widest)
        return false;
    table->latitude = find(table, "latitude");
    table->longitude = find(table, "longitude");
    table->identifier = find(table, "identifier");
    table->profile = find(table, "profile_number");
    find_depth(table);
    table->naming_global =
        first_global(table, (const char *const[]){"platform_code", "id", "instrument", NULL});
    table->has_features = table->latitude && table->longitude && table->level &&
                          (table->identifier || table->naming_global);
    table->moving = table->latitude &&
                    has_dimension(table->latitude, table->time->dimensions[table->time->rank - 1]);
    return true;
}

/* ERDDAP gives five names a meaning of its own, so any other variable with one is renamed. */
static const char *destination(const struct erddap_table *table, const struct listed *variable,
                               char room[NAME_ROOM])
{
    static const char *const special[] = {"time", "latitude", "longitude", "depth", "altitude"};
    const struct listed *const owners[] = {table->time, table->latitude, table->longitude,
                                           table->has_depth ? table->level : NULL, NULL};
    for (size_t i = 0; i < COUNT_OF(special); i++)
        if (variable == owners[i])
            return special[i];
    for (size_t i = 0; i < COUNT_OF(special); i++) {
        if (strcasecmp(variable->name, special[i]) == 0) {
            snprintf(room, NAME_ROOM, "instrument_%s", special[i]);
            if (stored_file_find(table->file, room))
                snprintf(room, NAME_ROOM, "file_%s", variable->name);
            return room;
        }
    }
    return variable->name;
}

/* A text of NULL writes nothing. */
static void put_attribute(struct buffer *out, int indent, const char *name, const char *text)
{
    char tag[64];
    snprintf(tag, sizeof tag, "att name=\"%s\"", name);
    if (text)
        xml_put_element(out, indent, tag, text);
}

static const char *const type_names[] = {
    [VALUE_TEXT] = "char",   [VALUE_I8] = "byte",      [VALUE_U8] = "ubyte",
    [VALUE_I16] = "short",   [VALUE_I32] = "int",      [VALUE_I64] = "long",
    [VALUE_FLOAT] = "float", [VALUE_DOUBLE] = "double"};

/* NULL unless it is one number, and a finite one. */
static const struct attribute *fill_of(const struct listed *variable)
{
    const struct attribute *fill = attributes_find(&variable->attributes, "_FillValue");
    return fill && !fill->text && fill->count == 1 && isfinite(fill->numbers[0]) ? fill : NULL;
}

/* ERDDAP takes a column's attributes from the newest file. If that piece lacks the column, it would
 * serve the others' fill values as data, and without units. So those two are repeated here. */
struct erddap_column {
    const char *source, *destination, *type, *category, *role, *units, *precision, *long_name;
    const char *comment;
    const struct attribute *fill;
};

static void put_column(struct erddap_column column, struct buffer *out)
{
    names_add(out, column.destination);
    buffer_puts(out, "    <dataVariable>\n");
    xml_put_element(out, 8, "sourceName", column.source);
    xml_put_element(out, 8, "destinationName", column.destination);
    xml_put_element(out, 8, "dataType", column.type);
    buffer_puts(out, "        <addAttributes>\n");
    put_attribute(out, 12, "ioos_category", column.category);
    put_attribute(out, 12, "cf_role", column.role);
    put_attribute(out, 12, "units", column.units);
    put_attribute(out, 12, "time_precision", column.precision);
    put_attribute(out, 12, "long_name", column.long_name);
    put_attribute(out, 12, "comment", column.comment);
    if (column.fill)
        buffer_printf(out, "            <att name=\"_FillValue\" type=\"%s\">%.*g</att>\n",
                      column.type,
                      column.fill->type == VALUE_FLOAT ? FLT_DECIMAL_DIG : DBL_DECIMAL_DIG,
                      column.fill->numbers[0]);
    names_add(out, "        </addAttributes>\n    </dataVariable>\n");
}

static const char *feature_role(const struct erddap_table *table)
{
    return table->moving ? "trajectory_id" : "timeseries_id";
}

/* ERDDAP refuses a role that its kind of feature lacks, or that two columns have. */
static const char *cf_role(const struct erddap_table *table, const struct listed *variable)
{
    if (table->has_features && variable == table->identifier)
        return feature_role(table);
    if (table->has_features && variable == (table->profile ? table->profile : table->time))
        return "profile_id";
    return attributes_find(&variable->attributes, "cf_role") ? REMOVED : NULL;
}

static void put_variable(const struct erddap_table *table, const struct listed *variable,
                         struct buffer *out)
{
    const char *units = attributes_text(&variable->attributes, "units");
    char room[NAME_ROOM];
    put_column(
        (struct erddap_column){
            .source = variable->name,
            .destination = destination(table, variable, room),
            .type = is_string(table, variable) ? "String" : type_names[variable->type],
            .category = ioos_category(table->published ? holds(variable) : variable->name),
            .role = cf_role(table, variable),
            .units = variable == table->level ? "m" : units,
            .precision = units && strstr(units, " since ") ? MILLISECONDS : NULL,
            .fill = variable->type == VALUE_TEXT ? NULL : fill_of(variable)},
        out);
}

/* ERDDAP works out a source that starts with '=' for each row, from the values as they are stored.
 * It rounds a float on the way, so the fill value is known by its neighbourhood. */
static void put_cell_depth(const struct erddap_table *table, struct buffer *out)
{
    const struct attribute *fill = fill_of(table->head);
    const char *comment = strcmp(holds(table->head), "nominal_depth") == 0
                              ? "From the instrument's nominal depth."
                              : attributes_text(&table->head->attributes, "comment");
    struct buffer script = {0};
    buffer_printf(&script, "=var head=row.columnDouble(\"%s\"); return ", table->head->name);
    if (fill) {
        double margin = fmax(fabs(fill->numbers[0]), 1) * FLOAT_ROUNDING;
        buffer_printf(&script, "(head>%.7e && head<%.7e)? NaN : ", fill->numbers[0] - margin,
                      fill->numbers[0] + margin);
    }
    buffer_printf(&script, "head%crow.columnDouble(\"%s\");", points_down(table->level) ? '+' : '-',
                  table->level->name);
    put_column((struct erddap_column){buffer_text(&script), "depth", "float", "Location",
                                      .units = "m", .long_name = "depth of the cell's centre",
                                      .comment = comment},
               out);
    out->failed |= script.failed;
    buffer_free(&script);
}

static void put_columns(const struct erddap_table *table, struct buffer *out)
{
    char source[NAME_ROOM];
    if (table->has_features && !table->identifier) {
        snprintf(source, sizeof source, "global:%s", table->naming_global);
        put_column(
            (struct erddap_column){source, IDENTIFIER, "String", "Identifier", feature_role(table)},
            out);
    }
    for (size_t i = 0; i < table->file->count; i++) {
        const struct listed *variable = &table->file->variables[i];
        if (is_column(table, variable))
            put_variable(table, variable, out);
        if (variable == table->level && table->head)
            put_cell_depth(table, out);
    }
}

static void put_features(const struct erddap_table *table, struct buffer *out)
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
    put_attribute(out, 8, "cdm_altitude_proxy",
                  table->has_depth || table->head ? NULL : table->level->name);
}

static void put_settings(const struct erddap_table *table, struct buffer *out,
                         struct buffer *lacking)
{
    /* What ERDDAP requires, and then what may stand for it. */
    static const char *const required[][5] = {
        {"title"},
        {"summary", "abstract", "title"},
        {"institution", "creator_institution", "publisher_institution"},
        {"infoUrl", "metadata_link", "creator_url", "publisher_url"},
    };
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

static bool refuse_table(const struct stored_file *file, struct error *error)
{
    const struct attribute *ensembles = attributes_find(&file->globals, "ensembles");
    if (ensembles && ensembles->count == 1 && ensembles->numbers[0] == 0)
        return FAIL(error, DIAG_no_ensembles,
                    "%s: holds waves samples alone, and only ensembles make a table", file->path);
    return FAIL(error, DIAG_archive_altered, "%s: has lost its time or its currents; make it again",
                file->path);
}

bool erddap_describe_table(const struct stored_file *file, struct buffer *settings,
                           struct buffer *lacking, struct buffer *columns, struct error *error)
{
    struct erddap_table table;
    if (!survey_table(&table, file))
        return refuse_table(file, error);
    put_settings(&table, settings, lacking);
    put_columns(&table, columns);
    return true;
}

void erddap_put_site(const struct stored_file *file, struct buffer *out)
{
    static const char *const corner[] = {"geospatial_lat_min", "geospatial_lon_min"};
    struct erddap_table table;
    bool moving = survey_table(&table, file) && table.moving;
    for (size_t i = 0; !moving && i < COUNT_OF(corner); i++) {
        const struct attribute *degrees = attributes_find(&file->globals, corner[i]);
        if (degrees && !degrees->text && degrees->count == 1)
            buffer_printf(out, "%.7g ", degrees->numbers[0]);
    }
    buffer_puts(out, moving ? "moving\n" : "\n");
}

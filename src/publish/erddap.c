#include "publish/erddap.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/isolate.h"
#include "base/log.h"
#include "base/text.h"
#include "deployment/variables.h"
#include "netcdf/stored_file.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Text from outside, as the content of an XML element */

#define REPLACEMENT 0xFFFD

static unsigned decode(const uint8_t *bytes, size_t length)
{
    unsigned code = length == 1 ? bytes[0] : bytes[0] & (0xFFU >> (length + 1));
    for (size_t i = 1; i < length; i++)
        code = code << 6 | (bytes[i] & 0x3FU);
    return code;
}

/* Appends ASCII, so the document's encoding is no matter. What XML cannot hold becomes U+FFFD, and
 * then the result is false. */
static bool xml_put_text(struct buffer *out, const char *text)
{
    const uint8_t *end = (const uint8_t *)text + strlen(text);
    bool exact = true;
    for (const uint8_t *at = (const uint8_t *)text; at < end;) {
        size_t length = text_utf8_length(at, (size_t)(end - at));
        unsigned code = length > 0 ? decode(at, length) : 0;
        bool legal = code < ' ' ? code == '\t' || code == '\n' || code == '\r'
                                : code != 0xFFFE && code != 0xFFFF;
        if (code == '&' || code == '<' || code == '>')
            buffer_puts(out, code == '&' ? "&amp;" : (code == '<' ? "&lt;" : "&gt;"));
        else if ((code >= ' ' && code <= '~') || code == '\n')
            buffer_put(out, *at);
        else
            buffer_printf(out, "&#x%X;", legal ? code : REPLACEMENT);
        exact &= legal;
        at += GREATER(length, 1);
    }
    return exact;
}

/* A line with one element, after `indent` spaces. `tag` may hold attributes. */
static void xml_put_element(struct buffer *out, int indent, const char *tag, const char *text)
{
    buffer_printf(out, "%*s<%s>", indent, "", tag);
    xml_put_text(out, text);
    buffer_printf(out, "</%.*s>\n", (int)strcspn(tag, " "), tag);
}

/* One file as ERDDAP's table: its columns, their roles and the attributes that it requires */

enum table_part {
    TABLE_ID,         /* the file's own, or "" */
    TABLE_INSTRUMENT, /* likewise */
    TABLE_LACKING,    /* names of required attributes */
    TABLE_SETTINGS,   /* XML */
    TABLE_COLUMNS,    /* XML */
    TABLE_PARTS,
};

#define STAND_IN "???"
#define IDENTIFIER "feature_id"

/* Any of the variables but `widest` and `time` may be NULL. */
struct erddap_table {
    const struct stored_file *file;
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

/* The variable that a profile calls so, in either kind of file. */
static const struct listed *find(const struct erddap_table *table, const char *held)
{
    const char *archived = variable_held_as(held)->name;
    for (size_t i = 0; table->published && i < table->file->count; i++)
        if (strcmp(holds(&table->file->variables[i]), held) == 0)
            return &table->file->variables[i];
    return table->published || !archived ? NULL : stored_file_find(table->file, archived);
}

static bool has_dimension(const struct listed *variable, size_t dimension)
{
    for (size_t i = 0; i < variable->rank; i++)
        if (variable->dimensions[i] == dimension)
            return true;
    return false;
}

/* The last dimension of a text is its length. */
static bool is_column(const struct erddap_table *table, const struct listed *variable)
{
    size_t rank = variable->rank - (variable->type == VALUE_TEXT && variable->rank > 0);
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
    table->level = find(table, "level");
    const char *name =
        table->level ? attributes_text(&table->level->attributes, "standard_name") : NULL;
    table->has_depth = name && strcmp(name, "depth") == 0;
    if (!table->level && !table->published)
        table->level = stored_file_find(file, "range");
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
        {"flags", "Quality"},        {"_qc", "Quality"},       {"_refusal", "Quality"},
        {" count", "Statistics"},    {" error", "Statistics"}, {"identifier", "Identifier"},
        {"_number", "Identifier"},   {"time", "Time"},         {"temperature", "Temperature"},
        {"pressure", "Pressure"},    {"salinity", "Salinity"}, {"correlation", "Quality"},
        {"percent_good", "Quality"}, {"itude", "Location"},    {"depth", "Location"},
        {"deepest", "Location"},     {"level", "Location"},    {"bt_", "Other"},
        {"track_", "Location"},      {"current_", "Currents"}, {"velocity_", "Currents"},
    };
    const char *meaning = *holds(variable) ? holds(variable) : variable->name;
    if (text_find(meaning, (const char *const[]){"east", "north", "up", "mean_east", "mean_north",
                                                 NULL}) >= 0)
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

struct erddap_column {
    const char *source, *destination, *type, *category, *role, *units;
};

static void put_column(struct erddap_column column, struct buffer *out)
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

static void put_columns(const struct erddap_table *table, struct buffer *out)
{
    static const char *const types[] = {
        [VALUE_TEXT] = "String", [VALUE_I8] = "byte",      [VALUE_U8] = "ubyte",
        [VALUE_I16] = "short",   [VALUE_I32] = "int",      [VALUE_I64] = "long",
        [VALUE_FLOAT] = "float", [VALUE_DOUBLE] = "double"};
    const char *feature_role = table->moving ? "trajectory_id" : "timeseries_id";
    char room[2 * ARCHIVE_NAME_SIZE];
    if (table->has_features && !table->identifier) {
        snprintf(room, sizeof room, "global:%s", table->naming_global);
        put_column((struct erddap_column){room, IDENTIFIER, "String", "Identifier", feature_role},
                   out);
    }
    for (size_t i = 0; i < table->file->count; i++) {
        const struct listed *variable = &table->file->variables[i];
        struct erddap_column column = {variable->name, destination(table, variable, room),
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
    put_attribute(out, 8, "cdm_altitude_proxy", table->has_depth ? NULL : table->level->name);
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

static void put_global(const struct stored_file *file, const char *name, struct buffer *out)
{
    const char *text = attributes_text(&file->globals, name);
    buffer_puts(out, text ? text : "");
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

/* For call_isolated. Appends the parts in order, each with a NUL after it. */
static bool erddap_read_table(const void *unused, const char *path, struct buffer *answer,
                              struct error *error)
{
    struct stored_file file;
    struct erddap_table table;
    struct buffer parts[TABLE_PARTS] = {0};
    (void)unused;
    bool ok = stored_file_open(&file, path, error) &&
              (survey_table(&table, &file) || refuse_table(&file, error));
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
    stored_file_close(&file);
    return ok && (!answer->failed || FAIL_MEMORY(error));
}

/* Datasets, each of files that are alike */

#define LONGEST_ID 60

struct served_file {
    const char *path;
    char *folder; /* resolved, and ending in a slash */
    struct buffer answer;
    const char *parts[TABLE_PARTS];
    size_t leader; /* the first file of its kind */
};

static bool read_file(struct served_file *file, struct error *error)
{
    if (!call_isolated(erddap_read_table, NULL, file->path, &file->answer, error))
        return false;
    char *folder = path_folder(file->path);
    char *resolved = folder ? realpath(folder, NULL) : NULL;
    if (resolved)
        file->folder = string_printf("%s%s", resolved, resolved[1] ? "/" : "");
    bool ok = file->folder || FAIL_PATH(error, file->path, "find its folder");
    free(folder);
    free(resolved);
    const char *at = buffer_text(&file->answer);
    const char *end = at + file->answer.length;
    for (size_t i = 0; i < TABLE_PARTS; i++) {
        file->parts[i] = at;
        at += at < end ? strlen(at) + 1 : 0;
    }
    return ok && (!file->answer.failed || FAIL_MEMORY(error));
}

static bool are_alike(const struct served_file *a, const struct served_file *b)
{
    return strcmp(a->parts[TABLE_COLUMNS], b->parts[TABLE_COLUMNS]) == 0 &&
           strcmp(a->parts[TABLE_INSTRUMENT], b->parts[TABLE_INSTRUMENT]) == 0;
}

/* The digest keeps the IDs of one server's datasets apart. */
static void put_id(const struct served_file *file, struct buffer *out)
{
    const char *name = *file->parts[TABLE_ID] ? file->parts[TABLE_ID] : path_base(file->path);
    struct buffer seed = {0};
    buffer_printf(&seed, "%s%s", file->folder, path_base(file->path));
    buffer_puts(out, isalpha((uint8_t)*name) ? "" : "adcp_");
    for (size_t i = 0; name[i] && i < LONGEST_ID; i++)
        buffer_put(out, isalnum((uint8_t)name[i]) ? (uint8_t)name[i] : '_');
    buffer_printf(out, "_%.8s", sha256_of(seed.data, seed.length).hex);
    out->failed |= seed.failed;
    buffer_free(&seed);
}

/* In Java's regular expressions a backslash quotes any sign. */
static void put_name_pattern(const char *name, struct buffer *out)
{
    buffer_separate(out, "|");
    for (const uint8_t *at = (const uint8_t *)name; *at; at++) {
        if (*at <= ' ')
            buffer_printf(out, "\\x%02X", *at);
        else
            buffer_printf(out, "%s%c", strchr("\\^$.|?*+()[]{}", *at) ? "\\" : "", *at);
    }
}

static bool put_place(const struct served_file *files, size_t count, size_t leader,
                      struct buffer *out, struct error *error)
{
    const char *first = files[leader].folder;
    size_t shared = strlen(first);
    bool recursive = false;
    struct buffer pattern = {0};
    struct buffer folder = {0};
    for (size_t i = leader; i < count; i++) {
        if (files[i].leader != leader)
            continue;
        recursive |= strcmp(first, files[i].folder) != 0;
        while (strncmp(first, files[i].folder, shared) != 0 || first[shared - 1] != '/')
            shared--;
        put_name_pattern(path_base(files[i].path), &pattern);
    }
    buffer_append(&folder, first, shared);
    buffer_puts(out, "    <fileDir>");
    bool ok = xml_put_text(out, buffer_text(&folder));
    buffer_puts(out, "</fileDir>\n    <fileNameRegex>");
    ok &= xml_put_text(out, buffer_text(&pattern));
    buffer_puts(out, "</fileNameRegex>\n");
    xml_put_element(out, 4, "recursive", recursive ? "true" : "false");
    out->failed |= pattern.failed || folder.failed;
    buffer_free(&pattern);
    buffer_free(&folder);
    return ok || FAIL(error, DIAG_path_not_xml,
                      "%s: its path, or that of a file like it, holds a character that XML cannot; "
                      "rename it",
                      files[leader].path);
}

static bool put_dataset(const struct served_file *files, size_t count, size_t leader,
                        struct buffer *out, struct error *error)
{
    const struct served_file *file = &files[leader];
    buffer_puts(out, "<dataset type=\"EDDTableFromMultidimNcFiles\" datasetID=\"");
    put_id(file, out);
    buffer_puts(out, "\" active=\"true\">\n");
    xml_put_element(out, 4, "reloadEveryNMinutes", "1440");
    if (!put_place(files, count, leader, out, error))
        return false;
    buffer_puts(out, file->parts[TABLE_SETTINGS]);
    buffer_puts(out, file->parts[TABLE_COLUMNS]);
    buffer_puts(out, "</dataset>\n");
    if (*file->parts[TABLE_LACKING])
        diagnose(DIAG_erddap_needs_attributes, file->path,
                 "lacks %s, which ERDDAP requires; replace the ??? in the XML",
                 file->parts[TABLE_LACKING]);
    return true;
}

bool erddap_describe(const char *const *paths, size_t count, struct buffer *out,
                     struct error *error)
{
    struct served_file *files = calloc(count, sizeof *files);
    bool ok = files || FAIL_MEMORY(error);
    for (size_t i = 0; ok && i < count; i++) {
        struct served_file *file = &files[i];
        file->path = paths[i];
        ok = read_file(file, error);
        while (
            ok && file->leader < i &&
            !(files[file->leader].leader == file->leader && are_alike(&files[file->leader], file)))
            file->leader++;
        if (file->leader < i)
            buffer_free(&file->answer);
    }
    for (size_t i = 0; ok && i < count; i++)
        ok = files[i].leader != i || put_dataset(files, count, i, out, error);
    for (size_t i = 0; files && i < count; i++) {
        buffer_free(&files[i].answer);
        free(files[i].folder);
    }
    free(files);
    return ok;
}

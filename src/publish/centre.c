#include "publish/centre.h"

#include "base/calendar.h"
#include "base/text.h"
#include "base/time_units.h"
#include "currents/quality/tests.h"
#include "metadata/attribute.h"
#include "metadata/tree.h"
#include "publish/placeholders.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define LARGEST_PROFILE (256 * KIB)
#define MOST_KEYS 1000

/* Which placeholders a text may hold. Each allows those before it. */
enum reach { REACH_FILE_NAME, REACH_GLOBAL, REACH_VARIABLE };

struct profile_reader {
    const struct node *keys;               /* the profile's `keys`, or NULL */
    const struct entry *companions[PARTS]; /* NULL for the defaults */
    const double *flags;
    struct error *error;
};

/* Names, texts and attributes */

/* What pd0nc's own readers take. */
#define LONGEST_NAME (ARCHIVE_NAME_SIZE - 1)

/* clang-format off */
static const char *const *const computed[] = {
    [REACH_FILE_NAME] = (const char *const[]){
        "time_coverage_start", "time_coverage_end", "start_month", "date_created", "data_codes",
        "instrument_model", "instrument_serial_number", "instrument_orientation",
        "seconds_to_middle", "level_spacing", "time_first_good", "time_last_good", NULL},
    [REACH_GLOBAL] = (const char *const[]){"file_stem", "instrument_description", NULL},
    [REACH_VARIABLE] = (const char *const[]){"variable", "standard_name", "long_name", "units", NULL},
};

/* Their values would change how the numbers are read, or follow from the processing. */
static const char *const kept_on_variables[] = {
    "scale_factor", "add_offset", "bounds", "ancillary_variables", "cell_methods", "positive",
    "actual_range", "valid_range", NULL};
/* clang-format on */

/* True for a placeholder that pd0nc fills in itself. */
static bool is_computed(const char *name)
{
    for (size_t reach = 0; reach < COUNT_OF(computed); reach++)
        if (text_find(name, computed[reach]) >= 0)
            return true;
    return false;
}

/* Sorts a mapping's entries by the position of their keys in `keys`, which ends in NULL. Those
 * that are absent or empty are NULL. Another key is an error unless `others` are allowed. */
static bool sort_entries(const struct entry *mapping, const char *const *keys, bool others,
                         const struct entry **found, struct error *error)
{
    for (size_t i = 0; keys[i]; i++)
        found[i] = NULL;
    if (!mapping)
        return true;
    if (!entry_check_mapping(mapping, error))
        return false;
    for (size_t i = 0; i < node_count(mapping->value); i++) {
        const struct entry *entry = node_entry(mapping->value, i);
        int key =
            others ? text_find(entry->key, keys) : entry_find_key(entry, keys, mapping->key, error);
        if (key < 0 && !others)
            return false;
        /* Blanks in quotes are a value here, as in `without: " "`. */
        const struct node *node = entry->value;
        if (key >= 0 && (node->kind != NODE_NOTHING || (!node->plain && node->text && *node->text)))
            found[key] = entry;
    }
    return true;
}

/* An `entry` of NULL leaves `text` alone. */
static bool read_text(const struct entry *entry, const char **text, struct error *error)
{
    if (!entry)
        return true;
    *text = entry->value->text;
    return *text || FAIL_FORM(error, entry, "text (in quotes if it starts with a brace)");
}

/* Fails unless CF allows the name for a variable, dimension or attribute. */
static bool check_netcdf_name(const char *name, struct place place, struct error *error)
{
    bool legal = isalpha((uint8_t)*name) && strlen(name) <= LONGEST_NAME;
    for (const char *at = name; *at; at++)
        legal &= isalnum((uint8_t)*at) || *at == '_';
    return legal || FAIL_AT(error, DIAG_bad_profile, place,
                            "'%.80s' is not a legal name; start with a letter, and use up to %d "
                            "letters, digits and underscores",
                            name, LONGEST_NAME);
}

static bool is_known(const struct profile_reader *reader, const char *name, enum reach reach)
{
    for (size_t i = 0; i <= reach && i < COUNT_OF(computed); i++)
        if (text_find(name, computed[i]) >= 0)
            return true;
    for (size_t i = 0; reader->keys && i < node_count(reader->keys); i++)
        if (strcmp(node_entry(reader->keys, i)->key, name) == 0)
            return true;
    return false;
}

static bool check_placeholders(const struct profile_reader *reader, const char *text,
                               struct place place, enum reach reach)
{
    struct text_piece piece;
    char name[PLACEHOLDER_SIZE];
    while (*text) {
        if (!placeholders_next(&text, &piece))
            return FAIL_AT(reader->error, DIAG_bad_profile, place,
                           "a '{' is not closed; write '{{' for a brace");
        while (piece.is_placeholder && placeholders_next_name(&piece, name))
            if (!is_known(reader, name, reach))
                return FAIL_AT(reader->error, DIAG_bad_profile, place, "{%.80s} %s", name,
                               is_computed(name) ? "has no value in this place"
                                                 : "is neither computed nor listed under 'keys'");
    }
    return true;
}

static bool check_attribute_name(const struct entry *entry, enum reach reach, struct error *error)
{
    const char *name = entry->key;
    bool variable = reach == REACH_VARIABLE;
    if (variable && strcmp(name, "_FillValue") == 0)
        return true;
    if (!check_netcdf_name(name, entry->place, error))
        return false;
    /* Of what the metadata may not set, a profile needs these. */
    static const char *const globals[] = {"Conventions", "featureType", "standard_name_vocabulary",
                                          NULL};
    bool allowed = variable ? !text_starts_with(name, "pd0") && !isupper((uint8_t)name[1])
                            : text_find(name, globals) >= 0;
    allowed |= attribute_may_be_given(name, variable ? SCOPE_VARIABLE : SCOPE_GLOBAL);
    return (allowed && !(variable && text_find(name, kept_on_variables) >= 0)) ||
           FAIL_AT(error, DIAG_bad_profile, entry->place, "a profile cannot set '%s'; remove it",
                   name);
}

/* False if the node is no number. */
static bool gather_number(const struct node *node, struct buffer *numbers, enum value_type *type)
{
    double number;
    if (node->kind != NODE_TEXT || !node->plain || !text_to_number(node->text, &number))
        return false;
    if (strpbrk(node->text, ".eE") || fabs(number) > INT32_MAX)
        *type = VALUE_DOUBLE;
    buffer_append(numbers, &number, sizeof number);
    return true;
}

/* Sets the attribute in `list`, or removes it if the entry is empty. */
static bool read_attribute(const struct profile_reader *reader, const struct entry *entry,
                           enum reach reach, struct attributes *list)
{
    const struct node *node = entry->value;
    if (!check_attribute_name(entry, reach, reader->error))
        return false;
    if (node->kind == NODE_NOTHING) {
        attributes_remove(list, entry->key);
        return true;
    }
    struct buffer numbers = {0};
    enum value_type type = VALUE_I32;
    bool numeric =
        node->kind == NODE_LIST ? node_count(node) > 0 : gather_number(node, &numbers, &type);
    for (size_t i = 0; node->kind == NODE_LIST && i < node_count(node); i++)
        numeric &= gather_number(node_entry(node, i)->value, &numbers, &type);
    if (numeric)
        attributes_set_numbers(list, entry->key, type, (const double *)numbers.data,
                               numbers.length / sizeof(double));
    else
        attributes_set_text(list, entry->key, node->text);
    bool failed = numbers.failed || list->items.failed;
    buffer_free(&numbers);
    if (failed)
        return FAIL_MEMORY(reader->error);
    if (!numeric && node->kind != NODE_TEXT)
        return FAIL_FORM(reader->error, entry,
                         "text (in quotes if it starts with a brace), a number or numbers");
    return numeric || check_placeholders(reader, node->text, entry->place, reach);
}

/* Variables */

/* Any other key of a variable, or of a companion, is an attribute. */
enum { HOLDS, TYPE, WITH, VALUE, CODE, OTHERWISE, VARIABLE_KEYS };
static const char *const variable_keys[] = {"holds", "type",      "with", "value",
                                            "code",  "otherwise", NULL};
static const char *const companion_keys[] = {"name", NULL};

/* These have the type of their variable. */
static const char *const typed[] = {"_FillValue", "missing_value", "valid_min",
                                    "valid_max",  "flag_values",   NULL};

static const struct companion_row {
    const char *name, *long_name, *standard_name;
    const char *long_name_of_dives; /* NULL if it is the same */
} companions[PARTS] = {
    [PART_FLAGS] = {"{variable}_qc", "quality flag for {long_name}", "{standard_name} status_flag"},
    [PART_COUNT] = {"{variable}_count", "number of ensembles in the mean of {long_name}",
                    "{standard_name} number_of_observations",
                    "number of cells on which {long_name} rests"},
    [PART_ERROR] = {"{variable}_error", "standard error of the mean of {long_name}",
                    "{standard_name} standard_error", "standard error of {long_name}"},
    [PART_BOUNDS] = {"{variable}_bounds"},
    [PART_MODE] = {"{variable}_mode", "data mode of {long_name}"},
};

const struct centre_variable *file_holder(const struct centre_file *file,
                                          const struct variable_row *holds)
{
    for (size_t i = 0; i < file->count; i++)
        if (file->variables[i].holds == holds)
            return &file->variables[i];
    return NULL;
}

const struct centre_variable *file_in_role(const struct centre_file *file, enum role role)
{
    return file_holder(file, variable_in_role(role));
}

static void file_free(struct centre_file *file)
{
    for (size_t i = 0; i < file->count; i++) {
        free(file->variables[i].name);
        attributes_free(&file->variables[i].attributes);
    }
    attributes_free(&file->attributes);
}

/* Takes `name`, even on failure. */
static struct centre_variable *add_variable(struct centre_file *file, char *name,
                                            struct place place, struct error *error)
{
    bool ok = name || FAIL_MEMORY(error);
    ok = ok && check_netcdf_name(name, place, error) &&
         (file->count < MOST_FILE_VARIABLES ||
          FAIL_AT(error, DIAG_bad_profile, place, "more than %d variables, companions included",
                  MOST_FILE_VARIABLES));
    for (size_t i = 0; ok && i < file->count; i++)
        if (strcmp(file->variables[i].name, name) == 0)
            ok = FAIL_AT(error, DIAG_bad_profile, place,
                         "a second variable named '%s'; the first is on line %zu", name,
                         file->variables[i].place.line);
    if (!ok) {
        free(name);
        return NULL;
    }
    file->variables[file->count] =
        (struct centre_variable){.name = name, .place = place, .parent = file->count, .factor = 1};
    return &file->variables[file->count++];
}

static bool fits(const struct attribute *attribute, enum value_type type)
{
    double most = type == VALUE_I8 ? INT8_MAX : INT32_MAX;
    bool ok = !attribute->text && type != VALUE_TEXT &&
              (attribute->count == 1 || strcmp(attribute->name, "flag_values") == 0);
    for (size_t i = 0; ok && i < attribute->count; i++) {
        double number = attribute->numbers[i];
        ok = is_floating(type) ? fabs(number) <= (double)FLT_MAX
                               : number == floor(number) && number >= -most - 1 && number <= most;
    }
    return ok;
}

static bool read_time_units(const struct entry *entry, struct centre_variable *variable,
                            struct error *error)
{
    return time_units_read(entry->value->text ? entry->value->text : "", &variable->factor,
                           &variable->epoch) ||
           FAIL_FORM(error, entry,
                     "seconds, minutes, hours or days since a time after 1582, such as 'days since "
                     "1950-01-01 00:00:00 UTC'");
}

static bool read_units(const struct entry *entry, struct centre_variable *variable,
                       struct error *error)
{
    const struct spelt_unit *unit = variable->holds->units;
    const char *text = entry->value->text ? entry->value->text : "";
    attributes_set_text(&variable->attributes, "units", *text ? text : NULL);
    if (variable->part == PART_ERROR || variable->part == PART_BOUNDS)
        return strcmp(text, "{units}") == 0 || FAIL_FORM(error, entry, "\"{units}\"");
    if (variable->part == PART_VALUE && role_of(variable) == AS_TIME)
        return read_time_units(entry, variable, error);
    if (variable->part != PART_VALUE || !unit)
        return true;
    struct buffer names = {0};
    for (; unit->name && strcmp(unit->name, text) != 0; unit++)
        buffer_printf(&names, "%s'%s'", names.length > 0 ? ", " : "one of ", unit->name);
    variable->factor = unit->factor;
    bool ok = unit->name || FAIL_FORM(error, entry, buffer_text(&names));
    buffer_free(&names);
    return ok;
}

static bool read_one_attribute(const struct profile_reader *reader, const struct entry *entry,
                               struct centre_variable *variable)
{
    static const char *const calendars[] = {"standard", "gregorian", "proleptic_gregorian", NULL};
    struct error *error = reader->error;
    if (!read_attribute(reader, entry, REACH_VARIABLE, &variable->attributes))
        return false;
    const struct attribute *set = attributes_find(&variable->attributes, entry->key);
    if (strcmp(entry->key, "units") == 0)
        return read_units(entry, variable, error);
    if (set && strcmp(entry->key, "calendar") == 0)
        return node_find_word(entry->value, calendars) >= 0 ||
               FAIL_FORM(error, entry, "standard, gregorian or proleptic_gregorian");
    if (!set || text_find(entry->key, typed) < 0 || (variable->part == PART_MODE && set->text))
        return true;
    if (!fits(set, variable->type))
        return FAIL_FORM(error, entry, "a number that the variable's type can hold");
    attributes_set_numbers(&variable->attributes, entry->key, variable->type, set->numbers,
                           set->count);
    return true;
}

static bool read_attributes(const struct profile_reader *reader, const struct entry *mapping,
                            const char *const *own, struct centre_variable *variable)
{
    bool ok = true;
    for (size_t i = 0; ok && mapping && i < node_count(mapping->value); i++) {
        const struct entry *entry = node_entry(mapping->value, i);
        ok = text_find(entry->key, own) >= 0 || read_one_attribute(reader, entry, variable);
    }
    return ok && (!variable->attributes.items.failed || FAIL_MEMORY(reader->error));
}

static void set_default_fill(struct centre_variable *variable)
{
    if (is_floating(variable->type) && !attributes_find(&variable->attributes, "_FillValue"))
        attributes_set_number(&variable->attributes, "_FillValue", variable->type, NC_FILL_DOUBLE);
}

static const char *const grade_names[GRADES + 1] = {"pass", "not_evaluated", "suspect", "missing",
                                                    "fail"};

static void set_default_flags(struct attributes *list, const double flags[GRADES])
{

    double values[GRADES];
    size_t count = 0;
    for (int value = INT8_MIN; value <= INT8_MAX; value++) {
        const char *separator = " ";
        for (size_t grade = 0; grade < GRADES; grade++) {
            if (flags[grade] != value)
                continue;
            if (*separator == ' ')
                values[count++] = value;
            attributes_extend(list, "flag_meanings", separator, grade_names[grade]);
            separator = "_or_";
        }
    }
    attributes_set_numbers(list, "flag_values", VALUE_I8, values, count);
}

static bool check_flags(const struct centre_variable *variable, const double flags[GRADES],
                        struct error *error)
{
    const struct attribute *values = attributes_find(&variable->attributes, "flag_values");
    const char *meanings = attributes_text(&variable->attributes, "flag_meanings");
    size_t words = 0;
    for (const char *at = meanings; at && *at; at++)
        words += *at != ' ' && (at[1] == ' ' || !at[1]);
    if (!values || words != values->count)
        return FAIL_AT(error, DIAG_bad_profile, variable->place,
                       "flag_meanings must have one word for each of flag_values");
    for (size_t grade = 0; grade < GRADES; grade++) {
        size_t i = 0;
        while (i < values->count && values->numbers[i] != flags[grade])
            i++;
        if (i == values->count)
            return FAIL_AT(error, DIAG_bad_profile, variable->place,
                           "flag_values lacks %g, which 'flags' uses", flags[grade]);
    }
    return true;
}

static char *name_companion(const char *pattern, const char *parent)
{
    const char *at = strstr(pattern, "{variable}");
    return at ? string_printf("%.*s%s%s", (int)(at - pattern), pattern, parent,
                              at + strlen("{variable}"))
              : strdup(pattern);
}

static bool add_companion(const struct profile_reader *reader, struct centre_file *file,
                          size_t parent, enum variable_part part)
{
    const struct centre_variable *of = &file->variables[parent];
    const struct entry *given = reader->companions[part];
    struct error *error = reader->error;
    const struct entry *name;
    const char *pattern = companions[part].name;
    if (!sort_entries(given, companion_keys, true, &name, error) ||
        !read_text(name, &pattern, error))
        return false;
    struct centre_variable *variable = add_variable(file, name_companion(pattern, of->name),
                                                    given ? given->place : of->place, error);
    if (!variable)
        return false;
    const enum value_type types[PARTS] = {of->type, VALUE_I8, VALUE_I32,
                                          of->type, of->type, VALUE_TEXT};
    struct attributes *list = &variable->attributes;
    *variable = (struct centre_variable){variable->name, variable->place, of->holds,  part,
                                         parent,         types[part],     of->factor, of->epoch};
    attributes_set_text(list, "standard_name", companions[part].standard_name);
    attributes_set_text(list, "long_name", companions[part].long_name);
    if (file_is_of_dives(file))
        attributes_set_text(list, "long_name", companions[part].long_name_of_dives);
    if (part == PART_COUNT || part == PART_ERROR)
        attributes_set_text(list, "units", part == PART_COUNT ? "1" : "{units}");
    if (part == PART_FLAGS)
        set_default_flags(list, reader->flags);
    if (!read_attributes(reader, given, companion_keys, variable))
        return false;
    if (part == PART_ERROR)
        set_default_fill(variable);
    return part != PART_FLAGS || check_flags(variable, reader->flags, error);
}

/* Bit n of `parts` stands for part n. */
static bool read_parts(const struct entry *entry, const struct centre_file *file,
                       const struct variable_row *holds, unsigned *parts, struct error *error)
{
    enum role role = holds->published.role;
    bool places_dive =
        file_is_of_dives(file) && (role == AS_TIME || role == AS_LATITUDE || role == AS_LONGITUDE);
    *parts = role == AS_TIME ? 1U << PART_BOUNDS : 0;
    if (holds->published.is_current)
        *parts = 1U << PART_FLAGS | 1U << PART_COUNT | 1U << PART_ERROR;
    if (!entry)
        return true;
    if (role != AS_MEAN && !places_dive)
        return FAIL_AT(error, DIAG_bad_profile, entry->place, "only a measurement can have 'with'");
    bool ok = entry->value->kind == NODE_LIST;
    *parts &= 1U << PART_BOUNDS;
    for (size_t i = 0; ok && i < node_count(entry->value); i++) {
        int part = node_find_word(node_entry(entry->value, i)->value, part_names);
        ok = part > PART_VALUE && part < PART_BOUNDS;
        *parts |= ok ? 1U << part : 0;
    }
    return ok || FAIL_AT(error, DIAG_bad_profile, entry->place,
                         "'with' must be a list in brackets, of any of flags, count and error");
}

/* NULL on error. */
static const struct variable_row *read_holds(const struct entry *variable,
                                             const struct entry *entry,
                                             const struct centre_file *file, struct error *error)
{
    struct entry word = entry ? *entry : *variable;
    const char **names = calloc(variable_row_count + 1, sizeof *names);
    for (size_t i = 0, count = 0; names && i < variable_row_count; i++)
        if (variable_rows[i].published.holds)
            names[count++] = variable_rows[i].published.holds;
    bool known =
        (names || FAIL_MEMORY(error)) &&
        (entry || FAIL_AT(error, DIAG_bad_profile, word.place,
                          "'%.80s' does not say what it holds; add a line such as 'holds: east'",
                          word.key)) &&
        read_text(entry, &word.key, error) && entry_find_key(&word, names, "holds", error) >= 0;
    free(names);
    const struct variable_row *holds = known ? variable_held_as(word.key) : NULL;
    const struct centre_variable *other = file_holder(file, holds);
    if (!other || role_of(other) == AS_NOTHING)
        return holds;
    error_set_at(error, DIAG_bad_profile, word.place, "'%s' already holds %s", other->name,
                 word.key);
    return NULL;
}

static bool check_shape_has(const struct centre_file *file, const struct variable_row *holds,
                            const struct entry *entry, struct error *error)
{
    return (file_is_of_dives(file) ? variable_of_dives(holds) != NULL
                                   : holds->origin != FROM_DIVES) ||
           FAIL_AT(error, DIAG_bad_profile, entry->place, "the shape '%s' cannot hold %s",
                   shape_names[file->shape], holds->published.holds);
}

static bool read_type(const struct entry *entry, struct centre_variable *variable,
                      struct error *error)
{
    variable->type = variable->holds->type;
    if (!entry)
        return true;
    if (!variable->holds->units || role_of(variable) == AS_TIME)
        return FAIL_AT(error, DIAG_bad_profile, entry->place,
                       "the type of a variable that holds %s is fixed",
                       variable->holds->published.holds);
    int word = node_find_word(entry->value, (const char *const[]){"float", "double", NULL});
    variable->type = word == 0 ? VALUE_FLOAT : VALUE_DOUBLE;
    return word >= 0 || FAIL_FORM(error, entry, "float or double");
}

static bool read_value(const struct profile_reader *reader, const struct entry *entry,
                       struct centre_variable *variable)
{
    if ((role_of(variable) == AS_IDENTIFIER) != (entry != NULL))
        return FAIL_AT(reader->error, DIAG_bad_profile, entry ? entry->place : variable->place,
                       "an identifier, and nothing else, needs a 'value', such as \"{id}\"");
    return !entry || (read_text(entry, &variable->value, reader->error) &&
                      check_placeholders(reader, variable->value, entry->place, REACH_GLOBAL));
}

static bool read_otherwise(const struct entry *entry, struct centre_variable *variable,
                           struct error *error)
{
    variable->or_nominal = entry != NULL;
    return !entry ||
           (variable->holds == variable_held_as("instrument_depth") &&
            node_find_word(entry->value, (const char *const[]){"nominal_depth", NULL}) == 0) ||
           FAIL_FORM(error, entry, "nominal_depth, on a variable that holds instrument_depth");
}

static void set_defaults(struct centre_variable *variable, enum file_shape shape)
{
    static const char *const axes[ROLES] = {
        [AS_TIME] = "T", [AS_LEVEL] = "Z", [AS_LATITUDE] = "Y", [AS_LONGITUDE] = "X"};
    const struct variable_row *row = variable->holds;
    struct attributes *list = &variable->attributes;
    bool height = role_of(variable) == AS_LEVEL && shape == SHAPE_SENSOR;
    attributes_set_text(list, "standard_name", height ? "height" : row->standard_name);
    attributes_set_text(list, "long_name",
                        height ? "height above the sensor" : row->published.long_name);
    attributes_set_text(list, "units", row->units ? row->units->name : NULL);
    if (role_of(variable) == AS_TIME) {
        attributes_extend(list, "units", " ", "UTC");
        variable->factor = TICKS_PER_SECOND;
    }
    attributes_set_text(list, "axis", axes[role_of(variable)]);
    attributes_set_text(list, "positive", height ? "up" : row->positive);
    if (role_of(variable) == AS_REFUSAL)
        row->flags(list);
}

static bool read_variable(const struct profile_reader *reader, const struct entry *entry,
                          struct centre_file *file)
{
    struct error *error = reader->error;
    const struct entry *own[VARIABLE_KEYS];
    unsigned parts;
    if (!sort_entries(entry, variable_keys, true, own, error))
        return false;
    const struct variable_row *holds = read_holds(entry, own[HOLDS], file, error);
    if (!holds || !check_shape_has(file, holds, own[HOLDS], error) ||
        !read_parts(own[WITH], file, holds, &parts, error))
        return false;
    struct centre_variable *variable = add_variable(file, strdup(entry->key), entry->place, error);
    if (!variable)
        return false;
    variable->holds = holds;
    set_defaults(variable, file->shape);
    bool ok = read_type(own[TYPE], variable, error) && read_value(reader, own[VALUE], variable) &&
              read_text(own[CODE], &variable->code, error) &&
              read_otherwise(own[OTHERWISE], variable, error) &&
              read_attributes(reader, entry, variable_keys, variable);
    if (role_of(variable) == AS_MEAN ||
        (role_of(variable) == AS_LEVEL && file->shape == SHAPE_TRAJECTORY))
        set_default_fill(variable);
    if (role_of(variable) == AS_MEAN && reader->companions[PART_MODE])
        parts |= 1U << PART_MODE;
    for (enum variable_part part = 0; ok && part < PARTS; part++)
        ok = !(parts >> part & 1) || add_companion(reader, file, variable->parent, part);
    return ok;
}

static bool read_variables(const struct profile_reader *reader, const struct entry *section,
                           struct centre_file *file)
{
    bool ok = !section || entry_check_mapping(section, reader->error);
    for (size_t i = 0; ok && section && i < node_count(section->value); i++)
        ok = read_variable(reader, node_entry(section->value, i), file);
    return ok;
}

/* The sections of a profile */

/* clang-format off */
enum { NAME, DESCRIPTION, FILE_NAME, SEPARATORS, FLAGS, KEYS, ATTRIBUTES, DEFAULTS, COMPANIONS,
       VARIABLES, FIXED, MOVING, ANCHORS, SECTIONS };
static const char *const sections[] = {
    "name", "description", "file_name", "separators", "flags", "keys", "attributes", "defaults",
    "companions", "variables", "fixed", "moving", "anchors", NULL};
/* clang-format on */

const struct centre_key *centre_find_key(const struct centre *centre, const char *name)
{
    for (size_t i = 0; i < centre->key_count; i++)
        if (strcmp(centre->keys[i].name, name) == 0)
            return &centre->keys[i];
    return NULL;
}

static bool read_patterns(const struct entry *entry, struct centre_key *key, struct error *error)
{
    if (!entry)
        return true;
    key->like = entry->value;
    bool ok =
        key->like->kind == NODE_TEXT || (key->like->kind == NODE_LIST && node_count(key->like) > 0);
    for (size_t i = 0; i < node_count(key->like); i++)
        ok &= node_entry(key->like, i)->value->kind == NODE_TEXT;
    return ok || FAIL_AT(error, DIAG_bad_profile, entry->place,
                         "'like' must be a pattern, or a list of patterns");
}

static bool read_key(const struct entry *entry, struct centre_key *key, struct error *error)
{
    enum { REQUIRED, KIND, HELP, WITHOUT, LIKE, WORDING, RULES };
    static const char *const rules[] = {"required", "kind",    "help", "without",
                                        "like",     "wording", NULL};
    static const char *const kinds[] = {"text", "number", "time", NULL};
    const struct entry *given[RULES];
    key->name = entry->key;
    if (!attribute_may_be_given(key->name, SCOPE_GLOBAL) || is_computed(key->name))
        return FAIL_AT(error, DIAG_bad_profile, entry->place,
                       "'%.80s' is not an attribute that users can give", key->name);
    if (!sort_entries(entry, rules, false, given, error))
        return false;
    if (given[REQUIRED] && !node_boolean(given[REQUIRED]->value, &key->required))
        return FAIL_FORM(error, given[REQUIRED], "true or false");
    int kind = given[KIND] ? node_find_word(given[KIND]->value, kinds) : KIND_TEXT;
    if (kind < 0)
        return FAIL_FORM(error, given[KIND], "text, number or time");
    key->kind = (enum key_kind)kind;
    return read_text(given[HELP], &key->help, error) &&
           read_text(given[WITHOUT], &key->without, error) &&
           read_text(given[WORDING], &key->wording, error) &&
           read_patterns(given[LIKE], key, error);
}

static bool read_keys(struct centre *centre, const struct entry *section, struct error *error)
{
    if (!section)
        return true;
    size_t count = node_count(section->value);
    if (!entry_check_mapping(section, error))
        return false;
    if (count > MOST_KEYS)
        return FAIL_AT(error, DIAG_bad_profile, section->place, "more than %d keys", MOST_KEYS);
    centre->keys = calloc(count + 1, sizeof *centre->keys);
    bool ok = centre->keys || FAIL_MEMORY(error);
    for (; ok && centre->key_count < count; centre->key_count++)
        ok = read_key(node_entry(section->value, centre->key_count),
                      &centre->keys[centre->key_count], error);
    return ok;
}

static bool read_flags(struct centre *centre, const struct entry *section, struct error *error)
{
    static const double qartod[GRADES] = {QC_PASS, QC_NOT_EVALUATED, QC_SUSPECT, QC_MISSING,
                                          QC_FAIL};
    const struct entry *given[GRADES];
    double *flags = centre->flags;
    if (!sort_entries(section, grade_names, false, given, error))
        return false;
    for (size_t i = 0; i < GRADES; i++) {
        const char *text = given[i] ? given[i]->value->text : NULL;
        flags[i] = qartod[i];
        if (given[i] && !(text && text_to_number(text, &flags[i]) && flags[i] == floor(flags[i]) &&
                          flags[i] >= 0 && flags[i] <= INT8_MAX))
            return FAIL_FORM(error, given[i], "a whole number from 0 to 127");
    }
    return !section ||
           (flags[GRADE_PASS] != flags[GRADE_FAIL] && flags[GRADE_PASS] != flags[GRADE_MISSING]) ||
           FAIL_AT(error, DIAG_bad_profile, section->place,
                   "'pass' needs another value than 'fail' and 'missing'");
}

static bool read_globals(const struct profile_reader *reader, const struct entry *section,
                         struct attributes *list)
{
    bool ok = !section || entry_check_mapping(section, reader->error);
    for (size_t i = 0; ok && section && i < node_count(section->value); i++)
        ok = read_attribute(reader, node_entry(section->value, i), REACH_GLOBAL, list);
    return ok;
}

/* A dimension has the name of its coordinate variable, where the shape has one. */
static bool name_dimensions(struct centre_file *file, const struct entry *section,
                            struct error *error)
{
    static const char *const keys[] = {"instance",  "time", "level",    "latitude",
                                       "longitude", "text", "vertices", NULL};
    static const enum role axes[] = {AS_TIME, AS_LEVEL, AS_LATITUDE, AS_LONGITUDE};
    bool dives = file_is_of_dives(file);
    const char *const defaults[EXTENTS] = {dives ? NULL : shape_names[file->shape],
                                           dives ? DIVE_DIMENSION : "obs",
                                           "cell",
                                           NULL,
                                           NULL,
                                           "name_strlen",
                                           "nv"};
    const struct entry *given[EXTENTS];
    if (!sort_entries(section, keys, false, given, error))
        return false;
    for (size_t i = 0; i < EXTENTS; i++) {
        file->dimensions[i] = defaults[i];
        if (given[i] && !(read_text(given[i], &file->dimensions[i], error) &&
                          check_netcdf_name(file->dimensions[i], given[i]->place, error)))
            return false;
    }
    for (size_t i = 0; i < COUNT_OF(axes); i++) {
        enum extent extent = (enum extent)(EXTENT_TIME + i);
        struct extents own = shape_extents(file->shape, variable_in_role(axes[i]), PART_VALUE);
        if (own.count != 1 || own.list[0] != extent || (dives && extent == EXTENT_TIME))
            continue;
        file->dimensions[extent] = file_in_role(file, axes[i])->name;
        if (given[extent])
            return FAIL_AT(error, DIAG_bad_profile, given[extent]->place,
                           "in this shape the dimension has its variable's name, '%s'",
                           file->dimensions[extent]);
    }
    return true;
}

static bool check_dimensions(const struct centre_file *file, struct place place,
                             struct error *error)
{
    for (size_t i = 0; i < EXTENTS; i++) {
        const char *name = file->dimensions[i];
        for (size_t k = 0; name && k < i; k++)
            if (file->dimensions[k] && strcmp(name, file->dimensions[k]) == 0)
                return FAIL_AT(error, DIAG_bad_profile, place, "two dimensions are named '%s'",
                               name);
        for (size_t k = 0; name && k < file->count; k++) {
            const struct centre_variable *variable = &file->variables[k];
            struct extents own = shape_extents(file->shape, variable->holds, variable->part);
            bool along = own.count > 0 && own.list[0] == i &&
                         own.count == 1U + (variable->type == VALUE_TEXT);
            if (!along && strcmp(name, variable->name) == 0)
                return FAIL_AT(error, DIAG_bad_profile, variable->place,
                               "'%s' is also the name of a dimension; rename one of them", name);
        }
    }
    return true;
}

static bool check_complete(const struct centre_file *file, const struct entry *entry,
                           struct error *error)
{
    static const char *const needed[] = {"time", "latitude", "longitude", "level", "east", "north"};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        if (!file_holder(file, variable_held_as(needed[i])))
            return FAIL_AT(error, DIAG_bad_profile, entry->place,
                           "no variable for '%s' has 'holds: %s'", entry->key, needed[i]);
    return true;
}

static bool read_file_rules(const struct profile_reader *reader, const struct entry *const *top,
                            enum platform_motion motion, struct centre_file *file)
{
    enum { SHAPE, DIMENSIONS, OWN_ATTRIBUTES, OWN_VARIABLES, OWN_KEYS };
    static const char *const keys[] = {"shape", "dimensions", "attributes", "variables", NULL};
    const struct entry *entry = top[FIXED + motion];
    const struct entry *own[OWN_KEYS];
    struct error *error = reader->error;
    if (!entry || !sort_entries(entry, keys, false, own, error))
        return !entry;
    const char *choice =
        motion == MOTION_MOVING ? "trajectory or dives" : "station, sensor or grid";
    if (!own[SHAPE])
        return FAIL_AT(error, DIAG_bad_profile, entry->place, "'%s' needs a 'shape': %s",
                       entry->key, choice);
    int shape = node_find_word(own[SHAPE]->value, shape_names);
    if (shape < 0 ||
        (shape == SHAPE_TRAJECTORY || shape == SHAPE_DIVES) != (motion == MOTION_MOVING))
        return FAIL_FORM(error, own[SHAPE], choice);
    file->offered = true;
    file->shape = (enum file_shape)shape;
    return read_globals(reader, top[ATTRIBUTES], &file->attributes) &&
           read_globals(reader, own[OWN_ATTRIBUTES], &file->attributes) &&
           read_variables(reader, top[VARIABLES], file) &&
           read_variables(reader, own[OWN_VARIABLES], file) && check_complete(file, entry, error) &&
           name_dimensions(file, own[DIMENSIONS], error) &&
           check_dimensions(file, entry->place, error);
}

static bool read_file_name(struct centre *centre, const struct profile_reader *reader,
                           const struct entry *entry)
{
    if (!read_text(entry, &centre->file_name, reader->error) ||
        !check_placeholders(reader, centre->file_name, entry->place, REACH_FILE_NAME))
        return false;
    return (!strchr(centre->file_name, '/') && *centre->file_name != '.' &&
            text_ends_with(centre->file_name, ".nc")) ||
           FAIL_FORM(reader->error, entry, "a name that ends in .nc, with no '/' or leading dot");
}

static bool read_profile(struct centre *centre, struct error *error)
{
    struct entry root = centre->tree.root;
    const struct entry *top[SECTIONS];
    root.key = "a profile";
    root.place = (struct place){centre->path, GREATER(root.place.line, 1)};
    if (!root.value || root.value->kind != NODE_MAPPING)
        return FAIL_AT(error, DIAG_bad_profile, root.place,
                       "a profile is made of 'key: value' lines");
    if (!sort_entries(&root, sections, false, top, error))
        return false;
    if (!top[NAME] || !top[FILE_NAME])
        return FAIL_AT(error, DIAG_bad_profile, root.place, "a profile needs a '%s'",
                       sections[top[NAME] ? FILE_NAME : NAME]);
    if (!top[FIXED] && !top[MOVING])
        return FAIL_AT(error, DIAG_bad_profile, root.place,
                       "a profile needs 'fixed' or 'moving', with a 'shape'");
    struct profile_reader reader = {top[KEYS] ? top[KEYS]->value : NULL, .flags = centre->flags,
                                    .error = error};
    return read_text(top[NAME], &centre->name, error) &&
           read_text(top[DESCRIPTION], &centre->description, error) &&
           read_text(top[SEPARATORS], &centre->separators, error) &&
           read_keys(centre, top[KEYS], error) && read_flags(centre, top[FLAGS], error) &&
           read_file_name(centre, &reader, top[FILE_NAME]) &&
           read_globals(&reader, top[DEFAULTS], &centre->defaults) &&
           sort_entries(top[COMPANIONS], part_names + 1, false, reader.companions + 1, error) &&
           read_file_rules(&reader, top, MOTION_FIXED, &centre->files[MOTION_FIXED]) &&
           read_file_rules(&reader, top, MOTION_MOVING, &centre->files[MOTION_MOVING]);
}

struct centre *centre_parse(const struct buffer *text, const char *path, struct error *error)
{
    struct centre *centre = calloc(1, sizeof *centre);
    if (centre) {
        centre->path = strdup(path);
        centre->separators = "";
        centre->digest = sha256_of(text->data, text->length);
    }
    if (((centre && centre->path) || FAIL_MEMORY(error)) &&
        tree_parse(&centre->tree, text, centre->path, error) && read_profile(centre, error))
        return centre;
    centre_free(centre);
    return NULL;
}

struct centre *centre_load(const char *name, struct error *error)
{
    struct buffer text = {0};
    struct buffer names = {0};
    const struct embedded_file *own = built_in_profiles;
    for (; own->name && strcasecmp(own->name, name) != 0; own++) {
        buffer_separate(&names, ", ");
        buffer_puts(&names, own->name);
    }
    bool ok;
    if (own->name) {
        buffer_puts(&text, (const char *)own->text);
        ok = !text.failed || FAIL_MEMORY(error);
    } else if (!strchr(name, '/') && access(name, F_OK) != 0) {
        ok = FAIL(error, DIAG_bad_profile,
                  "%s: is neither a file nor one of the built-in profiles: %s", name,
                  buffer_text(&names));
    } else {
        ok = text_read_file(&text, name, LARGEST_PROFILE, error);
    }
    struct centre *centre = ok ? centre_parse(&text, name, error) : NULL;
    buffer_free(&text);
    buffer_free(&names);
    return centre;
}

void centre_free(struct centre *centre)
{
    if (!centre)
        return;
    for (size_t i = 0; i < MOTIONS; i++)
        file_free(&centre->files[i]);
    attributes_free(&centre->defaults);
    tree_free(&centre->tree);
    free(centre->keys);
    free(centre->path);
    free(centre);
}

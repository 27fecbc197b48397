#include "publish/profile_variables.h"

#include "base/calendar.h"
#include "base/text.h"
#include "base/time_units.h"
#include "publish/time_text.h"

#include <netcdf.h>
#include <stdlib.h>
#include <string.h>

/* Any other key of a variable, or of a companion, is an attribute. So these lists must never grow:
 * a new key would change the files of profiles that have an attribute of its name. A new option
 * takes a form that was refused before, as `format` does, which only a time_text has. */
enum { HOLDS, TYPE, WITH, VALUE, CODE, VARIABLE_KEYS };
static const char *const variable_keys[] = {"holds", "type", "with", "value", "code", NULL};
static const char *const companion_keys[] = {"name", NULL};
#define FORMAT "format"

static const struct companion_row {
    const char *name, *long_name, *standard_name;
} companions[PARTS] = {
    [PART_FLAGS] = {"{variable}_qc", "quality flag for {long_name}", "{standard_name} status_flag"},
    [PART_COUNT] = {"{variable}_count", NULL, "{standard_name} number_of_observations"},
    [PART_ERROR] = {"{variable}_error", NULL, "{standard_name} standard_error"},
    [PART_BOUNDS] = {"{variable}_bounds"},
    [PART_MODE] = {"{variable}_mode", "data mode of {long_name}"},
};

/* Takes `name`. NULL only if there is no room for another. */
static struct centre_variable *add_variable(struct profile_reader *reader, struct centre_file *file,
                                            char *name, struct place place)
{
    if (!name || file->count == MOST_FILE_VARIABLES) {
        if (name)
            MISTAKE(reader, place, "more than %d variables, companions included",
                    MOST_FILE_VARIABLES);
        else
            reader_lacks_memory(reader);
        free(name);
        reader->variables_unknown = true;
        return NULL;
    }
    for (size_t i = 0; i < file->count; i++) {
        if (strcmp(file->variables[i].name, name) == 0) {
            MISTAKE(reader, place, "a second variable named '%.80s'; the first is on line %zu",
                    name, file->variables[i].place.line);
            break;
        }
    }
    file->variables[file->count] =
        (struct centre_variable){.name = name, .place = place, .parent = file->count, .factor = 1};
    return &file->variables[file->count++];
}

/* Attributes */

static void read_units(struct profile_reader *reader, const struct entry *entry,
                       struct centre_variable *variable)
{
    const struct spelt_unit *unit = variable->holds->units;
    const char *text = entry->value->text ? entry->value->text : "";
    struct buffer names = {0};
    attributes_set_text(&variable->attributes, "units", *text ? text : NULL);
    if ((variable->part == PART_ERROR || variable->part == PART_BOUNDS) &&
        strcmp(text, "{units}") != 0)
        reader_expects(reader, entry, "\"{units}\"");
    if (variable->part != PART_VALUE || !unit)
        return;
    if (holds_clock(variable)) {
        if (!time_units_read(text, &variable->factor, &variable->epoch))
            reader_expects(reader, entry,
                           "seconds, minutes, hours or days since a time after 1582, such as 'days "
                           "since 1950-01-01 00:00:00 UTC'");
        return;
    }
    for (; unit->name && strcmp(unit->name, text) != 0; unit++)
        buffer_printf(&names, "%s'%s'", names.length > 0 ? ", " : "one of ", unit->name);
    if (unit->name)
        variable->factor = unit->factor;
    else
        reader_expects(reader, entry, buffer_text(&names));
    buffer_free(&names);
}

/* A valid range is needed before the file is described, so only settings and keys can give it. */
static void read_typed(struct profile_reader *reader, const struct entry *entry,
                       const struct attribute *set, struct centre_variable *variable)
{
    if (set->text && strchr(set->text, '{') && text_starts_with(set->name, "valid_") &&
        variable->type != VALUE_TEXT) {
        check_placeholders(reader, set->text, entry->place, REACH_SETTINGS);
        return;
    }
    double quoted;
    if (set->text && text_to_number(set->text, &quoted) && type_holds(variable->type, quoted)) {
        attributes_set_number(&variable->attributes, entry->key, variable->type, quoted);
        return;
    }
    bool fits = !set->text && (set->count == 1 || text_starts_with(set->name, "flag_"));
    for (size_t i = 0; fits && i < set->count; i++)
        fits = type_holds(variable->type, set->numbers[i]);
    if (fits)
        attributes_set_numbers(&variable->attributes, entry->key, variable->type, set->numbers,
                               set->count);
    else
        reader_expects(reader, entry, "a number that the variable's type can hold");
}

/* `holds` is NULL after a mistake, and then only what is wrong on any variable is looked for. */
static void read_one_attribute(struct profile_reader *reader, const struct entry *entry,
                               struct centre_variable *variable)
{
    static const char *const calendars[] = {"standard", "gregorian", "proleptic_gregorian", NULL};
    if (!read_attribute(reader, entry, REACH_VARIABLE, &variable->attributes) || !variable->holds)
        return;
    const struct attribute *set = attributes_find(&variable->attributes, entry->key);
    if (!set)
        names_add(&variable->removed, entry->key);
    if (strcmp(entry->key, "units") == 0)
        read_units(reader, entry, variable);
    else if (set && strcmp(entry->key, "calendar") == 0 &&
             node_find_word(entry->value, calendars) < 0)
        reader_expects(reader, entry, "standard, gregorian or proleptic_gregorian");
    else if (set && has_type_of_variable(variable, entry->key) &&
             !(variable->part == PART_MODE && set->text))
        read_typed(reader, entry, set, variable);
}

static void read_attributes(struct profile_reader *reader, const struct entry *mapping,
                            const char *const *own, struct centre_variable *variable)
{
    bool has_format = variable->holds && role_of(variable) == AS_TIME_TEXT;
    for (size_t i = 0, count = reader_count(reader, mapping); i < count; i++) {
        const struct entry *entry = node_entry(mapping->value, i);
        if (has_format && strcmp(entry->key, FORMAT) == 0) {
            if (read_text(reader, entry, &variable->value) &&
                time_text_length(variable->value) == 0)
                reader_expects(reader, entry, TIME_TEXT_FORM);
        } else if (text_find(entry->key, own) < 0) {
            read_one_attribute(reader, entry, variable);
        }
    }
    if (variable->attributes.items.failed || variable->removed.failed)
        reader_lacks_memory(reader);
}

/* netCDF's own, for the types that a measurement can have. */
static void set_default_fill(struct centre_variable *variable)
{
    static const double fills[] = {[VALUE_I8] = NC_FILL_BYTE,
                                   [VALUE_I16] = NC_FILL_SHORT,
                                   [VALUE_I32] = NC_FILL_INT,
                                   [VALUE_FLOAT] = NC_FILL_DOUBLE,
                                   [VALUE_DOUBLE] = NC_FILL_DOUBLE};
    if (!attributes_find(&variable->attributes, "_FillValue"))
        attributes_set_number(&variable->attributes, "_FillValue", variable->type,
                              fills[variable->type]);
}

/* Companions */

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

static void check_flags(struct profile_reader *reader, const struct centre_variable *variable)
{
    const double *flags = reader->centre->flags;
    const struct attribute *values = attributes_find(&variable->attributes, "flag_values");
    const char *meanings = attributes_text(&variable->attributes, "flag_meanings");
    size_t words = 0;
    for (const char *at = meanings; at && *at; at++)
        words += *at != ' ' && (at[1] == ' ' || !at[1]);
    if (reader->flags_unknown || (values && values->text))
        return;
    if (!values || words != values->count) {
        MISTAKE(reader, variable->place,
                "flag_meanings must have one word for each of flag_values");
        return;
    }
    for (size_t grade = 0; grade < GRADES; grade++) {
        size_t i = 0;
        while (i < values->count && values->numbers[i] != flags[grade])
            i++;
        if (i == values->count)
            MISTAKE(reader, variable->place, "flag_values lacks %g, which 'flags' uses",
                    flags[grade]);
    }
}

static char *name_companion(const char *pattern, const char *parent)
{
    const char *at = strstr(pattern, "{variable}");
    return at ? string_printf("%.*s%s%s", (int)(at - pattern), pattern, parent,
                              at + strlen("{variable}"))
              : strdup(pattern);
}

/* The pattern of its name. One that no variable could make legal is a single mistake. */
static const char *read_companion_name(struct profile_reader *reader, enum variable_part part)
{
    const struct entry *entry;
    const char *pattern = companions[part].name;
    reader_sort(reader, reader->companions[part], companion_keys, true, &entry);
    if (!entry || !read_text(reader, entry, &pattern))
        return pattern;
    char *trial = name_companion(pattern, "x");
    bool legal = trial && check_netcdf_name(reader, trial, entry->place);
    free(trial);
    return legal ? pattern : companions[part].name;
}

static void add_companion(struct profile_reader *reader, struct centre_file *file,
                          const struct centre_variable *of, enum variable_part part)
{
    const struct entry *given = reader->companions[part];
    const enum value_type types[PARTS] = {of->type, VALUE_I8, VALUE_I32,
                                          of->type, of->type, VALUE_TEXT};
    struct centre_variable *variable =
        add_variable(reader, file, name_companion(read_companion_name(reader, part), of->name),
                     given ? given->place : of->place);
    if (!variable)
        return;
    struct attributes *list = &variable->attributes;
    check_netcdf_name(reader, variable->name, of->place);
    variable->holds = of->holds;
    variable->part = part;
    variable->parent = of->parent;
    variable->type = types[part];
    variable->factor = of->factor;
    variable->epoch = of->epoch;
    attributes_set_text(list, "standard_name", companions[part].standard_name);
    attributes_set_text(list, "long_name", companions[part].long_name);
    if (part == PART_COUNT || part == PART_ERROR) {
        const struct row_kind *rows = rows_of(file);
        attributes_set_text(list, "long_name",
                            part == PART_COUNT ? rows->count_name : rows->error_name);
        attributes_set_text(list, "units", part == PART_COUNT ? "1" : "{units}");
    }
    if (part == PART_FLAGS)
        set_default_flags(list, reader->centre->flags);
    read_attributes(reader, given, companion_keys, variable);
    if (part == PART_ERROR)
        set_default_fill(variable);
    if (part == PART_FLAGS)
        check_flags(reader, variable);
}

/* Bit n stands for part n. */
static unsigned default_parts(const struct centre_file *file,
                              const struct centre_variable *variable)
{
    const struct variable_row *holds = variable->holds;
    if (role_of(variable) == AS_TIME)
        return file_holder(file, holds) == variable ? 1U << PART_BOUNDS : 0;
    if (holds->published.is_current)
        return 1U << PART_FLAGS | 1U << PART_COUNT | 1U << PART_ERROR;
    return role_of(variable) == AS_SPEED || role_of(variable) == AS_DIRECTION ? 1U << PART_FLAGS
                                                                              : 0;
}

static void keep_failed(struct profile_reader *reader, struct place place,
                        struct centre_variable *variable)
{
    const double *flags = reader->centre->flags;
    variable->keeps_failed =
        is_screened(variable) || MISTAKE(reader, place, "only a measurement has failed values");
    if (!reader->flags_unknown && (flags[GRADE_FAIL] == flags[GRADE_NOT_EVALUATED] ||
                                   flags[GRADE_FAIL] == flags[GRADE_SUSPECT]))
        MISTAKE(reader, place,
                "failed values need a flag that no usable value has; give 'fail' a value of its "
                "own under 'flags'");
}

/* Returns the parts, as default_parts does. Failed values bring the flags that mark them. */
static unsigned read_with(struct profile_reader *reader, const struct entry *entry,
                          const struct centre_file *file, struct centre_variable *variable)
{
    enum { FAILED = 3 };
    static const char *const words[] = {"flags", "count", "error", [FAILED] = "failed", NULL};
    static const enum variable_part part_of[] = {PART_FLAGS, PART_COUNT, PART_ERROR, PART_FLAGS};
    enum role role = role_of(variable);
    bool places_dive = (file_is_of_dives(file) || reader->shape_unknown) &&
                       (role == AS_TIME || role == AS_LATITUDE || role == AS_LONGITUDE);
    unsigned parts = default_parts(file, variable);
    if (!entry || !(is_screened(variable) || places_dive ||
                    MISTAKE(reader, entry->place, "only a measurement can have 'with'")))
        return parts;
    bool ok = entry->value->kind == NODE_LIST;
    parts &= 1U << PART_BOUNDS;
    for (size_t i = 0; ok && i < node_count(entry->value); i++) {
        int word = node_find_word(node_entry(entry->value, i)->value, words);
        ok = word >= 0;
        parts |= ok ? 1U << part_of[word] : 0;
        if (word == FAILED)
            keep_failed(reader, entry->place, variable);
    }
    bool has_mean =
        role == AS_MEASUREMENT && !holds_clock(variable) && variable->holds->averaging == BY_MEAN;
    if (!ok)
        MISTAKE(reader, entry->place,
                "'with' must be a list in brackets, of any of flags, count, error and failed");
    else if (parts >> PART_ERROR & 1 && !has_mean && !places_dive)
        MISTAKE(reader, entry->place,
                "%s has no standard error, which only an arithmetic mean has; take 'error' out of "
                "'with'",
                variable->holds->published.holds);
    return parts;
}

/* A variable's own keys */

static const struct variable_row *read_quantity(struct profile_reader *reader,
                                                const struct entry *entry,
                                                const struct centre_file *file)
{
    if (entry->value->kind != NODE_TEXT) {
        MISTAKE(reader, entry->place, "'holds' must be a name, or a list of up to %d names",
                MOST_CHOICES);
        return NULL;
    }
    const struct variable_row *holds = quantity_named(
        &reader->centre->named_rows, entry->value->text, entry->place, &reader->error);
    if (!holds) {
        reader_note(reader, entry->place);
        return NULL;
    }
    /* A name of a dive's may stand for a word that other shapes have too. */
    bool of_dives =
        holds->origin == FROM_DIVES ||
        (holds->published.of_dives && strcmp(holds->published.of_dives, entry->value->text) == 0);
    if (!reader->shape_unknown && (file_is_of_dives(file) ? !variable_of_dives(holds) : of_dives))
        MISTAKE(reader, entry->place, "the shape '%s' cannot hold %s", shape_names[file->shape],
                entry->value->text);
    return holds;
}

static bool may_stand_in(const struct variable_row *one, const struct variable_row *other)
{
    if (one == variable_held_as("instrument_depth"))
        return other->published.role == AS_NOMINAL_DEPTH;
    return row_is_named(one) && row_is_named(other) && one->dimensions == other->dimensions &&
           quantity_type(one) == quantity_type(other) && one->averaging == other->averaging &&
           !one->units == !other->units &&
           (!one->units || strcmp(one->units->name, other->units->name) == 0);
}

/* It leaves `holds` NULL if that cannot be told. */
static void read_holds(struct profile_reader *reader, const struct entry *entry,
                       const struct centre_file *file, struct centre_variable *variable)
{
    if (!entry) {
        MISTAKE(reader, variable->place,
                "'%.80s' does not say what it holds; add a line such as 'holds: east'",
                variable->name);
        return;
    }
    size_t count = node_count(entry->value);
    bool is_list = entry->value->kind == NODE_LIST && count > 0 && count <= MOST_CHOICES;
    const struct variable_row **choices = variable->choices;
    for (size_t i = 0; i < (is_list ? count : 1); i++) {
        choices[i] = read_quantity(reader, is_list ? node_entry(entry->value, i) : entry, file);
        if (i > 0 && choices[0] && choices[i] && !may_stand_in(choices[0], choices[i]))
            MISTAKE(reader, entry->place,
                    "%s cannot stand in for %s; a list takes variables of an archive that have no "
                    "word, and are alike in dimensions, units, type and averaging",
                    choices[i]->published.holds, choices[0]->published.holds);
    }
    variable->holds = choices[0];
}

/* Whether every value that it may hold would keep its precision, or a float's at least. */
static bool type_suits(const struct centre_variable *variable, enum value_type type)
{
    const struct variable_row *holds = variable->holds;
    enum value_type own = quantity_type(holds);
    if (role_of(variable) == AS_NUMBER || type == VALUE_DOUBLE)
        return true;
    if (type == VALUE_FLOAT)
        return holds->type != VALUE_I64 && !holds_clock(variable);
    return !is_floating(own) && value_size(type) >= value_size(own);
}

static void read_type(struct profile_reader *reader, const struct entry *entry,
                      struct centre_variable *variable)
{
    static const char *const names[] = {"byte", "short", "int", "float", "double", NULL};
    static const enum value_type types[] = {VALUE_I8, VALUE_I16, VALUE_I32, VALUE_FLOAT,
                                            VALUE_DOUBLE};
    bool is_free = role_of(variable) == AS_NUMBER || role_of(variable) == AS_MEASUREMENT ||
                   (variable->holds->units && role_of(variable) != AS_TIME);
    struct buffer suitable = {0};
    variable->type = quantity_type(variable->holds);
    if (!entry ||
        !(is_free || MISTAKE(reader, entry->place, "the type of a variable that holds %s is fixed",
                             variable->holds->published.holds)))
        return;
    int word = node_find_word(entry->value, names);
    if (word >= 0 && type_suits(variable, types[word])) {
        variable->type = types[word];
        return;
    }
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (type_suits(variable, types[i])) {
            buffer_separate(&suitable, types[i] == VALUE_DOUBLE ? " or " : ", ");
            buffer_puts(&suitable, names[i]);
        }
    }
    reader_expects(reader, entry, buffer_text(&suitable));
    buffer_free(&suitable);
    variable->type = VALUE_DOUBLE; /* against which no attribute is a second mistake */
}

static void read_value(struct profile_reader *reader, const struct entry *entry,
                       struct centre_variable *variable)
{
    double number;
    if (has_given_value(variable) && !entry)
        MISTAKE(reader, variable->place, "'%.80s' needs a 'value', such as \"{id}\"",
                variable->name);
    if (!entry ||
        !(has_given_value(variable) ||
          MISTAKE(reader, entry->place, "only a text, a number or an identifier has a 'value'")) ||
        !read_text(reader, entry, &variable->value) ||
        !check_placeholders(reader, variable->value, entry->place, REACH_GLOBAL))
        return;
    if (role_of(variable) == AS_NUMBER && !strchr(variable->value, '{') &&
        !(text_to_number(variable->value, &number) && type_holds(variable->type, number)))
        reader_expects(reader, entry,
                       "a placeholder, or a number that the variable's type can hold");
}

/* What a profile calls by an archive's name starts with the archive's attributes instead. */
static void set_defaults(const struct centre_file *file, struct centre_variable *variable)
{
    static const char *const axes[ROLES] = {
        [AS_TIME] = "T", [AS_LEVEL] = "Z", [AS_LATITUDE] = "Y", [AS_LONGITUDE] = "X"};
    const struct variable_row *row = variable->holds;
    const struct own_cells *cells = role_of(variable) == AS_LEVEL ? shape_of(file)->cells : NULL;
    struct attributes *list = &variable->attributes;
    if (holds_clock(variable))
        variable->factor = TICKS_PER_SECOND;
    if (role_of(variable) == AS_TIME_TEXT)
        variable->value = ISO_TIME_FORMAT;
    if (row_is_named(row))
        return;
    attributes_set_text(list, "standard_name", cells ? cells->standard_name : row->standard_name);
    attributes_set_text(list, "long_name", cells ? cells->long_name : row->published.long_name);
    attributes_set_text(list, "units", row->units ? row->units->name : NULL);
    if (role_of(variable) == AS_TIME)
        attributes_extend(list, "units", " ", "UTC");
    if (file_holder(file, row) == variable)
        attributes_set_text(list, "axis", axes[role_of(variable)]);
    attributes_set_text(list, "positive", cells ? "up" : row->positive);
    if (role_of(variable) == AS_REFUSAL)
        row->flags(list);
}

/* False if the file has no room for it. */
static bool read_variable(struct profile_reader *reader, const struct entry *entry,
                          struct centre_file *file)
{
    const struct entry *own[VARIABLE_KEYS];
    struct centre_variable *variable = add_variable(reader, file, strdup(entry->key), entry->place);
    if (!variable)
        return false;
    bool legal = check_netcdf_name(reader, entry->key, entry->place);
    if (reader_sort(reader, entry, variable_keys, true, own))
        read_holds(reader, own[HOLDS], file, variable);
    read_text(reader, own[CODE], &variable->code);
    if (!variable->holds) {
        reader->variables_unknown = true;
        read_attributes(reader, entry, variable_keys, variable);
        return true;
    }
    set_defaults(file, variable);
    read_type(reader, own[TYPE], variable);
    read_value(reader, own[VALUE], variable);
    read_attributes(reader, entry, variable_keys, variable);
    if (is_screened(variable) || (role_of(variable) == AS_LEVEL && file->shape == SHAPE_TRAJECTORY))
        set_default_fill(variable);
    unsigned parts = read_with(reader, own[WITH], file, variable);
    if (is_screened(variable) && reader->companions[PART_MODE])
        parts |= 1U << PART_MODE;
    for (enum variable_part part = 0; legal && part < PARTS; part++)
        if (parts >> part & 1)
            add_companion(reader, file, variable, part);
    return true;
}

void read_variables(struct profile_reader *reader, const struct entry *section,
                    struct centre_file *file)
{
    if (!section)
        return;
    size_t count = reader_count(reader, section);
    reader->variables_unknown |= section->value->kind != NODE_MAPPING;
    for (size_t i = 0; i < count && read_variable(reader, node_entry(section->value, i), file);)
        i++;
}

#include "publish/form.h"

#include "base/calendar.h"
#include "base/text.h"
#include "base/time_units.h"
#include "metadata/setting.h"

#include <float.h>
#include <math.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>

/* Any other key of a variable, or of a companion, is an attribute. */
enum { HOLDS, TYPE, WITH, VALUE, CODE, OWN_KEYS };
static const char *const own_keys[] = {"holds", "type", "with", "value", "code", NULL};
static const char *const companion_keys[] = {"name", NULL};

/* These have the type of their variable. */
static const char *const typed[] = {"_FillValue", "missing_value", "valid_min",
                                    "valid_max",  "flag_values",   NULL};

static const struct companion_row {
    const char *name, *long_name, *standard_name;
} companions[PARTS] = {
    [PART_FLAGS] = {"{variable}_qc", "quality flag for {long_name}", "{standard_name} status_flag"},
    [PART_COUNT] = {"{variable}_count", "number of ensembles in the mean of {long_name}",
                    "{standard_name} number_of_observations"},
    [PART_ERROR] = {"{variable}_error", "standard error of the mean of {long_name}",
                    "{standard_name} standard_error"},
    [PART_BOUNDS] = {"{variable}_bounds"},
};

const struct centre_variable *form_find(const struct form *form, enum holding holding)
{
    for (size_t i = 0; i < form->count; i++)
        if (form->variables[i].holding == holding)
            return &form->variables[i];
    return NULL;
}

void form_free(struct form *form)
{
    for (size_t i = 0; i < form->count; i++) {
        free(form->variables[i].name);
        attributes_free(&form->variables[i].attributes);
    }
    attributes_free(&form->attributes);
}

/* Takes `name`, even on failure. */
static struct centre_variable *add(struct form *form, char *name, struct place place,
                                   struct error *error)
{
    bool ok = name || FAIL_MEMORY(error);
    ok = ok && check_netcdf_name(name, place, error) &&
         (form->count < MOST_FORM_VARIABLES ||
          FAIL_AT(error, DIAG_bad_profile, place, "more than %d variables, companions included",
                  MOST_FORM_VARIABLES));
    for (size_t i = 0; ok && i < form->count; i++)
        if (strcmp(form->variables[i].name, name) == 0)
            ok = FAIL_AT(error, DIAG_bad_profile, place,
                         "a second variable named '%s'; the first is on line %zu", name,
                         form->variables[i].place.line);
    if (!ok) {
        free(name);
        return NULL;
    }
    form->variables[form->count] =
        (struct centre_variable){.name = name, .place = place, .parent = form->count, .factor = 1};
    return &form->variables[form->count++];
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
    const struct spelt_unit *unit = holdings[variable->holding].units;
    const char *text = entry->value->text ? entry->value->text : "";
    attributes_set_text(&variable->attributes, "units", *text ? text : NULL);
    if (variable->part == PART_ERROR || variable->part == PART_BOUNDS)
        return strcmp(text, "{units}") == 0 || FAIL_FORM(error, entry, "\"{units}\"");
    if (variable->part == PART_VALUE && variable->holding == HOLDS_TIME)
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

static bool read_one_attribute(const struct reading *reading, const struct entry *entry,
                               struct centre_variable *variable)
{
    static const char *const calendars[] = {"standard", "gregorian", "proleptic_gregorian", NULL};
    struct error *error = reading->error;
    if (!read_attribute(reading, entry, REACH_VARIABLE, &variable->attributes))
        return false;
    const struct attribute *set = attributes_find(&variable->attributes, entry->key);
    if (strcmp(entry->key, "units") == 0)
        return read_units(entry, variable, error);
    if (set && strcmp(entry->key, "calendar") == 0)
        return setting_find_word(entry->value, calendars) >= 0 ||
               FAIL_FORM(error, entry, "standard, gregorian or proleptic_gregorian");
    if (!set || text_find(entry->key, typed) < 0)
        return true;
    if (!fits(set, variable->type))
        return FAIL_FORM(error, entry, "a number that the variable's type can hold");
    attributes_set_numbers(&variable->attributes, entry->key, variable->type, set->numbers,
                           set->count);
    return true;
}

static bool read_attributes(const struct reading *reading, const struct entry *mapping,
                            const char *const *own, struct centre_variable *variable)
{
    bool ok = true;
    for (size_t i = 0; ok && mapping && i < node_count(mapping->value); i++) {
        const struct entry *entry = node_entry(mapping->value, i);
        ok = text_find(entry->key, own) >= 0 || read_one_attribute(reading, entry, variable);
    }
    return ok && (!variable->attributes.items.failed || FAIL_MEMORY(reading->error));
}

static void set_default_fill(struct centre_variable *variable)
{
    if (is_floating(variable->type) && !attributes_find(&variable->attributes, "_FillValue"))
        attributes_set_number(&variable->attributes, "_FillValue", variable->type, NC_FILL_DOUBLE);
}

static void set_default_flags(struct attributes *list, const double flags[GRADES])
{
    static const char *const meanings[] = {"pass", "not_evaluated", "suspect", "missing", "fail"};
    double values[GRADES];
    size_t count = 0;
    for (int value = INT8_MIN; value <= INT8_MAX; value++) {
        const char *separator = " ";
        for (size_t grade = 0; grade < GRADES; grade++) {
            if (flags[grade] != value)
                continue;
            if (*separator == ' ')
                values[count++] = value;
            attributes_extend(list, "flag_meanings", separator, meanings[grade]);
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

static bool add_companion(const struct variable_reading *with, struct form *form, size_t parent,
                          enum part part)
{
    const struct centre_variable *of = &form->variables[parent];
    const struct entry *given = with->companions[part];
    struct error *error = with->reading.error;
    const struct entry *name;
    const char *pattern = companions[part].name;
    if (!sort_entries(given, companion_keys, true, &name, error) ||
        !read_text(name, &pattern, error))
        return false;
    struct centre_variable *variable =
        add(form, name_companion(pattern, of->name), given ? given->place : of->place, error);
    if (!variable)
        return false;
    const enum value_type types[PARTS] = {of->type, VALUE_I8, VALUE_I32, of->type, of->type};
    struct attributes *list = &variable->attributes;
    *variable = (struct centre_variable){variable->name, variable->place, of->holding, part,
                                         parent,         types[part],     of->factor,  of->epoch};
    attributes_set_text(list, "standard_name", companions[part].standard_name);
    attributes_set_text(list, "long_name", companions[part].long_name);
    if (part == PART_COUNT || part == PART_ERROR)
        attributes_set_text(list, "units", part == PART_COUNT ? "1" : "{units}");
    if (part == PART_FLAGS)
        set_default_flags(list, with->flags);
    if (!read_attributes(&with->reading, given, companion_keys, variable))
        return false;
    if (part == PART_ERROR)
        set_default_fill(variable);
    return part != PART_FLAGS || check_flags(variable, with->flags, error);
}

/* Bit n of `parts` stands for enum part n. */
static bool read_parts(const struct entry *entry, enum holding holding, unsigned *parts,
                       struct error *error)
{
    *parts = holding == HOLDS_TIME ? 1U << PART_BOUNDS : 0;
    if (is_current(holding))
        *parts = 1U << PART_FLAGS | 1U << PART_COUNT | 1U << PART_ERROR;
    if (!entry)
        return true;
    if (!is_measurement(holding))
        return FAIL_AT(error, DIAG_bad_profile, entry->place, "only a measurement can have 'with'");
    bool ok = entry->value->kind == NODE_LIST;
    *parts = 0;
    for (size_t i = 0; ok && i < node_count(entry->value); i++) {
        int part = setting_find_word(node_entry(entry->value, i)->value, part_names);
        ok = part > PART_VALUE && part < PART_BOUNDS;
        *parts |= ok ? 1U << part : 0;
    }
    return ok || FAIL_AT(error, DIAG_bad_profile, entry->place,
                         "'with' must be a list in brackets, of any of flags, count and error");
}

static bool read_holding(const struct entry *variable, const struct entry *entry,
                         const struct form *form, enum holding *holding, struct error *error)
{
    const char *names[HOLDINGS + 1] = {0};
    struct entry word = entry ? *entry : *variable;
    for (size_t i = 0; i < HOLDINGS; i++)
        names[i] = holdings[i].name;
    if (!entry)
        return FAIL_AT(error, DIAG_bad_profile, word.place,
                       "'%.80s' does not say what it holds; add a line such as 'holds: east'",
                       word.key);
    if (!read_text(entry, &word.key, error))
        return false;
    int found = setting_find_key(&word, names, "holds", error);
    *holding = (enum holding)GREATER(found, 0);
    const struct centre_variable *other = form_find(form, *holding);
    return found >= 0 && (!other || *holding == HOLDS_NOTHING ||
                          FAIL_AT(error, DIAG_bad_profile, word.place, "'%s' already holds %s",
                                  other->name, word.key));
}

static bool read_type(const struct entry *entry, struct centre_variable *variable,
                      struct error *error)
{
    variable->type = holdings[variable->holding].type;
    if (!entry)
        return true;
    if (!holdings[variable->holding].units)
        return FAIL_AT(error, DIAG_bad_profile, entry->place,
                       "the type of a variable that holds %s is fixed",
                       holdings[variable->holding].name);
    int word = setting_find_word(entry->value, (const char *const[]){"float", "double", NULL});
    variable->type = word == 0 ? VALUE_FLOAT : VALUE_DOUBLE;
    return word >= 0 || FAIL_FORM(error, entry, "float or double");
}

static bool read_value(const struct reading *reading, const struct entry *entry,
                       struct centre_variable *variable)
{
    if ((variable->holding == HOLDS_IDENTIFIER) != (entry != NULL))
        return FAIL_AT(reading->error, DIAG_bad_profile, entry ? entry->place : variable->place,
                       "an identifier, and nothing else, needs a 'value', such as \"{id}\"");
    return !entry || (read_text(entry, &variable->value, reading->error) &&
                      check_placeholders(reading, variable->value, entry->place, REACH_GLOBAL));
}

static void set_defaults(struct centre_variable *variable, enum shape shape)
{
    static const char *const axes[HOLDINGS] = {
        [HOLDS_TIME] = "T", [HOLDS_LEVEL] = "Z", [HOLDS_LATITUDE] = "Y", [HOLDS_LONGITUDE] = "X"};
    enum holding holding = variable->holding;
    const struct holding_row *row = &holdings[holding];
    struct attributes *list = &variable->attributes;
    bool height = holding == HOLDS_LEVEL && shape == SHAPE_SENSOR;
    attributes_set_text(list, "standard_name", height ? "height" : row->standard_name);
    attributes_set_text(list, "long_name", height ? "height above the sensor" : row->long_name);
    attributes_set_text(list, "units", row->units ? row->units->name : NULL);
    if (holding == HOLDS_TIME) {
        attributes_set_text(list, "units", "seconds since 1970-01-01 00:00:00 UTC");
        variable->factor = TICKS_PER_SECOND;
    }
    attributes_set_text(list, "axis", axes[holding]);
    if (holding == HOLDS_LEVEL || holding == HOLDS_INSTRUMENT_DEPTH ||
        holding == HOLDS_NOMINAL_DEPTH)
        attributes_set_text(list, "positive", height ? "up" : "down");
}

static bool read_variable(const struct variable_reading *with, const struct entry *entry,
                          struct form *form)
{
    const struct reading *reading = &with->reading;
    struct error *error = reading->error;
    const struct entry *own[OWN_KEYS];
    enum holding holding;
    unsigned parts;
    if (!sort_entries(entry, own_keys, true, own, error) ||
        !read_holding(entry, own[HOLDS], form, &holding, error) ||
        !read_parts(own[WITH], holding, &parts, error))
        return false;
    struct centre_variable *variable = add(form, strdup(entry->key), entry->place, error);
    if (!variable)
        return false;
    variable->holding = holding;
    set_defaults(variable, form->shape);
    bool ok = read_type(own[TYPE], variable, error) && read_value(reading, own[VALUE], variable) &&
              read_text(own[CODE], &variable->code, error) &&
              read_attributes(reading, entry, own_keys, variable);
    if (is_measurement(holding) || (holding == HOLDS_LEVEL && form->shape == SHAPE_TRAJECTORY))
        set_default_fill(variable);
    for (enum part part = 0; ok && part < PARTS; part++)
        ok = !(parts >> part & 1) || add_companion(with, form, variable->parent, part);
    return ok;
}

bool form_read_variables(const struct variable_reading *with, const struct entry *section,
                         struct form *form)
{
    bool ok = !section || setting_check_mapping(section, with->reading.error);
    for (size_t i = 0; ok && section && i < node_count(section->value); i++)
        ok = read_variable(with, node_entry(section->value, i), form);
    return ok;
}

#include "publish/centre_text.h"

#include "base/text.h"
#include "metadata/attribute.h"
#include "metadata/setting.h"
#include "netcdf/schema.h"
#include "publish/placeholders.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* What pd0nc's own readers take. */
#define LONGEST_NAME (ARCHIVE_NAME_SIZE - 1)

/* clang-format off */
static const char *const *const computed[] = {
    [REACH_FILE_NAME] = (const char *const[]){
        "time_coverage_start", "time_coverage_end", "start_month", "date_created", "data_codes",
        "instrument_model", "instrument_serial_number", "instrument_orientation",
        "seconds_to_middle", "level_spacing", NULL},
    [REACH_GLOBAL] = (const char *const[]){"file_stem", "instrument_description", NULL},
    [REACH_VARIABLE] = (const char *const[]){"variable", "standard_name", "long_name", "units", NULL},
};

/* Their values would change how the numbers are read, or follow from the processing. */
static const char *const kept_on_variables[] = {
    "scale_factor", "add_offset", "bounds", "ancillary_variables", "cell_methods", "positive",
    "actual_range", "valid_range", NULL};
/* clang-format on */

bool is_computed(const char *name)
{
    for (size_t reach = 0; reach < COUNT_OF(computed); reach++)
        if (text_find(name, computed[reach]) >= 0)
            return true;
    return false;
}

bool sort_entries(const struct entry *mapping, const char *const *keys, bool others,
                  const struct entry **found, struct error *error)
{
    for (size_t i = 0; keys[i]; i++)
        found[i] = NULL;
    if (!mapping)
        return true;
    if (!setting_check_mapping(mapping, error))
        return false;
    for (size_t i = 0; i < node_count(mapping->value); i++) {
        const struct entry *entry = node_entry(mapping->value, i);
        int key = others ? text_find(entry->key, keys)
                         : setting_find_key(entry, keys, mapping->key, error);
        if (key < 0 && !others)
            return false;
        /* Blanks in quotes are a value here, as in `without: " "`. */
        const struct node *node = entry->value;
        if (key >= 0 && (node->kind != NODE_NOTHING || (!node->plain && node->text && *node->text)))
            found[key] = entry;
    }
    return true;
}

bool read_text(const struct entry *entry, const char **text, struct error *error)
{
    if (!entry)
        return true;
    *text = entry->value->text;
    return *text || FAIL_FORM(error, entry, "text (in quotes if it starts with a brace)");
}

bool check_netcdf_name(const char *name, struct place place, struct error *error)
{
    bool legal = isalpha((uint8_t)*name) && strlen(name) <= LONGEST_NAME;
    for (const char *at = name; *at; at++)
        legal &= isalnum((uint8_t)*at) || *at == '_';
    return legal || FAIL_AT(error, DIAG_bad_profile, place,
                            "'%.80s' is not a legal name; start with a letter, and use up to %d "
                            "letters, digits and underscores",
                            name, LONGEST_NAME);
}

static bool is_known(const struct reading *reading, const char *name, enum reach reach)
{
    for (size_t i = 0; i <= reach; i++)
        if (text_find(name, computed[i]) >= 0)
            return true;
    for (size_t i = 0; reading->keys && i < node_count(reading->keys); i++)
        if (strcmp(node_entry(reading->keys, i)->key, name) == 0)
            return true;
    return false;
}

bool check_placeholders(const struct reading *reading, const char *text, struct place place,
                        enum reach reach)
{
    struct piece piece;
    char name[PLACEHOLDER_SIZE];
    while (*text) {
        if (!placeholders_next(&text, &piece))
            return FAIL_AT(reading->error, DIAG_bad_profile, place,
                           "a '{' is not closed; write '{{' for a brace");
        while (piece.is_placeholder && placeholders_next_name(&piece, name))
            if (!is_known(reading, name, reach))
                return FAIL_AT(reading->error, DIAG_bad_profile, place, "{%.80s} %s", name,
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

bool read_attribute(const struct reading *reading, const struct entry *entry, enum reach reach,
                    struct attributes *list)
{
    const struct node *node = entry->value;
    if (!check_attribute_name(entry, reach, reading->error))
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
        return FAIL_MEMORY(reading->error);
    if (!numeric && node->kind != NODE_TEXT)
        return FAIL_FORM(reading->error, entry,
                         "text (in quotes if it starts with a brace), a number or numbers");
    return numeric || check_placeholders(reading, node->text, entry->place, reach);
}

#include "publish/profile_reader.h"

#include "base/text.h"
#include "metadata/attribute.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

/* What pd0nc's own readers take. */
#define LONGEST_NAME (ARCHIVE_NAME_SIZE - 1)

/* Mistakes */

static size_t count_mistakes(const struct profile_reader *reader)
{
    return reader->mistakes->length / sizeof(struct mistake);
}

bool reader_is_full(const struct profile_reader *reader)
{
    return count_mistakes(reader) >= MOST_MISTAKES || reader->mistakes->failed;
}

/* An anchor's lines, and those that two shapes share, are read several times. */
bool reader_note(struct profile_reader *reader, struct place place)
{
    const struct mistake mistake = {place.line, reader->error};
    struct mistake *list = (struct mistake *)reader->mistakes->data;
    size_t at = count_mistakes(reader);
    for (size_t i = 0; i < at; i++)
        if (strcmp(list[i].error.message, mistake.error.message) == 0)
            return false;
    if (reader_is_full(reader) || !buffer_reserve(reader->mistakes, sizeof mistake))
        return false;
    reader->mistakes->length += sizeof mistake;
    for (list = (struct mistake *)reader->mistakes->data; at > 0 && list[at - 1].line > place.line;
         at--)
        list[at] = list[at - 1];
    list[at] = mistake;
    return false;
}

bool reader_expects(struct profile_reader *reader, const struct entry *entry, const char *form)
{
    error_set_form(&reader->error, entry, form);
    return reader_note(reader, entry->place);
}

bool reader_lacks_memory(struct profile_reader *reader)
{
    reader->mistakes->failed = true;
    return false;
}

/* Entries */

static bool is_mapping(struct profile_reader *reader, const struct entry *entry)
{
    return entry_check_mapping(entry, &reader->error) || reader_note(reader, entry->place);
}

size_t reader_count(struct profile_reader *reader, const struct entry *section)
{
    return section && is_mapping(reader, section) ? node_count(section->value) : 0;
}

/* Notes an unknown key. Returns the place of the one that it is a slip for, or -1. */
static int refuse_key(struct profile_reader *reader, const struct entry *mapping,
                      const struct entry *entry, const char *const *keys)
{
    entry_find_key(entry, keys, mapping->key, &reader->error);
    reader_note(reader, entry->place);
    for (int i = 0; keys[i]; i++)
        if (text_resembles(entry->key, keys[i]) && !node_member(mapping->value, keys[i]))
            return i;
    return -1;
}

bool reader_sort(struct profile_reader *reader, const struct entry *mapping,
                 const char *const *keys, bool others, const struct entry **found)
{
    bool whole = true;
    for (size_t i = 0; keys[i]; i++)
        found[i] = NULL;
    if (!mapping || !is_mapping(reader, mapping))
        return !mapping;
    for (size_t i = 0; i < node_count(mapping->value) && !reader_is_full(reader); i++) {
        const struct entry *entry = node_entry(mapping->value, i);
        int key = text_find(entry->key, keys);
        if (key < 0 && !others) {
            key = refuse_key(reader, mapping, entry, keys);
            whole &= key >= 0;
        }
        /* Blanks in quotes are a value here, as in `without: " "`. */
        const struct node *node = entry->value;
        if (key >= 0 && (node->kind != NODE_NOTHING || (!node->plain && node->text && *node->text)))
            found[key] = entry;
    }
    return whole;
}

bool read_text(struct profile_reader *reader, const struct entry *entry, const char **text)
{
    if (entry && !entry->value->text)
        return reader_expects(reader, entry, "text (in quotes if it starts with a brace)");
    if (entry)
        *text = entry->value->text;
    return true;
}

bool read_boolean(struct profile_reader *reader, const struct entry *entry, bool *value)
{
    return !entry || node_boolean(entry->value, value) ||
           reader_expects(reader, entry, "true or false");
}

/* Names, placeholders and attributes */

bool check_netcdf_name(struct profile_reader *reader, const char *name, struct place place)
{
    bool legal = isalpha((uint8_t)*name) && strlen(name) <= LONGEST_NAME;
    for (const char *at = name; *at; at++)
        legal &= isalnum((uint8_t)*at) || *at == '_';
    return legal || MISTAKE(reader, place,
                            "'%.80s' is not a legal name; start with a letter, and use up to %d "
                            "letters, digits and underscores",
                            name, LONGEST_NAME);
}

static bool check_placeholder(struct profile_reader *reader, const char *name, struct place place,
                              enum reach reach)
{
    char meant[PLACEHOLDER_SIZE];
    if (node_member(reader->keys, name))
        return true;
    enum reach first = placeholder_reach(name);
    if (first < REACHES)
        return first <= reach || MISTAKE(reader, place, "{%.80s} has no value in this place", name);
    if (reader->keys_unknown)
        return true;
    bool slip = placeholder_meant(name, meant);
    return MISTAKE(reader, place, "{%.80s} is neither computed nor listed under 'keys'%s%s%s", name,
                   slip ? "; did you mean {" : "", slip ? meant : "", slip ? "}?" : "");
}

bool check_placeholders(struct profile_reader *reader, const char *text, struct place place,
                        enum reach reach)
{
    struct text_piece piece;
    char name[PLACEHOLDER_SIZE];
    bool ok = true;
    while (*text && !reader_is_full(reader)) {
        if (!placeholders_next(&text, &piece))
            return MISTAKE(reader, place, "a '{' is not closed; write '{{' for a brace");
        while (piece.is_placeholder && !reader_is_full(reader) &&
               placeholders_next_name(&piece, name))
            ok &= check_placeholder(reader, name, place, reach);
    }
    return ok;
}

/* Their values would change how the numbers are read, or follow from the processing. */
static const char *const kept_on_variables[] = {"scale_factor",        "add_offset",   "bounds",
                                                "ancillary_variables", "cell_methods", "positive",
                                                "actual_range",        "valid_range",  NULL};

static bool check_attribute_name(struct profile_reader *reader, const struct entry *entry,
                                 enum reach reach)
{
    const char *name = entry->key;
    bool variable = reach == REACH_VARIABLE;
    if (variable && strcmp(name, "_FillValue") == 0)
        return true;
    if (!check_netcdf_name(reader, name, entry->place))
        return false;
    /* Of what the metadata may not set, a profile needs these. */
    static const char *const globals[] = {"Conventions", "featureType", "standard_name_vocabulary",
                                          NULL};
    bool allowed = variable ? !text_starts_with(name, "pd0") && !isupper((uint8_t)name[1])
                            : text_find(name, globals) >= 0;
    allowed |= attribute_may_be_given(name, variable ? SCOPE_VARIABLE : SCOPE_GLOBAL);
    return (allowed && !(variable && text_find(name, kept_on_variables) >= 0)) ||
           MISTAKE(reader, entry->place, "a profile cannot set '%s'; remove it", name);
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

bool read_attribute(struct profile_reader *reader, const struct entry *entry, enum reach reach,
                    struct attributes *list)
{
    const struct node *node = entry->value;
    if (!check_attribute_name(reader, entry, reach))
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
        return reader_lacks_memory(reader);
    if (!numeric && node->kind != NODE_TEXT)
        return reader_expects(reader, entry,
                              "text (in quotes if it starts with a brace), a number or numbers");
    return numeric || check_placeholders(reader, node->text, entry->place, reach);
}

#include "metadata/tree.h"

#include "base/charset.h"
#include "base/json.h"
#include "base/text.h"
#include "metadata/typography.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <yaml.h>

#define MOST_LEVELS 16
#define MOST_VALUES 10000
#define MOST_BYTES (4 * MIB)
#define MOST_DIRECTIVES 100

struct yaml_reader {
    yaml_parser_t parser;
    yaml_event_t event;
    const char *text;
    const char *name;
    struct tree *tree;
    size_t values, bytes; /* so far, with aliases expanded */
    struct yaml_cursor cursor;
    bool misspaced; /* a no-break space stands where YAML needs a plain one */
    struct error *error;
};

static struct place here(const struct yaml_reader *reader)
{
    return (struct place){reader->name, reader->event.start_mark.line + 1};
}

static const char *advice_on(const char *problem)
{
    if (strstr(problem, "tab character") || strstr(problem, "cannot start any token"))
        return "indent with spaces, not tabs, and put quotes round text that starts with @, ` or %";
    if (strstr(problem, "mapping values"))
        return "check the indentation, and put quotes round text that holds ': '";
    if (strstr(problem, "escape") || strstr(problem, "hexdecimal"))
        return "put text that holds a backslash in single quotes";
    return "check the indentation, quotes and brackets";
}

static bool fail_syntax(const struct yaml_reader *reader)
{
    const yaml_parser_t *parser = &reader->parser;
    struct place place = {reader->name, parser->problem_mark.line + 1};
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        return FAIL_MEMORY(reader->error);
    if (parser->error == YAML_READER_ERROR) {
        place.line = 1;
        for (size_t i = 0; i < parser->problem_offset && reader->text[i]; i++)
            place.line += reader->text[i] == '\n';
        return FAIL_AT(reader->error, DIAG_bad_yaml, place,
                       "not valid YAML: %s (character 0x%X); remove it", parser->problem,
                       (unsigned)parser->problem_value);
    }
    char context[160] = "";
    if (parser->context && parser->context_mark.line != parser->problem_mark.line)
        snprintf(context, sizeof context, " %s that starts on line %zu", parser->context,
                 parser->context_mark.line + 1);
    return FAIL_AT(reader->error, DIAG_bad_yaml, place, "not valid YAML: %s%s; %s", parser->problem,
                   context, advice_on(parser->problem));
}

static bool advance(struct yaml_reader *reader)
{
    yaml_event_delete(&reader->event);
    return yaml_parser_parse(&reader->parser, &reader->event) || fail_syntax(reader);
}

/* Aliases are charged in full but never copied, so a file that would explode costs nothing. */
static bool charge(struct yaml_reader *reader, size_t values, size_t bytes, size_t levels)
{
    reader->values += values;
    reader->bytes += bytes;
    if (levels > MOST_LEVELS)
        return FAIL_AT(reader->error, DIAG_bad_yaml, here(reader),
                       "nested deeper than the limit of %d levels", MOST_LEVELS);
    if (reader->values > MOST_VALUES || reader->bytes > MOST_BYTES)
        return FAIL_AT(reader->error, DIAG_bad_yaml, here(reader),
                       "past the limit of %d keys and values or %zu MiB of text, with aliases "
                       "expanded",
                       MOST_VALUES, MOST_BYTES / MIB);
    return true;
}

static bool read_alias(struct yaml_reader *reader, size_t depth, struct entry *entry)
{
    const char *anchor = (const char *)reader->event.data.alias.anchor;
    struct node *node = reader->tree->newest;
    while (node && !(node->anchor && strcmp(node->anchor, anchor) == 0))
        node = node->older;
    if (!node)
        return FAIL_AT(reader->error, DIAG_bad_yaml, here(reader),
                       "the alias *%.80s has no anchor before it; if it is text, put it in quotes",
                       anchor);
    if (node->values == 0)
        return FAIL_AT(reader->error, DIAG_bad_yaml, here(reader),
                       "the alias *%.80s is inside its own anchor", anchor);
    node->aliased = true;
    entry->value = node;
    entry->borrowed = true;
    return charge(reader, node->values, node->bytes, depth + node->height);
}

/* Any other tag, such as !include, asks for something that would silently not happen. */
static bool note_properties(struct yaml_reader *reader, struct node *node,
                            const yaml_char_t *anchor, const yaml_char_t *tag)
{
    static const char *const known[] = {
        "!",          YAML_STR_TAG, YAML_INT_TAG,  YAML_FLOAT_TAG,     YAML_BOOL_TAG,
        YAML_MAP_TAG, YAML_SEQ_TAG, YAML_NULL_TAG, YAML_TIMESTAMP_TAG, "tag:yaml.org,2002:merge",
        NULL};
    int index = tag ? text_find((const char *)tag, known) : -1;
    if (tag && index < 0)
        return FAIL_AT(reader->error, DIAG_bad_yaml, here(reader),
                       "the tag %.80s is not supported; if it is text, put it in quotes", tag);
    if (tag)
        node->plain = index > 1;
    node->anchor = anchor ? strdup((const char *)anchor) : NULL;
    return !anchor || node->anchor || FAIL_MEMORY(reader->error);
}

/* "Mooring #3" rather than "Mooring  # a remark", or "Mooring # a remark". */
static bool seems_cut(struct yaml_reader *reader, bool empty)
{
    const yaml_mark_t *end = &reader->event.end_mark;
    const char *at = cursor_seek(&reader->cursor, end->line, end->column);
    if (!text_starts_with(at, " #"))
        return false;
    at += 2;
    return isdigit((uint8_t)at[*at == ' ']) || (!empty && isalpha((uint8_t)*at));
}

static bool read_scalar(struct yaml_reader *reader, struct node *node)
{
    static const char *const nulls[] = {"~", "null", "Null", "NULL", NULL};
    const char *text = (const char *)reader->event.data.scalar.value;
    size_t length = reader->event.data.scalar.length;
    if (strlen(text) != length)
        return FAIL_AT(reader->error, DIAG_bad_yaml, here(reader),
                       "text cannot hold a NUL; put text with a backslash in single quotes");
    node->plain = reader->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE;
    node->cut = node->plain && seems_cut(reader, length == 0);
    reader->misspaced |=
        node->plain && (text_starts_with(text, "\u00A0") || strstr(text, ":\u00A0"));
    if (!note_properties(reader, node, reader->event.data.scalar.anchor,
                         reader->event.data.scalar.tag))
        return false;
    while (length > 0 && text[length - 1] == '\n')
        length--;
    bool nothing = !text[strspn(text, " \t\n")] || (node->plain && text_find(text, nulls) >= 0);
    node->kind = nothing ? NODE_NOTHING : NODE_TEXT;
    node->text = strndup(text, length);
    return node->text ? charge(reader, 0, length, 0) : FAIL_MEMORY(reader->error);
}

static bool read_value(struct yaml_reader *reader, size_t depth, struct entry *entry);

static bool read_list(struct yaml_reader *reader, size_t depth, struct node *node)
{
    node->kind = NODE_LIST;
    if (!note_properties(reader, node, reader->event.data.sequence_start.anchor,
                         reader->event.data.sequence_start.tag))
        return false;
    while (advance(reader)) {
        if (reader->event.type == YAML_SEQUENCE_END_EVENT)
            return true;
        struct entry item = {.place = here(reader)};
        if (!read_value(reader, depth + 1, &item))
            return false;
        node->height = GREATER(node->height, item.value->height);
        buffer_append(&node->entries, &item, sizeof item);
    }
    return false;
}

static struct entry *find_key(const struct node *mapping, const char *key)
{
    for (size_t i = 0; i < node_count(mapping); i++)
        if (strcmp(node_entry(mapping, i)->key, key) == 0)
            return (struct entry *)mapping->entries.data + i;
    return NULL;
}

/* A mapping's own keys win over merged ones, and an earlier source over a later. */
static bool merge(struct yaml_reader *reader, struct node *mapping, const struct entry *source)
{
    if (source->value->kind == NODE_TEXT)
        return FAIL_AT(reader->error, DIAG_bad_yaml, source->place,
                       "'<<' takes a mapping or a list of mappings, such as *defaults");
    for (size_t i = 0; i < node_count(source->value); i++) {
        struct entry entry = *node_entry(source->value, i);
        entry.borrowed = true;
        if (!entry.key && !merge(reader, mapping, &entry))
            return false;
        if (entry.key && !find_key(mapping, entry.key))
            buffer_append(&mapping->entries, &entry, sizeof entry);
    }
    return true;
}

static bool read_pair(struct yaml_reader *reader, size_t depth, bool in_braces, struct entry *pair)
{
    struct entry key = {0};
    if (!read_value(reader, depth, &key))
        return false;
    pair->key = key.value->text;
    pair->quoted = !key.value->plain;
    if (!pair->key)
        return FAIL_AT(reader->error, DIAG_bad_yaml, pair->place,
                       "a key must be a name; put quotes round text that starts with { or [");
    size_t key_end = reader->event.end_mark.index;
    if (!advance(reader))
        return false;
    /* YAML reads {comment: old, worn} as two keys, which would drop "worn" unnoticed. Such a key
     * leaves no room for ": " before its empty value. */
    bool bare = in_braces && reader->event.end_mark.index <= key_end + 1;
    if (!read_value(reader, depth, pair))
        return false;
    return !bare || FAIL_AT(reader->error, DIAG_bad_yaml, pair->place,
                            "'%.80s' has no value; inside { }, put a space after each colon and "
                            "quotes round text that holds a comma",
                            pair->key);
}

static bool read_mapping(struct yaml_reader *reader, size_t depth, struct node *node)
{
    bool in_braces = reader->event.data.mapping_start.style == YAML_FLOW_MAPPING_STYLE;
    struct entry merged = {0};
    node->kind = NODE_MAPPING;
    if (!note_properties(reader, node, reader->event.data.mapping_start.anchor,
                         reader->event.data.mapping_start.tag))
        return false;
    while (advance(reader)) {
        if (reader->event.type == YAML_MAPPING_END_EVENT)
            return !merged.value || merge(reader, node, &merged);
        struct entry pair = {.place = here(reader)};
        if (!read_pair(reader, depth + 1, in_braces, &pair))
            return false;
        bool merges = strcmp(pair.key, "<<") == 0;
        const struct entry *first = merges ? &merged : find_key(node, pair.key);
        if (first && first->value)
            return FAIL_AT(reader->error, DIAG_bad_yaml, pair.place,
                           "duplicate key '%.80s', first given on line %zu; %s", pair.key,
                           first->place.line, merges ? "write <<: [*a, *b]" : "keep one");
        node->height = GREATER(node->height, pair.value->height);
        if (merges)
            merged = pair;
        else
            buffer_append(&node->entries, &pair, sizeof pair);
    }
    return false;
}

/* Reads the value that starts at the current event, and stops at its last event. */
static bool read_value(struct yaml_reader *reader, size_t depth, struct entry *entry)
{
    yaml_event_type_t type = reader->event.type;
    if (type == YAML_ALIAS_EVENT)
        return read_alias(reader, depth, entry);
    size_t values = reader->values;
    size_t bytes = reader->bytes;
    if (!charge(reader, 1, 0, depth + 1))
        return false;
    struct node *node = calloc(1, sizeof *node);
    if (!node)
        return FAIL_MEMORY(reader->error);
    node->older = reader->tree->newest;
    reader->tree->newest = node;
    entry->value = node;
    bool ok = type == YAML_SCALAR_EVENT           ? read_scalar(reader, node)
              : type == YAML_SEQUENCE_START_EVENT ? read_list(reader, depth, node)
                                                  : read_mapping(reader, depth, node);
    node->values = reader->values - values;
    node->bytes = reader->bytes - bytes;
    node->height++;
    return ok && (!node->entries.failed || FAIL_MEMORY(reader->error));
}

static bool read_documents(struct yaml_reader *reader)
{
    while (advance(reader)) {
        if (reader->event.type == YAML_STREAM_END_EVENT)
            return true;
        if (reader->event.type != YAML_DOCUMENT_START_EVENT)
            continue;
        if (!advance(reader))
            return false;
        struct entry root = {.place = here(reader)};
        if (!read_value(reader, 0, &root))
            return false;
        if (root.value->kind == NODE_NOTHING)
            continue;
        if (reader->tree->root.value)
            return FAIL_AT(reader->error, DIAG_bad_yaml, root.place,
                           "a second YAML document; remove the '---' before it, or give it as a "
                           "file of its own");
        reader->tree->root = root;
    }
    return false;
}

/* libyaml compares each %TAG line with all before it, before it gives any event. */
static bool check_directives(const struct yaml_reader *reader)
{
    int count = 0;
    for (const char *at = reader->text; (at = strstr(at, "%TAG")); at++)
        if (++count > MOST_DIRECTIVES)
            return FAIL_AT(reader->error, DIAG_bad_yaml, here(reader),
                           "past the limit of %d %%TAG directives", MOST_DIRECTIVES);
    return true;
}

static bool parse_text(struct tree *tree, struct buffer *text, const char *name, bool *misspaced,
                       struct error *error)
{
    struct yaml_reader reader = {
        .text = buffer_text(text), .name = name, .tree = tree, .error = error};
    reader.cursor.at = reader.text;
    tree_free(tree);
    if (text->failed || !yaml_parser_initialize(&reader.parser))
        return FAIL_MEMORY(error);
    yaml_parser_set_input_string(&reader.parser, text->data, text->length);
    bool ok = check_directives(&reader) && read_documents(&reader);
    *misspaced = reader.misspaced || reader.parser.error != YAML_NO_ERROR;
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    return ok;
}

/* `variant` is a tab's width, or 0 for the text as it was typed. */
static bool parse_variant(struct tree *tree, const char *typed, unsigned variant, const char *name,
                          bool *misspaced, struct error *error)
{
    struct buffer text = {0};
    if (variant > 0)
        typography_respace(&text, typed, variant);
    else
        buffer_puts(&text, typed);
    typography_requote(&text);
    bool ok = parse_text(tree, &text, name, misspaced, error);
    buffer_free(&text);
    return ok;
}

/* True if a no-break space has become part of a key, or has kept one from being a key. */
static bool has_misspaced_key(const struct node *node, unsigned depth)
{
    if (node->kind == NODE_TEXT)
        return depth == 0;
    for (size_t i = 0; i < node_count(node); i++) {
        const struct entry *entry = node_entry(node, i);
        if (entry->key && !entry->quoted && strstr(entry->key, "\u00A0"))
            return true;
        if (entry->value->kind == NODE_TEXT && depth == 0 && entry->key &&
            strcmp(entry->key, "deployment") == 0)
            return true;
        if (!entry->borrowed && has_misspaced_key(entry->value, depth + 1))
            return true;
    }
    return false;
}

bool tree_parse(struct tree *tree, const struct buffer *raw, const char *name, struct error *error)
{
    *tree = (struct tree){0};
    struct buffer text = {0};
    struct error first = {0};
    bool misspaced = false;
    if (raw->length >= 5 &&
        (memcmp(raw->data, "PK\3\4", 4) == 0 || memcmp(raw->data, "{\\rtf", 5) == 0))
        return FAIL(error, DIAG_bad_text_file,
                    "%s: is a word processor's document; save it as plain text", name);
    bool ok = charset_decode(&text, raw, name, &first);
    const char *typed = buffer_text(&text);
    ok = ok && (!text.failed || FAIL_MEMORY(&first)) &&
         parse_variant(tree, typed, 0, name, &misspaced, &first);
    /* Blanks are mended only in a file that cannot be read as it is. */
    if (misspaced && (!ok || (tree->root.value && has_misspaced_key(tree->root.value, 0)))) {
        ok = false;
        for (unsigned width = 8; !ok && width >= 2; width /= 2)
            ok = parse_variant(tree, typed, width, name, &misspaced, &first);
    }
    if (!ok)
        *error = first;
    tree->doubtful_charset = charset_is_doubtful(raw);
    buffer_free(&text);
    return ok;
}

bool tree_parse_json(struct tree *tree, const char *json, const char *name, struct error *error)
{
    struct buffer yaml = {0};
    *tree = (struct tree){0};
    json_as_yaml(json, &yaml);
    bool ok = (!yaml.failed || FAIL_MEMORY(error)) && tree_parse(tree, &yaml, name, error);
    buffer_free(&yaml);
    return ok;
}

const struct node *node_member(const struct node *mapping, const char *key)
{
    for (size_t i = 0; mapping && mapping->kind == NODE_MAPPING && i < node_count(mapping); i++)
        if (strcmp(node_entry(mapping, i)->key, key) == 0)
            return node_entry(mapping, i)->value;
    return NULL;
}

void tree_free(struct tree *tree)
{
    while (tree->newest) {
        struct node *node = tree->newest;
        tree->newest = node->older;
        free(node->text);
        free(node->anchor);
        buffer_free(&node->entries);
        free(node);
    }
    *tree = (struct tree){0};
}

/* A slip of the fingers first, then a shortened name such as "lat" or "declination". */
static const char *closest(const char *typed, const char *const *keys)
{
    for (const char *const *key = keys; *key; key++)
        if (text_resembles(typed, *key))
            return *key;
    for (const char *const *key = keys; *key && strlen(typed) > 2; key++)
        if (strncasecmp(*key, typed, strlen(typed)) == 0 || text_ends_with(*key, typed))
            return *key;
    return NULL;
}

int entry_find_key(const struct entry *entry, const char *const *keys, const char *owner,
                   struct error *error)
{
    int index = text_find(entry->key, keys);
    if (index >= 0)
        return index;
    struct buffer advice = {0};
    const char *meant = closest(entry->key, keys);
    if (meant)
        buffer_printf(&advice, "did you mean '%s'?", meant);
    else if (!keys[0])
        buffer_puts(&advice, "it has no keys, and can only be true or false");
    for (size_t i = 0; !meant && keys[i]; i++)
        buffer_printf(&advice, "%s%s", i == 0 ? "the keys are " : ", ", keys[i]);
    error_set_at(error, DIAG_unknown_key, entry->place, "unknown key '%.80s' in '%s'; %s",
                 entry->key, owner, buffer_text(&advice));
    buffer_free(&advice);
    return -1;
}

int node_find_word(const struct node *value, const char *const *words)
{
    for (int i = 0; value->kind == NODE_TEXT && words[i]; i++)
        if (strcasecmp(value->text, words[i]) == 0)
            return i;
    return -1;
}

bool node_boolean(const struct node *value, bool *result)
{
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", NULL};
    int index = node_find_word(value, words);
    *result = index % 2 == 1;
    return index >= 0;
}

bool entry_check_mapping(const struct entry *entry, struct error *error)
{
    return entry->value->kind == NODE_MAPPING || entry->value->kind == NODE_NOTHING ||
           FAIL_FORM(error, entry, "followed by indented 'key: value' lines");
}

void error_set_form(struct error *error, const struct entry *entry, const char *form)
{
    if (entry->value->text)
        error_set_at(error, DIAG_bad_value, entry->place, "'%.80s' must be %s, not '%.80s'",
                     entry->key, form, entry->value->text);
    else
        error_set_at(error, DIAG_bad_value, entry->place, "'%.80s' must be %s, not a %s",
                     entry->key, form, entry->value->kind == NODE_LIST ? "list" : "mapping");
}

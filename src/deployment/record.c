#include "deployment/record.h"

#include "base/files.h"
#include "base/json.h"
#include "base/text.h"
#include "metadata/tree.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define OPTIONS "pd0nc_options"
#define DIAGNOSTICS "pd0nc_diagnostics"
#define CHECKS_MADE "pd0nc_checks"
#define INCOMING "INCOMING"
/* More would be past what tree_parse takes. */
#define MOST_DIAGNOSTICS 500

void record_put_options(struct attributes *globals, const struct convert_options *options)
{
    struct buffer json = {0};
    json_open(&json, NULL, '{');
    json_string(&json, "compress", compression_names[options->compression]);
    json_bool(&json, "pack", options->pack);
    json_bool(&json, "currents", options->currents);
    json_bool(&json, "no_residue", options->no_residue);
    json_bool(&json, "strict", options->strict);
    json_close(&json, '}');
    attributes_take_text(globals, OPTIONS, &json);
}

/* Appends `path`, with `to` in place of the folder `from` if it lies below that. */
static void put_moved(struct buffer *out, const char *path, const char *from, const char *to)
{
    char *old_start = from && to ? path_join(from, "x") : NULL;
    size_t length = old_start ? strlen(old_start) - 1 : 0;
    char *moved =
        old_start && strncmp(path, old_start, length) == 0 ? path_join(to, path + length) : NULL;
    buffer_puts(out, moved ? moved : path);
    free(old_start);
    free(moved);
}

static void put_diagnostic(const struct diagnostic *diagnostic, const char *incoming,
                           struct buffer *json)
{
    struct buffer source = {0};
    json_open(json, NULL, '{');
    json_string(json, "code", diagnostic_rows[diagnostic->code].code);
    json_string(json, "level", diagnostic_level_name(diagnostic->code));
    if (diagnostic->source) {
        put_moved(&source, diagnostic->source, incoming, INCOMING);
        json_string(json, "source", buffer_text(&source));
    }
    if (diagnostic->line > 0)
        json_count(json, "line", diagnostic->line);
    if (diagnostic->topic)
        json_string(json, "topic", diagnostic->topic);
    json_count(json, "count", diagnostic->count);
    json_string(json, "text", diagnostic->text);
    json_close(json, '}');
    json->failed |= source.failed;
    buffer_free(&source);
}

void diagnostics_put_json(const struct diagnostics *diagnostics, const char *key,
                          const char *incoming, struct buffer *json)
{
    struct diagnostic diagnostic;
    json_open(json, key, '[');
    for (size_t at = 0, count = 0;
         count < MOST_DIAGNOSTICS && diagnostics_next(diagnostics, &at, &diagnostic); count++)
        put_diagnostic(&diagnostic, incoming, json);
    json_close(json, ']');
    json->failed |= diagnostics->packed.failed;
}

void record_put_checks(struct attributes *globals, const struct checks *checks)
{
    struct buffer json = {0};
    checks_put_json(checks, NULL, &json);
    attributes_take_text(globals, CHECKS_MADE, &json);
}

void record_put_findings(struct attributes *globals, const struct diagnostics *diagnostics,
                         const struct checks *checks, const char *incoming)
{
    struct buffer json = {0};
    diagnostics_put_json(diagnostics, NULL, incoming, &json);
    text_escape_json(&json, 0);
    attributes_take_text(globals, DIAGNOSTICS, &json);
    record_put_checks(globals, checks);
}

/* NULL unless the attribute is JSON of that kind. Call tree_free whatever the result. */
static const struct node *parse(struct tree *tree, const struct attributes *globals,
                                const char *name, enum node_kind kind)
{
    const char *json = attributes_text(globals, name);
    struct error ignored;
    *tree = (struct tree){0};
    bool ok = json && tree_parse_json(tree, json, name, &ignored);
    return ok && tree->root.value && tree->root.value->kind == kind ? tree->root.value : NULL;
}

const char *member_text(const struct node *object, const char *key)
{
    const struct node *value = node_member(object, key);
    return value && value->kind == NODE_TEXT ? value->text : "";
}

bool member_is_true(const struct node *object, const char *key)
{
    return strcmp(member_text(object, key), "true") == 0;
}

uint64_t member_count(const struct node *object, const char *key)
{
    return strtoull(member_text(object, key), NULL, 10);
}

/* Other tools add lines to the history, at either end. */
static struct convert_options options_in_history(const char *history)
{
    struct convert_options options = {0};
    char line[200] = "";
    for (const char *at = history; at && (at = strstr(at, "Z: pd0nc ingest ")); at++)
        snprintf(line, sizeof line, "%.*s", (int)strcspn(at, "\n"), at);
    for (char *rest = line, *word; (word = strsep(&rest, " "));) {
        options.pack |= strcmp(word, "--pack") == 0;
        options.currents |= strcmp(word, "--currents") == 0;
        options.no_residue |= strcmp(word, "--no-residue") == 0;
        options.strict |= strcmp(word, "--strict") == 0;
        if (text_find(word, compression_names) >= 0)
            options.compression = (enum compression)text_find(word, compression_names);
    }
    return options;
}

struct convert_options record_options(const struct attributes *globals)
{
    struct tree tree;
    const struct node *object = parse(&tree, globals, OPTIONS, NODE_MAPPING);
    int compression = text_find(member_text(object, "compress"), compression_names);
    struct convert_options options = {
        member_is_true(object, "pack"), member_is_true(object, "currents"),
        member_is_true(object, "no_residue"), member_is_true(object, "strict"),
        (enum compression)GREATER(compression, 0)};
    if (!object)
        options = options_in_history(attributes_text(globals, "history"));
    tree_free(&tree);
    return options;
}

bool record_tells_of_residue(const struct attributes *globals)
{
    const char *history = attributes_text(globals, "history");
    if (attributes_find(globals, OPTIONS))
        return !record_options(globals).no_residue;
    /* The option may have been typed in short. */
    return history && strstr(history, "pd0nc ") && !strstr(history, " --n");
}

static const char *after_line(const char *text)
{
    text += strcspn(text, "\n");
    return text + (*text != '\0');
}

/* A line for each check, as "course: fail, 12.5 degree", and a warning for each that failed. */
static void checks_in_prose(const struct attributes *globals, struct checks *checks)
{
    const char *warning = attributes_text(globals, "currents_checks_warnings");
    for (const char *line = attributes_text(globals, "currents_checks"); line && *line;
         line = after_line(line)) {
        char name[32];
        char verdict[8];
        int used = 0;
        if (sscanf(line, "%31[a-z_]: %7[a-z], %n", name, verdict, &used) != 2 ||
            check_named(name) == CHECKS)
            continue;
        struct check *check = &checks->at[check_named(name)];
        *check = (struct check){.made = true,
                                .failed = strcmp(verdict, "fail") == 0,
                                .value = strtod(line + used, NULL)};
        if (check->failed && warning) {
            check_explain(check, "%.*s", (int)strcspn(warning, "\n"), warning);
            warning = after_line(warning);
        }
    }
}

void record_checks(const struct attributes *globals, struct checks *checks)
{
    struct tree tree;
    const struct node *list = parse(&tree, globals, CHECKS_MADE, NODE_LIST);
    *checks = (struct checks){0};
    if (!list)
        checks_in_prose(globals, checks);
    for (size_t i = 0; list && i < node_count(list); i++) {
        const struct node *object = node_entry(list, i)->value;
        enum check_id id = check_named(member_text(object, "name"));
        if (id != CHECKS)
            checks->at[id] =
                (struct check){.made = true,
                               .failed = strcmp(member_text(object, "verdict"), "fail") == 0,
                               .value = strtod(member_text(object, "value"), NULL)};
    }
    tree_free(&tree);
}

static void diagnostics_in_prose(const struct attributes *globals, struct diagnostics *diagnostics)
{
    struct checks checks = {0};
    checks_in_prose(globals, &checks);
    for (enum check_id id = 0; id < CHECKS; id++)
        if (checks.at[id].failed)
            check_diagnose(id, &checks.at[id], NULL, diagnostics);
}

void diagnostics_take_json(struct diagnostics *diagnostics, const struct node *array,
                           const char *incoming)
{
    struct buffer source = {0};
    for (size_t i = 0; array && i < node_count(array); i++) {
        const struct node *object = node_entry(array, i)->value;
        enum diagnostic_code code = diagnostic_code_named(member_text(object, "code"));
        source.length = 0;
        put_moved(&source, member_text(object, "source"), INCOMING, incoming);
        if (code != DIAG_NONE)
            diagnostics_add_once(
                diagnostics, &(struct diagnostic){
                                 code, buffer_text(&source), member_count(object, "count"),
                                 member_text(object, "topic"), (size_t)member_count(object, "line"),
                                 member_text(object, "text")});
    }
    buffer_free(&source);
}

void record_diagnostics(const struct attributes *globals, const char *incoming,
                        struct diagnostics *diagnostics)
{
    struct tree tree;
    const struct node *list = parse(&tree, globals, DIAGNOSTICS, NODE_LIST);
    if (list)
        diagnostics_take_json(diagnostics, list, incoming);
    else
        diagnostics_in_prose(globals, diagnostics);
    tree_free(&tree);
}

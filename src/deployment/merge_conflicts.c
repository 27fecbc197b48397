#include "deployment/merge_conflicts.h"

#include "base/log.h"
#include "metadata/tree.h"

#include <string.h>

/* True if `b` says all that `a` does. */
static bool is_upheld(const struct node *a, const struct node *b)
{
    if (!b || a->kind != b->kind || (a->kind == NODE_LIST && node_count(a) != node_count(b)))
        return false;
    for (size_t i = 0; i < node_count(a); i++) {
        const struct entry *entry = node_entry(a, i);
        if (!is_upheld(entry->value,
                       entry->key ? node_member(b, entry->key) : node_entry(b, i)->value))
            return false;
    }
    return a->kind != NODE_TEXT || strcmp(a->text, b->text) == 0;
}

static bool check_deployment(const char *path, const struct node *alone, const struct node *joined,
                             struct error *error)
{
    for (size_t i = 0; joined && i < node_count(joined); i++) {
        const struct entry *entry = node_entry(joined, i);
        const struct node *own = node_member(alone, entry->key);
        /* Tracks are merged. */
        if (strcmp(entry->key, "join") == 0 || (own && strcmp(entry->key, "track") == 0))
            continue;
        if (!own)
            diagnose_fully((struct diagnostic){DIAG_metadata_replaced, path, .topic = entry->key},
                           "had no '%s' under deployment, and gets that of another input",
                           entry->key);
        else if (!is_upheld(own, entry->value))
            return FAIL(error, DIAG_archives_disagree,
                        "%s: has another '%s' under deployment than a later input; give the right "
                        "one with -m, or convert them apart",
                        path, entry->key);
    }
    return true;
}

static bool compare(const char *path, const struct node *alone, const struct node *joined,
                    struct error *error)
{
    struct buffer keys = {0};
    if (!check_deployment(path, node_member(alone, "deployment"), node_member(joined, "deployment"),
                          error))
        return false;
    for (size_t i = 0; i < node_count(alone); i++) {
        const struct entry *entry = node_entry(alone, i);
        if (strcmp(entry->key, "deployment") != 0 && strcmp(entry->key, "history") != 0 &&
            !is_upheld(entry->value, node_member(joined, entry->key))) {
            buffer_separate(&keys, ", ");
            buffer_puts(&keys, entry->key);
        }
    }
    if (keys.length > 0)
        diagnose(DIAG_metadata_replaced, path,
                 "a later input's metadata replaces its %s; -m can give what suits them all",
                 buffer_text(&keys));
    buffer_free(&keys);
    return true;
}

bool merge_conflicts_check(const char *path, const char *alone, const char *joined,
                           struct error *error)
{
    const char *const texts[] = {alone, joined};
    struct tree trees[2] = {0};
    bool ok = true;
    if (strcmp(alone, joined) == 0)
        return true;
    for (size_t i = 0; ok && i < COUNT_OF(trees); i++)
        ok = tree_parse_json(&trees[i], texts[i], path, error);
    ok = ok && compare(path, trees[0].root.value, trees[1].root.value, error);
    tree_free(&trees[0]);
    tree_free(&trees[1]);
    return ok;
}

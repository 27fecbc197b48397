#include "deployment/metadata_change.h"

#include "base/log.h"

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

bool metadata_change_read(struct metadata_change *change, const char *path, const char *before,
                          const char *after, struct error *error)
{
    *change = (struct metadata_change){0};
    return tree_parse_json(&change->after, after, path, error) &&
           tree_parse_json(&change->before, before, path, error);
}

void metadata_change_free(struct metadata_change *change)
{
    tree_free(&change->before);
    tree_free(&change->after);
}

/* NULL for a section too, since an attribute may have the name of one. */
static const struct node *value_at(const struct node *node, const char *const *keys)
{
    for (; *keys; keys++)
        node = node_member(node, *keys);
    return node && node->kind != NODE_MAPPING ? node : NULL;
}

struct key_change metadata_change_of(const struct metadata_change *change, const char *const *keys)
{
    const struct node *before = value_at(change->before.root.value, keys);
    const struct node *after = value_at(change->after.root.value, keys);
    return (struct key_change){before, after, before && is_upheld(before, after),
                               before ? before->text : NULL};
}

static bool drops_keys(const struct node *before, const struct node *after)
{
    for (size_t i = 0; before->kind == NODE_MAPPING && i < node_count(before); i++)
        if (drops_keys(node_entry(before, i)->value,
                       node_member(after, node_entry(before, i)->key)))
            return true;
    return !after;
}

bool metadata_change_drops_keys(const struct metadata_change *change)
{
    return change->before.root.value &&
           drops_keys(change->before.root.value, change->after.root.value);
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

bool metadata_change_check_join(const char *path, const char *alone, const char *joined,
                                struct error *error)
{
    struct metadata_change change;
    bool ok = metadata_change_read(&change, path, alone, joined, error) &&
              compare(path, change.before.root.value, change.after.root.value, error);
    metadata_change_free(&change);
    return ok;
}

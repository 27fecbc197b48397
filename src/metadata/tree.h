/* One YAML file as a tree, with its aliases and merge keys resolved. */
#ifndef PD0NC_METADATA_TREE_H
#define PD0NC_METADATA_TREE_H

#include "base/buffer.h"
#include "base/place.h"

/* NODE_NOTHING is a null, or a text of blanks alone. */
enum node_kind { NODE_NOTHING, NODE_TEXT, NODE_LIST, NODE_MAPPING };

/* A key and its value, or an item of a list. */
struct entry {
    const char *key; /* NULL in a list */
    struct place place;
    const struct node *value;
    bool quoted;   /* its key is, so it is meant letter for letter */
    bool borrowed; /* through an alias or a merge key */
};

struct node {
    enum node_kind kind;
    char *text; /* of a scalar, without line ends at its end */
    bool plain; /* neither quoted nor a block, so possibly a number */
    bool cut;   /* the comment after it looks like the rest of it */
    struct buffer entries;
    char *anchor;
    bool aliased;
    size_t values, bytes, height; /* with aliases expanded */
    struct node *older;
};

static inline size_t node_count(const struct node *node)
{
    return node->entries.length / sizeof(struct entry);
}

static inline const struct entry *node_entry(const struct node *node, size_t index)
{
    return (const struct entry *)node->entries.data + index;
}

/* The value of a key; NULL if there is none, or if `mapping` is NULL or no mapping. */
const struct node *node_member(const struct node *mapping, const char *key);

struct tree {
    struct entry root; /* its value is NULL if the file holds nothing */
    struct node *newest;
    bool doubtful_charset;
};

/* `raw` is a file in any encoding that charset_decode knows, perhaps with a word processor's
 * quotes and blanks. `name` must outlive the tree. Call tree_free whatever the result. */
bool tree_parse(struct tree *tree, const struct buffer *raw, const char *name, struct error *error);
/* The same for JSON that pd0nc wrote. */
bool tree_parse_json(struct tree *tree, const char *json, const char *name, struct error *error);
void tree_free(struct tree *tree);

/* Reading the entries. Lists of words end in NULL. */

/* The position of the entry's key among `keys`; or -1, with an error that suggests the right one.
 * `owner` names the mapping that holds the entry. */
int entry_find_key(const struct entry *entry, const char *const *keys, const char *owner,
                   struct error *error);

/* The position of a text value among `words`, in any case, or -1. */
int node_find_word(const struct node *value, const char *const *words);

/* False if the value is no boolean. */
bool node_boolean(const struct node *value, bool *result);

/* Fails unless the value is a mapping or nothing. */
bool entry_check_mapping(const struct entry *entry, struct error *error);

/* Says that the entry's value must be `form`. */
void error_set_form(struct error *error, const struct entry *entry, const char *form);
#define FAIL_FORM(error, entry, form) (error_set_form(error, entry, form), false)

#endif

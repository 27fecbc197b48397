/* The files and the failures that a catalogue is made from, before any header is read. */
#ifndef PD0NC_CATALOG_FINDS_H
#define PD0NC_CATALOG_FINDS_H

#include "catalog/entry.h"

struct find {
    struct catalog_entry entry;
    /* Printable, and resolved but for its last part. That of a failed source is its output's. */
    char *place;
    size_t operand_length; /* of the start of that which is the operand's folder */
    bool needs_reading;
    bool was_named;  /* as an operand */
    bool is_dropped; /* it gets no entry of its own */
};

/* Start from {0}. */
struct finds {
    struct buffer list;  /* of struct find, sorted by place */
    struct buffer roots; /* see struct catalog */
};

static inline size_t finds_count(const struct finds *finds)
{
    return finds->list.length / sizeof(struct find);
}

static inline struct find *finds_at(const struct finds *finds, size_t index)
{
    return (struct find *)finds->list.data + index;
}

/* Each file is found once, with the failures that ingest has noted for it. Only an operand that
 * leads nowhere is an error. Call finds_free whatever the result. */
bool finds_collect(struct finds *finds, const char *const *paths, size_t count,
                   struct error *error);
void finds_free(struct finds *finds);

/* The one at this path, by whatever way that leads to its folder; or NULL. */
struct find *finds_look_up(const struct finds *finds, const char *path);

#endif

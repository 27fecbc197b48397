/* A check of every attribute as pd0nc generated it, by which later edits are known. It is text, and
 * docs/residue.md is its definition. */
#ifndef PD0NC_DEPLOYMENT_FINGERPRINT_H
#define PD0NC_DEPLOYMENT_FINGERPRINT_H

#include "netcdf/schema.h"

#define FINGERPRINT_DIGEST "pd0nc_generated"
#define FINGERPRINT_ATTRIBUTE "pd0nc_fingerprint"
#define HISTORY "history"

/* An owner of attributes is a variable's name, or "" for the file. Place 0 is the file's. */
const char *owner_at(const struct schema *schema, size_t place);

/* NULL if there is no such variable. */
struct attributes *owner_attributes(const struct schema *schema, const char *owner);

/* False for what tells of the file's own making, which each new file says anew; and for the
 * history, which is checked line by line. */
bool fingerprint_covers(const char *owner, const char *name);

/* Never 0, which stands for an attribute that is absent; but 0 for NULL. */
uint32_t check_of_attribute(const struct attribute *attribute);
uint32_t check_of_line(const char *line, size_t length);

/* To write one, start each owner's line and add its checks. A check of 0 is left out. */
void fingerprint_start_line(struct buffer *out, const char *owner);
void fingerprint_add(struct buffer *out, const char *name, uint32_t check);

/* Appends that of all the attributes that it covers. */
void fingerprint_of(const struct schema *schema, struct buffer *out);

struct fingerprint_entry {
    char name[257];
    uint32_t check;
};

/* Where the owner's checks start, or NULL if it has no line. */
const char *fingerprint_line(const char *fingerprint, const char *owner);

/* Reads one of a line's checks, and moves past it. False after the last, or if `*at` is NULL. */
bool fingerprint_next(const char **at, struct fingerprint_entry *entry);

/* 0 if the line has no such name. */
uint32_t fingerprint_find(const char *line, const char *name);

/* It does not depend on the order of variables and attributes, nor on the history. */
struct fingerprint_digest {
    char hex[9];
};

struct fingerprint_digest fingerprint_digest(const char *fingerprint);

#endif

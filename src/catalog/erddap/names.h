/* The names that a file may take as its recording grows.
 *
 * A template is a file's name with a placeholder for each field that growth can change. */
#ifndef PD0NC_CATALOG_ERDDAP_NAMES_H
#define PD0NC_CATALOG_ERDDAP_NAMES_H

#include "netcdf/stored_file.h"

#define STAMP_SIZE sizeof "20240110T120000Z"

/* How much of a name a pattern leaves open, widest first. All but the last leave the end, the time
 * of creation and any field that is no time. They differ in the start, which moves as the time in
 * the water is found, or while the first burst or dive is unfinished. */
enum name_match {
    MATCH_ANY_START,
    MATCH_TWO_DAYS, /* the start's day and the next */
    MATCH_DAY,
    MATCH_START,
    MATCH_EXACTLY,
};

/* A global attribute's text, and a time among them as a name spells it; "" if there is none. */
const char *name_global(const struct stored_file *file, const char *attribute);
const char *name_stamp(const struct stored_file *file, const char *attribute, char out[STAMP_SIZE]);

/* Appends the file's. That is its plain name, if no rule gave it that. */
void name_put_template(const struct stored_file *file, struct buffer *out);

/* Adds patterns for fnmatch to a list of names, unless it has them. */
void name_add_patterns(const char *name, const char *template, enum name_match match,
                       struct buffer *patterns);

/* Appends one of Java's regular expressions, which matches what any of the patterns does. */
void name_put_regex(const struct buffer *patterns, struct buffer *out);

#endif

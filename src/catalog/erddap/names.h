/* The names that a file may take as its recording grows, and the deployment that it belongs to.
 *
 * A template is a file's name with a placeholder for each field that growth can change. */
#ifndef PD0NC_CATALOG_ERDDAP_NAMES_H
#define PD0NC_CATALOG_ERDDAP_NAMES_H

#include "netcdf/stored_file.h"

/* How much of a name a pattern leaves open. Both of the first two leave the end, the time of
 * creation, and any other field that is no time. */
enum name_match {
    MATCH_DAY, /* and the start's time of day, which moves as the time in the water is found */
    MATCH_START,
    MATCH_EXACTLY,
};

/* Appends the file's. That is its plain name, if no rule gave it that. */
void name_put_template(const struct stored_file *file, struct buffer *out);

/* Appends a pattern for fnmatch. */
void name_put_pattern(const char *name, const char *template, enum name_match match,
                      struct buffer *out);

/* Appends the same pattern as one of Java's regular expressions. */
void name_put_regex(const char *pattern, struct buffer *out);

/* Appends lines that are the same for the files of one deployment, however long it has run, and
 * tell it from any other in their folder. The first is fit to be its name. */
void name_put_deployment(const struct stored_file *file, const char *template, struct buffer *out);

#endif

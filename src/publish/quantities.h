/* What a profile's `holds` can name: a word of the table of variables, or any variable of an
 * archive. */
#ifndef PD0NC_PUBLISH_QUANTITIES_H
#define PD0NC_PUBLISH_QUANTITIES_H

#include "base/place.h"
#include "deployment/variables.h"

/* The row that is made for a variable that a profile calls by its name in an archive. Its
 * attributes are the archive's, and so are known only with the deployment. */
struct named_row {
    struct variable_row row;
    char name[ARCHIVE_NAME_SIZE];
    struct spelt_unit units[2];
    struct named_row *older;
};

/* Start from NULL. */
void named_rows_free(struct named_row *newest);

/* True for a row of that kind. */
static inline bool row_is_named(const struct variable_row *row)
{
    return row->published.role == AS_MEASUREMENT && !row->published.long_name;
}

/* A word wins over a variable of the same name. One name always gives one row, which is added to
 * `made` if need be. NULL, with an error at `place`, if no profile can hold it. */
const struct variable_row *quantity_named(struct named_row **made, const char *name,
                                          struct place place, struct error *error);

/* Its type in a published file, unless the profile names another. */
enum value_type quantity_type(const struct variable_row *row);

#endif

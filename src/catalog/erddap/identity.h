/* Which files share a dataset, and what it is called, by what stays the same as a recording grows.
 * `template` is the file's, as in names.h. */
#ifndef PD0NC_CATALOG_ERDDAP_IDENTITY_H
#define PD0NC_CATALOG_ERDDAP_IDENTITY_H

#include "netcdf/stored_file.h"

/* Appends lines that are equal for files that share a dataset. The first is what the metadata calls
 * the deployment, and is empty if it does not say. */
void identity_put_kind(const struct stored_file *file, const char *template, struct buffer *out);

/* Appends lines that tell a dataset that starts with this file from any other in its folder. The
 * first is fit to be read in its ID. */
void identity_put_label(const struct stored_file *file, const char *template, struct buffer *out);

/* True if the file's name says which deployment it is of. */
bool identity_is_in_name(const struct stored_file *file, const char *template);

#endif

/* One file as ERDDAP's table: its columns, their roles and the attributes that it requires. */
#ifndef PD0NC_CATALOG_ERDDAP_TABLE_H
#define PD0NC_CATALOG_ERDDAP_TABLE_H

#include "netcdf/stored_file.h"

/* Appends the dataset's <addAttributes> to `settings`, and to `lacking` the names of the required
 * ones that have only a stand-in. `columns` is a list of names: each column's, and then its
 * <dataVariable>. A file without a time or currents is an error. */
bool erddap_describe_table(const struct stored_file *file, struct buffer *settings,
                           struct buffer *lacking, struct buffer *columns, struct error *error);

/* Appends a line that tells a moving platform from a fixed one, and one mooring from another. */
void erddap_put_site(const struct stored_file *file, struct buffer *out);

#endif

/* The checksums by which a published file shows that it is as it was written. They know nothing of
 * profiles, and cover whatever variables the file has. docs/publish.md is their definition. */
#ifndef PD0NC_PUBLISH_CHECKSUMS_H
#define PD0NC_PUBLISH_CHECKSUMS_H

#include "netcdf/chunk_store.h"
#include "netcdf/stored_file.h"

#define CHECKSUMS_ATTRIBUTE "pd0nc_checksums"

/* Adds the attribute to a file that is complete but for it. `store` has filled the file and is
 * finished; the variables that went through it are not read again. */
bool checksums_write(const struct safe_file *output, const struct chunk_store *store,
                     struct error *error);

/* False for a published file of a version that wrote none. */
bool checksums_expected(const struct stored_file *file);

/* `variables` gets the number of those that were found right. */
bool checksums_verify(const struct stored_file *file, size_t *variables, struct error *error);

#endif

/* The schema of an archive that is being read. */
#ifndef PD0NC_NETCDF_STORED_SCHEMA_H
#define PD0NC_NETCDF_STORED_SCHEMA_H

#include "netcdf/stored_file.h"

/* Fills a schema, from {0}, with the variables that have an archive's shapes, and passes over any
 * that someone has added. What xarray adds in saving a file is left out. A published file is an
 * error. */
bool stored_schema(const struct stored_file *stored_file, struct schema *schema,
                   struct error *error);

#endif

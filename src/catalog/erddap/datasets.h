/* The entries of ERDDAP's datasets.xml that serve published files or archives. */
#ifndef PD0NC_CATALOG_ERDDAP_DATASETS_H
#define PD0NC_CATALOG_ERDDAP_DATASETS_H

#include "base/buffer.h"
#include "base/error.h"

/* Appends one <dataset> for each kind of file among them. It forks. */
bool erddap_describe(const char *const *paths, size_t count, struct buffer *out,
                     struct error *error);

#endif

/* Where ERDDAP looks for a dataset's files, and by what names. */
#ifndef PD0NC_CATALOG_ERDDAP_SEARCH_H
#define PD0NC_CATALOG_ERDDAP_SEARCH_H

#include "catalog/erddap/served_file.h"

/* Appends <fileDir>, <fileNameRegex> and their kin. It reads the folders, and so it forks. */
bool put_search(const struct served_file *first, struct buffer *out, struct error *error);

#endif

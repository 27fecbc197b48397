/* ERDDAP's ioos_category of a variable, by what its row in the tables says of it. */
#ifndef PD0NC_CATALOG_ERDDAP_CATEGORIES_H
#define PD0NC_CATALOG_ERDDAP_CATEGORIES_H

/* For a variable's name in an archive, or its pd0nc_holds in a published file. */
const char *ioos_category(const char *meaning);

#endif

/* A catalogue as text. Each function appends all of it. */
#ifndef PD0NC_CATALOG_FORMATS_H
#define PD0NC_CATALOG_FORMATS_H

#include "catalog/catalog.h"

/* For people, with the causes of errors and warnings below it. */
void catalog_put_table(const struct catalog *catalog, struct buffer *out);

void catalog_put_csv(const struct catalog *catalog, struct buffer *out);

/* A line for each entry. */
void catalog_put_json(const struct catalog *catalog, struct buffer *out);

/* A GeoJSON FeatureCollection of STAC Items. It warns of entries that can be none. */
void catalog_put_stac(const struct catalog *catalog, struct buffer *out);

#endif

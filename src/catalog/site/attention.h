/* What needs attention in a catalogue, grouped by what became of the entries, and then by cause. */
#ifndef PD0NC_CATALOG_SITE_ATTENTION_H
#define PD0NC_CATALOG_SITE_ATTENTION_H

#include "catalog/catalog.h"

/* Appends HTML, whose length is bounded whatever the number of entries. */
void attention_put(struct buffer *out, const struct catalog *catalog);

#endif

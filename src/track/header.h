/* The header of a track's table: which column holds what. */
#ifndef PD0NC_TRACK_HEADER_H
#define PD0NC_TRACK_HEADER_H

#include "base/place.h"
#include "track/csv.h"
#include "track/headings.h"

#define NO_COLUMN SIZE_MAX

struct header {
    size_t columns[COLUMNS]; /* NO_COLUMN for those that are absent */
    struct meaning meanings[COLUMNS];
    size_t width;
    bool vague_zone; /* "zone" or "offset" can be other things than a time zone */
};

/* Leaves `csv` on the header's row. */
bool header_find(struct header *header, struct csv *csv, const char *text, const char *name,
                 struct error *error);

#endif

/* The words of a track's table: headings, units, and marks for a missing value. */
#ifndef PD0NC_TRACK_HEADINGS_H
#define PD0NC_TRACK_HEADINGS_H

#include "base/common.h"

enum column {
    /* Each of these four is a latitude's, and then a longitude's. */
    COLUMN_LATITUDE,
    COLUMN_LONGITUDE,
    COLUMN_ARC_MINUTES,
    COLUMN_ARC_SECONDS = COLUMN_ARC_MINUTES + 2,
    COLUMN_HEMISPHERE = COLUMN_ARC_SECONDS + 2,
    COLUMN_TIME = COLUMN_HEMISPHERE + 2,
    COLUMN_DATE,
    COLUMN_ZONE,
    COLUMN_YEAR,
    COLUMN_MONTH,
    COLUMN_DAY,
    COLUMN_HOUR,
    COLUMN_MINUTE,
    COLUMN_SECOND,
    COLUMNS,
};

/* What a heading, or a cell in a row of units, says of its column's values. */
struct meaning {
    bool negative; /* degrees south or west */
    bool packed;   /* degrees and minutes run together */
    bool local;    /* in a zone that it does not name */
    bool zoned;
    int64_t zone; /* ticks east of Greenwich */
    bool ordered; /* a form such as dd/mm/yyyy gives the order of dates */
    int order;
};

/* For messages. */
const char *heading_of(enum column column);

/* 0 unless the cell is a heading of this column. Where several are, the highest is meant: "lat"
 * rather than "gps_lat", and "UTC time" rather than "time". */
int heading_rank(const char *cell, enum column column, struct meaning *meaning);

/* Is it the column's heading again, or a unit that it can be in? Adds to `meaning`. */
bool heading_is_unit(const char *cell, enum column column, struct meaning *meaning);

/* Empty, or a mark for "missing". */
bool heading_is_absent(const char *cell);

/* What a program writes for a sum that failed, such as #DIV/0! or inf. */
bool heading_is_failed_number(const char *cell);

/* The label of a row such as "Total". */
bool heading_is_summary(const char *cell);

/* 1 for "N" or "north" as a latitude's hemisphere, -1 for "S", and so on; else 0. */
int heading_hemisphere(const char *cell, enum column column);

#endif

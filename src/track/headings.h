/* The words of a track file: headings, units, and marks for a missing value. */
#ifndef PD0NC_TRACK_HEADINGS_H
#define PD0NC_TRACK_HEADINGS_H

#include "base/common.h"

enum column { COLUMN_LATITUDE, COLUMN_LONGITUDE, COLUMN_TIME, COLUMN_DATE, COLUMNS };

/* For messages. */
const char *heading_of(enum column column);

/* Is the cell the column's heading? Is it that of a column that holds its hemisphere? */
bool heading_names(const char *cell, enum column column);
bool heading_names_hemisphere(const char *cell, enum column column);

/* The column's heading again, or the unit in which it is assumed to be. */
bool heading_is_unit(const char *cell, enum column column);

/* That, or empty, or a mark for "missing". */
bool heading_is_absent(const char *cell, enum column column);

/* "S" for a latitude, or "W" for a longitude. */
bool heading_is_negative(const char *cell, enum column column);

#endif

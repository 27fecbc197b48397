/* A track as a table: CSV and its relatives. */
#ifndef PD0NC_TRACK_TABLE_H
#define PD0NC_TRACK_TABLE_H

#include "track/fixes.h"

/* `text` is as charset_decode gives it. */
bool table_read(struct fixes *fixes, const char *text);

#endif

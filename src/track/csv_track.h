/* A track as a table: CSV and its relatives. */
#ifndef PD0NC_TRACK_CSV_TRACK_H
#define PD0NC_TRACK_CSV_TRACK_H

#include "track/fixes.h"

/* `text` is as charset_decode gives it. */
bool csv_track_read(struct fixes *fixes, const char *text);

#endif

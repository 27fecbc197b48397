/* Numbers, positions and durations as people type them. */
#ifndef PD0NC_BASE_QUANTITY_H
#define PD0NC_BASE_QUANTITY_H

#include "base/common.h"

/* Takes blanks, no-break spaces included, off both ends, in place. Returns the new start. */
char *quantity_trim(char *text);

/* Turns each blank of any kind into a space, in place. Returns `text`. */
char *quantity_plain_blanks(char *text);

/* A number from `least` to `most`. A decimal comma is read only if the range rules out that it
 * separates thousands. */
bool quantity_number(const char *text, double least, double most, double *value);

enum axis { AXIS_LATITUDE, AXIS_LONGITUDE };

/* Decimal degrees, signed or with the hemisphere's letter. Longitudes past 180 become negative. */
bool quantity_degrees(const char *text, enum axis axis, double *value);

/* What quantity_degrees takes, for messages. */
const char *quantity_degrees_form(enum axis axis);

/* "90 min", "1 h 30 min", "PT6H" or plain seconds, as a positive number of ticks. */
bool quantity_duration(const char *text, int64_t *ticks);

#endif

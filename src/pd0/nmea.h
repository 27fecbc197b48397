/* GGA, VTG and HDT messages. A function that takes a `fix` fills in the part that a valid message
 * gives, and leaves it alone for any other. */
#ifndef PD0NC_PD0_NMEA_H
#define PD0NC_PD0_NMEA_H

#include "base/bytes.h"
#include "pd0/fix.h"

/* A sentence as text. A checksum must be right if there is one. */
void nmea_read_sentence(const uint8_t *text, size_t size, struct pd0_fix *fix);

/* WinRiver's binary form, which follows a name of `name_size` bytes. */
void nmea_read_packed(const uint8_t *message, size_t size, size_t name_size, struct pd0_fix *fix);

/* True for a message, in either form, that is neither GGA nor VTG. */
bool nmea_is_other(const uint8_t *message, size_t size);

/* `course` is in degrees from true north. */
void nmea_set_velocity(struct pd0_fix *fix, double speed, double course);

/* The true heading of an HDT message in either spelling; NAN for anything else. */
double nmea_sentence_heading(const uint8_t *text, size_t size);
double nmea_packed_heading(const uint8_t *message, size_t size, size_t name_size);

#endif

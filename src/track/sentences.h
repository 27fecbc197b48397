/* A track as a log of NMEA 0183 sentences: RMC, GGA, GLL and GNS, and ZDA for the date. */
#ifndef PD0NC_TRACK_SENTENCES_H
#define PD0NC_TRACK_SENTENCES_H

#include "track/fixes.h"

/* True if one of those sentences stands anywhere in the text. */
bool sentences_recognise(const char *text);

bool sentences_read(struct fixes *fixes, const char *text);

#endif

/* A time as text, by a format in the manner of strftime. Every time is as long as any other. */
#ifndef PD0NC_PUBLISH_TIME_TEXT_H
#define PD0NC_PUBLISH_TIME_TEXT_H

#include "base/common.h"

#define ISO_TIME_FORMAT "%Y-%m-%dT%H:%M:%S.%fZ"
#define LONGEST_TIME_TEXT 64

/* What a format must be, for messages. */
#define TIME_TEXT_FORM                                                                             \
    "a text that comes to 64 bytes at most, in which % is followed by Y, m, d, j, H, M, S, f or %"

/* 0 for a format that is not of that form. */
size_t time_text_length(const char *format);

/* Writes that many bytes, without a NUL. What the format leaves out of the time is cut off. */
void time_text_put(const char *format, int64_t ticks, char *text);

#endif

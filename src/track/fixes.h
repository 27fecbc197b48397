/* Reads the positions of a track's CSV file. */
#ifndef PD0NC_TRACK_FIXES_H
#define PD0NC_TRACK_FIXES_H

#include "base/buffer.h"
#include "base/error.h"

struct fix {
    int64_t time;
    double latitude, longitude; /* the longitude is from -180 to just below 180 */
    size_t line;
    bool interpolated; /* between fixes that are lost, so it gives no velocity */
};

/* Fills `fixes` with one `struct fix` or more, in the order of the file. `text` is as text_decode
 * gives it, and `name` is for messages. The caller frees `fixes` whatever the result. */
bool fixes_read(struct buffer *fixes, const char *text, const char *name, struct error *error);

#endif

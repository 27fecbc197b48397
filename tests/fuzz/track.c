/* Fuzzes a track's file: a table, NMEA or GPX, by its content, and looks up times in whatever it
 * gives. */
#include "track/track.h"
#include "base/calendar.h"
#include "fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer content = {0};
    struct error error = {0};
    buffer_append(&content, data, size);
    struct track *track =
        track_parse(&content, "track.csv",
                    &(struct track_setting){36500 * TICKS_PER_DAY, .quiet = true}, &error);
    if (!track && error.fault != FAULT_USAGE)
        abort();
    for (int64_t day = 0; track && day < 25000; day += 127) {
        struct track_point point;
        if (track_locate(track, day * TICKS_PER_DAY, &point) &&
            !(fabs(point.latitude) <= 90 && fabs(point.longitude) <= 180))
            abort();
    }
    size_t count = 0;
    const struct fix *fixes = track ? track_fixes(track, INT64_MIN, INT64_MAX, 0, &count) : NULL;
    for (size_t i = 0; i < count; i++) {
        struct track_velocity velocity;
        if (track_velocity(track, fixes[i].time, fixes[i].time + (int64_t)(i % 3) * 70,
                           &velocity) &&
            !isfinite(velocity.east + velocity.north + velocity.uncertainty))
            abort();
    }
    track_free(track);
    buffer_free(&content);
    return 0;
}

/* Fuzzes the readers of typed angles, times and durations, and of a logger's timestamps. */
#include "base/buffer.h"
#include "base/calendar.h"
#include "base/quantity.h"
#include "fuzz/fuzz.h"
#include "pd0/logger.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer copy = {0};
    struct readings readings;
    double value;
    int64_t ticks;
    buffer_append(&copy, data, size);
    const char *text = buffer_text(&copy);
    require(!quantity_degrees(text, AXIS_LATITUDE, &value) || fabs(value) <= 90);
    require(!quantity_packed_degrees(text, AXIS_LONGITUDE, &value) || fabs(value) <= 180);
    require(!quantity_declination(text, &value) || fabs(value) <= 180);
    require(!quantity_duration(text, &ticks) || ticks > 0);
    require(!calendar_find(text, size, &readings) || readings.timed);
    require(!isinf(pd0_logger_time(text, &(struct pd0_ensemble){.time = 19000 * TICKS_PER_DAY})));
    ticks = calendar_parse(text);
    if (ticks >= 0 && calendar_from_ticks(ticks).year <= 9999)
        require(calendar_parse(calendar_format(ticks, (char[CALENDAR_TEXT_SIZE]){0})) == ticks);
    buffer_free(&copy);
    return 0;
}

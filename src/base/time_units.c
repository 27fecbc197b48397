#include "base/time_units.h"

#include "base/calendar.h"
#include "base/text.h"

#include <string.h>

bool time_units_read(const char *text, double *length, int64_t *epoch)
{
    static const struct {
        const char *start;
        double seconds;
    } units[] = {{"seconds since ", 1},
                 {"minutes since ", 60},
                 {"hours since ", 3600},
                 {"days since ", 86400}};
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (text_starts_with(text, units[i].start)) {
            *length = units[i].seconds * TICKS_PER_SECOND;
            *epoch = calendar_parse(text + strlen(units[i].start));
            return *epoch >= calendar_to_ticks(&(struct civil_time){1583, 1, 1});
        }
    }
    return false;
}

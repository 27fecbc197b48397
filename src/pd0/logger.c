#include "pd0/logger.h"

#include "base/calendar.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>

/* Pinging that takes no longer is lost in the tolerance of the clock's check. */
#define SHORT_ENSEMBLE (150 * TICKS_PER_SECOND)

/* As syslog writes it, "Apr 24 00:01:58", or C's ctime, with a weekday before and the year after.
 */
static int64_t read_without_year(const char *prefix, int64_t clock, struct readings *found)
{
    const char *colon = strchr(prefix, ':');
    if (!colon || colon - prefix < 8 || !isalpha((uint8_t)prefix[*prefix == '[']))
        return NO_TIME;
    const char *hour = colon - 2;
    const char *after = hour + strspn(hour, "0123456789:.");
    bool has_year = *after == ' ' && strspn(after + 1, "0123456789") == 4;
    for (int step = -1; step <= 1 && (has_year || clock != NO_TIME); step++) {
        char year[16];
        char text[160];
        if (has_year)
            snprintf(year, sizeof year, "%.4s", after + 1);
        else
            snprintf(year, sizeof year, "%d", calendar_from_ticks(clock).year + step);
        snprintf(text, sizeof text, "%.*s%s %.*s", (int)LESSER(hour - prefix, 64), prefix, year,
                 (int)LESSER(after - hour, 32), hour);
        int64_t time = calendar_find(text, strlen(text), found) ? calendar_only(found) : NO_TIME;
        if (time != NO_TIME && (has_year || llabs(time - clock) <= 7 * TICKS_PER_DAY))
            return time;
    }
    return NO_TIME;
}

double pd0_logger_time(const char *prefix, const struct pd0_ensemble *ensemble)
{
    struct readings found;
    if (!prefix)
        return NAN;
    int64_t time = calendar_find(prefix, strlen(prefix), &found)
                       ? calendar_settle(&found, ensemble->time, ensemble->time)
                       : read_without_year(prefix, ensemble->time, &found);
    return time == NO_TIME ? NAN : (double)(time * 10 + found.thousandths) / 1000;
}

/* The pings in an ensemble, times the time between them. */
static int64_t duration(const struct pd0_ensemble *ensemble)
{
    struct pd0_extent extent = ensemble->shape->blocks[PD0_FIXED_LEADER];
    const uint8_t *leader = ensemble->bytes + extent.offset;
    if (extent.length < 25)
        return 0;
    return (int64_t)le_to_u16(leader + 10) * (leader[22] * 6000 + leader[23] * 100 + leader[24]);
}

/* An ensemble bears the time of its start, and reaches the logger at its end. */
double pd0_logger_lead(const struct pd0_ensemble *ensemble)
{
    if (isnan(ensemble->logger_time) || ensemble->time == NO_TIME)
        return NAN;
    double lead = round((double)ensemble->time - ensemble->logger_time * TICKS_PER_SECOND);
    int64_t pinging = duration(ensemble);
    return lead < 0 && pinging > SHORT_ENSEMBLE ? fmin(0, lead + (double)pinging) : lead;
}

/* Instants, as hundredths of a second since 1970-01-01 00:00:00: the resolution of a PD0 clock. */
#ifndef PD0NC_BASE_CALENDAR_H
#define PD0NC_BASE_CALENDAR_H

#include "base/common.h"

#define TICKS_PER_SECOND INT64_C(100)
#define TICKS_PER_DAY (86400 * TICKS_PER_SECOND)
#define NO_TIME INT64_MIN

struct civil_time {
    int year, month, day, hour, minute, second, hundredths;
};

/* NO_TIME unless the date and the time of day exist, in the years 1 to 9999. */
int64_t calendar_to_ticks(const struct civil_time *time);
struct civil_time calendar_from_ticks(int64_t ticks);

/* ISO 8601 in UTC; the hundredths are shown unless they are zero. Returns `text`. */
#define CALENDAR_TEXT_SIZE 64
const char *calendar_format(int64_t ticks, char text[CALENDAR_TEXT_SIZE]);
const char *calendar_format_duration(int64_t ticks, char text[CALENDAR_TEXT_SIZE]);

enum date_order { DAY_FIRST, MONTH_FIRST, YEAR_FIRST, DATE_ORDERS };

/* What a typed time could mean. 03/04/2022 has two readings, and 03/04/22 three. One whose form
 * shows its order, such as 2022-04-03, has the same time for every order. */
struct readings {
    int64_t times[DATE_ORDERS]; /* NO_TIME where that order gives no date */
    int thousandths;            /* of a second, that rounding to ticks has left over: -5 to 4 */
    bool timed, zoned;          /* it has a time of day; it says in which zone */
};

/* Reads a date and time, or seconds since 1970. Without a zone it is UTC; without a time of day,
 * midnight. False if there is no reading. */
bool calendar_read(const char *text, struct readings *readings);

/* The same for the first date with a time of day that stands early in a logger's line. */
bool calendar_find(const char *text, size_t length, struct readings *readings);

void calendar_set_all(struct readings *readings, int64_t time);

/* The time, if all readings agree; else NO_TIME. */
int64_t calendar_only(const struct readings *readings);

/* That, or else the only reading within a week of a recording from `first` to `last`. */
int64_t calendar_settle(const struct readings *readings, int64_t first, int64_t last);

/* The only reading of a text, or NO_TIME. */
int64_t calendar_parse(const char *text);

/* Reads "Z", "UTC", "+02:00", "-0330", "UTC+2" and the like as ticks east of Greenwich. */
bool calendar_parse_zone(const char *text, int64_t *offset);

#endif

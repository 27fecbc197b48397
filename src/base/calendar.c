#include "base/calendar.h"

#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static bool is_leap(int year)
{
    return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
}

/* Days in the year before the first of `month`, for months 1 to 13. */
static int days_before_month(int year, int month)
{
    static const int days[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
    return days[month - 1] + (month > 2 && is_leap(year));
}

static int64_t days_before_year(int year)
{
    const int days_from_year_1_to_1970 = 719162;
    int past = year - 1;
    return (int64_t)past * 365 + past / 4 - past / 100 + past / 400 - days_from_year_1_to_1970;
}

static bool below(int value, int limit)
{
    return value >= 0 && value < limit;
}

int64_t calendar_to_ticks(const struct civil_time *t)
{
    if (!below(t->year - 1, 9999) || !below(t->month - 1, 12) || !below(t->hour, 24) ||
        !below(t->minute, 60) || !below(t->second, 60) || !below(t->hundredths, 100))
        return NO_TIME;
    int before = days_before_month(t->year, t->month);
    if (!below(t->day - 1, days_before_month(t->year, t->month + 1) - before))
        return NO_TIME;
    int64_t days = days_before_year(t->year) + before + t->day - 1;
    int seconds = (t->hour * 60 + t->minute) * 60 + t->second;
    return days * TICKS_PER_DAY + seconds * TICKS_PER_SECOND + t->hundredths;
}

struct civil_time calendar_from_ticks(int64_t ticks)
{
    int64_t days = ticks / TICKS_PER_DAY - (ticks % TICKS_PER_DAY < 0);
    int rest = (int)(ticks - days * TICKS_PER_DAY);
    struct civil_time t = {.year = (int)(1970 + days * 400 / 146097) + 1,
                           .month = 12,
                           .hour = rest / 360000,
                           .minute = rest / 6000 % 60,
                           .second = rest / 100 % 60,
                           .hundredths = rest % 100};
    while (days_before_year(t.year) > days)
        t.year--;
    int day_of_year = (int)(days - days_before_year(t.year));
    while (t.month > 1 && days_before_month(t.year, t.month) > day_of_year)
        t.month--;
    t.day = day_of_year - days_before_month(t.year, t.month) + 1;
    return t;
}

const char *calendar_format(int64_t ticks, char text[CALENDAR_TEXT_SIZE])
{
    struct civil_time t = calendar_from_ticks(ticks);
    char fraction[16] = "";
    if (t.hundredths)
        snprintf(fraction, sizeof fraction, ".%02d", t.hundredths);
    snprintf(text, CALENDAR_TEXT_SIZE, "%04d-%02d-%02dT%02d:%02d:%02d%.3sZ", t.year, t.month, t.day,
             t.hour, t.minute, t.second, fraction);
    return text;
}

const char *calendar_format_duration(int64_t ticks, char text[CALENDAR_TEXT_SIZE])
{
    char days[24] = "";
    char hours[16] = "";
    char minutes[16] = "";
    int rest = (int)(ticks % TICKS_PER_DAY);
    if (ticks >= TICKS_PER_DAY)
        snprintf(days, sizeof days, "%" PRId64 "D", ticks / TICKS_PER_DAY);
    if (rest >= 360000)
        snprintf(hours, sizeof hours, "%dH", rest / 360000);
    if (rest >= 6000)
        snprintf(minutes, sizeof minutes, "%dM", rest / 6000 % 60);
    snprintf(text, CALENDAR_TEXT_SIZE, "P%sT%.3s%.3s%gS", days, hours, minutes,
             rest % 6000 / 100.0);
    return text;
}

/* Reads between `fewest` and `most` digits, or nothing. */
static bool take_digits(const char **at, int fewest, int most, int *value)
{
    int count = 0;
    for (*value = 0; count < most && isdigit((unsigned char)(*at)[count]); count++)
        *value = *value * 10 + (*at)[count] - '0';
    if (count >= fewest)
        *at += count;
    return count >= fewest;
}

static bool take_one_of(const char **at, const char *characters)
{
    if (!**at || !strchr(characters, **at))
        return false;
    ++*at;
    return true;
}

static bool take_word(const char **at, const char *word)
{
    const char *start = *at + strspn(*at, " ");
    if (strncasecmp(start, word, strlen(word)) != 0)
        return false;
    *at = start + strlen(word);
    return true;
}

static bool take_month_name(const char **at, int *month)
{
    static const char *const names[] = {"january",   "february", "march",    "april",
                                        "may",       "june",     "july",     "august",
                                        "september", "october",  "november", "december"};
    for (*month = 1; *month <= 12; ++*month) {
        char brief[4] = {0};
        memcpy(brief, names[*month - 1], 3);
        if (take_word(at, names[*month - 1]) || (*month == 9 && take_word(at, "sept")) ||
            take_word(at, brief))
            return true;
    }
    return false;
}

static void skip_weekday(const char **at)
{
    static const char *const names[] = {"monday", "tuesday",  "wednesday", "thursday",
                                        "friday", "saturday", "sunday"};
    for (size_t i = 0; i < COUNT_OF(names) && isalpha((unsigned char)**at); i++) {
        char brief[4] = {0};
        memcpy(brief, names[i], 3);
        if (take_word(at, names[i]) || take_word(at, brief))
            *at += strspn(*at, "., ");
    }
}

/* One of a date's three items. */
struct item {
    int value;
    int digits; /* 0 for a month's name */
};

static bool take_item(const char **at, struct item *item)
{
    const char *start = *at;
    item->digits = 0;
    if (!take_digits(at, 1, 4, &item->value))
        return isalpha((unsigned char)**at) && take_month_name(at, &item->value);
    item->digits = (int)(*at - start);
    if (**at != ' ')
        (void)(take_word(at, "st") || take_word(at, "nd") || take_word(at, "rd") ||
               take_word(at, "th"));
    return !isdigit((unsigned char)**at);
}

static bool take_items(const char **at, struct item items[3])
{
    if (strspn(*at, "0123456789") >= 8) {
        for (int i = 0; i < 3; i++) {
            items[i].digits = i == 0 ? 4 : 2;
            take_digits(at, items[i].digits, items[i].digits, &items[i].value);
        }
        return true;
    }
    for (int i = 0; i < 3; i++) {
        size_t gap = i > 0 ? strspn(*at, "-/., ") : 0;
        *at += LESSER(gap, 2);
        if (!take_item(at, &items[i]))
            return false;
    }
    return true;
}

/* A year of two digits is taken to be from 1980 on, when there was no such instrument yet. */
static bool arrange(const struct item items[3], enum date_order order, struct civil_time *t)
{
    static const int places[DATE_ORDERS][3] = {
        [DAY_FIRST] = {2, 1, 0}, [MONTH_FIRST] = {2, 0, 1}, [YEAR_FIRST] = {0, 1, 2}};
    const struct item *year = &items[places[order][0]];
    const struct item *month = &items[places[order][1]];
    const struct item *day = &items[places[order][2]];
    t->year = year->value + (year->digits == 4 ? 0 : year->value < 80 ? 2000 : 1900);
    t->month = month->value;
    t->day = day->value;
    return (year->digits == 2 || year->digits == 4) && month->digits <= 2 && day->digits > 0 &&
           day->digits <= 2;
}

/* `thousandths` receives the fraction of a second. */
static bool take_time_of_day(const char **at, struct civil_time *t, int *thousandths)
{
    if (!take_digits(at, 1, 2, &t->hour))
        return false;
    char separator[] = {**at, '\0'};
    bool separated = take_one_of(at, ":.h");
    if (!take_digits(at, 2, 2, &t->minute))
        return false;
    bool seconds = separated ? take_one_of(at, separator) : isdigit((unsigned char)**at) != 0;
    /* 14.30 could be decimal hours. */
    if (*separator == '.' && !seconds)
        return false;
    if (seconds && !take_digits(at, 2, 2, &t->second))
        return false;
    int digit;
    if (seconds && take_one_of(at, ".,"))
        for (int weight = 100; take_digits(at, 1, 1, &digit); weight /= 10)
            *thousandths += digit * weight;
    bool afternoon = take_word(at, "pm") || take_word(at, "p.m.");
    if (afternoon || take_word(at, "am") || take_word(at, "a.m.")) {
        if (t->hour < 1 || t->hour > 12)
            return false;
        t->hour = t->hour % 12 + (afternoon ? 12 : 0);
    }
    return true;
}

bool calendar_parse_zone(const char *text, int64_t *offset)
{
    int hours;
    int minutes = 0;
    *offset = 0;
    if ((take_word(&text, "UTC") || take_word(&text, "GMT") || take_word(&text, "UT") ||
         take_word(&text, "Zulu") || take_word(&text, "Z")) &&
        !*text)
        return true;
    bool west = take_word(&text, "-") || take_word(&text, "\u2212") || take_word(&text, "\u2013");
    if (!west)
        take_word(&text, "+");
    text += strspn(text, " ");
    if (!take_digits(&text, 1, 2, &hours))
        return false;
    if (!take_word(&text, "hours") && !take_word(&text, "h") &&
        (take_one_of(&text, ":") || *text) && !take_digits(&text, 2, 2, &minutes))
        return false;
    *offset = TICKS_PER_SECOND * 60 * (hours * 60 + minutes) * (west ? -1 : 1);
    return !*text && hours <= 14 && minutes < 60;
}

/* What follows a date, as ticks since the date began in UTC. */
static bool read_rest(const char *text, struct readings *readings, int64_t *ticks)
{
    struct civil_time t = {1970, 1, 1};
    int thousandths = 0;
    int64_t offset = 0;
    *ticks = 0;
    if (!*text)
        return true;
    size_t gap = take_word(&text, "at ") ? 0 : strspn(text, "Tt,_- ");
    /* Without a gap, 2022022314 could be taken for seconds since 1970. */
    if (gap == 0 && text[-1] != ' ' && strspn(text, "0123456789") < 4)
        return false;
    text += gap;
    if (!take_time_of_day(&text, &t, &thousandths))
        return false;
    text += strspn(text, " ");
    readings->timed = true;
    readings->zoned = *text != '\0';
    if (isdigit((unsigned char)*text) || (*text && !calendar_parse_zone(text, &offset)))
        return false;
    bool day_ends = t.hour == 24 && t.minute + t.second + thousandths == 0;
    bool leap_second = t.second == 60 && t.minute == 59;
    t.second -= leap_second;
    *ticks = day_ends ? TICKS_PER_DAY : calendar_to_ticks(&t);
    if (*ticks == NO_TIME)
        return false;
    readings->thousandths = (thousandths + 5) % 10 - 5;
    *ticks += leap_second * TICKS_PER_SECOND + (thousandths + 5) / 10 - offset;
    return true;
}

static bool read_date(const char *text, struct readings *readings)
{
    struct item items[3];
    int64_t rest;
    bool any = false;
    skip_weekday(&text);
    if (!take_items(&text, items) || !read_rest(text, readings, &rest))
        return false;
    for (enum date_order order = 0; order < DATE_ORDERS; order++) {
        struct civil_time t = {0};
        int64_t midnight = arrange(items, order, &t) ? calendar_to_ticks(&t) : NO_TIME;
        readings->times[order] = midnight == NO_TIME ? NO_TIME : midnight + rest;
        any |= midnight != NO_TIME;
    }
    /* A date whose form shows its order says nothing of the order of other dates. */
    if (items[0].digits == 4 || items[0].digits == 0 ||
        (items[1].digits == 0 && items[2].digits == 4))
        calendar_set_all(readings, calendar_only(readings));
    return any;
}

/* Seconds since 1970, or their thousandths, millionths or billionths: no two overlap between 1980
 * and 2033, and from then on ten digits could be a date and an hour. */
static bool read_count(const char *text, struct readings *readings)
{
    char plain[TEXT_NUMBER_SIZE] = "";
    double count;
    if (strlen(text) >= sizeof plain)
        return false;
    memcpy(plain, text, strlen(text) + 1);
    plain[strcspn(plain, ",")] = strchr(plain, ',') ? '.' : '\0';
    if (!text_to_number(plain, &count))
        return false;
    for (int i = 0; i < 3 && count >= 1e11; i++)
        count /= 1000;
    struct civil_time t = {.year = (int)fmod(count / 1e6, 1e4),
                           .month = (int)fmod(count / 1e4, 100),
                           .day = (int)fmod(count / 100, 100),
                           .hour = (int)fmod(count, 100)};
    if (count < 315532800 || count >= 4102444800 ||
        (t.year >= 1990 && t.year < 2100 && calendar_to_ticks(&t) != NO_TIME))
        return false;
    calendar_set_all(readings, (llround(count * 1000) + 5) / 10);
    readings->thousandths = (int)((llround(count * 1000) + 5) % 10) - 5;
    readings->timed = readings->zoned = true;
    return true;
}

void calendar_set_all(struct readings *readings, int64_t time)
{
    for (enum date_order order = 0; order < DATE_ORDERS; order++)
        readings->times[order] = time;
}

bool calendar_read(const char *text, struct readings *readings)
{
    *readings = (struct readings){0};
    /* Thirteen digits are milliseconds, even if they start like a date. */
    size_t digits = strspn(text, "0123456789");
    bool dated = digits <= 8 || digits == 12 || digits == 14;
    if ((dated && read_date(text, readings)) || read_count(text, readings))
        return true;
    calendar_set_all(readings, NO_TIME);
    return false;
}

/* The reading from `first` to `last`, if there is just one. */
static int64_t only_within(const struct readings *readings, int64_t first, int64_t last)
{
    int64_t found = NO_TIME;
    for (enum date_order order = 0; order < DATE_ORDERS; order++) {
        int64_t time = readings->times[order];
        if (time == NO_TIME || time < first || time > last)
            continue;
        if (found != NO_TIME && found != time)
            return NO_TIME;
        found = time;
    }
    return found;
}

int64_t calendar_only(const struct readings *readings)
{
    return only_within(readings, INT64_MIN, INT64_MAX);
}

int64_t calendar_settle(const struct readings *readings, int64_t first, int64_t last)
{
    const int64_t slack = 7 * TICKS_PER_DAY;
    int64_t only = calendar_only(readings);
    if (only != NO_TIME || first == NO_TIME || first > last)
        return only;
    return only_within(readings, first - slack, last + slack);
}

int64_t calendar_parse(const char *text)
{
    struct readings readings;
    calendar_read(text, &readings);
    return calendar_only(&readings);
}

static bool is_break(char c)
{
    return c == '\0' || strchr(" \t,;[]()<>|\"=", c);
}

bool calendar_find(const char *text, size_t length, struct readings *readings)
{
    char line[128] = "";
    length = LESSER(length, sizeof line - 1);
    for (size_t i = 0; i < length; i++)
        line[i] = (char)(is_break(text[i]) && text[i] != ',' ? ' ' : text[i]);
    for (size_t start = 0; start < length; start++) {
        if (is_break(line[start]) || (start > 0 && !is_break(line[start - 1])))
            continue;
        for (size_t end = LESSER(length, start + 48); end > start; end--) {
            char after = line[end];
            if (is_break(line[end - 1]) ||
                !(is_break(after) || (after == ':' && !isdigit((unsigned char)line[end + 1]))))
                continue;
            line[end] = '\0';
            if (calendar_read(line + start, readings) && readings->timed)
                return true;
            line[end] = after;
        }
    }
    calendar_set_all(readings, NO_TIME);
    return false;
}

#include "base/quantity.h"

#include "base/calendar.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LONGEST 64

static size_t blank_length(const char *text)
{
    /* No-break, narrow no-break, thin and zero-width spaces, and a stray byte-order mark. */
    static const char *const wide[] = {"\u00A0", "\u202F", "\u2009", "\u200B", "\uFEFF"};
    if ((uint8_t)*text < 0x80)
        return isspace((uint8_t)*text) != 0;
    for (size_t i = 0; i < COUNT_OF(wide); i++)
        if (text_starts_with(text, wide[i]))
            return strlen(wide[i]);
    return 0;
}

char *quantity_trim(char *text)
{
    while (blank_length(text) > 0)
        text += blank_length(text);
    char *end = text;
    for (char *at = text; *at;) {
        size_t blank = blank_length(at);
        at += GREATER(blank, 1);
        if (blank == 0)
            end = at;
    }
    *end = '\0';
    return text;
}

char *quantity_plain_blanks(char *text)
{
    char *to = text;
    for (const char *at = text; *at; to++) {
        size_t blank = blank_length(at);
        *to = (char)(blank > 0 ? ' ' : *at);
        at += GREATER(blank, 1);
    }
    *to = '\0';
    return text;
}

/* A trimmed copy in `room`, with a typeset minus or dash as "-"; NULL if it is too long. */
static char *tidy(const char *text, char room[LONGEST])
{
    size_t length = 0;
    while (*text) {
        if (length == LONGEST - 1)
            return NULL;
        if ((uint8_t)*text == 0xE2 &&
            (text_starts_with(text, "\u2212") || text_starts_with(text, "\u2013"))) {
            room[length++] = '-';
            text += strlen("\u2212");
        } else {
            room[length++] = *text++;
        }
    }
    room[length] = '\0';
    return quantity_trim(room);
}

bool quantity_number(const char *text, double least, double most, double *value)
{
    char room[LONGEST] = "";
    char *number = tidy(text, room);
    if (!number)
        return false;
    char *comma = strchr(number, ',');
    if (comma && least > -1000 && most < 1000)
        *comma = '.';
    if (!text_to_number(number, value))
        return false;
    *value += 0.0; /* -0 becomes 0 */
    return *value >= least && *value <= most;
}

bool quantity_degrees(const char *text, enum axis axis, double *value)
{
    const char *letters = axis == AXIS_LATITUDE ? "NnSs" : "EeWw";
    char room[LONGEST] = "";
    char *number = tidy(text, room);
    if (!number || !*number)
        return false;
    char *last = number + strlen(number) - 1;
    const char *letter = strchr(letters, *last);
    if (letter)
        *last = '\0';
    else if ((letter = strchr(letters, *number)))
        number++;
    number = quantity_trim(number);
    if (text_ends_with(number, "\u00B0"))
        number[strlen(number) - strlen("\u00B0")] = '\0';

    bool ok = axis == AXIS_LATITUDE ? quantity_number(number, letter ? 0 : -90, 90, value)
                                    : quantity_number(number, letter ? 0 : -180, 360, value);
    if (!ok)
        return false;
    if (letter && letter - letters >= 2)
        *value = 0 - *value;
    /* Rounding makes 295.3 the very number that -64.7 is. */
    if (fabs(*value) > 180)
        *value = round((*value - copysign(360, *value)) * 1e12) / 1e12;
    return true;
}

const char *quantity_degrees_form(enum axis axis)
{
    return axis == AXIS_LATITUDE ? "decimal degrees north, from -90 to 90"
                                 : "decimal degrees east, from -180 to 360";
}

/* 0 for a word that is no unit. */
static double seconds_in(const char *word, size_t length)
{
    static const struct {
        const char *names[6];
        double seconds;
    } units[] = {{{"s", "sec", "secs", "second", "seconds"}, 1},
                 {{"m", "min", "mins", "minute", "minutes"}, 60},
                 {{"h", "hr", "hrs", "hour", "hours"}, 3600},
                 {{"d", "day", "days"}, 86400}};
    for (size_t i = 0; i < COUNT_OF(units); i++)
        for (const char *const *name = units[i].names; *name; name++)
            if (strlen(*name) == length && strncasecmp(*name, word, length) == 0)
                return units[i].seconds;
    return 0;
}

/* Sums terms such as "1 h 30 min" or "P1DT6H", the larger units first. NAN for anything else. */
static double sum_terms(const char *at)
{
    bool iso = toupper((uint8_t)*at) == 'P';
    bool in_date = iso; /* where M would be months */
    double sum = 0;
    double previous = INFINITY;
    for (at += iso; *at; at += strspn(at, " ")) {
        if (in_date && toupper((uint8_t)*at) == 'T') {
            in_date = false;
            at++;
        }
        char *end;
        double count = strtod(at, &end);
        if (end == at || end != at + strspn(at, "0123456789."))
            return NAN;
        at = end + strspn(end, " ");
        size_t length = 0;
        while (isalpha((uint8_t)at[length]) && !(iso && length == 1))
            length++;
        double unit = seconds_in(at, length);
        if (unit == 0 || unit >= previous || (in_date && unit != 86400))
            return NAN;
        sum += count * unit;
        previous = unit;
        at += length;
    }
    return sum;
}

bool quantity_duration(const char *text, int64_t *ticks)
{
    const double longest = 1e10; /* seconds; keeps the ticks far from overflow */
    char room[LONGEST] = "";
    const char *typed = tidy(text, room);
    double seconds;
    if (!typed)
        return false;
    if (!text_to_number(typed, &seconds))
        seconds = sum_terms(typed);
    if (!(seconds > 0 && seconds <= longest))
        return false;
    *ticks = llround(seconds * (double)TICKS_PER_SECOND);
    return *ticks > 0;
}

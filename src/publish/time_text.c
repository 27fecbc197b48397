#include "publish/time_text.h"

#include "base/calendar.h"

#include <string.h>

/* The letters that may follow a %, and how many digits each gives. */
static const char letters[] = "YmdjHMSf";
static const size_t widths[] = {4, 2, 2, 3, 2, 2, 2, 3};

size_t time_text_length(const char *format)
{
    size_t length = 0;
    for (const char *at = format; *at; at++) {
        if (*at != '%' || *++at == '%')
            length++;
        else if (*at && strchr(letters, *at))
            length += widths[strchr(letters, *at) - letters];
        else
            return 0;
    }
    return length <= LONGEST_TIME_TEXT ? length : 0;
}

void time_text_put(const char *format, int64_t ticks, char *text)
{
    const struct civil_time time = calendar_from_ticks(ticks);
    int64_t new_year = calendar_to_ticks(&(struct civil_time){time.year, 1, 1});
    int day_of_year = (int)((ticks - new_year) / TICKS_PER_DAY) + 1;
    const int parts[] = {time.year, time.month,  time.day,    day_of_year,
                         time.hour, time.minute, time.second, 10 * time.hundredths};
    for (const char *at = format; *at; at++) {
        if (*at != '%' || *++at == '%') {
            *text++ = *at;
            continue;
        }
        size_t part = (size_t)(strchr(letters, *at) - letters);
        int rest = parts[part];
        for (size_t digit = widths[part]; digit-- > 0; rest /= 10)
            text[digit] = (char)('0' + rest % 10);
        text += widths[part];
    }
}

#include "metadata/drift.h"

#include "base/calendar.h"
#include "base/json.h"
#include "base/quantity.h"
#include "metadata/setting.h"

#include <stdlib.h>
#include <string.h>

#define EXAMPLE "{time: 2025-01-12 09:30, ahead: 4 min 10 s}"

/* A duration that may have a sign, or be 0. */
static bool read_ahead(const char *typed, int64_t *ticks)
{
    char room[QUANTITY_SIZE];
    char *text = typed ? quantity_tidy(typed, room) : NULL;
    if (!text)
        return false;
    int sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    char *zero = strchr(text, '0');
    /* Nothing is well spelt if the same with a 1 in it would be. */
    if (zero && !strpbrk(text, "123456789")) {
        *zero = '1';
        sign = 0;
    }
    if (!quantity_duration(text, ticks))
        return false;
    *ticks *= sign;
    return true;
}

static bool read_comparison(struct pd0_comparison *comparison, const struct entry *item,
                            struct error *error)
{
    static const char *const keys[] = {"time", "ahead", NULL};
    *comparison = (struct pd0_comparison){NO_TIME, NO_TIME};
    for (size_t i = 0; item->value->kind == NODE_MAPPING && i < node_count(item->value); i++) {
        const struct entry *entry = node_entry(item->value, i);
        const char *text = entry->value->text;
        int key = setting_find_key(entry, keys, "clock_drift", error);
        if (key < 0)
            return false;
        if (key == 0 && (!text || (comparison->time = calendar_parse(text)) == NO_TIME))
            return FAIL_FORM(error, entry, "a time with the year first, such as 2025-01-12 09:30");
        if (key == 1 && !read_ahead(text, &comparison->ahead))
            return FAIL_FORM(error, entry, "a duration such as 4 min 10 s, or -12 s if behind");
    }
    return (comparison->time != NO_TIME && comparison->ahead != NO_TIME) ||
           FAIL_AT(error, DIAG_bad_value, item->place,
                   "each item of 'clock_drift' must be like " EXAMPLE);
}

static int compare_times(const void *a, const void *b)
{
    const struct pd0_comparison *pair[] = {a, b};
    return (pair[0]->time > pair[1]->time) - (pair[0]->time < pair[1]->time);
}

bool drift_read(struct pd0_drift *drift, const struct entry *entry, struct error *error)
{
    size_t count = node_count(entry->value);
    struct pd0_comparison *list = drift->comparisons;
    if (entry->value->kind != NODE_LIST)
        return FAIL_FORM(error, entry, "a list of two or more items like " EXAMPLE);
    if (count == 1 || count > PD0_MOST_COMPARISONS)
        return FAIL_AT(error, DIAG_bad_value, entry->place,
                       "'clock_drift' takes from 2 to %d comparisons, not %zu; if the clock was "
                       "set at the start, that is one, with 'ahead: 0 s'",
                       PD0_MOST_COMPARISONS, count);
    for (size_t i = 0; i < count; i++)
        if (!read_comparison(&list[i], node_entry(entry->value, i), error))
            return false;
    qsort(list, count, sizeof *list, compare_times);
    for (size_t i = 1; i < count; i++) {
        char time[CALENDAR_TEXT_SIZE];
        if (llabs(list[i].ahead - list[i - 1].ahead) >= list[i].time - list[i - 1].time)
            return FAIL_AT(error, DIAG_bad_value, entry->place,
                           "in 'clock_drift', the clock %s at %s; check the times and their units",
                           list[i].time == list[i - 1].time
                               ? "is compared twice"
                               : "has drifted by more than the time that has passed",
                           calendar_format(list[i].time, time));
    }
    drift->count = count;
    return true;
}

void drift_put_json(const struct pd0_drift *drift, const char *name, struct buffer *out)
{
    json_open(out, name, '[');
    for (size_t i = 0; i < drift->count; i++) {
        char time[CALENDAR_TEXT_SIZE];
        json_open(out, NULL, '{');
        json_string(out, "time", calendar_format(drift->comparisons[i].time, time));
        json_number(out, "ahead", (double)drift->comparisons[i].ahead / TICKS_PER_SECOND);
        json_close(out, '}');
    }
    json_close(out, ']');
}

#include "track/fixes.h"

#include "base/calendar.h"
#include "base/place.h"
#include "base/quantity.h"
#include "base/text.h"
#include "track/csv.h"
#include "track/headings.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define HEADER_WITHIN 100 /* lines */
#define NO_COLUMN SIZE_MAX
#define TIME_SIZE 96
#define TIME_ADVICE "write times as 2022-02-23 14:30:00 (cell format yyyy-mm-dd hh:mm:ss)"

enum date_order { DAY_FIRST, MONTH_FIRST, ORDERS };

struct table {
    struct csv csv;
    const char *name;
    size_t columns[COLUMNS], hemispheres[COLUMNS];
    size_t width;
    const char *repeated; /* the name of a column that the header has twice */
    /* Dates such as 03/04/2022 are read both ways, until a day above 12 rules one out. */
    struct buffer month_first_times;
    size_t ruled_out_on[ORDERS]; /* a line, or 0 */
    size_t ambiguous_line;
    char ambiguous[TIME_SIZE];
    struct error *error;
};

static struct place here(const struct table *table)
{
    return (struct place){table->name, table->csv.line};
}

static bool match_header(struct table *table)
{
    table->repeated = NULL;
    table->width = table->csv.cells;
    for (enum column column = 0; column < COLUMNS; column++) {
        table->columns[column] = table->hemispheres[column] = NO_COLUMN;
        const char *cell = csv_cell(&table->csv, 0);
        for (size_t i = 0; i < table->csv.width; i++, cell += strlen(cell) + 1) {
            if (heading_names_hemisphere(cell, column))
                table->hemispheres[column] = i;
            if (!heading_names(cell, column))
                continue;
            if (table->columns[column] != NO_COLUMN)
                table->repeated = heading_of(column);
            table->columns[column] = i;
        }
    }
    if (table->columns[COLUMN_TIME] == NO_COLUMN)
        table->columns[COLUMN_TIME] = table->columns[COLUMN_DATE];
    return table->columns[COLUMN_LATITUDE] != NO_COLUMN &&
           table->columns[COLUMN_LONGITUDE] != NO_COLUMN &&
           table->columns[COLUMN_TIME] != NO_COLUMN;
}

/* The separator is the one that makes a header. Titles and a "sep=;" line above it pass by. */
static bool find_header(struct table *table, const char *text)
{
    struct csv *csv = &table->csv;
    for (const char *separator = ",;\t|"; *separator; separator++) {
        *csv = (struct csv){.at = text, .separator = *separator, .next_line = 1, .row = csv->row};
        while (csv->next_line <= HEADER_WITHIN && csv_next(csv))
            if (match_header(table))
                return !table->repeated ||
                       FAIL_AT(table->error, here(table),
                               "two columns could be the %s; rename or remove one",
                               table->repeated);
    }
    if (csv->row.failed)
        return FAIL_MEMORY(table->error);
    csv->line = 1;
    return FAIL_AT(table->error, here(table),
                   "no header names the columns time, latitude and longitude; a track is a CSV "
                   "file that starts with the line time,latitude,longitude");
}

static const char *cell_of(const struct table *table, enum column column)
{
    return csv_cell(&table->csv, table->columns[column]);
}

/* Reads a date such as 23/02/2022, and the time after it, in the given order. */
static int64_t parse_year_last(const char *text, enum date_order order)
{
    char parts[2][3];
    char year[5];
    char iso[TIME_SIZE + 8];
    int used = 0;
    if (sscanf(text, "%2[0-9]%*1[-/.]%2[0-9]%*1[-/.]%4[0-9]%n", parts[0], parts[1], year, &used) !=
            3 ||
        strlen(year) != 4 || isdigit((uint8_t)text[used]))
        return NO_TIME;
    snprintf(iso, sizeof iso, "%s-%s-%s%s", year, parts[order == DAY_FIRST],
             parts[order != DAY_FIRST], text + used);
    return calendar_parse(iso);
}

static bool parse_time(const char *text, int64_t times[ORDERS])
{
    times[DAY_FIRST] = times[MONTH_FIRST] = calendar_parse(text);
    if (times[DAY_FIRST] == NO_TIME) {
        times[DAY_FIRST] = parse_year_last(text, DAY_FIRST);
        times[MONTH_FIRST] = parse_year_last(text, MONTH_FIRST);
    }
    return times[DAY_FIRST] != NO_TIME || times[MONTH_FIRST] != NO_TIME;
}

static bool fail_time(const struct table *table, const char *cell)
{
    double number;
    if (!*cell)
        return FAIL_AT(table->error, here(table), "a position without a time; " TIME_ADVICE);
    if (!cell[strspn(cell, "0123456789.,")] && (text_to_number(cell, &number) || strchr(cell, ',')))
        return FAIL_AT(table->error, here(table),
                       "the time '%.80s' is a bare number, such as a spreadsheet's serial day, "
                       "whose origin is unknown; " TIME_ADVICE,
                       cell);
    return FAIL_AT(table->error, here(table), "'%.80s' is not a date and time; " TIME_ADVICE, cell);
}

static bool read_time(struct table *table, int64_t times[ORDERS])
{
    const char *cell = cell_of(table, COLUMN_TIME);
    const char *date = cell_of(table, COLUMN_DATE);
    char text[TIME_SIZE];
    if (cell == date && *cell && !strchr(cell, ':'))
        return FAIL_AT(table->error, here(table),
                       "'%.80s' has no time of day, and no column is named time", cell);
    bool ok = snprintf(text, sizeof text, "%s", cell) < TIME_SIZE &&
              parse_time(quantity_plain_blanks(text), times);
    if (!ok && *date && cell != date && strchr(cell, ':')) {
        ok = snprintf(text, sizeof text, "%s %s", date, cell) < TIME_SIZE &&
             parse_time(quantity_plain_blanks(text), times);
        cell = text;
    }
    if (!ok)
        return fail_time(table, cell);
    for (int order = 0; order < ORDERS; order++)
        if (times[order] == NO_TIME && !table->ruled_out_on[order])
            table->ruled_out_on[order] = table->csv.line;
    if (table->ruled_out_on[DAY_FIRST] && table->ruled_out_on[MONTH_FIRST])
        return FAIL_AT(table->error, here(table),
                       "line %zu has the day first and line %zu the month; " TIME_ADVICE,
                       table->ruled_out_on[MONTH_FIRST], table->ruled_out_on[DAY_FIRST]);
    if (times[DAY_FIRST] != times[MONTH_FIRST] && !table->ambiguous_line) {
        table->ambiguous_line = table->csv.line;
        memcpy(table->ambiguous, text, strlen(text) + 1);
    }
    return true;
}

static bool read_degrees(const struct table *table, enum axis axis, double *degrees)
{
    enum column column = axis == AXIS_LATITUDE ? COLUMN_LATITUDE : COLUMN_LONGITUDE;
    return quantity_degrees(cell_of(table, column), axis, degrees) ||
           FAIL_AT(table->error, here(table),
                   "the %s must be %s, not '%.80s'; leave the cell empty if there is none",
                   heading_of(column), quantity_degrees_form(axis), cell_of(table, column));
}

/* Not any #: an error such as #VALUE! in place of a time must be reported. */
static bool is_comment(const struct table *table)
{
    const char *first = csv_cell(&table->csv, 0);
    return table->columns[COLUMN_TIME] == 0 && *first == '#' &&
           (first[1] == ' ' || isdigit((uint8_t)first[1]));
}

/* A row without a position may be a row of units, which must not say otherwise than is assumed. */
static bool check_units(const struct table *table)
{
    if (!heading_is_unit(cell_of(table, COLUMN_LATITUDE), COLUMN_LATITUDE) &&
        !heading_is_unit(cell_of(table, COLUMN_LONGITUDE), COLUMN_LONGITUDE))
        return true;
    for (enum column column = 0; column < COLUMNS; column++)
        if (!heading_is_absent(cell_of(table, column), column))
            return FAIL_AT(table->error, here(table),
                           "the %s is in '%.80s'; a track must be in UTC, degrees north and "
                           "degrees east",
                           heading_of(column), cell_of(table, column));
    return true;
}

/* As in 18.2,S,64.7,W. Another column is otherwise ignored, and the sign would be lost. */
static bool check_hemisphere(const struct table *table, enum column column, double degrees)
{
    size_t apart = table->hemispheres[column];
    const char *cell =
        csv_cell(&table->csv, apart == NO_COLUMN ? table->columns[column] + 1 : apart);
    return degrees <= 0 || !heading_is_negative(cell, column) ||
           FAIL_AT(table->error, here(table),
                   "the hemisphere '%s' is in a column of its own; give the %s a minus sign", cell,
                   heading_of(column));
}

static bool read_row(struct table *table, struct buffer *fixes)
{
    if (table->csv.open_quote)
        return FAIL_AT(table->error, here(table), "a quote is opened here and not closed");
    if (is_comment(table))
        return true;
    if (heading_is_absent(cell_of(table, COLUMN_LATITUDE), COLUMN_LATITUDE) ||
        heading_is_absent(cell_of(table, COLUMN_LONGITUDE), COLUMN_LONGITUDE))
        return check_units(table);
    if (table->csv.width > table->width)
        return FAIL_AT(table->error, here(table),
                       "%zu cells under %zu headings; name every column, and put quotes round a "
                       "cell that holds the separator",
                       table->csv.width, table->width);
    struct fix fix = {.line = table->csv.line};
    int64_t times[ORDERS];
    if (!read_time(table, times) || !read_degrees(table, AXIS_LATITUDE, &fix.latitude) ||
        !read_degrees(table, AXIS_LONGITUDE, &fix.longitude) ||
        !check_hemisphere(table, COLUMN_LATITUDE, fix.latitude) ||
        !check_hemisphere(table, COLUMN_LONGITUDE, fix.longitude))
        return false;
    fix.time = times[DAY_FIRST];
    if (fix.longitude == 180)
        fix.longitude = -180;
    buffer_append(fixes, &fix, sizeof fix);
    buffer_append(&table->month_first_times, &times[MONTH_FIRST], sizeof(int64_t));
    return true;
}

static bool settle_date_order(const struct table *table, struct buffer *fixes)
{
    if (table->ruled_out_on[DAY_FIRST])
        for (size_t i = 0; i < fixes->length / sizeof(struct fix); i++)
            ((struct fix *)fixes->data)[i].time = ((int64_t *)table->month_first_times.data)[i];
    else if (table->ambiguous_line && !table->ruled_out_on[MONTH_FIRST])
        return FAIL_AT(table->error, (struct place){table->name, table->ambiguous_line},
                       "'%s' is ambiguous: the day or the month could come first; " TIME_ADVICE,
                       table->ambiguous);
    return true;
}

bool fixes_read(struct buffer *fixes, const char *text, const char *name, struct error *error)
{
    struct table table = {.name = name, .error = error};
    bool ok = find_header(&table, text);
    struct place header = here(&table);
    while (ok && csv_next(&table.csv))
        ok = read_row(&table, fixes);
    if (ok && (table.csv.row.failed || table.month_first_times.failed || fixes->failed))
        ok = FAIL_MEMORY(error);
    if (ok && fixes->length == 0)
        ok = FAIL_AT(error, header, "no row below this header has a position");
    ok = ok && settle_date_order(&table, fixes);
    csv_free(&table.csv);
    buffer_free(&table.month_first_times);
    return ok;
}

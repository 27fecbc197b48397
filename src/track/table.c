#include "track/table.h"

#include "base/quantity.h"
#include "base/text.h"
#include "track/header.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#define DIGITS "0123456789"

/* How a column's cells have been written so far, which shows whether the last one is whole. */
struct habit {
    size_t decimals; /* of the cell before */
    size_t alike;    /* cells in a row with as many */
    bool padded;     /* one of those ends in a zero */
    bool lettered;   /* the cell before ends in a letter or mark */
    size_t colons;
};

struct table {
    struct csv csv;
    struct header header;
    struct fixes *fixes;
    struct error *error;
    size_t rows;            /* with a position, good or bad */
    size_t cells;           /* in the last of them */
    bool signs[2][2];       /* of each axis: a positive and a negative number have been seen */
    struct habit habits[3]; /* of the latitude, the longitude and the time */
    int64_t zone;           /* the last that its column gave, which an empty cell repeats */
    bool zone_given, zone_assumed;
    struct error off_globe; /* about the first such row */
};

static struct place here(const struct table *table)
{
    return (struct place){table->fixes->name, table->csv.line};
}

static const char *cell_of(const struct table *table, enum column column)
{
    return csv_cell(&table->csv, table->header.columns[column]);
}

static bool has(const struct table *table, enum column column)
{
    return table->header.columns[column] != NO_COLUMN;
}

/* Days since the spreadsheets' origins, of which there are two. */
static bool read_serial_day(const char *text, struct readings *time)
{
    const int64_t days_to_1970[] = {25569, 24107};
    char plain[QUANTITY_SIZE];
    double days;
    snprintf(plain, sizeof plain, "%s", text);
    plain[strcspn(plain, ",")] = strchr(plain, ',') ? '.' : '\0';
    if (!text_to_number(plain, &days) || days < 29000 || days > 73000)
        return false;
    *time = (struct readings){{0, 0, NO_TIME}, .timed = true};
    for (size_t i = 0; i < COUNT_OF(days_to_1970); i++)
        time->times[i] = llround((days - (double)days_to_1970[i]) * 86400) * TICKS_PER_SECOND;
    return true;
}

static bool read_text_as_time(const char *text, struct readings *time)
{
    char room[QUANTITY_SIZE];
    text = quantity_tidy(text, room);
    return text && (calendar_read(text, time) || read_serial_day(text, time));
}

/* The date and the time of day may each have a cell, or one for each of their parts. */
static void join_time(const struct table *table, char text[QUANTITY_SIZE])
{
    const char *date = cell_of(table, COLUMN_DATE);
    const char *clock = cell_of(table, COLUMN_TIME);
    const char *minute = cell_of(table, COLUMN_MINUTE);
    const char *second = cell_of(table, COLUMN_SECOND);
    size_t digits = strspn(clock, DIGITS);
    struct buffer joined = {0};
    /* A spreadsheet may give a date its midnight. */
    if (text_ends_with(date, " 00:00:00") && *clock)
        buffer_append(&joined, date, strlen(date) - strlen(" 00:00:00"));
    else if (has(table, COLUMN_DATE) || !has(table, COLUMN_YEAR))
        buffer_puts(&joined, date);
    else
        buffer_printf(&joined, "%s-%s-%s", cell_of(table, COLUMN_YEAR),
                      cell_of(table, COLUMN_MONTH), cell_of(table, COLUMN_DAY));
    buffer_separate(&joined, " ");
    /* Without their leading zeros, 000130 and 0130 are the same; only all six digits are sure. */
    if (has(table, COLUMN_TIME))
        buffer_printf(&joined, "%s%s", digits == 5 ? "0" : "", clock);
    else if (*minute)
        buffer_printf(&joined, "%s:%s%s:%s%s", cell_of(table, COLUMN_HOUR), minute[1] ? "" : "0",
                      minute, &"00"[LESSER(strspn(second, DIGITS), 2)], second);
    snprintf(text, QUANTITY_SIZE, "%s", buffer_text(&joined));
    buffer_free(&joined);
}

/* People fill in the first row of a column, or none. */
static bool read_zone_cell(struct table *table, const char *cell)
{
    if (!*cell) {
        table->zone_assumed |= !table->zone_given;
        return true;
    }
    table->zone_given = true;
    if (!calendar_parse_zone(cell, &table->zone))
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "the time zone must be UTC or an offset such as +02:00, not '%.80s'; names "
                       "differ by country and season",
                       cell);
    return table->zone == 0 || !table->zone_assumed ||
           FAIL_AT(table->error, DIAG_bad_track, here(table),
                   "this row has a time zone, but the first has none");
}

/* A column that is only called "zone" or "offset" may be a map's, or a sensor's. */
static bool is_zone(const struct table *table, const char *cell)
{
    return has(table, COLUMN_ZONE) &&
           (!table->header.vague_zone || strpbrk(cell, ":/") || text_starts_with(cell, "UTC") ||
            text_starts_with(cell, "GMT") ||
            (isalpha((uint8_t)*cell) && text_ends_with(cell, "T") && strlen(cell) <= 4));
}

/* A time's own zone comes first, then its heading's, then a column's. */
static bool find_zone(struct table *table, int64_t *zone)
{
    const struct meaning *time = &table->header.meanings[COLUMN_TIME];
    const struct meaning *date = &table->header.meanings[COLUMN_DATE];
    const char *cell = cell_of(table, COLUMN_ZONE);
    *zone = time->zoned ? time->zone : date->zone;
    if (time->zoned || (date->zoned && !time->local))
        return true;
    if (is_zone(table, cell) && !read_zone_cell(table, cell))
        return false;
    *zone = table->zone;
    if (table->zone_given)
        return true;
    return !(time->local || date->local) ||
           FAIL_AT(table->error, DIAG_bad_track, here(table),
                   "the times are local, in a zone that nothing names; head the column as in "
                   "'time (UTC+2)'");
}

static bool read_time(struct table *table, struct readings *time, char text[QUANTITY_SIZE])
{
    const char *cell = cell_of(table, COLUMN_TIME);
    bool dated_apart = *cell_of(table, COLUMN_DATE) || *cell_of(table, COLUMN_YEAR);
    int64_t zone = 0;
    snprintf(text, QUANTITY_SIZE, "%s", cell);
    bool ok = !(dated_apart && strspn(cell, DIGITS) <= 6 && strspn(cell, DIGITS) >= 5) &&
              read_text_as_time(cell, time) && (time->timed || !dated_apart);
    if (!ok && dated_apart && (*cell || !has(table, COLUMN_TIME))) {
        join_time(table, text);
        ok = read_text_as_time(text, time);
        if (ok && !time->timed)
            return FAIL_AT(table->error, DIAG_bad_track, here(table),
                           "'%.80s' has no time of day, and no column is named time", text);
    }
    if (!*text)
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "a position without a time; " TIME_ADVICE);
    if (!ok && !text[strspn(text, DIGITS ".,")])
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "the time '%.80s' is a bare number, whose origin is unknown; " TIME_ADVICE,
                       text);
    if (!ok)
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "'%.80s' is not a date and time; " TIME_ADVICE, text);
    if (!time->zoned && !find_zone(table, &zone))
        return false;
    const struct meaning *form =
        &table->header.meanings[*cell_of(table, COLUMN_DATE) ? COLUMN_DATE : COLUMN_TIME];
    /* A spreadsheet rewrites dates but not their heading, so that only chooses among readings. */
    if (form->ordered && strpbrk(text, "/-: ") && calendar_only(time) == NO_TIME &&
        time->times[form->order] != NO_TIME)
        for (int order = 0; order < DATE_ORDERS; order++)
            time->times[order] = order == form->order ? time->times[order] : NO_TIME;
    for (int order = 0; order < DATE_ORDERS; order++)
        time->times[order] -= time->times[order] == NO_TIME ? 0 : zone;
    return true;
}

static size_t whole_digits(const char *cell)
{
    return strspn(cell + (*cell == '-' || *cell == '+'), DIGITS);
}

/* Degrees and minutes run together, as 3924.0,-7236.0, show in the first row: both numbers have
 * three digits or more before their point, and one has more than degrees can. */
static void notice_packing(struct table *table)
{
    const char *cells[] = {cell_of(table, COLUMN_LATITUDE), cell_of(table, COLUMN_LONGITUDE)};
    size_t digits[] = {whole_digits(cells[0]), whole_digits(cells[1])};
    double ignored;
    if (LESSER(digits[0], digits[1]) >= 3 && GREATER(digits[0], digits[1]) >= 4 &&
        strpbrk(cells[0], ".,") && strpbrk(cells[1], ".,") &&
        quantity_packed_degrees(cells[0], AXIS_LATITUDE, &ignored) &&
        quantity_packed_degrees(cells[1], AXIS_LONGITUDE, &ignored))
        table->header.meanings[COLUMN_LATITUDE].packed =
            table->header.meanings[COLUMN_LONGITUDE].packed = true;
}

/* Joins the cells of an angle's parts. Returns the column after the last of them. */
static size_t join_angle(const struct table *table, enum column column, char text[QUANTITY_SIZE])
{
    const char *cell = cell_of(table, column);
    size_t last = table->header.columns[column];
    bool whole = !cell[(*cell == '-') + whole_digits(cell)];
    const char *parts[2] = {"", ""};
    for (unsigned i = 0; whole && i < 2 && *cell_of(table, COLUMN_ARC_MINUTES + 2 * i + column);
         i++) {
        parts[i] = cell_of(table, COLUMN_ARC_MINUTES + 2 * i + column);
        last = table->header.columns[COLUMN_ARC_MINUTES + 2 * i + column];
    }
    if (!*parts[0] && strlen(cell) < QUANTITY_SIZE)
        memcpy(text, cell, strlen(cell) + 1);
    else if (snprintf(text, QUANTITY_SIZE, "%s %s %s", cell, parts[0], parts[1]) >= QUANTITY_SIZE)
        *text = '\0';
    return last + 1;
}

/* Gives NAN for a number that is off the globe, such as -999. */
static bool read_degrees(struct table *table, enum column column, double *degrees)
{
    enum axis axis = column == COLUMN_LATITUDE ? AXIS_LATITUDE : AXIS_LONGITUDE;
    const struct meaning *meaning = &table->header.meanings[column];
    char text[QUANTITY_SIZE];
    size_t next = join_angle(table, column, text);
    if (!(meaning->packed && quantity_packed_degrees(text, axis, degrees)) &&
        ((meaning->packed && text_to_number(cell_of(table, column), degrees)) ||
         !quantity_degrees(text, axis, degrees))) {
        bool is_number = quantity_number(text, -INFINITY, INFINITY, degrees) ||
                         heading_is_failed_number(cell_of(table, column));
        *degrees = NAN;
        if (!is_number || table->off_globe.fault == FAULT_NONE)
            error_set_at(is_number ? &table->off_globe : table->error, DIAG_bad_track, here(table),
                         "the %s must be %s, not '%.80s'; leave the cell empty if there is none",
                         heading_of(column), quantity_degrees_form(axis), cell_of(table, column));
        return is_number;
    }
    bool apart = has(table, COLUMN_HEMISPHERE + column);
    const char *letter =
        apart ? cell_of(table, COLUMN_HEMISPHERE + column) : csv_cell(&table->csv, next);
    int side = heading_hemisphere(letter, column);
    bool *signs = table->signs[column];
    signs[*degrees < 0] |= *degrees != 0;
    if (signs[0] && signs[1] && meaning->negative)
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "the %s is headed south or west but has both signs; give degrees north and "
                       "east",
                       heading_of(column));
    if (apart && side == 0 && *degrees > 0 && !heading_is_absent(letter) &&
        strcmp(letter, "+") != 0)
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "'%.80s' is no hemisphere of a %s", letter, heading_of(column));
    if (side < 0 || (side == 0 && meaning->negative))
        *degrees = 0 - fabs(*degrees);
    return true;
}

/* Not any #: an error such as #VALUE! in place of a time must be reported. */
static bool is_comment(const struct table *table)
{
    const char *first = csv_cell(&table->csv, 0);
    return (*first == '#' || *first == '%') &&
           (table->csv.separator == ' ' ||
            ((table->header.columns[COLUMN_TIME] == 0 || table->header.columns[COLUMN_DATE] == 0) &&
             (first[1] == ' ' || isdigit((uint8_t)first[1]))));
}

static bool is_unit_row(const struct table *table)
{
    struct meaning ignored = {0};
    return heading_is_unit(cell_of(table, COLUMN_LATITUDE), COLUMN_LATITUDE, &ignored) ||
           heading_is_unit(cell_of(table, COLUMN_LONGITUDE), COLUMN_LONGITUDE, &ignored);
}

static bool read_units(struct table *table)
{
    static const enum column columns[] = {COLUMN_LATITUDE, COLUMN_LONGITUDE, COLUMN_TIME,
                                          COLUMN_DATE};
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        const char *cell = cell_of(table, columns[i]);
        if (!heading_is_absent(cell) &&
            !heading_is_unit(cell, columns[i], &table->header.meanings[columns[i]]))
            return FAIL_AT(table->error, DIAG_bad_track, here(table),
                           "the %s is in '%.80s'; give positions in degrees, and times in UTC or "
                           "with an offset such as UTC+2",
                           heading_of(columns[i]), cell);
    }
    return true;
}

static struct habit habit_after(const struct habit *before, const char *cell)
{
    const char *point = strpbrk(cell, ".,");
    size_t length = strlen(cell);
    struct habit habit = {point ? strspn(point + 1, DIGITS) : 0, 1};
    habit.padded = habit.decimals > 1 && point[habit.decimals] == '0';
    habit.lettered =
        length > 0 && !isdigit((uint8_t)cell[length - 1]) && cell + length - 1 != point;
    for (; *cell; cell++)
        habit.colons += *cell == ':';
    if (habit.decimals == before->decimals) {
        habit.alike += before->alike;
        habit.padded |= before->padded;
    }
    return habit;
}

/* Many a whole file lacks its last line end, so that is no proof; the last cell must also fall
 * short of how its column is written. */
static bool is_cut(const struct table *table)
{
    const struct csv *csv = &table->csv;
    const size_t *columns = table->header.columns;
    if (!csv->unfinished || table->rows == 0)
        return false;
    size_t last = csv->cells - 1;
    for (enum column column = 0; column < COLUMNS; column++)
        if (columns[column] < table->cells && columns[column] >= csv->cells &&
            (column <= COLUMN_LONGITUDE || table->cells == table->header.width))
            return true;
    if (columns[COLUMN_TIME] == last)
        return habit_after(table->habits, cell_of(table, COLUMN_TIME)).colons <
               table->habits[2].colons;
    for (enum column column = 0; column <= COLUMN_LONGITUDE; column++) {
        const struct habit *before = &table->habits[column];
        struct habit now = habit_after(before, cell_of(table, column));
        struct habit other = habit_after(before, cell_of(table, COLUMN_LONGITUDE - column));
        bool fixed = before->alike == table->rows && (before->padded || before->alike >= 30);
        if (columns[column] == last && heading_is_absent(cell_of(table, column)))
            return !heading_is_absent(cell_of(table, COLUMN_LONGITUDE - column));
        if (columns[column] == last)
            return (before->lettered && !now.lettered) || csv->cells < table->cells ||
                   (fixed && now.decimals < before->decimals) ||
                   now.decimals + 3 <= LESSER(before->decimals, other.decimals);
    }
    return false;
}

static bool read_fix(struct table *table, struct fix *fix, struct readings *time,
                     char typed[QUANTITY_SIZE])
{
    if (table->csv.open_quote)
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "a quote is opened here and not closed");
    if (table->csv.width > table->header.width)
        return FAIL_AT(table->error, DIAG_bad_track, here(table),
                       "%zu cells under %zu headings; name every column, and put quotes round a "
                       "cell that holds the separator",
                       table->csv.width, table->header.width);
    if (fixes_count(table->fixes) == 0)
        notice_packing(table);
    return read_time(table, time, typed) && read_degrees(table, COLUMN_LATITUDE, &fix->latitude) &&
           read_degrees(table, COLUMN_LONGITUDE, &fix->longitude);
}

/* Is the fault in the last row's last cell, or in one that it lacks? */
static bool ends_early(const struct table *table)
{
    const struct csv *csv = &table->csv;
    const size_t *columns = table->header.columns;
    bool early = csv->open_quote || csv->cells < table->cells;
    for (enum column column = 0; column < COLUMNS; column++)
        early |= columns[column] == csv->cells - 1;
    return early && csv->unfinished && table->rows > 0;
}

static bool read_row(struct table *table)
{
    struct fix fix = {.line = table->csv.line};
    struct readings time;
    char typed[QUANTITY_SIZE];
    const char *first = csv_cell(&table->csv, 0);
    if (!table->csv.open_quote &&
        (is_comment(table) || heading_is_summary(cell_of(table, COLUMN_TIME))))
        return true;
    if (!table->csv.open_quote && is_unit_row(table))
        return read_units(table);
    bool absent = !table->csv.open_quote && (heading_is_absent(cell_of(table, COLUMN_LATITUDE)) ||
                                             heading_is_absent(cell_of(table, COLUMN_LONGITUDE)));
    /* A title or a total at the end is no fix, whole or not. */
    if (absent && !isdigit((uint8_t)*first) && *first != '-')
        return true;
    if (is_cut(table)) {
        fixes_leave_out(table->fixes, FLAW_CUT, fix.line);
        return true;
    }
    if (absent)
        return true;
    if (!read_fix(table, &fix, &time, typed)) {
        /* A quote that is never closed takes in the lines after it. */
        if (!ends_early(table) || table->csv.next_line > fix.line + 1)
            return false;
        table->error->fault = FAULT_NONE;
        fixes_leave_out(table->fixes, FLAW_CUT, fix.line);
        return true;
    }
    table->rows++;
    table->cells = table->csv.width;
    for (enum column i = 0; i < 3; i++)
        table->habits[i] = habit_after(&table->habits[i], cell_of(table, i < 2 ? i : COLUMN_TIME));
    if (!isnan(fix.latitude) && !isnan(fix.longitude))
        return fixes_add(table->fixes, fix, &time, typed);
    fixes_leave_out(table->fixes, FLAW_RANGE, fix.line);
    return true;
}

bool table_read(struct fixes *fixes, const char *text)
{
    struct error error = {0};
    struct table table = {.fixes = fixes, .error = &error};
    bool ok = header_find(&table.header, &table.csv, text, fixes->name, &error);
    struct place header = here(&table);
    while (ok && csv_next(&table.csv))
        ok = read_row(&table);
    if (ok && table.csv.row.failed)
        ok = FAIL_MEMORY(&error);
    if (ok && table.rows == 0)
        ok = FAIL_AT(&error, DIAG_bad_track, header, "no row below this header has a position");
    /* So many are no stray marks for "missing": the columns are swapped, or in other units. */
    if (ok && fixes->left_out[FLAW_RANGE].count > 0 && fixes_count(fixes) < 2 + table.rows / 50) {
        error = table.off_globe;
        ok = false;
    }
    if (!ok && error.fault != FAULT_NONE)
        *fixes->error = error;
    csv_free(&table.csv);
    return ok;
}

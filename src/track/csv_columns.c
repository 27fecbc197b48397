#include "track/csv_columns.h"

#include "base/calendar.h"
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define HEADER_WITHIN 100 /* lines */
#define MOST_COLUMNS 10000
#define WORD_SIZE 64

/* A heading is a name, and possibly a unit. Any other word, as in "time to go" or "lat error",
 * makes it another column. The first PLAIN_NAMES of a list are the usual ones. */
#define PLAIN_NAMES 4
/* clang-format off */
static const char *const names[COLUMNS][24] = {
    [COLUMN_LATITUDE] = {"latitude", "lat", "lat", "lat", "lattitude", "latitud", "breite"},
    [COLUMN_LONGITUDE] = {"longitude", "lon", "long", "lng", "longtitude", "longitud", "laenge"},
    [COLUMN_ARC_MINUTES] = {"latmin", "latminutes", "latitudemin", "latitudeminutes", "latm"},
    {"lonmin", "lonminutes", "longitudemin", "longitudeminutes", "longmin", "longminutes", "lonm"},
    [COLUMN_ARC_SECONDS] = {"latsec", "latseconds", "latitudesec", "latitudeseconds"},
    {"lonsec", "lonseconds", "longitudesec", "longitudeseconds", "longsec", "longseconds"},
    [COLUMN_HEMISPHERE] = {"ns", "latns", "latdir", "lathem", "lathemi", "lathemisphere", "latref",
                           "latitudens", "latitudedir", "latitudedirection", "latitudehemisphere",
                           "latituderef", "northsouth", "nors"},
    {"ew", "lonew", "londir", "lonhem", "lonhemi", "lonhemisphere", "lonref", "longew", "longdir",
     "longhem", "longitudeew", "longitudedir", "longitudedirection", "longitudehemisphere",
     "longituderef", "eastwest", "eorw", "we"},
    [COLUMN_TIME] = {"time", "datetime", "timestamp", "utc", "gmt", "dateandtime", "timeofday",
                     "epoch", "epochtime", "unix", "unixtime", "unixtimestamp", "posixtime",
                     "presenttime", "isotime", "isodatetime", "zeit", "heure", "posix",
                     "secondssince1970", "secondssinceepoch"},
    [COLUMN_DATE] = {"date", "date", "date", "date", "datum"},
    [COLUMN_ZONE] = {"timezone", "tz", "utcoffset", "gmtoffset", "tzoffset", "timezoneoffset",
                     "offsetfromutc", "zone", "offset"},
    [COLUMN_YEAR] = {"year", "yr", "yyyy"},
    [COLUMN_MONTH] = {"month", "mon", "mo"},
    [COLUMN_DAY] = {"day", "dd", "dy"},
    [COLUMN_HOUR] = {"hour", "hr", "hh", "hours"},
    [COLUMN_MINUTE] = {"minute", "min", "mn", "minutes"},
    [COLUMN_SECOND] = {"second", "sec", "ss", "seconds"},
};

/* Whose position or time it is. "m" is a Slocum glider's mark for "measured". */
static const char *const owners[] = {
    "gps", "gnss", "ship", "vessel", "nav", "glider", "vehicle", "position", "pos", "fix", "m",
    "mgps", "decimal", "dec", "precise", "location", "utc", "gmt", "local", NULL};

static const char *const degree_words[] = {
    "decimal", "degrees", "degree", "deg", "dec", "ddmmss", "dms", "ddm", "dd", "dm", "wgs84",
    "gps", NULL};

static const char *const count_words[] = {
    "since19700101t000000z", "since19700101000000", "since19700101", "since1970", "sinceepoch",
    "milliseconds", "seconds", "secs", "sec", "epoch", "unix", "posix", "ms", "s", "iso8601", "iso",
    "gps", NULL};
/* clang-format on */

/* The cell's letters and digits in lower case, cut short if they are too many for any heading. */
static const char *simplify(const char *cell, char word[WORD_SIZE])
{
    size_t length = 0;
    for (; *cell && length < WORD_SIZE - 1; cell++)
        if (isalnum((uint8_t)*cell))
            word[length++] = (char)tolower((uint8_t)*cell);
    word[length] = '\0';
    return word;
}

static bool take(const char **word, const char *start)
{
    bool there = text_starts_with(*word, start);
    *word += there ? strlen(start) : 0;
    return there;
}

static bool take_any(const char **word, const char *const *starts)
{
    while (*starts && !take(word, *starts))
        starts++;
    return *starts != NULL;
}

static int side_of(const char *word, enum track_column column)
{
    static const char *const sides[2][5] = {{"n", "north", "s", "south"},
                                            {"e", "east", "w", "west"}};
    int index = text_find(word, sides[column]);
    return index < 0 ? 0 : index < 2 ? 1 : -1;
}

static bool is_degree_unit(const char *word, enum track_column column, struct column_format *format)
{
    if (!text_starts_with(word, "ddmmss") && (take(&word, "dddmm") || take(&word, "ddmm"))) {
        format->packed = true;
        word += strspn(word, "m");
    }
    while (take_any(&word, degree_words))
        continue;
    format->negative |= side_of(word, column) < 0;
    return !*word || side_of(word, column) != 0;
}

/* Such as yyyy-mm-dd hh:mm:ss. Zones such as MST are shorter than any of these. */
static bool take_time_form(const char **word, struct column_format *format)
{
    const char *form = *word;
    size_t length = strspn(form, "ymdhsz");
    if (text_starts_with(form + length, "th"))
        length += 1 + strspn(form + length + 1, "hmsz");
    if (length < 4)
        return false;
    if (memchr(form, 'd', length) && memchr(form, 'y', length)) {
        format->ordered = true;
        format->order = *form == 'd' ? DAY_FIRST : *form == 'm' ? MONTH_FIRST : YEAR_FIRST;
    }
    *word += length;
    return true;
}

/* The offset in a cell such as "time (UTC+2)" or "time [-04:00]". */
static bool read_zone(const char *cell, struct column_format *format)
{
    char zone[WORD_SIZE] = "";
    const char *digits = strpbrk(cell, "0123456789");
    const char *sign = digits;
    while (sign && sign > cell && sign[-1] == ' ')
        sign--;
    if (!sign || sign == cell || !(sign[-1] == '+' || sign[-1] == '-' || (uint8_t)sign[-1] >= 0x80))
        return false;
    sign -= (uint8_t)sign[-1] >= 0x80 ? LESSER(3, sign - cell) : 1;
    snprintf(zone, sizeof zone, "%.*s", (int)strcspn(sign, ")]"), sign);
    format->zoned = true;
    return calendar_parse_zone(zone, &format->zone);
}

static bool is_time_unit(const char *word, const char *cell, struct column_format *format)
{
    for (bool more = true; more && *word;) {
        bool utc = take(&word, "utc") || take(&word, "gmt") || take(&word, "zulu") ||
                   (!word[1] && take(&word, "z"));
        bool local = take(&word, "localtime") || take(&word, "local");
        format->zoned |= utc;
        format->local |= local;
        more = utc || local || take_time_form(&word, format) || take_any(&word, count_words);
    }
    return !*word || (isdigit((uint8_t)*word) && read_zone(cell, format));
}

static bool is_unit(const char *word, const char *cell, enum track_column column,
                    struct column_format *format)
{
    if (column <= COLUMN_LONGITUDE)
        return is_degree_unit(word, column, format);
    if (column == COLUMN_ZONE)
        return text_find(word, (const char *const[]){"", "h", "hr", "hours", NULL}) >= 0;
    return column >= COLUMN_TIME ? is_time_unit(word, cell, format) : !*word;
}

static int rank_of_name(const char *word, const char *cell, enum track_column column,
                        struct column_format *format)
{
    for (int i = 0; names[column][i]; i++) {
        struct column_format trial = *format;
        const char *unit = word;
        if (!take(&unit, names[column][i]) || !is_unit(unit, cell, column, &trial))
            continue;
        trial.zoned |= column == COLUMN_TIME && (*word == 'u' || *word == 'g');
        *format = trial;
        bool counts = column >= COLUMN_TIME && *unit && !trial.zoned;
        return i >= PLAIN_NAMES || counts || trial.negative || trial.packed ? 2 : 3;
    }
    return 0;
}

/* 0 unless the cell is a heading of this column. Where several are, the highest is meant: "lat"
 * rather than "gps_lat", and "UTC time" rather than "time". */
static int heading_rank(const char *cell, enum track_column column, struct column_format *format)
{
    char word[WORD_SIZE];
    *format = (struct column_format){0};
    int rank = rank_of_name(simplify(cell, word), cell, column, format);
    for (const char *const *owner = owners; rank == 0 && *owner; owner++) {
        const char *name = word;
        if (!take(&name, *owner) || rank_of_name(name, cell, column, format) == 0)
            continue;
        format->local |= strcmp(*owner, "local") == 0;
        format->zoned |= strcmp(*owner, "utc") == 0 || strcmp(*owner, "gmt") == 0;
        rank = 1;
    }
    if (rank > 0 && format->zoned && format->zone == 0 && !format->local)
        return rank + 4;
    return rank == 0 ? 0 : format->local ? 1 : rank + 1;
}

const char *column_name(enum track_column column)
{
    return names[column][0];
}

bool cell_is_unit(const char *cell, enum track_column column, struct column_format *format)
{
    char word[WORD_SIZE];
    struct column_format trial = *format;
    if (!isalpha((uint8_t)*simplify(cell, word)))
        return false;
    if (!is_unit(word, cell, column, &trial))
        return heading_rank(cell, column, &trial) > 0;
    *format = trial;
    return true;
}

bool cell_is_absent(const char *cell)
{
    static const char *const marks[] = {"nan", "na",      "null",  "none",
                                        "nd",  "missing", "nofix", NULL};
    static const char *const blanks[] = {"", "-", "--", "---", "\u2013", "\u2014", "°", NULL};
    char word[WORD_SIZE];
    return *simplify(cell, word) ? text_find(word, marks) >= 0 : text_find(cell, blanks) >= 0;
}

bool cell_is_failed_number(const char *cell)
{
    static const char *const marks[] = {"inf", "infinity", NULL};
    char word[WORD_SIZE];
    return (*cell == '#' && isupper((uint8_t)cell[1])) ||
           text_find(simplify(cell, word), marks) >= 0;
}

bool cell_is_summary(const char *cell)
{
    static const char *const labels[] = {"total", "totals", "sum", "mean", "average", NULL};
    char word[WORD_SIZE];
    return isalpha((uint8_t)*cell) && text_find(simplify(cell, word), labels) >= 0;
}

int cell_hemisphere(const char *cell, enum track_column column)
{
    char word[WORD_SIZE];
    return side_of(simplify(cell, word), column);
}

/* Returns whether another heading has as good a claim. */
static bool match_column(struct csv_columns *header, const struct csv *csv,
                         enum track_column column)
{
    int best = 0;
    bool tied = false;
    const char *cell = csv_cell(csv, 0);
    header->columns[column] = NO_COLUMN;
    for (size_t i = 0; i < csv->width; i++, cell += strlen(cell) + 1) {
        struct column_format format;
        int rank = heading_rank(cell, column, &format);
        tied = rank == best ? rank > 0 : tied && rank < best;
        if (rank <= best)
            continue;
        best = rank;
        header->columns[column] = i;
        header->formats[column] = format;
    }
    return tied;
}

static bool has(const struct csv_columns *header, enum track_column column)
{
    return header->columns[column] != NO_COLUMN;
}

/* Beside lat_max, lat_min is a least value and no count of minutes. */
static bool has_maximum(const struct csv *csv, enum track_column axis)
{
    const char *cell = csv_cell(csv, 0);
    for (size_t i = 0; i < csv->width; i++, cell += strlen(cell) + 1)
        if (strcasestr(cell, "max") && strcasestr(cell, axis == COLUMN_LATITUDE ? "lat" : "lon"))
            return true;
    return false;
}

/* `repeated` gets the name of a column that the row has twice. */
static bool match_header(struct csv_columns *header, const struct csv *csv, const char **repeated)
{
    *header = (struct csv_columns){.width = csv->cells};
    *repeated = NULL;
    for (enum track_column column = 0; column < COLUMNS; column++) {
        if (match_column(header, csv, column) &&
            (column <= COLUMN_LONGITUDE || column == COLUMN_TIME || column == COLUMN_DATE))
            *repeated = column_name(column);
        if (column <= COLUMN_LONGITUDE && !has(header, column))
            return false;
    }
    for (enum track_column axis = 0; axis <= COLUMN_LONGITUDE; axis++)
        if (has_maximum(csv, axis))
            header->columns[COLUMN_ARC_MINUTES + axis] = NO_COLUMN;
    const char *zone = csv_cell(csv, header->columns[COLUMN_ZONE]);
    header->vague_zone = strcasecmp(zone, "zone") == 0 || strcasecmp(zone, "offset") == 0;
    return has(header, COLUMN_TIME) || has(header, COLUMN_DATE) ||
           (has(header, COLUMN_YEAR) && has(header, COLUMN_MONTH) && has(header, COLUMN_DAY));
}

/* The separator is the one that makes a header. Titles and a "sep=;" line above it pass by. */
bool csv_columns_find(struct csv_columns *header, struct csv *csv, const char *text,
                      const char *name, struct error *error)
{
    const char *repeated;
    for (const char *separator = ",;\t| "; *separator; separator++) {
        *csv = (struct csv){.at = text, .separator = *separator, .next_line = 1, .row = csv->row};
        while (csv->next_line <= HEADER_WITHIN && csv_next(csv)) {
            if (csv->width > MOST_COLUMNS || !match_header(header, csv, &repeated))
                continue;
            csv->joins_clocks =
                *separator == ' ' && !(has(header, COLUMN_TIME) && has(header, COLUMN_DATE));
            csv->below_header = true;
            return !repeated ||
                   FAIL_AT(error, DIAG_bad_track, (struct place){name, csv->line},
                           "two columns could be the %s; rename or remove one", repeated);
        }
    }
    if (csv->row.failed)
        return FAIL_MEMORY(error);
    return FAIL_AT(
        error, DIAG_bad_track, (struct place){name, 1},
        "no header names the columns time, latitude and longitude; a track is NMEA, GPX, "
        "or a CSV file that starts with the line time,latitude,longitude");
}

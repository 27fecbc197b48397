#include "track/headings.h"

#include "base/calendar.h"
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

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

static int side_of(const char *word, enum column column)
{
    static const char *const sides[2][5] = {{"n", "north", "s", "south"},
                                            {"e", "east", "w", "west"}};
    int index = text_find(word, sides[column]);
    return index < 0 ? 0 : index < 2 ? 1 : -1;
}

static bool is_degree_unit(const char *word, enum column column, struct meaning *meaning)
{
    if (!text_starts_with(word, "ddmmss") && (take(&word, "dddmm") || take(&word, "ddmm"))) {
        meaning->packed = true;
        word += strspn(word, "m");
    }
    while (take_any(&word, degree_words))
        continue;
    meaning->negative |= side_of(word, column) < 0;
    return !*word || side_of(word, column) != 0;
}

/* Such as yyyy-mm-dd hh:mm:ss. Zones such as MST are shorter than any of these. */
static bool take_time_form(const char **word, struct meaning *meaning)
{
    const char *form = *word;
    size_t length = strspn(form, "ymdhsz");
    if (text_starts_with(form + length, "th"))
        length += 1 + strspn(form + length + 1, "hmsz");
    if (length < 4)
        return false;
    if (memchr(form, 'd', length) && memchr(form, 'y', length)) {
        meaning->ordered = true;
        meaning->order = *form == 'd' ? DAY_FIRST : *form == 'm' ? MONTH_FIRST : YEAR_FIRST;
    }
    *word += length;
    return true;
}

/* The offset in a cell such as "time (UTC+2)" or "time [-04:00]". */
static bool read_zone(const char *cell, struct meaning *meaning)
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
    meaning->zoned = true;
    return calendar_parse_zone(zone, &meaning->zone);
}

static bool is_time_unit(const char *word, const char *cell, struct meaning *meaning)
{
    for (bool more = true; more && *word;) {
        bool utc = take(&word, "utc") || take(&word, "gmt") || take(&word, "zulu") ||
                   (!word[1] && take(&word, "z"));
        bool local = take(&word, "localtime") || take(&word, "local");
        meaning->zoned |= utc;
        meaning->local |= local;
        more = utc || local || take_time_form(&word, meaning) || take_any(&word, count_words);
    }
    return !*word || (isdigit((uint8_t)*word) && read_zone(cell, meaning));
}

static bool is_unit(const char *word, const char *cell, enum column column, struct meaning *meaning)
{
    if (column <= COLUMN_LONGITUDE)
        return is_degree_unit(word, column, meaning);
    if (column == COLUMN_ZONE)
        return text_find(word, (const char *const[]){"", "h", "hr", "hours", NULL}) >= 0;
    return column >= COLUMN_TIME ? is_time_unit(word, cell, meaning) : !*word;
}

static int rank_of_name(const char *word, const char *cell, enum column column,
                        struct meaning *meaning)
{
    for (int i = 0; names[column][i]; i++) {
        struct meaning trial = *meaning;
        const char *unit = word;
        if (!take(&unit, names[column][i]) || !is_unit(unit, cell, column, &trial))
            continue;
        trial.zoned |= column == COLUMN_TIME && (*word == 'u' || *word == 'g');
        *meaning = trial;
        bool counts = column >= COLUMN_TIME && *unit && !trial.zoned;
        return i >= PLAIN_NAMES || counts || trial.negative || trial.packed ? 2 : 3;
    }
    return 0;
}

int heading_rank(const char *cell, enum column column, struct meaning *meaning)
{
    char word[WORD_SIZE];
    *meaning = (struct meaning){0};
    int rank = rank_of_name(simplify(cell, word), cell, column, meaning);
    for (const char *const *owner = owners; rank == 0 && *owner; owner++) {
        const char *name = word;
        if (!take(&name, *owner) || rank_of_name(name, cell, column, meaning) == 0)
            continue;
        meaning->local |= strcmp(*owner, "local") == 0;
        meaning->zoned |= strcmp(*owner, "utc") == 0 || strcmp(*owner, "gmt") == 0;
        rank = 1;
    }
    if (rank > 0 && meaning->zoned && meaning->zone == 0 && !meaning->local)
        return rank + 4;
    return rank == 0 ? 0 : meaning->local ? 1 : rank + 1;
}

const char *heading_of(enum column column)
{
    return names[column][0];
}

bool heading_is_unit(const char *cell, enum column column, struct meaning *meaning)
{
    char word[WORD_SIZE];
    struct meaning trial = *meaning;
    if (!isalpha((uint8_t)*simplify(cell, word)))
        return false;
    if (!is_unit(word, cell, column, &trial))
        return heading_rank(cell, column, &trial) > 0;
    *meaning = trial;
    return true;
}

bool heading_is_absent(const char *cell)
{
    static const char *const marks[] = {"nan", "na",      "null",  "none",
                                        "nd",  "missing", "nofix", NULL};
    static const char *const blanks[] = {"", "-", "--", "---", "\u2013", "\u2014", "°", NULL};
    char word[WORD_SIZE];
    return *simplify(cell, word) ? text_find(word, marks) >= 0 : text_find(cell, blanks) >= 0;
}

bool heading_is_failed_number(const char *cell)
{
    static const char *const marks[] = {"inf", "infinity", NULL};
    char word[WORD_SIZE];
    return (*cell == '#' && isupper((uint8_t)cell[1])) ||
           text_find(simplify(cell, word), marks) >= 0;
}

bool heading_is_summary(const char *cell)
{
    static const char *const labels[] = {"total", "totals", "sum", "mean", "average", NULL};
    char word[WORD_SIZE];
    return isalpha((uint8_t)*cell) && text_find(simplify(cell, word), labels) >= 0;
}

int heading_hemisphere(const char *cell, enum column column)
{
    char word[WORD_SIZE];
    return side_of(simplify(cell, word), column);
}

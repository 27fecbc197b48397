#include "track/headings.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>

#define WORD_SIZE 40

/* A heading is a name, and possibly a unit. Other units, as in "time (local)" or "longitude (W)",
 * would change the meaning, so they make it another column. */
static const struct {
    const char *names[5];
    const char *units[10];
    const char *hemispheres[8];
    const char *negatives[3];
} headings[COLUMNS] = {
    {{"latitude", "lat"},
     {"", "deg", "degrees", "decimaldegrees", "dd", "n", "degn", "degreenorth", "degreesnorth"},
     {"ns", "latns", "latdir", "lathem", "lathemisphere", "latitudedirection",
      "latitudehemisphere"},
     {"s", "south"}},
    {{"longitude", "lon", "long", "lng"},
     {"", "deg", "degrees", "decimaldegrees", "dd", "e", "dege", "degreeeast", "degreeseast"},
     {"ew", "lonew", "londir", "lonhem", "lonhemisphere", "longitudedirection",
      "longitudehemisphere"},
     {"w", "west"}},
    {{"time", "datetime", "timestamp", "utc"}, {"", "utc", "gmt"}},
    {{"date"}, {"", "utc", "gmt"}},
};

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

static bool is_name(const char *word, enum column column)
{
    for (const char *const *name = headings[column].names; *name; name++)
        if (text_starts_with(word, *name) &&
            text_find(word + strlen(*name), headings[column].units) >= 0)
            return true;
    return false;
}

bool heading_names(const char *cell, enum column column)
{
    char word[WORD_SIZE];
    return is_name(simplify(cell, word), column);
}

const char *heading_of(enum column column)
{
    return headings[column].names[0];
}

bool heading_names_hemisphere(const char *cell, enum column column)
{
    char word[WORD_SIZE];
    return text_find(simplify(cell, word), headings[column].hemispheres) >= 0;
}

bool heading_is_negative(const char *cell, enum column column)
{
    char word[WORD_SIZE];
    return text_find(simplify(cell, word), headings[column].negatives) >= 0;
}

/* Such as yyyy-mm-dd hh:mm:ss (UTC). Zones such as MST are shorter than any of these. */
static bool is_time_format(const char *word)
{
    size_t length = text_starts_with(word, "iso8601") ? 7 : strspn(word, "ymdhsz");
    if (text_starts_with(word + length, "th"))
        length += 1 + strspn(word + length + 1, "hmsz");
    return length >= 4 && text_find(word + length, headings[COLUMN_TIME].units) >= 0;
}

static bool is_unit(const char *word, enum column column)
{
    return isalpha((uint8_t)*word) &&
           (text_find(word, headings[column].units) >= 0 || is_name(word, column) ||
            (column >= COLUMN_TIME && is_time_format(word)));
}

bool heading_is_unit(const char *cell, enum column column)
{
    char word[WORD_SIZE];
    return is_unit(simplify(cell, word), column);
}

bool heading_is_absent(const char *cell, enum column column)
{
    static const char *const marks[] = {"nan", "na", "null", "none", NULL};
    static const char *const blanks[] = {"", "-", "--", "\u2013", "\u2014", "\u00B0", NULL};
    char word[WORD_SIZE];
    if (!*simplify(cell, word))
        return text_find(cell, blanks) >= 0;
    return text_find(word, marks) >= 0 || is_unit(word, column);
}

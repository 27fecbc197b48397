#include "input/prefixes.h"

#include <ctype.h>
#include <string.h>

struct prefix {
    uint64_t start, end; /* of its line's bytes, in the stream */
    char text[PREFIX_SIZE];
};

/* A time of day, or enough digits for a count of seconds. */
static bool may_hold_time(const char *text)
{
    for (; *text; text++)
        if (strspn(text, "0123456789") >= 6 ||
            (isdigit((uint8_t)text[0]) && text[1] == ':' && isdigit((uint8_t)text[2])))
            return true;
    return false;
}

/* Ends the text before the word in which the data starts, as that may look like a number. */
static void cut_data(char *text)
{
    char *data = strcasestr(text, "7F7F");
    if (!data && !(data = strcasestr(text, "7F 7F")) && !(data = strstr(text, "_w")))
        data = text + strlen(text);
    while (data > text && isxdigit((uint8_t)data[-1]) && *data != '_')
        data--;
    *data = '\0';
}

void prefixes_note(void *opaque, const struct log_line *line)
{
    struct prefixes *prefixes = opaque;
    struct prefix prefix = {line->offset, line->offset + line->count};
    size_t length = text_log_line_length(line->text, LESSER(line->length, PREFIX_SIZE - 1));
    size_t digits = 0;
    while (line->count > 0 && digits < length && isxdigit(line->text[digits]))
        digits++;
    /* Most lines are data and nothing else. */
    for (size_t i = 0; digits < length && i < length; i++)
        prefix.text[i] = (char)(line->text[i] >= ' ' && line->text[i] < 0x80 ? line->text[i] : ' ');
    if (line->count > 0 && digits < length)
        cut_data(prefix.text);
    if (may_hold_time(prefix.text))
        memcpy(prefixes->waiting, prefix.text, PREFIX_SIZE);
    if (line->count > 0 && *prefixes->waiting) {
        memcpy(prefix.text, prefixes->waiting, PREFIX_SIZE);
        buffer_append(&prefixes->queue, &prefix, sizeof prefix);
    }
    if (line->count > 0)
        *prefixes->waiting = '\0';
}

const char *prefixes_take(struct prefixes *prefixes, uint64_t offset, bool is_ensemble)
{
    struct prefix *all = (struct prefix *)prefixes->queue.data;
    size_t count = prefixes->queue.length / sizeof *all;
    while (prefixes->taken < count && all[prefixes->taken].end <= offset)
        prefixes->taken++;
    if (prefixes->taken > count / 2) {
        count -= prefixes->taken;
        memmove(all, all + prefixes->taken, count * sizeof *all);
        prefixes->queue.length = count * sizeof *all;
        prefixes->taken = 0;
    }
    if (!is_ensemble || prefixes->taken == count || all[prefixes->taken].start > offset)
        return NULL;
    return all[prefixes->taken++].text;
}

void prefixes_free(struct prefixes *prefixes)
{
    buffer_free(&prefixes->queue);
}

#include "deployment/history.h"

#include "deployment/fingerprint.h"
#include "deployment/old_wording.h"

#include <string.h>

struct history_line {
    const char *start;
    size_t length;
};

/* Moves `*text`, which may be NULL, past its next line. False if there is none. */
static bool next_line(const char **text, struct history_line *line)
{
    if (!*text || !**text)
        return false;
    *line = (struct history_line){*text, strcspn(*text, "\n")};
    *text += line->length + (line->start[line->length] != '\0');
    return true;
}

static bool has_line(const char *text, struct history_line wanted)
{
    for (struct history_line line; next_line(&text, &line);)
        if (line.length == wanted.length && memcmp(line.start, wanted.start, line.length) == 0)
            return true;
    return false;
}

static void add_line(struct buffer *text, struct history_line line)
{
    buffer_append(text, line.start, line.length);
    buffer_put(text, '\n');
}

static bool is_ours(const char *checks, const char *given, struct history_line line)
{
    /* Only a fingerprint that was stored knows of the history. */
    if (!fingerprint_find(checks, HISTORY))
        return has_line(given, line) || old_wording_is_of_ingest(line.start, line.length);
    uint32_t check = check_of_line(line.start, line.length);
    for (struct fingerprint_entry entry; fingerprint_next(&checks, &entry);)
        if (entry.check == check && strcmp(entry.name, HISTORY) == 0)
            return true;
    return false;
}

void history_find_edits(struct deployment *deployment, struct input_archive *archive,
                        const struct metadata_change *change)
{
    const char *checks = fingerprint_line(buffer_text(&archive->unpacked.fingerprint), "");
    const char *text = attributes_text(&archive->unpacked.schema.globals, HISTORY);
    const struct node *given = node_member(change->before.root.value, HISTORY);
    for (struct history_line line; next_line(&text, &line);)
        if (!is_ours(checks, given ? given->text : NULL, line))
            add_line(&deployment->others_history, line);
    deployment->edits.failed |= deployment->others_history.failed;
}

/* A text may repeat its own lines. */
static void add_new_lines(struct buffer *known, const char *text)
{
    struct buffer added = {0};
    for (struct history_line line; next_line(&text, &line);)
        if (!has_line(buffer_text(known), line))
            add_line(&added, line);
    buffer_append(known, added.data, added.length);
    known->failed |= added.failed;
    buffer_free(&added);
}

void history_inherit(struct deployment *deployment, struct attributes *globals)
{
    const struct recording *recording = &deployment->recording;
    struct buffer lines = {0};
    for (size_t i = 0; i < recording->archive_count; i++)
        add_new_lines(&lines,
                      attributes_text(&recording->archives[i].unpacked.schema.globals, HISTORY));
    add_new_lines(&lines, buffer_text(&deployment->others_history));
    if (lines.length > 0) {
        add_new_lines(&lines, attributes_text(globals, HISTORY));
        lines.length--;
    }
    attributes_take_text(globals, HISTORY, &lines);
}

void history_put_checks(struct deployment *deployment, const struct attributes *globals)
{
    const char *text = attributes_text(globals, HISTORY);
    for (struct history_line line; next_line(&text, &line);)
        if (!has_line(buffer_text(&deployment->others_history), line))
            fingerprint_add(&deployment->fingerprint, HISTORY,
                            check_of_line(line.start, line.length));
}

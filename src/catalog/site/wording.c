#include "catalog/site/wording.h"

#include "base/files.h"
#include "base/text.h"
#include "catalog/site/folder.h"
#include "catalog/site/html.h"

#include <ctype.h>
#include <string.h>

/* What may stand before a path in a message, and what ends one. */
#define BEFORE_PATH " \t\n'\"(=[,"
#define AFTER_PATH " \t\n'\",)"

const struct status_row status_rows[STATUSES] = {
    [STATUS_UNREADABLE] = {"unreadable", "Cannot be read", "error", "cannot be read",
                           "Little or nothing is known of what these files hold."},
    [STATUS_NOT_ARCHIVED] = {"not-archived", "Not archived", "error", "not archived",
                             "These were delivered, but no archive could be made. Keep the "
                             "originals."},
    [STATUS_NOT_UPDATED] = {"not-updated", "Not up to date", "error", "not up to date",
                            "These have an archive, but the last work on it failed."},
    [STATUS_NOT_PUBLISHED] = {"not-published", "Not published", "error", "not published",
                              "These are archived, but the file for the data centre could not be "
                              "made."},
    [STATUS_WARNED] = {"warned", "Archived, with warnings", "warning", "with warnings",
                       "Read these before you rely on the data."},
    [STATUS_PUBLISHED_WARNED] = {"published-warned", "Published, with warnings", "warning"},
    [STATUS_ARCHIVED] = {"archived", "Archived", "fine"},
    [STATUS_PUBLISHED] = {"published", "Published", "fine"},
};

enum status status_of(const struct catalog_entry *entry)
{
    const struct entry_figures *figures = &entry->figures;
    enum log_level level = entry_level(entry);
    if (figures->kind == ENTRY_FAILED)
        return STATUS_NOT_ARCHIVED;
    /* An error that is not ingest's was met in reading the file. */
    if (figures->kind == ENTRY_DAMAGED || (level == LOG_ERROR && !is_failure(figures->failure)))
        return STATUS_UNREADABLE;
    if (level == LOG_ERROR)
        return figures->failure == OUTCOME_PUBLISH_FAILED ? STATUS_NOT_PUBLISHED
                                                          : STATUS_NOT_UPDATED;
    if (figures->kind == ENTRY_PUBLISHED || entry->published.length > 0)
        return level == LOG_WARNING ? STATUS_PUBLISHED_WARNED : STATUS_PUBLISHED;
    return level == LOG_WARNING ? STATUS_WARNED : STATUS_ARCHIVED;
}

struct cause cause_of(const struct diagnostic *diagnostic)
{
    bool is_check = diagnostic->code == DIAG_check_failed && diagnostic->topic;
    return (struct cause){diagnostic->code, is_check ? check_named(diagnostic->topic) : CHECKS};
}

void cause_put_key(struct buffer *out, struct cause cause)
{
    buffer_puts(out, diagnostic_rows[cause.code].code);
    if (cause.check != CHECKS)
        buffer_printf(out, "-%s", check_name(cause.check));
}

static size_t first_sentence(const char *text)
{
    const char *end = strstr(text, ". ");
    return end ? (size_t)(end - text) + 1 : strlen(text);
}

static void put_spaced(struct buffer *out, const char *name)
{
    for (; *name; name++)
        buffer_put(out, *name == '_' ? ' ' : (uint8_t)*name);
}

void cause_put_heading(struct buffer *out, struct cause cause)
{
    const char *meaning = diagnostic_rows[cause.code].meaning;
    if (cause.check == CHECKS) {
        struct buffer sentence = {0};
        buffer_append(&sentence, meaning, first_sentence(meaning));
        html_markdown(out, buffer_text(&sentence));
        out->failed |= sentence.failed;
        buffer_free(&sentence);
        return;
    }
    buffer_puts(out, "The ");
    put_spaced(out, check_name(cause.check));
    buffer_puts(out, " check failed.");
}

void cause_put_advice(struct buffer *out, struct cause cause)
{
    const struct diagnostic_row *row = &diagnostic_rows[cause.code];
    const char *rest = row->meaning + first_sentence(row->meaning);
    if (cause.check != CHECKS) {
        buffer_puts(out, "<p>");
        html_markdown(out, check_rows[cause.check].value);
        buffer_puts(out, ". It should be ");
        check_put_limit(out, cause.check);
        buffer_puts(out, ".</p>\n");
    } else if (*rest) {
        buffer_puts(out, "<p>");
        html_markdown(out, rest);
        buffer_puts(out, "</p>\n");
    }
    buffer_puts(out, "<p class=\"remedy\"><b>Remedy</b> ");
    html_markdown(out, row->remedy);
    buffer_puts(out, "</p>\n");
}

void check_put_title(struct buffer *out, enum check_id id)
{
    buffer_put(out, (uint8_t)toupper(*check_name(id)));
    put_spaced(out, check_name(id) + 1);
}

void check_put_value(struct buffer *out, enum check_id id, double value)
{
    static const char *const stored[] = {"1", "degree", "percent", "m s-1", NULL};
    static const char *const shown[] = {"", "°", "&nbsp;%", "&nbsp;m/s"};
    int units = text_find(check_rows[id].units, stored);
    buffer_printf(out, "%.6g", value);
    if (units >= 0)
        buffer_puts(out, shown[units]);
    else
        buffer_printf(out, "&nbsp;%s", check_rows[id].units);
}

void check_put_limit(struct buffer *out, enum check_id id)
{
    const struct check_row *row = &check_rows[id];
    bool is_share = strcmp(row->units, "percent") == 0;
    buffer_puts(out, is_share ? "at most " : row->ideal == 0 ? "within ±" : "within ");
    check_put_value(out, id, row->limit);
    if (row->ideal != 0)
        buffer_printf(out, " of %g", row->ideal);
    if (row->allowance)
        buffer_printf(out, " (%s%s)", text_starts_with(row->allowance, "less") ? "" : "plus ",
                      row->allowance);
}

/* Of the longest root that `text` starts with, and the slash after it; or 0. */
static size_t root_length(const struct catalog *catalog, const char *text)
{
    size_t longest = 0;
    for (const char *root = NULL; (root = names_next(&catalog->roots, root));) {
        size_t length = strlen(root);
        if (length > 0 && strncmp(text, root, length) == 0 && text[length] == '/')
            longest = GREATER(longest, length + 1);
    }
    return longest;
}

/* The last slash of the absolute path that `text` starts with; NULL if it starts with none. */
static const char *last_slash(const char *text)
{
    size_t length = *text == '/' ? strcspn(text, AFTER_PATH) : 0;
    return length > 1 ? memrchr(text + 1, '/', length - 1) : NULL;
}

void put_without_folders(struct buffer *out, const struct catalog *catalog, const char *text)
{
    for (const char *at = text; *at;) {
        size_t root = root_length(catalog, at);
        const char *slash = root > 0 ? NULL : last_slash(at);
        if (slash)
            buffer_puts(out, "…");
        at = slash ? slash : at + root;
        size_t word = strcspn(at, BEFORE_PATH);
        word += at[word] != '\0';
        buffer_append(out, at, word);
        at += word;
    }
}

void html_without_folders(struct buffer *out, const struct catalog *catalog, const char *text)
{
    struct buffer plain = {0};
    put_without_folders(&plain, catalog, text);
    html_take_text(out, &plain);
}

void html_link(struct buffer *out, const struct catalog_entry *entry)
{
    buffer_printf(out, "<a href=\"" SITE_FOLDER "/%s\">", page_name(entry).text);
    html_text(out, entry->texts[TEXT_NAME]);
    buffer_puts(out, "</a> ");
}

/* True for the path of the entry's own file, or of the recording that it is named for. */
static bool names_entry(const char *part, size_t length, const struct catalog_entry *entry)
{
    const char *name = path_base(entry->texts[TEXT_NAME]);
    const char *slash = memrchr(part, '/', length);
    size_t folder = slash ? (size_t)(slash + 1 - part) : 0;
    size_t base = length - folder;
    return base > 0 && !memchr(part, ' ', folder) && strncmp(name, part + folder, base) == 0 &&
           (!name[base] || name[base] == '.');
}

/* Leaves out each "PATH: " that names the entry, after which many entries have the same message. */
static void put_without_name(struct buffer *out, const char *message,
                             const struct catalog_entry *entry)
{
    for (const char *end; (end = strstr(message, ": ")); message = end + strlen(": "))
        if (!names_entry(message, (size_t)(end - message), entry))
            buffer_printf(out, "%.*s: ", (int)(end - message), message);
    buffer_puts(out, message);
}

void html_message(struct buffer *out, const struct catalog *catalog,
                  const struct diagnostic *diagnostic, const struct catalog_entry *entry)
{
    struct buffer whole = {0};
    struct buffer brief = {0};
    diagnostic_put_message(diagnostic, &whole);
    put_without_name(&brief, buffer_text(&whole), entry);
    html_without_folders(out, catalog, buffer_text(&brief));
    out->failed |= whole.failed || brief.failed;
    buffer_free(&whole);
    buffer_free(&brief);
}

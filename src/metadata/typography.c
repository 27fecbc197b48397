#include "metadata/typography.h"

#include "base/text.h"

#include <ctype.h>
#include <string.h>
#include <yaml.h>

#define NO_BREAK "\u00A0"
#define LONGEST_QUOTATION (8 * KIB)
/* A pass ends where the scanner trips, as on ": " between curly quotes. */
#define MOST_PASSES 50
/* These are beyond what the tree takes, and only bound the work. */
#define MOST_TOKENS 50000
#define MOST_BRACKETS 32

const char *cursor_seek(struct yaml_cursor *cursor, size_t line, size_t column)
{
    while (*cursor->at &&
           (cursor->line < line || (cursor->line == line && cursor->column < column))) {
        const char *at = cursor->at;
        bool breaks = *at == '\n' || ((uint8_t)*at >= 0x80 && (text_starts_with(at, "\xC2\x85") ||
                                                               text_starts_with(at, "\u2028") ||
                                                               text_starts_with(at, "\u2029")));
        cursor->line += breaks;
        cursor->column = breaks ? 0 : cursor->column + 1;
        do
            cursor->at++;
        while (((uint8_t)*cursor->at & 0xC0) == 0x80);
    }
    return cursor->at;
}

static const struct quotes {
    const char *open, *close, *other_close;
    bool nests; /* not so if its closing mark is also the apostrophe */
} pairs[] = {
    {"“", "”", "\"", true}, {"„", "“", "”", true}, {"”", "”", "\""}, {"«", "»", "»", true},
    {"‘", "’", "'"},        {"‚", "‘", "’"},       {"’", "’", "'"},
};

static bool ends_value(const char *at, bool in_brackets)
{
    size_t blanks = strspn(at, " \t");
    at += blanks;
    return !*at || *at == '\n' || (*at == '#' && blanks > 0) ||
           (*at == ':' && (!at[1] || isspace((uint8_t)at[1]))) ||
           (in_brackets && strchr(",]}", *at));
}

/* The mark that closes the quotation that starts at `at`, if the value ends there too. `after` gets
 * what follows that mark. */
static const char *find_close(const char *at, const struct quotes *pair, bool in_brackets,
                              const char **after)
{
    size_t depth = 1;
    for (size_t left = LONGEST_QUOTATION; *at && left > 0; at++, left--) {
        const char *mark = text_starts_with(at, pair->close)         ? pair->close
                           : text_starts_with(at, pair->other_close) ? pair->other_close
                                                                     : NULL;
        if (*at == '\n' && at[1] != ' ' && at[1] != '\n')
            return NULL;
        if (!mark) {
            bool opens = text_starts_with(at, pair->open);
            if (opens && !pair->nests)
                return NULL;
            depth += opens;
            continue;
        }
        *after = at + strlen(mark);
        if (depth == 1 && ends_value(*after, in_brackets))
            return at;
        if (mark == pair->close && pair->nests && --depth == 0)
            return NULL;
        if (mark == pair->close && strcmp(mark, "”") == 0 && !pair->nests)
            return NULL;
    }
    return NULL;
}

static void put_quoted(struct buffer *out, const char *start, const char *end)
{
    buffer_put(out, '\'');
    for (; start < end; start++) {
        if (*start == '\'')
            buffer_put(out, '\'');
        buffer_put(out, (uint8_t)*start);
    }
    buffer_put(out, '\'');
}

/* `copied` is how far the text is in `out`. */
static void requote_value(struct buffer *out, const char **copied, const char *at, bool in_brackets)
{
    for (const struct quotes *pair = pairs; pair < pairs + COUNT_OF(pairs); pair++) {
        const char *after;
        if (at < *copied || !text_starts_with(at, pair->open))
            continue;
        const char *start = at + strlen(pair->open);
        const char *end = find_close(start, pair, in_brackets, &after);
        if (!end)
            return;
        /* French sets its quotes off with no-break spaces. */
        if (end - start >= 4 && text_starts_with(start, NO_BREAK) &&
            text_starts_with(end - 2, NO_BREAK)) {
            start += 2;
            end -= 2;
        }
        buffer_append(out, *copied, (size_t)(at - *copied));
        put_quoted(out, start, end);
        *copied = after;
    }
}

/* libyaml's scanner says where plain values start. Returns whether any was changed. */
static bool requote_once(struct buffer *text)
{
    yaml_parser_t parser;
    yaml_token_t token;
    struct buffer out = {0};
    const char *copied = buffer_text(text);
    struct yaml_cursor cursor = {copied};
    int brackets = 0;
    text->failed |= !text->failed && !yaml_parser_initialize(&parser);
    if (text->failed)
        return false;
    yaml_parser_set_input_string(&parser, text->data, text->length);
    for (int count = 0; count < MOST_TOKENS && brackets < MOST_BRACKETS &&
                        yaml_parser_scan(&parser, &token) && token.type != YAML_NO_TOKEN;
         count++) {
        yaml_token_type_t type = token.type;
        brackets += type == YAML_FLOW_SEQUENCE_START_TOKEN || type == YAML_FLOW_MAPPING_START_TOKEN;
        brackets -= type == YAML_FLOW_SEQUENCE_END_TOKEN || type == YAML_FLOW_MAPPING_END_TOKEN;
        if (type == YAML_SCALAR_TOKEN && token.data.scalar.style == YAML_PLAIN_SCALAR_STYLE)
            requote_value(&out, &copied,
                          cursor_seek(&cursor, token.start_mark.line, token.start_mark.column),
                          brackets > 0);
        yaml_token_delete(&token);
    }
    yaml_parser_delete(&parser);
    if (out.length == 0 && !out.failed)
        return false;
    buffer_puts(&out, copied);
    buffer_free(text);
    *text = out;
    return true;
}

void typography_requote(struct buffer *text)
{
    bool curly = false;
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
        curly |= strstr(buffer_text(text), pairs[i].open) != NULL;
    for (int pass = 0; curly && pass < MOST_PASSES; pass++)
        curly = requote_once(text);
}

/* Copies a run of blanks as spaces, from a column. Returns what follows it. */
static const char *put_blanks(struct buffer *out, const char *at, unsigned tab_width)
{
    for (size_t column = 0; *at == ' ' || *at == '\t' || text_starts_with(at, NO_BREAK);) {
        do
            buffer_put(out, ' ');
        while (++column % tab_width != 0 && *at == '\t');
        at += *at == ' ' || *at == '\t' ? 1 : strlen(NO_BREAK);
    }
    return at;
}

/* Does the key take prose, and is that typed on this one line with a colon in it? */
static bool needs_quotes(const char *key, size_t length, const char *value, const char *end)
{
    static const char *const prose[] = {"title",     "summary", "comment",         "project",
                                        "program",   "history", "references",      "keywords",
                                        "source",    "license", "acknowledgement", "institution",
                                        "instrument"};
    if (!isalnum((uint8_t)*value) || !memmem(value, (size_t)(end - value), ": ", 2) ||
        memmem(value, (size_t)(end - value), " #", 2))
        return false;
    for (size_t i = 0; i < COUNT_OF(prose); i++)
        if (strlen(prose[i]) == length && strncasecmp(key, prose[i], length) == 0)
            return true;
    return false;
}

void typography_respace(struct buffer *out, const char *text, unsigned tab_width)
{
    while (*text) {
        const char *end = text + strcspn(text, "\n");
        /* The fence of a code block, copied with it. */
        if (text_starts_with(text, "```"))
            text = end;
        const char *key = put_blanks(out, text, tab_width);
        const char *at = key + (*key == '-');
        while (*key != '-' && (isalnum((uint8_t)*at) || *at == '_'))
            at++;
        size_t length = (size_t)(at - key);
        buffer_append(out, key, length);
        /* French also puts a no-break space before a colon. */
        if (length > 0 && text_starts_with(at, NO_BREAK ":"))
            at += strlen(NO_BREAK);
        bool is_key = length > 0 && *at == ':';
        if (is_key)
            buffer_put(out, (uint8_t)*at++);
        if (is_key || *key == '-')
            at = put_blanks(out, at, 1);
        const char *last = end;
        while (last > at && last[-1] == ' ')
            last--;
        if (is_key && at > key + length + 1 && needs_quotes(key, length, at, last))
            put_quoted(out, at, last);
        else
            buffer_append(out, at, (size_t)(end - at));
        buffer_put(out, '\n');
        text = end + (*end != '\0');
    }
}

#include "catalog/columns.h"

#include "base/calendar.h"
#include "base/json.h"
#include "base/text.h"
#include "catalog/formats.h"
#include "deployment/report.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum column_kind {
    SHOWS_TEXT,
    SHOWS_DIGITS, /* a text that is shown as a number */
    SHOWS_TIME,
    SHOWS_NUMBER,
    SHOWS_KIND,
    SHOWS_FAILURE,
    SHOWS_CHECKS,
    SHOWS_DIAGNOSTICS,
    SHOWS_PATHS,
};

#define AT(member) offsetof(struct catalog_entry, member)

/* The names and their order are promised to users: add rows at the end. */
static const struct catalog_column {
    const char *name;
    enum column_kind kind;
    size_t offset;
} columns[] = {
    {"path", SHOWS_TEXT, AT(texts[TEXT_PATH])},
    {"time_start", SHOWS_TIME, AT(figures.start)},
    {"time_end", SHOWS_TIME, AT(figures.end)},
    {"latitude_min", SHOWS_NUMBER, AT(figures.box.south)},
    {"latitude_max", SHOWS_NUMBER, AT(figures.box.north)},
    {"longitude_min", SHOWS_NUMBER, AT(figures.box.west)},
    {"longitude_max", SHOWS_NUMBER, AT(figures.box.east)},
    {"depth_min", SHOWS_NUMBER, AT(figures.shallowest)},
    {"depth_max", SHOWS_NUMBER, AT(figures.deepest)},
    {"instrument", SHOWS_TEXT, AT(texts[TEXT_INSTRUMENT])},
    {"serial_number", SHOWS_DIGITS, AT(texts[TEXT_SERIAL_NUMBER])},
    {"platform", SHOWS_TEXT, AT(texts[TEXT_PLATFORM])},
    {"ensembles", SHOWS_NUMBER, AT(figures.ensembles)},
    {"skipped_bytes", SHOWS_NUMBER, AT(figures.skipped_bytes)},
    {"version", SHOWS_TEXT, AT(texts[TEXT_VERSION])},
    {"checks_failed", SHOWS_CHECKS, AT(figures.checks_failed)},
    {"diagnostics", SHOWS_DIAGNOSTICS, AT(diagnostics)},
    {"published", SHOWS_PATHS, AT(published)},
    {"kind", SHOWS_KIND, AT(figures.kind)},
    {"failure", SHOWS_FAILURE, AT(figures.failure)},
    {"checks_made", SHOWS_CHECKS, AT(figures.checks_made)},
    {"title", SHOWS_TEXT, AT(texts[TEXT_TITLE])},
    {"size", SHOWS_NUMBER, AT(figures.size)},
};

/* One column of one entry. Free its `list`. */
struct cell {
    enum { CELL_TEXT, CELL_NUMBER, CELL_LIST } form;
    const char *text; /* NULL if it is not known */
    double number;
    struct buffer list; /* for names_next */
    char room[CALENDAR_TEXT_SIZE];
};

void columns_list_codes(const struct catalog_entry *entry, enum log_level level,
                        struct buffer *names)
{
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(&entry->diagnostics, &at, &each);) {
        const struct diagnostic_row *row = &diagnostic_rows[each.code];
        if (row->level <= level && !names_have(names, row->code))
            names_add(names, row->code);
    }
}

static void fill_cell(struct cell *cell, const struct catalog_entry *entry,
                      const struct catalog_column *column)
{
    const void *member = (const uint8_t *)entry + column->offset;
    *cell = (struct cell){column->kind >= SHOWS_CHECKS ? CELL_LIST : CELL_TEXT};
    switch (column->kind) {
    case SHOWS_TEXT:
        cell->text = *(char *const *)member;
        break;
    case SHOWS_DIGITS:
        cell->form = CELL_NUMBER;
        cell->number = *(char *const *)member ? strtod(*(char *const *)member, NULL) : (double)NAN;
        break;
    case SHOWS_TIME:
        if (*(const int64_t *)member != NO_TIME)
            cell->text = calendar_format(*(const int64_t *)member, cell->room);
        break;
    case SHOWS_NUMBER:
        cell->form = CELL_NUMBER;
        cell->number = *(const double *)member;
        break;
    case SHOWS_KIND:
        cell->text = entry_kind_names[entry->figures.kind];
        break;
    case SHOWS_FAILURE:
        cell->text =
            is_failure(entry->figures.failure) ? outcome_names[entry->figures.failure] : NULL;
        break;
    case SHOWS_CHECKS:
        for (enum check_id id = 0; id < CHECKS; id++)
            if (*(const uint32_t *)member >> id & 1)
                names_add(&cell->list, check_name(id));
        break;
    case SHOWS_DIAGNOSTICS:
        columns_list_codes(entry, LOG_NOTE, &cell->list);
        break;
    case SHOWS_PATHS:
        buffer_append(&cell->list, entry->published.data, entry->published.length);
    }
}

static void put_member(const struct catalog_entry *entry, const struct catalog_column *column,
                       const char *key, struct buffer *out)
{
    struct cell cell;
    struct diagnostic each;
    fill_cell(&cell, entry, column);
    if (cell.form == CELL_TEXT) {
        json_string(out, key, cell.text);
    } else if (cell.form == CELL_NUMBER) {
        json_number(out, key, cell.number);
    } else {
        json_open(out, key, '[');
        if (column->kind == SHOWS_DIAGNOSTICS)
            for (size_t at = 0; diagnostics_next(&entry->diagnostics, &at, &each);)
                report_diagnostic(&each, out);
        else
            for (const char *name = NULL; (name = names_next(&cell.list, name));)
                json_string(out, NULL, name);
        json_close(out, ']');
    }
    out->failed |= cell.list.failed;
    buffer_free(&cell.list);
}

void columns_put_members(const struct catalog_entry *entry, const char *prefix, struct buffer *out)
{
    for (size_t i = 0; i < COUNT_OF(columns); i++) {
        char key[64];
        snprintf(key, sizeof key, "%s%s", prefix, columns[i].name);
        put_member(entry, &columns[i], key, out);
    }
}

void catalog_put_json(const struct catalog *catalog, struct buffer *out)
{
    for (size_t i = 0; i < catalog->count; i++) {
        size_t start = out->length;
        json_open(out, NULL, '{');
        columns_put_members(&catalog->entries[i], "", out);
        json_close(out, '}');
        text_escape_json(out, start);
        buffer_put(out, '\n');
    }
}

/* A spreadsheet takes a cell that starts with one of these for a formula, even in quotes. */
static bool starts_formula(const char *text)
{
    return *text && strchr("=+-@", *text);
}

/* Where the list separator is a semicolon, a spreadsheet also starts a cell after each of those,
 * and takes any quotes at its start for its own. */
static void put_csv_text(const char *text, struct buffer *out)
{
    struct buffer printable = {0};
    text_put_printable(&printable, text);
    const char *start = buffer_text(&printable);
    bool needs_quotes = strpbrk(start, ",;\"");
    buffer_puts(out, needs_quotes ? "\"" : "");
    buffer_puts(out, starts_formula(start + strspn(start, " ")) ? "'" : "");
    for (const char *at = start; *at; at++) {
        buffer_put(out, (uint8_t)*at);
        if (*at == '"')
            buffer_put(out, '"');
        else if (*at == ';' && starts_formula(at + 1 + strspn(at + 1, "\"")))
            buffer_put(out, '\'');
    }
    buffer_puts(out, needs_quotes ? "\"" : "");
    out->failed |= printable.failed;
    buffer_free(&printable);
}

static void put_csv_cell(struct cell *cell, struct buffer *out)
{
    struct buffer joined = {0};
    char number[TEXT_NUMBER_SIZE];
    for (const char *name = NULL; (name = names_next(&cell->list, name));) {
        buffer_separate(&joined, "; ");
        buffer_puts(&joined, name);
    }
    if (cell->form != CELL_NUMBER) {
        put_csv_text(cell->text ? cell->text : buffer_text(&joined), out);
    } else if (isfinite(cell->number)) {
        text_from_number(cell->number, number);
        buffer_puts(out, number);
    }
    out->failed |= joined.failed || cell->list.failed;
    buffer_free(&joined);
    buffer_free(&cell->list);
}

void catalog_put_csv(const struct catalog *catalog, struct buffer *out)
{
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        buffer_printf(out, "%s%c", columns[i].name, i + 1 < COUNT_OF(columns) ? ',' : '\n');
    for (size_t row = 0; row < catalog->count; row++) {
        for (size_t i = 0; i < COUNT_OF(columns); i++) {
            struct cell cell;
            fill_cell(&cell, &catalog->entries[row], &columns[i]);
            put_csv_cell(&cell, out);
            buffer_put(out, i + 1 < COUNT_OF(columns) ? ',' : '\n');
        }
    }
}

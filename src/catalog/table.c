/* The catalogue for a person at a terminal. */
#include "base/calendar.h"
#include "base/text.h"
#include "catalog/columns.h"
#include "catalog/formats.h"

#include <math.h>
#include <string.h>

#define MAKER "Teledyne RDI "
#define LONGEST_INSTRUMENT 28
/* A few longer names do not push every other row apart. */
#define WIDEST_COLUMN 48

typedef void cell_writer(const struct catalog_entry *entry, struct buffer *cell);

static void put_name(const struct catalog_entry *entry, struct buffer *cell)
{
    buffer_puts(cell, entry->texts[TEXT_NAME]);
}

static void put_start(const struct catalog_entry *entry, struct buffer *cell)
{
    if (entry->figures.start == NO_TIME)
        return;
    struct civil_time time = calendar_from_ticks(entry->figures.start);
    buffer_printf(cell, "%04d-%02d-%02d %02d:%02d", time.year, time.month, time.day, time.hour,
                  time.minute);
}

/* In the largest unit of which it has two. */
static void put_length(const struct catalog_entry *entry, struct buffer *cell)
{
    static const struct {
        const char *name;
        double seconds;
    } units[] = {{"d", 86400}, {"h", 3600}, {"min", 60}, {"s", 1}};
    if (entry->figures.start == NO_TIME)
        return;
    double seconds = (double)(entry->figures.end - entry->figures.start) / TICKS_PER_SECOND;
    size_t unit = 0;
    while (unit + 1 < COUNT_OF(units) && seconds < 2 * units[unit].seconds)
        unit++;
    buffer_printf(cell, "%.0f %s", seconds / units[unit].seconds, units[unit].name);
}

/* The middle of its box. */
static void put_position(const struct catalog_entry *entry, struct buffer *cell)
{
    const struct geographic_box *box = &entry->figures.box;
    double latitude = (box->south + box->north) / 2;
    double longitude =
        remainder((box->west + box->east + (box->west > box->east ? 360 : 0)) / 2, 360);
    if (!isnan(latitude))
        buffer_printf(cell, "%.2f%c %6.2f%c", fabs(latitude), latitude < 0 ? 'S' : 'N',
                      fabs(longitude), longitude < 0 ? 'W' : 'E');
}

static void put_depths(const struct catalog_entry *entry, struct buffer *cell)
{
    if (entry->figures.shallowest <= entry->figures.deepest)
        buffer_printf(cell, "%.0f-%.0f m", entry->figures.shallowest, entry->figures.deepest);
}

/* As much of it as tells instruments apart. */
static void put_instrument(const struct catalog_entry *entry, struct buffer *cell)
{
    const char *text = entry->texts[TEXT_INSTRUMENT];
    if (!text)
        return;
    text += text_starts_with(text, MAKER) ? strlen(MAKER) : 0;
    size_t length = strcspn(text, ",");
    buffer_append(cell, text, text_character_start(text, LESSER(length, LONGEST_INSTRUMENT)));
    buffer_puts(cell, length > LONGEST_INSTRUMENT ? "..." : "");
}

static void put_serial_number(const struct catalog_entry *entry, struct buffer *cell)
{
    buffer_puts(cell, entry->texts[TEXT_SERIAL_NUMBER] ? entry->texts[TEXT_SERIAL_NUMBER] : "");
}

static void put_ensembles(const struct catalog_entry *entry, struct buffer *cell)
{
    if (!isnan(entry->figures.ensembles))
        buffer_printf(cell, "%.0f", entry->figures.ensembles);
}

static bool is_published(const struct catalog_entry *entry)
{
    return entry->figures.kind == ENTRY_ARCHIVE && entry->published.length > 0;
}

static void put_state(const struct catalog_entry *entry, struct buffer *cell)
{
    if (is_failure(entry->figures.failure) && entry->figures.kind == ENTRY_ARCHIVE)
        buffer_puts(cell, outcome_names[entry->figures.failure]);
    else if (entry_has(entry, DIAG_other_form_stands))
        buffer_puts(cell, "other form");
    else if (entry->figures.kind == ENTRY_ARCHIVE)
        buffer_puts(cell, is_published(entry) ? "published" : "archived");
    else
        buffer_puts(cell, entry_kind_names[entry->figures.kind]);
}

/* The errors come first. */
static void list_causes(const struct catalog_entry *entry, struct buffer *codes)
{
    columns_list_codes(entry, LOG_ERROR, codes);
    columns_list_codes(entry, LOG_WARNING, codes);
}

static void put_attention(const struct catalog_entry *entry, struct buffer *cell)
{
    struct buffer codes = {0};
    list_causes(entry, &codes);
    for (const char *code = NULL; (code = names_next(&codes, code));) {
        buffer_separate(cell, ", ");
        buffer_puts(cell, code);
    }
    cell->failed |= codes.failed;
    buffer_free(&codes);
}

static const struct {
    const char *heading;
    cell_writer *put;
    bool is_set_right;
} table_columns[] = {
    {"FILE", put_name},
    {"START (UTC)", put_start},
    {"LENGTH", put_length, true},
    {"POSITION", put_position, true},
    {"DEPTH", put_depths, true},
    {"INSTRUMENT", put_instrument},
    {"SERIAL", put_serial_number, true},
    {"ENSEMBLES", put_ensembles, true},
    {"STATE", put_state},
    {"ATTENTION", put_attention},
};

#define TABLE_COLUMNS COUNT_OF(table_columns)

/* Replaces `cell` with the printable text; that of the heading if `entry` is NULL. Gives its width
 * in characters. */
static size_t fill_cell(const struct catalog_entry *entry, size_t column, struct buffer *cell)
{
    struct buffer raw = {0};
    size_t width = 0;
    if (entry)
        table_columns[column].put(entry, &raw);
    else
        buffer_puts(&raw, table_columns[column].heading);
    cell->length = 0;
    text_put_printable(cell, raw.length > 0 ? buffer_text(&raw) : "-");
    cell->failed |= raw.failed;
    buffer_free(&raw);
    for (size_t i = 0; i < cell->length; i++)
        width += (cell->data[i] & 0xC0) != 0x80;
    return width;
}

static void put_row(const struct catalog_entry *entry, const size_t widths[TABLE_COLUMNS],
                    struct buffer *cell, struct buffer *out)
{
    for (size_t i = 0; i < TABLE_COLUMNS; i++) {
        size_t width = fill_cell(entry, i, cell);
        int spare = (int)(GREATER(widths[i], width) - width);
        bool is_last = i + 1 == TABLE_COLUMNS;
        buffer_printf(out, "%*s%s%*s%s", table_columns[i].is_set_right ? spare : 0, "",
                      buffer_text(cell), table_columns[i].is_set_right || is_last ? 0 : spare, "",
                      is_last ? "\n" : "  ");
    }
}

static void put_rows(const struct catalog *catalog, struct buffer *out)
{
    struct buffer cell = {0};
    size_t widths[TABLE_COLUMNS];
    for (size_t i = 0; i < TABLE_COLUMNS; i++) {
        widths[i] = fill_cell(NULL, i, &cell);
        for (size_t row = 0; row < catalog->count; row++) {
            size_t width = fill_cell(&catalog->entries[row], i, &cell);
            widths[i] = GREATER(widths[i], LESSER(width, WIDEST_COLUMN));
        }
    }
    put_row(NULL, widths, &cell, out);
    for (size_t row = 0; row < catalog->count; row++)
        put_row(&catalog->entries[row], widths, &cell, out);
    out->failed |= cell.failed;
    buffer_free(&cell);
}

static void put_totals(const struct catalog *catalog, struct buffer *out)
{
    size_t kinds[ENTRY_KINDS] = {0};
    size_t published = 0;
    size_t refused = 0;
    size_t other_forms = 0;
    for (size_t i = 0; i < catalog->count; i++) {
        const struct catalog_entry *entry = &catalog->entries[i];
        kinds[entry->figures.kind]++;
        published += is_published(entry);
        refused += entry->figures.kind == ENTRY_ARCHIVE && !is_published(entry) &&
                   entry->figures.failure == OUTCOME_PUBLISH_FAILED;
        other_forms += entry_has(entry, DIAG_other_form_stands);
    }
    buffer_printf(out, "%zu archive%s", kinds[ENTRY_ARCHIVE], plural(kinds[ENTRY_ARCHIVE]));
    if (kinds[ENTRY_ARCHIVE] > 0)
        buffer_printf(out, ", %zu published", published);
    if (refused > 0)
        buffer_printf(out, ", %zu that could not be", refused);
    if (other_forms > 0)
        buffer_printf(out, ", %zu other form%s of VmDas sets", other_forms, plural(other_forms));
    if (kinds[ENTRY_PUBLISHED] > 0)
        buffer_printf(out, "; %zu published file%s of other archives", kinds[ENTRY_PUBLISHED],
                      plural(kinds[ENTRY_PUBLISHED]));
    if (kinds[ENTRY_DAMAGED] > 0)
        buffer_printf(out, "; %zu that cannot be read", kinds[ENTRY_DAMAGED]);
    if (kinds[ENTRY_FAILED] > 0)
        buffer_printf(out, "; %zu source%s without an archive", kinds[ENTRY_FAILED],
                      plural(kinds[ENTRY_FAILED]));
    buffer_puts(out, ".\n");
}

/* Many remedies refer to the message, so that of the first entry stands as an example. */
static void put_cause(const struct catalog *catalog, enum diagnostic_code code, size_t count,
                      struct buffer *out)
{
    const struct diagnostic_row *row = &diagnostic_rows[code];
    struct buffer message = {0};
    struct diagnostic each;
    for (size_t i = 0; i < catalog->count && message.length == 0; i++)
        for (size_t at = 0;
             message.length == 0 && diagnostics_next(&catalog->entries[i].diagnostics, &at, &each);)
            if (each.code == code)
                diagnostic_put_message(&each, &message);
    buffer_printf(out, "\n%zu with the %s %s: ", count, diagnostic_level_name(code), row->code);
    diagnostic_put_unlinked(row->meaning, out);
    buffer_puts(out, "\n  Remedy: ");
    diagnostic_put_unlinked(row->remedy, out);
    buffer_puts(out, count > 1 ? "\n  The first: " : "\n  Message: ");
    text_put_printable(out, buffer_text(&message));
    buffer_put(out, '\n');
    buffer_free(&message);
}

static void put_causes(const struct catalog *catalog, struct buffer *out)
{
    size_t counts[DIAGNOSTIC_CODES] = {0};
    struct buffer codes = {0};
    for (size_t i = 0; i < catalog->count; i++, codes.length = 0) {
        list_causes(&catalog->entries[i], &codes);
        for (const char *code = NULL; (code = names_next(&codes, code));)
            counts[diagnostic_code_named(code)]++;
    }
    for (enum diagnostic_code code; (code = commonest_code(counts)); counts[code] = 0)
        put_cause(catalog, code, counts[code], out);
    out->failed |= codes.failed;
    buffer_free(&codes);
}

void catalog_put_table(const struct catalog *catalog, struct buffer *out)
{
    if (catalog->count > 0) {
        put_rows(catalog, out);
        buffer_put(out, '\n');
    }
    put_totals(catalog, out);
    put_causes(catalog, out);
}

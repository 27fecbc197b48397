#include "catalog/site/index_page.h"

#include "base/calendar.h"
#include "base/json.h"
#include "base/text.h"
#include "catalog/site/attention.h"
#include "catalog/site/folder.h"
#include "catalog/site/html.h"
#include "catalog/site/wording.h"

#include <math.h>
#include <string.h>

/* For a reader without JavaScript. */
#define MOST_LINKS 1000

struct index_page {
    const struct catalog *catalog;
    const struct plots *plots;
    int64_t now;
    size_t counts[STATUSES];
};

/* NULL unless all the entries that name one name the same. */
static const char *common_institution(const struct catalog *catalog)
{
    const char *common = NULL;
    for (size_t i = 0; i < catalog->count; i++) {
        const char *own = catalog->entries[i].texts[TEXT_INSTITUTION];
        if (own && common && strcmp(own, common) != 0)
            return NULL;
        common = own ? own : common;
    }
    return common;
}

static void put_title(struct buffer *out, const void *context)
{
    const char *institution = common_institution(((const struct index_page *)context)->catalog);
    html_text(out, institution ? institution : "Acoustic Doppler recordings");
}

static void put_totals(struct buffer *out, const void *context)
{
    const struct catalog *catalog = ((const struct index_page *)context)->catalog;
    double archives = 0;
    double published = 0;
    double others = 0; /* published files without their archives */
    double ensembles = 0;
    double size = 0;
    for (size_t i = 0; i < catalog->count; i++) {
        const struct catalog_entry *entry = &catalog->entries[i];
        others += entry->figures.kind == ENTRY_PUBLISHED;
        if (entry->figures.kind == ENTRY_ARCHIVE) {
            archives++;
            published += entry->published.length > 0;
            ensembles += fmax(entry->figures.ensembles, 0);
            size += fmax(entry->figures.size, 0);
        }
    }
    html_counted(out, archives, "archive");
    if (published > 0) {
        buffer_puts(out, " (");
        html_count(out, published);
        buffer_puts(out, " published)");
    }
    if (archives > 0) {
        buffer_puts(out, " with ");
        html_counted(out, ensembles, "ensemble");
        buffer_puts(out, " in ");
        html_size(out, size);
    }
    if (others > 0) {
        buffer_puts(out, ", and ");
        html_counted(out, others, published > 0 ? "other published file" : "published file");
    }
}

static void put_tally(struct buffer *out, const void *context)
{
    const struct index_page *page = context;
    for (enum status status = 0; status < STATUSES; status++) {
        const struct status_row *row = &status_rows[status];
        const struct status_row *section =
            status == STATUS_PUBLISHED_WARNED ? &status_rows[STATUS_WARNED] : row;
        if (page->counts[status] == 0)
            continue;
        buffer_printf(out, "<li><a href=\"#%s\"><b>",
                      section->meaning ? section->key : "recordings");
        html_count(out, (double)page->counts[status]);
        buffer_printf(out, "</b> <span class=\"status %s\">%s</span></a></li>\n", row->tone,
                      row->label);
    }
}

static void put_attention(struct buffer *out, const void *context)
{
    attention_put(out, ((const struct index_page *)context)->catalog);
}

static void put_links(struct buffer *out, const void *context)
{
    const struct catalog *catalog = ((const struct index_page *)context)->catalog;
    for (size_t i = 0; i < LESSER(catalog->count, MOST_LINKS); i++) {
        const struct status_row *status = &status_rows[status_of(&catalog->entries[i])];
        buffer_puts(out, "<li>");
        html_link(out, &catalog->entries[i]);
        buffer_printf(out, "<span class=\"status %s\">%s</span></li>\n", status->tone,
                      status->label);
    }
    if (catalog->count > MOST_LINKS)
        buffer_printf(out, "<li>and %zu more</li>\n", catalog->count - MOST_LINKS);
}

static void put_missing_plots(struct buffer *out, const void *context)
{
    const struct plots *plots = ((const struct index_page *)context)->plots;
    for (enum plot_state state = 0; state < PLOT_STATES; state++) {
        if (!plot_excuses[state] || plots->counts[state] == 0)
            continue;
        buffer_puts(out, "<p class=\"aside\">");
        html_counted(out, (double)plots->counts[state], "plot");
        buffer_printf(out, " %s.</p>\n", plot_excuses[state]);
    }
}

static void put_date(struct buffer *out, const void *context)
{
    html_date(out, ((const struct index_page *)context)->now);
}

static void put_version(struct buffer *out, const void *context)
{
    (void)context;
    buffer_puts(out, PACKAGE_VERSION);
}

void index_put_page(struct buffer *out, const struct catalog *catalog, const struct plots *plots,
                    int64_t now)
{
    static const struct html_slot slots[] = {{"title", put_title},
                                             {"totals", put_totals},
                                             {"tally", put_tally},
                                             {"attention", put_attention},
                                             {"links", put_links},
                                             {"missing_plots", put_missing_plots},
                                             {"date", put_date},
                                             {"version", put_version},
                                             {0}};
    struct index_page page = {catalog, plots, now};
    for (size_t i = 0; i < catalog->count; i++)
        page.counts[status_of(&catalog->entries[i])]++;
    html_template(out, "index.html", slots, &page);
}

/* Spelt as the pages spell it. What is not known is left out. */
static void put_json_text(struct buffer *out, const char *key, const char *text)
{
    struct buffer printable = {0};
    if (!text)
        return;
    text_put_printable(&printable, text);
    json_string(out, key, buffer_text(&printable));
    out->failed |= printable.failed;
    buffer_free(&printable);
}

static void put_json_numbers(struct buffer *out, const char *key, const double *numbers,
                             size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (!isfinite(numbers[i]))
            return;
    json_open(out, key, '[');
    for (size_t i = 0; i < count; i++)
        json_number(out, NULL, round(numbers[i] * 1e6) / 1e6);
    json_close(out, ']');
}

static double seconds_of(int64_t ticks)
{
    return ticks == NO_TIME ? NAN : (double)ticks / TICKS_PER_SECOND;
}

static void put_json_causes(struct buffer *out, const struct catalog_entry *entry)
{
    struct buffer keys = {0};
    struct buffer key = {0};
    struct diagnostic each;
    json_open(out, "causes", '[');
    for (size_t at = 0; diagnostics_next(&entry->diagnostics, &at, &each); key.length = 0) {
        cause_put_key(&key, cause_of(&each));
        if (diagnostic_rows[each.code].level > LOG_WARNING || names_have(&keys, buffer_text(&key)))
            continue;
        names_add(&keys, buffer_text(&key));
        json_string(out, NULL, buffer_text(&key));
    }
    json_close(out, ']');
    out->failed |= keys.failed || key.failed;
    buffer_free(&keys);
    buffer_free(&key);
}

static void put_json_entry(struct buffer *out, const struct catalog_entry *entry)
{
    const struct entry_figures *figures = &entry->figures;
    const struct geographic_box *box = &figures->box;
    json_open(out, NULL, '{');
    put_json_text(out, "name", entry->texts[TEXT_NAME]);
    json_string(out, "page", page_name(entry).text);
    json_string(out, "status", status_rows[status_of(entry)].key);
    put_json_text(out, "title", entry->texts[TEXT_TITLE]);
    put_json_text(out, "instrument", entry->texts[TEXT_INSTRUMENT]);
    put_json_text(out, "serial", entry->texts[TEXT_SERIAL_NUMBER]);
    put_json_text(out, "platform", entry->texts[TEXT_PLATFORM]);
    put_json_numbers(out, "time", (double[]){seconds_of(figures->start), seconds_of(figures->end)},
                     2);
    put_json_numbers(out, "box", (double[]){box->south, box->north, box->west, box->east}, 4);
    put_json_numbers(out, "depth", (double[]){figures->shallowest, figures->deepest}, 2);
    put_json_causes(out, entry);
    json_close(out, '}');
}

void index_put_data(struct buffer *out, const struct catalog *catalog)
{
    buffer_puts(out, "const STATUSES = [\n");
    for (const struct status_row *row = status_rows; row < status_rows + STATUSES; row++) {
        json_open(out, NULL, '{');
        json_string(out, "key", row->key);
        json_string(out, "label", row->label);
        json_string(out, "tone", row->tone);
        buffer_puts(out, "},\n");
    }
    buffer_puts(out, "];\n// Times are seconds since 1970. A box is south, north, west and east.\n"
                     "const ENTRIES = [\n");
    for (size_t i = 0; i < catalog->count; i++) {
        put_json_entry(out, &catalog->entries[i]);
        buffer_puts(out, ",\n");
    }
    buffer_puts(out, "];\n");
}

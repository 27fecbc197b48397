#include "catalog/site/entry_page.h"

#include "base/files.h"
#include "base/text.h"
#include "catalog/site/folder.h"
#include "catalog/site/html.h"
#include "catalog/site/wording.h"
#include "deployment/record.h"
#include "netcdf/reader.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of one kind. An archive can have 100,000 attachments. */
#define MOST_FILES_SHOWN 1000

static const struct credit {
    const char *label, *attributes[3];
} credits[] = {
    {"Project", {"project"}},
    {"Institution", {"institution"}},
    {"Collected by", {"creator_name", "creator_email", "creator_url"}},
    {"Published by", {"publisher_name", "publisher_email", "publisher_url"}},
    {"Licence", {"license"}},
    {"Comment", {"comment"}},
};

static const struct file_list {
    const char *heading, *names, *sizes, *digests;
} file_lists[] = {
    {"Recordings in the archive", "source_files", "source_sizes", "source_sha256"},
    {"Side files in the archive", "pd0nc_attached_files", "pd0nc_attached_sizes",
     "pd0nc_attached_sha256"},
};

static bool has_file(const struct catalog_entry *entry)
{
    return entry->figures.kind == ENTRY_ARCHIVE || entry->figures.kind == ENTRY_PUBLISHED;
}

bool entry_page_read(struct entry_page *page)
{
    static const char *const names[] = {RECORD_ATTRIBUTES,
                                        "pd0nc_metadata",
                                        "summary",
                                        "currents_method",
                                        "project",
                                        "institution",
                                        "creator_name",
                                        "creator_email",
                                        "creator_url",
                                        "publisher_name",
                                        "publisher_email",
                                        "publisher_url",
                                        "license",
                                        "comment",
                                        "source_files",
                                        "source_sizes",
                                        "source_sha256",
                                        "pd0nc_attached_files",
                                        "pd0nc_attached_sizes",
                                        "pd0nc_attached_sha256",
                                        NULL};
    if (!has_file(page->entry))
        return true;
    page->is_read = archive_peek(page->entry->texts[TEXT_PATH], names, &page->globals);
    return page->is_read;
}

static void put_name(struct buffer *out, const void *context)
{
    const struct entry_page *page = context;
    html_text(out, page->entry->texts[TEXT_NAME]);
}

static void put_heading(struct buffer *out, const void *context)
{
    const struct entry_page *page = context;
    const struct status_row *status = &status_rows[status_of(page->entry)];
    const char *texts[] = {page->entry->texts[TEXT_TITLE],
                           attributes_text(&page->globals, "summary")};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        if (!texts[i])
            continue;
        buffer_printf(out, "<p class=\"%s\">", i == 0 ? "lead" : "summary");
        html_text(out, texts[i]);
        buffer_puts(out, "</p>\n");
    }
    buffer_printf(out, "<p class=\"status %s\">%s</p>\n", status->tone, status->label);
    if (has_file(page->entry) && !page->is_read)
        buffer_puts(out, "<p>The file could not be read again, so some details are missing.</p>");
}

/* A term and its description, which it frees. Nothing, if that is empty. */
static void put_pair(struct buffer *out, const char *term, struct buffer *html)
{
    if (html->length > 0) {
        buffer_puts(out, "<div><dt>");
        html_text(out, term);
        buffer_printf(out, "</dt><dd>%s</dd></div>\n", buffer_text(html));
    }
    out->failed |= html->failed;
    buffer_free(html);
}

static void put_text_pair(struct buffer *out, const char *term, const char *text)
{
    struct buffer html = {0};
    html_text(&html, text ? text : "");
    put_pair(out, term, &html);
}

static void put_time_pair(struct buffer *out, const char *term, int64_t ticks)
{
    struct buffer html = {0};
    if (ticks != NO_TIME)
        html_time(&html, ticks);
    put_pair(out, term, &html);
}

/* `sides` are the letters for positive and for negative degrees. */
static void put_degrees_pair(struct buffer *out, const char *term, double from, double to,
                             const char *sides)
{
    struct buffer html = {0};
    if (isfinite(from))
        buffer_printf(&html, "%.4f°&nbsp;%c", fabs(from), sides[from < 0]);
    if (isfinite(from) && fabs(to - from) >= 0.00005)
        buffer_printf(&html, " to %.4f°&nbsp;%c", fabs(to), sides[to < 0]);
    put_pair(out, term, &html);
}

static void put_facts(struct buffer *out, const void *context)
{
    const struct catalog_entry *entry = ((const struct entry_page *)context)->entry;
    const struct entry_figures *figures = &entry->figures;
    struct buffer html = {0};
    put_time_pair(out, "Start (UTC)", figures->start);
    put_time_pair(out, "End (UTC)", figures->end);
    put_degrees_pair(out, "Latitude", figures->box.south, figures->box.north, "NS");
    put_degrees_pair(out, "Longitude", figures->box.west, figures->box.east, "EW");
    put_text_pair(out, "Platform", entry->texts[TEXT_PLATFORM]);
    if (isfinite(figures->shallowest) && isfinite(figures->deepest))
        buffer_printf(&html, "%.1f to %.1f&nbsp;m", figures->shallowest, figures->deepest);
    put_pair(out, "Depth", &html);
    if (isfinite(figures->ensembles))
        html_count(&html, figures->ensembles);
    put_pair(out, "Ensembles", &html);
    if (figures->skipped_bytes > 0)
        html_counted(&html, figures->skipped_bytes, "byte");
    put_pair(out, "Kept, but not decoded", &html);
    put_text_pair(out, "Instrument", entry->texts[TEXT_INSTRUMENT]);
}

/* A section with `html`, which it frees, between two tags. Nothing, if that is empty. */
static void put_section(struct buffer *out, const char *id, const char *heading, const char *open,
                        struct buffer *html, const char *close)
{
    if (html->length > 0)
        buffer_printf(out, "<section id=\"%s\">\n<h2>%s</h2>\n%s\n%s%s\n</section>\n", id, heading,
                      open, buffer_text(html), close);
    out->failed |= html->failed;
    buffer_free(html);
}

static void put_findings_of(struct buffer *out, const struct entry_page *page, enum log_level level)
{
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(&page->entry->diagnostics, &at, &each);) {
        if (diagnostic_rows[each.code].level != level)
            continue;
        buffer_printf(out, "<article class=\"cause\"><p class=\"status %s\">%s</p><div><h3>",
                      diagnostic_level_name(each.code), diagnostic_level_name(each.code));
        cause_put_heading(out, cause_of(&each));
        buffer_puts(out, "</h3>\n<p class=\"message\">");
        html_message(out, page->catalog, &each, page->entry);
        buffer_puts(out, "</p>\n");
        cause_put_advice(out, cause_of(&each));
        buffer_puts(out, "</div></article>\n");
    }
}

static void put_attention(struct buffer *out, const void *context)
{
    struct buffer html = {0};
    put_findings_of(&html, context, LOG_ERROR);
    put_findings_of(&html, context, LOG_WARNING);
    put_section(out, "attention", "Needs attention", "", &html, "");
}

static void put_notes(struct buffer *out, const void *context)
{
    struct buffer html = {0};
    put_findings_of(&html, context, LOG_NOTE);
    put_section(out, "notes", "Notes", "", &html, "");
}

static void put_plot(struct buffer *out, const void *context)
{
    const struct entry_page *page = context;
    const struct site_name name = plot_name(page->entry);
    struct buffer html = {0};
    struct buffer reason = {0};
    if (page->plot == PLOT_READY)
        buffer_printf(&html,
                      "<a href=\"%s\"><img src=\"%s\" alt=\"The recording, plotted against "
                      "time\"></a>",
                      name.text, name.text);
    if (page->plot == PLOT_REFUSED)
        plots_read_refusal(&reason, page->folder, page->entry);
    if (plot_excuses[page->plot])
        buffer_printf(&html, "The plot %s. ", plot_excuses[page->plot]);
    html_take_text(&html, &reason);
    put_section(out, "plot", "Plot", "<p>", &html, "</p>");
}

static void put_check(struct buffer *out, enum check_id id, const struct check *check)
{
    buffer_puts(out, "<tr><th scope=\"row\">");
    check_put_title(out, id);
    buffer_puts(out, "<small>");
    html_markdown(out, check_rows[id].value);
    buffer_printf(out, "</small></th><td><span class=\"status %s</span></td><td>",
                  check->failed ? "warning\">Failed" : "fine\">Passed");
    check_put_value(out, id, check->value);
    buffer_puts(out, "<small>should be ");
    check_put_limit(out, id);
    buffer_puts(out, "</small></td></tr>\n");
}

static void put_checks(struct buffer *out, const void *context)
{
    const struct entry_page *page = context;
    const struct catalog_entry *entry = page->entry;
    struct buffer rows = {0};
    struct buffer unmade = {0};
    struct buffer html = {0};
    struct checks checks;
    record_checks(&page->globals, &checks);
    for (enum check_id id = 0; id < CHECKS; id++) {
        if (checks.at[id].made) {
            put_check(&rows, id, &checks.at[id]);
        } else {
            buffer_separate(&unmade, ", ");
            check_put_title(&unmade, id);
        }
    }
    if (rows.length > 0)
        buffer_printf(&html,
                      "<table class=\"checks\"><thead><tr><th>Check</th><th>Verdict</th><th>Value"
                      "</th></tr></thead>\n<tbody>\n%s</tbody></table>\n",
                      buffer_text(&rows));
    if (rows.length > 0 && unmade.length > 0)
        buffer_printf(&html, "<p class=\"aside\">Without a verdict: %s.</p>", buffer_text(&unmade));
    if (rows.length == 0 && page->is_read)
        buffer_printf(&html, "<p>The file holds no check, as %s.</p>",
                      attributes_find(&page->globals, "currents_method")
                          ? "the recording holds too little to compare"
                          : "it was made without currents");
    if (entry->published.length > 0 || entry->figures.failure == OUTCOME_PUBLISH_FAILED)
        buffer_puts(&html, "<p class=\"aside\">Publishing makes checks of its own. Any of those "
                           "that failed are listed above.</p>");
    html.failed |= rows.failed || unmade.failed;
    put_section(out, "checks", "Checks", "", &html, "");
    buffer_free(&rows);
    buffer_free(&unmade);
}

/* As YAML on one line. tree_parse_json has bounded the depth. */
static void put_node(struct buffer *out, const struct node *node) /* NOLINT(misc-no-recursion) */
{
    /* Unlike a path in a message, this one has a known end, even if its folders hold spaces. */
    if (node->kind == NODE_TEXT && *node->text == '/') {
        buffer_printf(out, "…/%s", path_base(node->text));
        return;
    }
    if (node->kind == NODE_TEXT || node->kind == NODE_NOTHING) {
        buffer_puts(out, node->kind == NODE_TEXT ? node->text : "null");
        return;
    }
    buffer_put(out, node->kind == NODE_LIST ? '[' : '{');
    for (size_t i = 0; i < node_count(node); i++) {
        const struct entry *member = node_entry(node, i);
        buffer_printf(out, "%s%s%s", i > 0 ? ", " : "", member->key ? member->key : "",
                      member->key ? ": " : "");
        put_node(out, member->value);
    }
    buffer_put(out, node->kind == NODE_LIST ? ']' : '}');
}

/* The top level leaves out its sections, which are listed on their own, and starts folded. */
static void put_members(struct buffer *out, const struct catalog *catalog, const char *heading,
                        const struct node *mapping, bool skips_sections)
{
    struct buffer pairs = {0};
    for (size_t i = 0; i < node_count(mapping); i++) {
        const struct entry *member = node_entry(mapping, i);
        struct buffer text = {0};
        struct buffer html = {0};
        if (skips_sections && member->value->kind == NODE_MAPPING)
            continue;
        put_node(&text, member->value);
        html_without_folders(&html, catalog, buffer_text(&text));
        html.failed |= text.failed;
        put_pair(&pairs, member->key, &html);
        buffer_free(&text);
    }
    if (pairs.length > 0) {
        buffer_printf(out, "<details%s><summary>", skips_sections ? "" : " open");
        html_text(out, heading);
        buffer_printf(out, "</summary>\n<dl class=\"pairs keys\">\n%s</dl></details>\n",
                      buffer_text(&pairs));
    }
    out->failed |= pairs.failed;
    buffer_free(&pairs);
}

static void put_metadata(struct buffer *out, const struct entry_page *page)
{
    const char *json = attributes_text(&page->globals, "pd0nc_metadata");
    struct tree tree = {0};
    struct error ignored;
    const struct node *root =
        json && tree_parse_json(&tree, json, "", &ignored) ? tree.root.value : NULL;
    if (root && root->kind == NODE_MAPPING) {
        for (size_t i = 0; i < node_count(root); i++) {
            const struct entry *member = node_entry(root, i);
            if (member->value->kind == NODE_MAPPING)
                put_members(out, page->catalog, member->key, member->value, false);
        }
        put_members(out, page->catalog, "attributes", root, true);
        if (node_count(root) == 0)
            buffer_puts(out, "<p>No metadata was given.</p>");
    }
    tree_free(&tree);
}

static void put_settings(struct buffer *out, const void *context)
{
    const struct entry_page *page = context;
    const char *version = page->entry->texts[TEXT_VERSION];
    struct convert_options options = record_options(&page->globals);
    struct buffer html = {0};
    if (version) {
        buffer_puts(&html, "<p>Written by pd0nc ");
        html_text(&html, version);
        if (attributes_find(&page->globals, "pd0nc_options"))
            buffer_printf(&html, ", with <code>%s%s%s%s--compress %s</code>",
                          options.currents ? "--currents " : "", options.pack ? "--pack " : "",
                          options.strict ? "--strict " : "",
                          options.no_residue ? "--no-residue " : "",
                          compression_names[options.compression]);
        buffer_puts(&html, ".</p>\n");
    }
    put_metadata(&html, page);
    put_section(out, "settings", "Settings", "", &html, "");
}

static void put_file(struct buffer *out, const struct catalog *catalog, const char *name,
                     double size, const char *digest)
{
    buffer_puts(out, "<tr><td>");
    html_without_folders(out, catalog, name);
    if (digest) {
        buffer_puts(out, "<small>SHA-256 <code>");
        html_text(out, digest);
        buffer_puts(out, "</code></small>");
    }
    buffer_puts(out, "</td><td class=\"number\">");
    html_size(out, size);
    buffer_puts(out, "</td></tr>\n");
}

static void put_files_heading(struct buffer *out, const char *heading)
{
    buffer_printf(out, "<tr class=\"heading\"><th colspan=\"2\">%s</th></tr>\n", heading);
}

static char *copy_of(const struct attributes *globals, const char *name)
{
    const char *text = attributes_text(globals, name);
    return text ? strdup(text) : NULL;
}

static void put_file_list(struct buffer *out, const struct entry_page *page,
                          const struct file_list *list)
{
    const struct attribute *sizes = attributes_find(&page->globals, list->sizes);
    char *names = copy_of(&page->globals, list->names);
    char *digests = copy_of(&page->globals, list->digests);
    size_t count = 0;
    if (names)
        put_files_heading(out,
                          page->entry->figures.kind == ENTRY_ARCHIVE ? list->heading : "Made from");
    for (char *rest = names, *other = digests, *name; (name = strsep(&rest, "\n")); count++) {
        bool has_size = sizes && sizes->type != VALUE_TEXT && count < sizes->count;
        if (count < MOST_FILES_SHOWN)
            put_file(out, page->catalog, name, has_size ? sizes->numbers[count] : NAN,
                     strsep(&other, "\n"));
    }
    if (count > MOST_FILES_SHOWN)
        buffer_printf(out, "<tr><td colspan=\"2\">and %zu more</td></tr>\n",
                      count - MOST_FILES_SHOWN);
    free(names);
    free(digests);
}

static void put_files(struct buffer *out, const void *context)
{
    static const char *const headings[ENTRY_KINDS] = {[ENTRY_ARCHIVE] = "Archive",
                                                      [ENTRY_PUBLISHED] = "Published file",
                                                      [ENTRY_DAMAGED] = "File that cannot be read",
                                                      [ENTRY_FAILED] = "Delivered"};
    const struct entry_page *page = context;
    const struct catalog_entry *entry = page->entry;
    put_files_heading(out, headings[entry->figures.kind]);
    put_file(out, page->catalog, entry->texts[TEXT_NAME], entry->figures.size, NULL);
    for (size_t i = 0; i < COUNT_OF(file_lists); i++)
        put_file_list(out, page, &file_lists[i]);
    if (entry->published.length > 0)
        put_files_heading(out, "Published as");
    for (const char *path = NULL; (path = names_next(&entry->published, path));) {
        struct stat status;
        put_file(out, page->catalog, path_base(path),
                 stat(path, &status) == 0 ? (double)status.st_size : NAN, NULL);
    }
}

static void put_credits(struct buffer *out, const void *context)
{
    const struct entry_page *page = context;
    struct buffer pairs = {0};
    for (const struct credit *credit = credits; credit < credits + COUNT_OF(credits); credit++) {
        struct buffer html = {0};
        for (size_t i = 0; i < COUNT_OF(credit->attributes) && credit->attributes[i]; i++) {
            const char *text = attributes_text(&page->globals, credit->attributes[i]);
            if (text) {
                buffer_separate(&html, " · ");
                html_text(&html, text);
            }
        }
        put_pair(&pairs, credit->label, &html);
    }
    put_section(out, "credits", "Contacts and terms", "<dl class=\"pairs\">", &pairs, "</dl>");
}

void entry_page_put(struct buffer *out, const struct entry_page *page)
{
    static const struct html_slot slots[] = {{"name", put_name},
                                             {"heading", put_heading},
                                             {"facts", put_facts},
                                             {"attention", put_attention},
                                             {"plot", put_plot},
                                             {"checks", put_checks},
                                             {"notes", put_notes},
                                             {"settings", put_settings},
                                             {"files", put_files},
                                             {"credits", put_credits},
                                             {0}};
    html_template(out, "entry.html", slots, page);
}

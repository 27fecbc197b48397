#include "catalog/site/attention.h"

#include "catalog/site/html.h"
#include "catalog/site/wording.h"

#include <stdlib.h>
#include <string.h>

/* Under one cause. The table has them all. */
#define MOST_NAMED 50

/* The entries that have one cause. An error goes by its entry's status, and any warning by
 * STATUS_WARNED. */
struct group {
    enum status status;
    struct cause cause;
    size_t count;
    const struct catalog_entry *last;
    struct example {
        const struct catalog_entry *entry;
        struct diagnostic first;
        size_t others; /* diagnostics of this cause */
    } examples[MOST_NAMED];
};

static size_t group_count(const struct buffer *groups)
{
    return groups->length / sizeof(struct group);
}

/* NULL if memory is short. */
static struct group *group_for(struct buffer *groups, enum status status, struct cause cause)
{
    for (size_t i = 0; groups->data && i < group_count(groups); i++) {
        struct group *group = (struct group *)groups->data + i;
        if (group->status == status && group->cause.code == cause.code &&
            group->cause.check == cause.check)
            return group;
    }
    buffer_append(groups, &(struct group){status, cause}, sizeof(struct group));
    return groups->failed ? NULL : (struct group *)groups->data + group_count(groups) - 1;
}

static void join(struct group *group, const struct catalog_entry *entry,
                 const struct diagnostic *diagnostic)
{
    bool is_new = group->last != entry;
    group->last = entry;
    group->count += is_new;
    if (group->count > MOST_NAMED)
        return;
    if (is_new)
        group->examples[group->count - 1] = (struct example){entry, *diagnostic};
    else
        group->examples[group->count - 1].others++;
}

/* An entry counts once for each status under which it is listed. */
struct status_counts {
    size_t listed[STATUSES];
    size_t listed_twice; /* for an error and for a warning */
};

static void add_entry(struct buffer *groups, struct status_counts *totals,
                      const struct catalog_entry *entry)
{
    enum status own = status_of(entry);
    bool is_listed[STATUSES] = {0};
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(&entry->diagnostics, &at, &each);) {
        enum log_level level = diagnostic_rows[each.code].level;
        enum status status = level == LOG_ERROR ? own : STATUS_WARNED;
        struct group *group =
            level <= LOG_WARNING ? group_for(groups, status, cause_of(&each)) : NULL;
        if (!group)
            continue;
        join(group, entry, &each);
        totals->listed[status] += !is_listed[status];
        is_listed[status] = true;
    }
    totals->listed_twice += own < STATUS_WARNED && is_listed[STATUS_WARNED];
}

/* Failed checks lead the warnings, as they mean that the currents may be wrong. */
static int compare_groups(const void *first, const void *second)
{
    const struct group *a = first;
    const struct group *b = second;
    if (a->status != b->status)
        return (int)a->status - (int)b->status;
    if ((a->cause.code == DIAG_check_failed) != (b->cause.code == DIAG_check_failed))
        return a->cause.code == DIAG_check_failed ? -1 : 1;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return a->cause.code != b->cause.code ? (int)a->cause.code - (int)b->cause.code
                                          : (int)a->cause.check - (int)b->cause.check;
}

/* Each message of the first `count` examples once, after all the entries that have it. */
static void put_examples(struct buffer *out, const struct catalog *catalog,
                         const struct group *group, size_t count)
{
    struct buffer messages[MOST_NAMED] = {0};
    bool is_put[MOST_NAMED] = {0};
    buffer_puts(out, "<ul>\n");
    for (size_t i = 0; i < count; i++) {
        const struct example *example = &group->examples[i];
        html_message(&messages[i], catalog, &example->first, example->entry);
        if (example->others > 0)
            buffer_printf(&messages[i], " (and %zu more like it)", example->others);
    }
    for (size_t i = 0; i < count; i++) {
        if (is_put[i])
            continue;
        buffer_puts(out, "<li><p class=\"names\">");
        for (size_t k = i; k < count; k++) {
            if (strcmp(buffer_text(&messages[k]), buffer_text(&messages[i])) == 0) {
                html_link(out, group->examples[k].entry);
                is_put[k] = true;
            }
        }
        buffer_printf(out, "</p><p class=\"message\">%s</p></li>\n", buffer_text(&messages[i]));
    }
    buffer_puts(out, "</ul>");
    for (size_t i = 0; i < count; i++) {
        out->failed |= messages[i].failed;
        buffer_free(&messages[i]);
    }
}

/* One message is always in view, since a remedy may refer to it. */
static void put_group(struct buffer *out, const struct catalog *catalog, const struct group *group)
{
    buffer_puts(out, "<article class=\"cause\" data-cause=\"");
    cause_put_key(out, group->cause);
    buffer_puts(out, "\"><p class=\"count\">");
    html_count(out, (double)group->count);
    buffer_puts(out, "</p><div>\n<h4>");
    cause_put_heading(out, group->cause);
    buffer_puts(out, "</h4>\n");
    cause_put_advice(out, group->cause);
    put_examples(out, catalog, group, 1);
    if (group->count > 1) {
        size_t named = LESSER(group->count, MOST_NAMED);
        buffer_printf(out, "<details><summary>%s %zu, and their messages</summary>",
                      named < group->count ? "The first" : "All", named);
        put_examples(out, catalog, group, named);
    }
    buffer_puts(out, "<p class=\"aside\"><a class=\"scripted\" href=\"#cause=");
    cause_put_key(out, group->cause);
    buffer_printf(out, "\">Show in the table.</a> The manual lists this as <code>%s</code>.</p>",
                  diagnostic_rows[group->cause.code].code);
    buffer_printf(out, "%s\n</div></article>\n", group->count > 1 ? "</details>" : "");
}

static void open_section(struct buffer *out, enum status status, const struct status_counts *totals)
{
    const struct status_row *row = &status_rows[status];
    buffer_printf(out, "<section class=\"outcome %s\" id=\"%s\"><h3 class=\"status %s\">",
                  row->tone, row->key, row->tone);
    html_count(out, (double)totals->listed[status]);
    buffer_printf(out, " %s</h3>\n<p class=\"aside\">%s", row->heading, row->meaning);
    if (status == STATUS_WARNED && totals->listed_twice > 0) {
        buffer_puts(out, " They include ");
        html_count(out, (double)totals->listed_twice);
        buffer_puts(out, " of those above.");
    }
    buffer_puts(out, "</p>\n");
}

void attention_put(struct buffer *out, const struct catalog *catalog)
{
    struct buffer list = {0};
    struct status_counts totals = {0};
    for (size_t i = 0; i < catalog->count; i++)
        add_entry(&list, &totals, &catalog->entries[i]);
    struct group *groups = (struct group *)list.data;
    size_t count = group_count(&list);
    if (count > 0)
        qsort(groups, count, sizeof *groups, compare_groups);
    else
        buffer_puts(out, "<p class=\"status fine\">Nothing needs attention.</p>\n");
    for (size_t i = 0; i < count; i++) {
        enum status status = groups[i].status;
        if (i == 0 || groups[i - 1].status != status)
            open_section(out, status, &totals);
        put_group(out, catalog, &groups[i]);
        if (i + 1 == count || groups[i + 1].status != status)
            buffer_puts(out, "</section>\n");
    }
    out->failed |= list.failed;
    buffer_free(&list);
}

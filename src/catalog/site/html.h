/* Appends HTML to a buffer. All that is not the program's own goes through html_text. */
#ifndef PD0NC_CATALOG_SITE_HTML_H
#define PD0NC_CATALOG_SITE_HTML_H

#include "base/buffer.h"
#include "base/embedded.h"

/* The files of assets/. Those that end in .html are templates, and a site has the others as they
 * are. */
extern const struct embedded_file site_assets[];

/* Any bytes, as the text of an element or of a quoted attribute. What text_put_printable spells
 * out is spelt out here too, but for line ends and tabs. */
void html_text(struct buffer *out, const char *text);

/* The same for what a buffer holds, which it frees. */
void html_take_text(struct buffer *out, struct buffer *text);

/* A table's Markdown: `code` stays code, and a link becomes its words. */
void html_markdown(struct buffer *out, const char *text);

/* "12,345" and "12,345 archives". */
void html_count(struct buffer *out, double count);
void html_counted(struct buffer *out, double count, const char *noun);

/* "1.2 MB"; nothing for NAN. */
void html_size(struct buffer *out, double bytes);

/* "3 May 2005", and that with ", 10:30:00". */
void html_date(struct buffer *out, int64_t ticks);
void html_time(struct buffer *out, int64_t ticks);

/* What stands for {{name}} in a template. */
struct html_slot {
    const char *name;
    void (*fill)(struct buffer *out, const void *context);
};

/* `slots` ends in {0}. */
void html_template(struct buffer *out, const char *asset, const struct html_slot *slots,
                   const void *context);

#endif

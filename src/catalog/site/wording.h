/* How the pages speak of an entry and of what was found in it, to a reader on another machine. */
#ifndef PD0NC_CATALOG_SITE_WORDING_H
#define PD0NC_CATALOG_SITE_WORDING_H

#include "catalog/catalog.h"
#include "currents/checks/checks.h"

/* What has become of an entry, the worst first. */
enum status {
    STATUS_UNREADABLE,
    STATUS_NOT_ARCHIVED,
    STATUS_NOT_UPDATED,
    STATUS_NOT_PUBLISHED,
    STATUS_WARNED,
    STATUS_PUBLISHED_WARNED,
    STATUS_ARCHIVED,
    STATUS_PUBLISHED,
    STATUSES,
};

extern const struct status_row {
    const char *key;     /* in a link's address */
    const char *label;   /* of an entry */
    const char *tone;    /* the class that gives its colour and its shape */
    const char *heading; /* of its causes, after the number of entries */
    const char *meaning; /* NULL if it has no causes of its own */
} status_rows[STATUSES];

enum status status_of(const struct catalog_entry *entry);

/* One diagnostic, or for `check_failed` one check. */
struct cause {
    enum diagnostic_code code;
    enum check_id check; /* otherwise CHECKS */
};

struct cause cause_of(const struct diagnostic *diagnostic);

/* The code, and any check after a hyphen. It needs no escaping. */
void cause_put_key(struct buffer *out, struct cause cause);

/* These append HTML: a sentence, and then the paragraphs of its meaning and its remedy. */
void cause_put_heading(struct buffer *out, struct cause cause);
void cause_put_advice(struct buffer *out, struct cause cause);

/* HTML, such as "Vertical velocity", "12.5°" and "within ±5°". */
void check_put_title(struct buffer *out, enum check_id id);
void check_put_value(struct buffer *out, enum check_id id, double value);
void check_put_limit(struct buffer *out, enum check_id id);

/* Appends plain text without this machine's folders: a path below a root starts from there, and any
 * other absolute one is cut to "…/" and its last part. */
void put_without_folders(struct buffer *out, const struct catalog *catalog, const char *text);

/* The same as HTML. */
void html_without_folders(struct buffer *out, const struct catalog *catalog, const char *text);

/* A link from index.html to the entry's page. */
void html_link(struct buffer *out, const struct catalog_entry *entry);

/* A message as HTML. It follows the entry's name, so it does not give that again. */
void html_message(struct buffer *out, const struct catalog *catalog,
                  const struct diagnostic *diagnostic, const struct catalog_entry *entry);

#endif

#include "catalog/entry.h"

#include "base/calendar.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const entry_kind_names[ENTRY_KINDS] = {[ENTRY_ARCHIVE] = "archive",
                                                   [ENTRY_PUBLISHED] = "published",
                                                   [ENTRY_DAMAGED] = "damaged",
                                                   [ENTRY_FAILED] = "failed"};

static_assert(CHECKS <= 32, "each check needs a bit of checks_made");

struct catalog_entry entry_blank(enum entry_kind kind)
{
    return (struct catalog_entry){{.kind = kind,
                                   .start = NO_TIME,
                                   .end = NO_TIME,
                                   .box = {NAN, NAN, NAN, NAN},
                                   .shallowest = NAN,
                                   .deepest = NAN,
                                   .ensembles = NAN,
                                   .skipped_bytes = NAN,
                                   .size = NAN}};
}

void entry_free(struct catalog_entry *entry)
{
    for (enum entry_text text = 0; text < ENTRY_TEXTS; text++)
        free(entry->texts[text]);
    diagnostics_free(&entry->diagnostics);
    buffer_free(&entry->published);
    *entry = entry_blank(entry->figures.kind);
}

/* The figures, each text with a NUL, and the diagnostics. */
void entry_pack(const struct catalog_entry *entry, struct buffer *out)
{
    buffer_append(out, &entry->figures, sizeof entry->figures);
    for (enum entry_text text = 0; text < ENTRY_TEXTS; text++)
        names_add(out, entry->texts[text] ? entry->texts[text] : "");
    buffer_append(out, entry->diagnostics.packed.data, entry->diagnostics.packed.length);
    out->failed |= entry->diagnostics.packed.failed;
}

bool entry_unpack(struct catalog_entry *entry, const uint8_t *packed, size_t size)
{
    const char *at = (const char *)packed + sizeof entry->figures;
    bool ok = true;
    memcpy(&entry->figures, packed, sizeof entry->figures);
    for (enum entry_text text = 0; text < ENTRY_TEXTS; text++, at += strlen(at) + 1) {
        if (*at && !entry->texts[text]) {
            entry->texts[text] = strdup(at);
            ok = ok && entry->texts[text];
        }
    }
    buffer_append(&entry->diagnostics.packed, at, size - (size_t)(at - (const char *)packed));
    return ok && !entry->diagnostics.packed.failed;
}

void entry_add_from_publishing(struct catalog_entry *entry, const struct diagnostics *found)
{
    struct buffer text = {0};
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(found, &at, &each); text.length = 0) {
        if (each.code == DIAG_check_failed && !diagnostics_have(&entry->diagnostics, &each)) {
            buffer_printf(&text,
                          "in publishing, which goes by true north and the time in the water, %s",
                          each.text);
            each.text = buffer_text(&text);
        }
        diagnostics_add_once(&entry->diagnostics, &each);
    }
    entry->diagnostics.packed.failed |= found->packed.failed || text.failed;
    buffer_free(&text);
}

bool entry_has(const struct catalog_entry *entry, enum diagnostic_code code)
{
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(&entry->diagnostics, &at, &each);)
        if (each.code == code)
            return true;
    return false;
}

enum log_level entry_level(const struct catalog_entry *entry)
{
    enum log_level level = LOG_DETAIL;
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(&entry->diagnostics, &at, &each);)
        level = LESSER(level, diagnostic_rows[each.code].level);
    return level;
}

#include "catalog/entry.h"

const char *const entry_kind_names[ENTRY_KINDS] = {[ENTRY_ARCHIVE] = "archive",
                                                   [ENTRY_PUBLISHED] = "published",
                                                   [ENTRY_DAMAGED] = "damaged",
                                                   [ENTRY_FAILED] = "failed"};

enum log_level entry_level(const struct catalog_entry *entry)
{
    enum log_level level = LOG_DETAIL;
    struct diagnostic each;
    for (size_t at = 0; diagnostics_next(&entry->diagnostics, &at, &each);)
        level = LESSER(level, diagnostic_rows[each.code].level);
    return level;
}

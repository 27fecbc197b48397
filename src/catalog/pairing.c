#include "catalog/pairing.h"

#include "base/digest.h"
#include "ingest/published.h"
#include "netcdf/stored_file.h"

#include <stdlib.h>
#include <string.h>

#define DIGEST_LENGTH (sizeof((struct sha256_text){0}).hex - 1)

static bool is_current(const struct find *find, enum entry_kind kind)
{
    return !find->is_dropped && find->entry.figures.kind == kind;
}

/* Those that ingest keeps for it. One that is damaged keeps its own entry, to say so. */
static void pair_by_tag(const struct finds *finds, struct catalog_entry *archive)
{
    struct diagnostics found = {0};
    published_list(archive->texts[TEXT_PATH], &archive->published, &found);
    diagnostics_merge(&archive->diagnostics, &found);
    diagnostics_free(&found);
    for (const char *path = NULL; (path = names_next(&archive->published, path));) {
        struct find *file = finds_look_up(finds, path);
        if (file && is_current(file, ENTRY_PUBLISHED))
            file->is_dropped = true;
    }
}

/* The archives, by the digest of their first recording. */
struct digest_index {
    struct catalog_entry **archives;
    size_t count;
};

static int compare_first_digests(const void *first, const void *second)
{
    const struct catalog_entry *a = *(struct catalog_entry *const *)first;
    const struct catalog_entry *b = *(struct catalog_entry *const *)second;
    return strncmp(a->texts[TEXT_DIGESTS], b->texts[TEXT_DIGESTS], DIGEST_LENGTH);
}

static size_t first_not_before(const struct digest_index *index, const char *digest)
{
    size_t low = 0;
    for (size_t high = index->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (strncmp(index->archives[middle]->texts[TEXT_DIGESTS], digest, DIGEST_LENGTH) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* `digests` are the rest of the file's, from one of its lines on. */
static void pair_from(const struct digest_index *index, struct find *file, const char *digests)
{
    const char *path = file->entry.texts[TEXT_PATH];
    for (size_t i = first_not_before(index, digests); i < index->count; i++) {
        struct catalog_entry *archive = index->archives[i];
        const char *own = archive->texts[TEXT_DIGESTS];
        if (strncmp(own, digests, DIGEST_LENGTH) != 0)
            return;
        if (strncmp(own, digests, strlen(own)) == 0 && !names_have(&archive->published, path)) {
            names_add(&archive->published, path);
            file->is_dropped = true;
        }
    }
}

/* Any other belongs to the archives whose recordings it was made from. */
static void pair_by_digests(const struct digest_index *index, struct find *file)
{
    for (const char *line = file->entry.texts[TEXT_DIGESTS]; line && *line;) {
        pair_from(index, file, line);
        line += strcspn(line, "\n");
        line += *line != '\0';
    }
}

bool pair_published_files(struct finds *finds)
{
    struct digest_index index = {calloc(finds_count(finds) + 1, sizeof(struct catalog_entry *))};
    if (!index.archives)
        return false;
    for (size_t i = 0; i < finds_count(finds); i++) {
        struct find *find = finds_at(finds, i);
        const char *digests = find->entry.texts[TEXT_DIGESTS];
        if (is_current(find, ENTRY_ARCHIVE) || is_current(find, ENTRY_DAMAGED))
            pair_by_tag(finds, &find->entry);
        if (is_current(find, ENTRY_ARCHIVE) && digests && strlen(digests) >= DIGEST_LENGTH &&
            !is_kept_file(find->place))
            index.archives[index.count++] = &find->entry;
    }
    qsort(index.archives, index.count, sizeof(struct catalog_entry *), compare_first_digests);
    for (size_t i = 0; i < finds_count(finds); i++)
        if (is_current(finds_at(finds, i), ENTRY_PUBLISHED))
            pair_by_digests(&index, finds_at(finds, i));
    free(index.archives);
    return true;
}

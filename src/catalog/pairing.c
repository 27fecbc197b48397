#include "catalog/pairing.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/text.h"
#include "ingest/published_tag.h"
#include "input/side_files.h"
#include "netcdf/stored_file.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool is_current(const struct find *find, enum entry_kind kind)
{
    return !find->is_dropped && find->entry.figures.kind == kind;
}

static void check_recordings(struct catalog_entry *archive, const struct catalog_entry *file)
{
    const char *own = archive->texts[TEXT_DIGESTS];
    if (own && file->texts[TEXT_DIGESTS] && strcmp(own, file->texts[TEXT_DIGESTS]) != 0)
        diagnostics_printf(&archive->diagnostics,
                           (struct diagnostic){DIAG_published_file_behind, file->texts[TEXT_PATH]},
                           "was published before the recordings of its archive last changed");
}

/* An archive's tag stays when another beside it is published in its place. */
static bool is_taken_over(const struct find *archive, const struct find *file)
{
    const char *owner = file->entry.texts[TEXT_OWNER];
    char *path = owner && strcmp(owner, path_base(archive->place)) != 0
                     ? path_beside(archive->entry.texts[TEXT_PATH], owner)
                     : NULL;
    bool exists = path && access(path, F_OK) == 0;
    free(path);
    return exists;
}

/* Those that ingest keeps for it. One that is damaged keeps its own entry, to say so. */
static void pair_by_tag(const struct finds *finds, struct find *archive)
{
    struct catalog_entry *entry = &archive->entry;
    struct diagnostics found = {0};
    struct buffer tagged = {0};
    published_list(entry->texts[TEXT_PATH], &tagged, &found);
    for (const char *path = NULL; (path = names_next(&tagged, path));) {
        struct find *file = finds_look_up(finds, path);
        if (file && is_taken_over(archive, file))
            continue;
        names_add(&entry->published, path);
        entry_add_from_publishing(entry, &found);
        if (file && file->entry.figures.kind == ENTRY_PUBLISHED) {
            file->is_dropped = true;
            check_recordings(entry, &file->entry);
        }
    }
    entry->published.failed |= tagged.failed;
    diagnostics_free(&found);
    buffer_free(&tagged);
}

/* The archives, by the digest of their first recording and then by place. */
struct digest_index {
    struct find **archives;
    size_t count;
};

static const char *digests_of(const struct find *find)
{
    return find->entry.texts[TEXT_DIGESTS];
}

static int compare_first_digests(const void *first, const void *second)
{
    const struct find *a = *(struct find *const *)first;
    const struct find *b = *(struct find *const *)second;
    int order = strncmp(digests_of(a), digests_of(b), SHA256_DIGITS);
    return order ? order : (a > b) - (a < b);
}

static size_t first_not_before(const struct digest_index *index, const char *digest)
{
    size_t low = 0;
    for (size_t high = index->count; low < high;) {
        size_t middle = (low + high) / 2;
        if (strncmp(digests_of(index->archives[middle]), digest, SHA256_DIGITS) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static size_t folder_length(const struct find *find)
{
    return (size_t)(path_base(find->place) - find->place);
}

/* For how long their folders' paths end alike. A published file lies beside its archive, or at the
 * same place in a tree of its own. */
static size_t nearness(const struct find *a, const struct find *b)
{
    size_t ends[] = {folder_length(a), folder_length(b)};
    size_t same = 0;
    while (same < LESSER(ends[0], ends[1]) &&
           a->place[ends[0] - same - 1] == b->place[ends[1] - same - 1])
        same++;
    return same;
}

/* Of the archives whose digests these start with, since a recording may have been delivered twice.
 * NULL if there is none. */
static struct find *nearest_archive(const struct digest_index *index, const struct find *file,
                                    const char *digests)
{
    struct find *nearest = NULL;
    size_t best = 0;
    for (size_t i = first_not_before(index, digests);
         i < index->count && strncmp(digests_of(index->archives[i]), digests, SHA256_DIGITS) == 0;
         i++) {
        struct find *archive = index->archives[i];
        size_t near = text_starts_with(digests, digests_of(archive)) ? nearness(archive, file) : 0;
        if (near > best) {
            nearest = archive;
            best = near;
        }
    }
    return nearest;
}

/* Any other belongs to the archives whose recordings it was made from. */
static void pair_by_digests(const struct digest_index *index, struct find *file)
{
    const char *path = file->entry.texts[TEXT_PATH];
    for (const char *line = digests_of(file); line && *line; line += *line != '\0') {
        struct find *archive = nearest_archive(index, file, line);
        if (archive && !names_have(&archive->entry.published, path))
            names_add(&archive->entry.published, path);
        file->is_dropped |= archive != NULL;
        line += archive ? strlen(digests_of(archive)) : 0;
        line += strcspn(line, "\n");
    }
}

/* The base name of the source of a VmDas archive, for the caller to free; NULL for any other. */
static char *vmdas_name(const struct find *find)
{
    const char *base = path_base(find->place);
    char *name = is_current(find, ENTRY_ARCHIVE) && text_ends_with(base, ".nc")
                     ? strndup(base, strlen(base) - strlen(".nc"))
                     : NULL;
    if (name && vmdas_form_of(name) != VMDAS_NONE)
        return name;
    free(name);
    return NULL;
}

static void note_if_other_form(struct find *find, const char *name, const struct find *chosen)
{
    char *chosen_name = vmdas_name(chosen);
    if (chosen_name && folder_length(find) == folder_length(chosen) &&
        nearness(find, chosen) == folder_length(find) && vmdas_is_other_form(name, chosen_name) &&
        !entry_has(&find->entry, DIAG_other_form_stands))
        diagnostics_printf(
            &find->entry.diagnostics,
            (struct diagnostic){DIAG_other_form_stands, find->entry.texts[TEXT_PATH]},
            "is not published, as %s stands for its VmDas set", path_base(chosen->place));
    free(chosen_name);
}

/* A set's archives are neighbours, so one pass each way finds the form that was chosen. */
static void note_other_forms(const struct finds *finds, bool backwards)
{
    const struct find *chosen = NULL;
    size_t count = finds_count(finds);
    for (size_t i = 0; i < count; i++) {
        struct find *find = finds_at(finds, backwards ? count - 1 - i : i);
        char *name = vmdas_name(find);
        if (name && (find->entry.published.length > 0 ||
                     find->entry.figures.failure == OUTCOME_PUBLISH_FAILED))
            chosen = find;
        else if (name && chosen)
            note_if_other_form(find, name, chosen);
        free(name);
    }
}

bool pair_published_files(struct finds *finds)
{
    struct digest_index index = {calloc(finds_count(finds) + 1, sizeof(struct find *))};
    if (!index.archives)
        return false;
    for (size_t i = 0; i < finds_count(finds); i++) {
        struct find *find = finds_at(finds, i);
        const char *digests = digests_of(find);
        if (is_current(find, ENTRY_ARCHIVE) || is_current(find, ENTRY_DAMAGED))
            pair_by_tag(finds, find);
        if (is_current(find, ENTRY_ARCHIVE) && digests && strlen(digests) >= SHA256_DIGITS &&
            !is_kept_file(find->place))
            index.archives[index.count++] = find;
    }
    qsort(index.archives, index.count, sizeof(struct find *), compare_first_digests);
    for (size_t i = 0; i < finds_count(finds); i++)
        if (is_current(finds_at(finds, i), ENTRY_PUBLISHED))
            pair_by_digests(&index, finds_at(finds, i));
    free(index.archives);
    note_other_forms(finds, false);
    note_other_forms(finds, true);
    return true;
}

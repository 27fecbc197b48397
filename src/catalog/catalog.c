/* Finds the files, reads their headers in child processes, pairs them and names them. */
#include "catalog/catalog.h"

#include "base/isolate.h"
#include "base/log.h"
#include "base/pool.h"
#include "base/text.h"
#include "catalog/pairing.h"
#include "catalog/reading.h"
#include "netcdf/stored_file.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct reading_round {
    struct finds *finds;
    bool lacks_memory;
};

/* The answer is the enum reading as a byte, and then the entry. */
static bool read_in_child(void *context, size_t item, struct buffer *answer)
{
    const struct reading_round *round = context;
    const struct find *find = finds_at(round->finds, item);
    struct catalog_entry entry = entry_blank(ENTRY_ARCHIVE);
    if (!find->needs_reading)
        return true;
    enum reading reading = entry_read(&entry, find->entry.texts[TEXT_PATH]);
    buffer_put(answer, (uint8_t)reading);
    entry_pack(&entry, answer);
    entry_free(&entry);
    return reading != READ_DAMAGED;
}

/* A file that is in ingest's way keeps its entry, for the sake of that failure. */
static void pass_over(struct find *find)
{
    find->is_dropped = !is_failure(find->entry.figures.failure);
    find->entry.figures.kind = ENTRY_DAMAGED;
    if (find->is_dropped && find->was_named)
        diagnose(DIAG_not_listed, find->entry.texts[TEXT_PATH],
                 "is not listed, as it is no archive or published file of pd0nc's");
}

static void take(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct reading_round *round = context;
    struct find *find = finds_at(round->finds, item);
    struct catalog_entry *entry = &find->entry;
    if (size == 0)
        return;
    enum outcome failure = entry->figures.failure;
    struct diagnostics noted = entry->diagnostics;
    entry->diagnostics = (struct diagnostics){0};
    round->lacks_memory |= !entry_unpack(entry, answer + 1, size - 1) || *answer == READ_NO_MEMORY;
    entry->figures.failure = failure;
    if (failure == OUTCOME_PUBLISH_FAILED)
        entry_add_from_publishing(entry, &noted);
    else
        diagnostics_merge(&entry->diagnostics, &noted);
    diagnostics_free(&noted);
    /* ingest may have put another in its place since the folder was listed. */
    bool has_gone =
        *answer == READ_DAMAGED && access(entry->texts[TEXT_PATH], F_OK) != 0 && errno == ENOENT;
    if (*answer == READ_FOREIGN || has_gone)
        pass_over(find);
    else if (is_kept_file(find->place))
        diagnostics_printf(&entry->diagnostics,
                           (struct diagnostic){DIAG_earlier_file_kept, entry->texts[TEXT_PATH]},
                           "was set aside when a new archive took its name; remove it once nothing "
                           "in it is needed");
}

static void lose(void *context, size_t item, int signal)
{
    const struct reading_round *round = context;
    struct catalog_entry *entry = &finds_at(round->finds, item)->entry;
    struct error error;
    isolate_explain_loss(&error, entry->texts[TEXT_PATH], signal);
    entry_set_damaged(entry, &error);
}

static bool read_headers(struct finds *finds, unsigned jobs, struct error *error)
{
    struct reading_round round = {finds};
    const struct pool pool = {.name = "catalog",
                              .context = &round,
                              .items = finds_count(finds),
                              .processes = jobs,
                              .death_signal = SIGKILL,
                              .fixed_share = LOOKS_PER_PROCESS,
                              .work = read_in_child,
                              .take = take,
                              .lose = lose};
    return pool_run(&pool, error) && (!round.lacks_memory || FAIL_MEMORY(error));
}

/* The length, with its slash, of the deepest folder that holds the operands of all the entries. */
static size_t common_folder_length(const struct finds *finds)
{
    const char *first = NULL;
    size_t length = SIZE_MAX;
    for (size_t i = 0; i < finds_count(finds); i++) {
        const struct find *find = finds_at(finds, i);
        if (find->is_dropped)
            continue;
        first = first ? first : find->place;
        size_t same = 0;
        while (same < length && same <= find->operand_length && first[same] &&
               first[same] == find->place[same])
            same++;
        while (same > 0 && first[same - 1] != '/')
            same--;
        length = same;
    }
    return length;
}

/* A failed source goes by its own name, which is its output's without ".nc". Names are unique,
 * so a later one of another INCOMING gets its `number`. */
static char *name_of(const struct find *find, size_t folder_length, size_t number)
{
    const char *name = find->place + folder_length;
    bool is_source = find->entry.figures.kind == ENTRY_FAILED && text_ends_with(name, ".nc");
    int length = (int)(strlen(name) - (is_source ? strlen(".nc") : 0));
    return number > 1 ? string_printf("%.*s (%zu)", length, name, number)
                      : string_printf("%.*s", length, name);
}

static bool take_entries(struct catalog *catalog, struct finds *finds)
{
    size_t folder_length = common_folder_length(finds);
    catalog->entries = calloc(finds_count(finds) + 1, sizeof *catalog->entries);
    bool ok = catalog->entries;
    for (size_t i = 0, number = 1; ok && i < finds_count(finds); i++) {
        struct find *find = finds_at(finds, i);
        number = i > 0 && strcmp(find->place, finds_at(finds, i - 1)->place) == 0 ? number + 1 : 1;
        if (find->is_dropped)
            continue;
        struct catalog_entry *entry = &catalog->entries[catalog->count++];
        find->entry.texts[TEXT_NAME] = name_of(find, folder_length, number);
        *entry = find->entry;
        find->entry = entry_blank(entry->figures.kind);
        ok = entry->texts[TEXT_NAME] && !entry->published.failed &&
             !entry->diagnostics.packed.failed;
    }
    catalog->roots = finds->roots;
    finds->roots = (struct buffer){0};
    return ok;
}

bool catalog_gather(struct catalog *catalog, const char *const *paths, size_t count, unsigned jobs,
                    struct error *error)
{
    struct finds finds = {0};
    *catalog = (struct catalog){0};
    bool ok =
        finds_collect(&finds, paths, count, error) && read_headers(&finds, jobs, error) &&
        ((pair_published_files(&finds) && take_entries(catalog, &finds)) || FAIL_MEMORY(error));
    finds_free(&finds);
    return ok;
}

void catalog_free(struct catalog *catalog)
{
    for (size_t i = 0; i < catalog->count; i++)
        entry_free(&catalog->entries[i]);
    free(catalog->entries);
    buffer_free(&catalog->roots);
    *catalog = (struct catalog){0};
}

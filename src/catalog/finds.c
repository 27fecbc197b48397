#include "catalog/finds.h"

#include "base/files.h"
#include "base/folder_walk.h"
#include "base/interrupt.h"
#include "base/text.h"
#include "catalog/reading.h"
#include "netcdf/stored_file.h"

#include <stdlib.h>
#include <string.h>

struct operand {
    const char *typed;
    char *place;
    size_t folder_length; /* of the start of that which names a folder */
};

struct search {
    struct finds *finds;
    struct operand *operands; /* sorted by place */
    size_t count;
    const struct operand *walked;
    const char *archive; /* the place of the folder whose failures are being listed */
    bool failed;         /* for lack of memory */
};

/* Frees `path`, which may be NULL. */
static char *printable(char *path)
{
    struct buffer text = {0};
    text_put_printable(&text, path ? path : "");
    const char *spelt = buffer_text(&text);
    char *copy = path && !text.failed ? strdup(spelt) : NULL;
    buffer_free(&text);
    free(path);
    return copy;
}

/* A link to a file stays where it is. NULL with errno set. */
static char *resolve_folder_of(const char *path)
{
    char *folder = path_folder(path);
    char *real = folder ? realpath(folder, NULL) : NULL;
    char *joined = real ? path_join(real, path_base(path)) : NULL;
    free(folder);
    free(real);
    return joined;
}

static void add_root(struct finds *finds, const char *folder)
{
    if (folder[0] == '/' && folder[1] && !names_have(&finds->roots, folder))
        names_add(&finds->roots, folder);
}

/* It takes over all that the find holds. */
static void add(struct search *search, struct find find)
{
    if (find.place && find.entry.texts[TEXT_PATH])
        buffer_append(&search->finds->list, &find, sizeof find);
    if (find.place && find.entry.texts[TEXT_PATH] && !search->finds->list.failed)
        return;
    search->failed = true;
    entry_free(&find.entry);
    free(find.place);
}

/* For a path that starts with the operand that is being walked. */
static char *place_of(const struct search *search, const char *path)
{
    const char *below = path + strlen(search->walked->typed);
    char *rest = printable(strdup(below + strspn(below, "/")));
    char *place = rest ? path_join(search->walked->place, rest) : NULL;
    free(rest);
    return place;
}

static struct find find_at(const struct search *search, const char *path)
{
    struct find find = {entry_blank(ENTRY_ARCHIVE), place_of(search, path),
                        search->walked->folder_length, .needs_reading = true};
    find.entry.texts[TEXT_PATH] = strdup(path);
    return find;
}

static void visit_file(void *context, const char *path)
{
    if (may_be_stored_file(path))
        add(context, find_at(context, path));
}

static void note_unreadable(void *context, const char *path, const struct error *error)
{
    struct find find = find_at(context, path);
    find.needs_reading = false;
    entry_set_damaged(&find.entry, error);
    add(context, find);
}

static int compare_operands(const void *first, const void *second)
{
    return strcmp(((const struct operand *)first)->place, ((const struct operand *)second)->place);
}

/* Cuts an absolute path down to its folder. False if it is the root. */
static bool go_up(char *path)
{
    char *slash = path[1] ? strrchr(path, '/') : NULL;
    if (slash)
        slash[slash == path] = '\0';
    return slash;
}

static const struct operand *operand_around(struct search *search, const char *place)
{
    struct operand sought = {.place = place ? strdup(place) : NULL};
    const struct operand *found = NULL;
    search->failed |= !sought.place;
    for (bool more = sought.place; more && !found; more = go_up(sought.place))
        found = bsearch(&sought, search->operands, search->count, sizeof sought, compare_operands);
    free(sought.place);
    return found;
}

static void note_failure(void *context, const struct known_failure *failure)
{
    struct search *search = context;
    struct find find = {entry_blank(ENTRY_FAILED), path_join(search->archive, failure->key)};
    const struct operand *operand = operand_around(search, find.place);
    if (!operand) {
        free(find.place);
        return;
    }
    find.operand_length = operand->folder_length;
    find.entry.figures.failure = failure->outcome;
    find.entry.texts[TEXT_PATH] = path_join(failure->incoming, failure->source);
    diagnostics_merge(&find.entry.diagnostics, failure->diagnostics);
    add_root(search->finds, failure->incoming);
    add(search, find);
}

/* Frees `place`. */
static void list_failures(struct search *search, const char *folder, char *place)
{
    search->archive = place;
    search->failed |= !place;
    if (place)
        cache_list_failures(folder, note_failure, search);
    free(place);
}

static bool enter_folder(void *context, const char *folder)
{
    list_failures(context, folder, place_of(context, folder));
    return true;
}

/* An operand may be a part of an ARCHIVE. What lies above the one before it has been listed. It
 * cuts `real` short. */
static void list_failures_above(struct search *search, char *real)
{
    while (real && go_up(real)) {
        char *place = printable(strdup(real));
        if (place && search->walked > search->operands &&
            path_is_within(search->walked[-1].place, place)) {
            free(place);
            return;
        }
        list_failures(search, real, place);
    }
}

static char *resolve_operand(const char *path, bool *is_folder)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    *is_folder = S_ISDIR(status.st_mode);
    return *is_folder ? realpath(path, NULL) : resolve_folder_of(path);
}

static bool take_operand(struct operand *operand, const char *path, struct error *error)
{
    bool is_folder;
    *operand = (struct operand){path, printable(resolve_operand(path, &is_folder))};
    if (!operand->place)
        return FAIL_PATH(error, path, "read");
    operand->folder_length = is_folder ? strlen(operand->place)
                                       : (size_t)(path_base(operand->place) - operand->place) - 1;
    return true;
}

static void search_operand(struct search *search, const struct operand *operand)
{
    bool is_folder = false;
    char *real = resolve_operand(operand->typed, &is_folder);
    char *typed = is_folder ? path_join(operand->typed, "x") : strdup(operand->typed);
    char *folders[] = {strndup(operand->place, operand->folder_length),
                       typed ? path_folder(typed) : NULL};
    search->walked = operand;
    if (is_folder) {
        folder_walk(&(struct folder_walk){search, NULL, visit_file, enter_folder, note_unreadable,
                                          .follows_file_links = true},
                    operand->typed);
    } else {
        struct find find = find_at(search, operand->typed);
        find.was_named = true;
        add(search, find);
    }
    list_failures_above(search, real);
    for (size_t i = 0; i < COUNT_OF(folders); i++) {
        add_root(search->finds, folders[i] ? folders[i] : "");
        free(folders[i]);
    }
    free(real);
    free(typed);
}

static int compare_places(const void *first, const void *second)
{
    const struct find *a = first;
    const struct find *b = second;
    int order = text_compare_naturally(a->place, b->place);
    return order ? order : strcmp(a->place, b->place);
}

/* At one place, the file comes before its failures. */
static int compare_finds(const void *first, const void *second)
{
    const struct find *a = first;
    const struct find *b = second;
    int order = compare_places(a, b);
    if (order == 0)
        order = (int)a->entry.figures.kind - (int)b->entry.figures.kind;
    return order ? order : strcmp(a->entry.texts[TEXT_PATH], b->entry.texts[TEXT_PATH]);
}

/* The sources of two INCOMINGs may fail for one place, which then has no file. */
static bool is_same_entry(const struct find *kept, const struct find *other)
{
    return compare_places(kept, other) == 0 &&
           (kept->entry.figures.kind != ENTRY_FAILED ||
            strcmp(kept->entry.texts[TEXT_PATH], other->entry.texts[TEXT_PATH]) == 0);
}

static void merge(struct find *kept, struct find *other)
{
    kept->was_named |= other->was_named;
    kept->operand_length = LESSER(kept->operand_length, other->operand_length);
    if (!is_failure(kept->entry.figures.failure))
        kept->entry.figures.failure = other->entry.figures.failure;
    diagnostics_merge(&kept->entry.diagnostics, &other->entry.diagnostics);
    entry_free(&other->entry);
    free(other->place);
}

static void sort_and_merge(struct finds *finds)
{
    size_t count = finds_count(finds);
    size_t kept = 0;
    if (count == 0)
        return;
    qsort(finds->list.data, count, sizeof(struct find), compare_finds);
    for (size_t i = 1; i < count; i++) {
        if (is_same_entry(finds_at(finds, kept), finds_at(finds, i)))
            merge(finds_at(finds, kept), finds_at(finds, i));
        else
            *finds_at(finds, ++kept) = *finds_at(finds, i);
    }
    finds->list.length = (kept + 1) * sizeof(struct find);
}

bool finds_collect(struct finds *finds, const char *const *paths, size_t count, struct error *error)
{
    struct search search = {finds, calloc(count + 1, sizeof *search.operands)};
    bool ok = search.operands || FAIL_MEMORY(error);
    for (; ok && search.count < count; search.count++)
        ok = take_operand(&search.operands[search.count], paths[search.count], error);
    if (ok)
        qsort(search.operands, count, sizeof *search.operands, compare_operands);
    for (size_t i = 0; ok && i < count; i++) {
        search_operand(&search, &search.operands[i]);
        ok = interrupt_check(error);
    }
    sort_and_merge(finds);
    for (size_t i = 0; i < search.count; i++)
        free(search.operands[i].place);
    free(search.operands);
    return ok && (!(search.failed || finds->roots.failed) || FAIL_MEMORY(error));
}

void finds_free(struct finds *finds)
{
    for (size_t i = 0; i < finds_count(finds); i++) {
        entry_free(&finds_at(finds, i)->entry);
        free(finds_at(finds, i)->place);
    }
    buffer_free(&finds->list);
    buffer_free(&finds->roots);
}

struct find *finds_look_up(const struct finds *finds, const char *path)
{
    struct find sought = {.place = printable(resolve_folder_of(path))};
    struct find *found =
        sought.place && finds_count(finds) > 0
            ? bsearch(&sought, finds->list.data, finds_count(finds), sizeof sought, compare_places)
            : NULL;
    free(sought.place);
    return found;
}

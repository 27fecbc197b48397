#include "ingest/state_cache.h"

#include "base/files.h"
#include "base/folder_walk.h"
#include "base/json.h"
#include "base/log.h"
#include "base/safe_file.h"
#include "base/text.h"
#include "deployment/record.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FOLDER ".pd0nc"
#define TREE_DIGITS 8
#define KEY_DIGITS 24
#define LARGEST_ENTRY MIB

const char *const outcome_names[OUTCOMES + 1] = {
    [OUTCOME_PENDING] = "pending",     [OUTCOME_CONVERTED] = "converted",
    [OUTCOME_UNCHANGED] = "unchanged", [OUTCOME_PLOTTED] = "plotted",
    [OUTCOME_WAITING] = "waiting",     [OUTCOME_BUSY] = "busy",
    [OUTCOME_IGNORED] = "ignored",     [OUTCOME_CONFLICT] = "conflict",
    [OUTCOME_FAILED] = "failed",       [OUTCOME_PLOT_FAILED] = "plot_failed",
    [OUTCOME_PUBLISHED] = "published", [OUTCOME_PUBLISH_FAILED] = "publish_failed"};

struct entry_name {
    char text[TREE_DIGITS + 1 + KEY_DIGITS + 1];
};

/* Several trees may feed one archive, and must not prune each other's entries. */
static struct entry_name name_entry(const struct run *run, const char *key)
{
    struct entry_name name;
    snprintf(name.text, sizeof name.text, "%.*s-%.*s", TREE_DIGITS,
             sha256_of(run->real_incoming, strlen(run->real_incoming)).hex, KEY_DIGITS,
             sha256_of(key, strlen(key)).hex);
    return name;
}

static char *entry_path(const struct run *run, const char *key)
{
    return string_printf("%s/" FOLDER "/%s", run->call->archive, name_entry(run, key).text);
}

static void seal(struct buffer *text)
{
    buffer_printf(text, "\n%s", sha256_of(text->data, text->length).hex);
}

static void put_printable(struct buffer *json, const char *key, const char *text, size_t length)
{
    struct buffer printable = {0};
    char *part = strndup(text, length);
    text_put_printable(&printable, part ? part : "");
    json_string(json, key, buffer_text(&printable));
    buffer_free(&printable);
    free(part);
}

/* An entry's name is a hash, which tells a reader of the whole cache nothing. */
static void put_places(const struct run *run, const struct task *task, struct buffer *json)
{
    const char *source = task->joined ? task->folder : task->key;
    size_t suffix = !task->joined && text_ends_with(source, ".nc") ? strlen(".nc") : 0;
    put_printable(json, "key", task->key, SIZE_MAX);
    put_printable(json, "incoming", run->real_incoming, SIZE_MAX);
    put_printable(json, "source", source, strlen(source) - suffix);
}

/* An entry is a line of JSON, and then the SHA-256 of that. */
void cache_spell(const struct run *run, const struct task *task, const struct cache_entry *entry,
                 struct buffer *text)
{
    const struct lasting_result *result = &entry->result;
    bool has_passing = entry->passing.errors.packed.length > 0;
    if (!result->state.hex[0] && !has_passing && entry->told.count == 0 &&
        entry->holdup.sightings == 0 && !entry->claims_output)
        return;
    json_open(text, NULL, '{');
    json_string(text, "state", result->state.hex);
    json_string(text, "outcome", outcome_names[result->outcome]);
    json_bool(text, "current", result->current);
    json_bool(text, "deferred", result->deferred);
    json_bool(text, "refresh_tried", result->refresh_tried);
    json_string(text, "blocker", result->blockers[0]);
    json_string(text, "blocker_archive", result->blockers[1]);
    diagnostics_put_json(&result->diagnostics, "diagnostics", run->call->incoming, text);
    if (has_passing) {
        json_string(text, "passing_outcome", outcome_names[entry->passing.outcome]);
        diagnostics_put_json(&entry->passing.errors, "passing_errors", run->call->incoming, text);
    }
    if (has_passing || is_failure(result->outcome))
        put_places(run, task, text);
    json_count(text, "terms", entry->told.terms);
    json_open(text, "told", '[');
    for (size_t i = 0; i < entry->told.count; i++)
        json_count(text, NULL, entry->told.hashes[i]);
    json_close(text, ']');
    json_count(text, "holdup", entry->holdup.state);
    json_count(text, "sightings", entry->holdup.sightings);
    json_count(text, "since", (uint64_t)entry->holdup.since);
    json_bool(text, "reported", entry->holdup.reported);
    json_bool(text, "claims_output", entry->claims_output);
    json_close(text, '}');
    seal(text);
}

static void take_entry(const char *incoming, const struct node *object, struct cache_entry *entry)
{
    struct lasting_result *result = &entry->result;
    const struct node *told = node_member(object, "told");
    int outcome = text_find(member_text(object, "outcome"), outcome_names);
    if (outcome < 0 || !told)
        return;
    snprintf(result->state.hex, sizeof result->state.hex, "%s", member_text(object, "state"));
    result->outcome = (enum outcome)outcome;
    result->current = member_is_true(object, "current");
    result->deferred = member_is_true(object, "deferred");
    result->refresh_tried = member_is_true(object, "refresh_tried");
    snprintf(result->blockers[0], BASE_NAME_SIZE, "%s", member_text(object, "blocker"));
    snprintf(result->blockers[1], BASE_NAME_SIZE, "%s", member_text(object, "blocker_archive"));
    diagnostics_take_json(&result->diagnostics, node_member(object, "diagnostics"), incoming);
    outcome = text_find(member_text(object, "passing_outcome"), outcome_names);
    entry->passing.outcome = (enum outcome)GREATER(outcome, 0);
    diagnostics_take_json(&entry->passing.errors, node_member(object, "passing_errors"), incoming);
    entry->told.terms = (uint32_t)member_count(object, "terms");
    for (size_t i = 0; i < LESSER(node_count(told), MOST_TOLD); i++) {
        const char *hash = node_entry(told, i)->value->text;
        entry->told.hashes[entry->told.count++] = (uint32_t)strtoul(hash ? hash : "", NULL, 10);
    }
    entry->holdup = (struct holdup){
        (uint32_t)member_count(object, "holdup"), (uint32_t)member_count(object, "sightings"),
        (int64_t)member_count(object, "since"), member_is_true(object, "reported")};
    entry->claims_output = member_is_true(object, "claims_output");
}

/* Gives the text before the last line, for the caller to free, if that line is its SHA-256. */
static char *read_sealed(const char *path, struct buffer *stored)
{
    struct error ignored;
    struct stat status;
    if (path && lstat(path, &status) == 0 && S_ISREG(status.st_mode))
        (void)text_read_file(stored, path, LARGEST_ENTRY, &ignored);
    const char *text = buffer_text(stored);
    const char *last = strrchr(text, '\n');
    size_t length = last ? (size_t)(last - text) : 0;
    return last && strcmp(last + 1, sha256_of(text, length).hex) == 0 ? strndup(text, length)
                                                                      : NULL;
}

/* NULL unless it is a whole entry. Call tree_free whatever the result. */
static const struct node *parse_entry(struct tree *tree, const char *path, struct buffer *stored)
{
    struct error ignored;
    char *json = read_sealed(path, stored);
    *tree = (struct tree){0};
    bool ok = json && json[0] == '{' && tree_parse_json(tree, json, FOLDER, &ignored);
    free(json);
    return ok ? tree->root.value : NULL;
}

/* Frees `path`. */
static void read_entry(const struct run *run, char *path, struct cache_entry *entry,
                       struct buffer *stored)
{
    struct tree tree;
    *entry = (struct cache_entry){0};
    take_entry(run->call->incoming, parse_entry(&tree, path, stored), entry);
    tree_free(&tree);
    free(path);
}

void cache_entry_free(struct cache_entry *entry)
{
    diagnostics_free(&entry->result.diagnostics);
    diagnostics_free(&entry->passing.errors);
}

void cache_read(const struct run *run, const struct task *task, struct cache_entry *entry,
                struct buffer *stored)
{
    read_entry(run, entry_path(run, task->key), entry, stored);
}

void cache_write(const struct run *run, const char *key, const char *text)
{
    char *path = entry_path(run, key);
    char *folder = path ? path_folder(path) : NULL;
    if (path)
        unlink(path);
    if (folder && *text) {
        mkdir(folder, 0777);
        int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (fd >= 0) {
            (void)write_all(fd, text, strlen(text));
            close(fd);
        }
    }
    free(path);
    free(folder);
}

/* Four numbers and the holder's key, which may be any bytes, with a space after each number. */
void cache_write_record(const struct run *run, const char *key, const struct file_record *record)
{
    struct buffer text = {0};
    buffer_printf(&text, "%" PRIu64 " %" PRId64 " %" PRIu64 " %d %s", record->mark.size,
                  record->mark.modified, record->ensembles, record->is_named,
                  record->holder ? record->holder : "");
    seal(&text);
    cache_write(run, key, buffer_text(&text));
    buffer_free(&text);
}

void cache_read_record(const struct run *run, const char *key, struct file_record *record)
{
    struct buffer stored = {0};
    char *path = entry_path(run, key);
    char *text = read_sealed(path, &stored);
    char *at = text;
    *record = (struct file_record){0};
    if (text) {
        record->mark.size = strtoull(at, &at, 10);
        record->mark.modified = strtoll(at, &at, 10);
        record->ensembles = strtoull(at, &at, 10);
        record->is_named = strtol(at, &at, 10);
        record->holder = at[0] && at[1] ? strdup(at + 1) : NULL;
    }
    buffer_free(&stored);
    free(text);
    free(path);
}

bool cache_is_claimed_by_other(const struct run *run, const char *key)
{
    const struct entry_name ours = name_entry(run, key);
    char *path = path_join(run->call->archive, FOLDER);
    DIR *folder = path ? opendir(path) : NULL;
    bool found = false;
    for (const struct dirent *file; folder && !found && (file = readdir(folder));) {
        struct cache_entry entry;
        struct buffer stored = {0};
        if (!text_ends_with(file->d_name, ours.text + TREE_DIGITS) ||
            strcmp(file->d_name, ours.text) == 0)
            continue;
        read_entry(run, path_join(path, file->d_name), &entry, &stored);
        found = entry.claims_output;
        cache_entry_free(&entry);
        buffer_free(&stored);
    }
    if (folder)
        closedir(folder);
    free(path);
    return found;
}

struct failure_search {
    failure_visitor *visit;
    void *context;
};

static void visit_entry(void *context, const char *path)
{
    const struct failure_search *search = context;
    struct tree tree;
    struct buffer stored = {0};
    struct cache_entry entry = {0};
    const struct node *object = parse_entry(&tree, path, &stored);
    take_entry(NULL, object, &entry);
    /* A passing failure is the later of the two. */
    bool is_passing = is_failure(entry.passing.outcome);
    const struct known_failure failure = {
        member_text(object, "key"), member_text(object, "incoming"), member_text(object, "source"),
        is_passing ? entry.passing.outcome : entry.result.outcome,
        is_passing ? &entry.passing.errors : &entry.result.diagnostics};
    if (*failure.key && is_failure(failure.outcome))
        search->visit(search->context, &failure);
    cache_entry_free(&entry);
    tree_free(&tree);
    buffer_free(&stored);
}

void cache_list_failures(const char *folder, failure_visitor *visit, void *context)
{
    char *path = path_join(folder, FOLDER);
    if (path)
        folder_walk(
            &(struct folder_walk){&(struct failure_search){visit, context}, .visit = visit_entry},
            path);
    free(path);
}

void cache_warn_of_locks(const struct run *run)
{
    char *folder = path_join(run->call->archive, FOLDER);
    char *said = folder ? path_join(folder, "no-locks") : NULL;
    if (said && access(said, F_OK) != 0 && !safe_file_can_lock(run->call->archive)) {
        diagnose(DIAG_no_locks, run->call->archive,
                 "its file system has no locks. Every output is still written whole, but runs "
                 "that overlap may do the same work, and leave an output out of date until the "
                 "next; a killed run's temporary file may stay for a day");
        mkdir(folder, 0777);
        int fd = open(said, O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        if (fd >= 0)
            close(fd);
    }
    free(folder);
    free(said);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(a, b);
}

/* True if the entry is of a failure whose source has gone. A backslash may spell a byte that is not
 * printable, so such a path proves nothing. */
static bool has_lost_source(const char *folder, const char *name)
{
    struct tree tree;
    struct buffer stored = {0};
    char *path = path_join(folder, name);
    const struct node *object = parse_entry(&tree, path, &stored);
    char *source = path_join(member_text(object, "incoming"), member_text(object, "source"));
    bool is_lost =
        source && *source && !strchr(source, '\\') && access(source, F_OK) != 0 && errno == ENOENT;
    free(source);
    free(path);
    tree_free(&tree);
    buffer_free(&stored);
    return is_lost;
}

void cache_prune(const struct run *run, const char *const *keys, size_t count)
{
    char *path = path_join(run->call->archive, FOLDER);
    DIR *folder = path ? opendir(path) : NULL;
    struct entry_name *wanted = folder ? calloc(count + 1, sizeof *wanted) : NULL;
    if (wanted) {
        const struct entry_name ours = name_entry(run, "");
        for (size_t i = 0; i < count; i++)
            wanted[i] = name_entry(run, keys[i]);
        qsort(wanted, count, sizeof *wanted, compare_names);
        for (const struct dirent *entry; (entry = readdir(folder));) {
            struct entry_name as_ours = ours;
            if (strlen(entry->d_name) != strlen(ours.text))
                continue;
            memcpy(as_ours.text + TREE_DIGITS, entry->d_name + TREE_DIGITS, 1 + KEY_DIGITS);
            bool is_ours = strcmp(entry->d_name, as_ours.text) == 0;
            bool is_wanted = bsearch(&as_ours, wanted, count, sizeof *wanted, compare_names);
            if (is_ours ? !is_wanted : is_wanted && has_lost_source(path, entry->d_name))
                unlinkat(dirfd(folder), entry->d_name, 0);
        }
    }
    if (folder)
        closedir(folder);
    free(wanted);
    free(path);
}

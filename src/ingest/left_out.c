#include "ingest/left_out.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "ingest/stamp.h"
#include "ingest/walk.h"

#include <inttypes.h>
#include <string.h>
#include <time.h>

#define NANOSECONDS 1000000000

static const struct {
    const char *word; /* as the report spells it */
    const char *why, *remedy;
} omissions[OMISSIONS] = {
    [OMISSION_UNCLAIMED] = {"unclaimed", "it is no recording, and belongs to none",
                            "list it under 'attach' in a deployment.yaml, or keep it elsewhere"},
    [OMISSION_TRACK] = {"track", "only the fixes of a track are kept",
                        "list it under 'attach' too, or keep it elsewhere"},
    [OMISSION_HIDDEN] = {"hidden", "its name starts with a dot",
                         "rename it or list it under 'attach' if it matters"},
    [OMISSION_PASSED_OVER] = {"passed_over", "hidden folders and unfinished transfers are not read",
                              "rename it if it matters"},
    [OMISSION_NO_RESIDUE] = {"no_residue", "--no-residue keeps nothing but what is decoded",
                             "keep it elsewhere, or run without that option"},
    [OMISSION_NOT_REFRESHED] = {"not_refreshed",
                                "an earlier version wrote its output, and kept only recordings",
                                "run once with --refresh"},
    [OMISSION_TOO_LARGE] = {"too_large", "its output has as much attached as one can hold",
                            "keep it elsewhere"},
    [OMISSION_UNREADABLE] = {"unreadable", "it cannot be read", "make it readable"},
    [OMISSION_HOLDER_FAILED] = {"output_failed", "the output that is to hold it could not be made",
                                "mend that, and the next run takes it"},
};

/* Its files' own task answers for them until an output takes them on. */
static const struct task *task_in_charge(const struct tree_file *file)
{
    return file->holder ? file->holder : file->task;
}

static enum omission refine(enum omission omission, const struct tree_file *file)
{
    if (omission == OMISSION_HIDDEN && (file->is_folder || walk_passes_over(path_base(file->path))))
        return OMISSION_PASSED_OVER;
    return omission == OMISSION_UNCLAIMED && file->is_track ? OMISSION_TRACK : omission;
}

void left_out_note(const struct task *task, const struct buffer *holdings, bool is_told)
{
    for (size_t i = 0; i < holdings->length; i++) {
        struct tree_file *file = files_at(&task->files, i);
        enum omission omission = holdings->data[i];
        file->is_held |= omission == OMISSION_NONE;
        if (omission == OMISSION_NONE && i >= task->input_count && !file->found_in)
            file->found_in = task;
        file->is_told |= is_told && file->task == task;
        if (task == task_in_charge(file))
            file->omission = refine(omission, file);
        /* The task of one file has itself waited for as long as is right. */
        if (file->task == task && task->kind == TASK_RECORDING && !task->joined)
            file->is_fresh = false;
    }
}

/* The attachments of the output that was last asked. */
struct listing {
    const struct task *task;
    struct buffer entries;
};

static void put_entry(struct buffer *out, const char *path, uint64_t size)
{
    buffer_printf(out, "/%" PRIu64 " ", size);
    text_put_printable(out, path_base(path));
    buffer_put(out, '/');
}

static bool list_attachments(const void *context, const char *output, struct buffer *answer,
                             struct error *error)
{
    struct stamp stamp;
    bool ok = stamp_read(&stamp, output, false, error);
    (void)context;
    for (size_t i = 0; ok && i < attachments_count(&stamp.attachments); i++)
        put_entry(answer, attachments_at(&stamp.attachments, i)->name,
                  attachments_at(&stamp.attachments, i)->size);
    stamp_free(&stamp);
    return ok;
}

static bool is_listed(struct listing *listing, const struct task *task,
                      const struct tree_file *file)
{
    struct buffer entry = {0};
    struct error ignored;
    if (listing->task != task) {
        listing->task = task;
        listing->entries.length = 0;
        (void)call_isolated(list_attachments, NULL, task->output, &listing->entries, &ignored);
    }
    put_entry(&entry, file->path, file->mark.size);
    bool found = !entry.failed && strstr(buffer_text(&listing->entries), buffer_text(&entry));
    buffer_free(&entry);
    return found;
}

/* Of a file that no output claims any more. One that still has a source may have been made anew
 * without it. */
static bool was_archived(const struct inventory *inventory, struct tree_file *file,
                         struct listing *listing)
{
    const char *key = inventory_record(inventory, file)->holder;
    if (!key || file->holder || !record_is_current(file))
        return false;
    const struct task *earlier = inventory_task(inventory, key);
    return earlier ? is_listed(listing, earlier, file) : run_has_output(inventory->run, key);
}

static void record_as_held(const struct inventory *inventory, struct tree_file *file)
{
    const struct file_record *record = inventory_record(inventory, file);
    char *key = (file->holder ? file->holder : file->found_in)->key;
    if (record->is_named || !record->holder || strcmp(record->holder, key) != 0 ||
        !record_is_current(file))
        cache_write_record(inventory->run, file->key,
                           &(struct file_record){file->mark, .holder = key});
}

/* A transfer, with any hidden folder of its own, is no news until it has been abandoned. */
static bool is_due(const struct tree_file *file)
{
    return file->omission && !file->record.is_named &&
           (file->omission != OMISSION_PASSED_OVER ||
            time(NULL) - file->mark.modified / NANOSECONDS >= LONGEST_PAUSE_SECONDS);
}

static bool is_news(const struct inventory *inventory, const struct tree_file *file,
                    enum omission omission)
{
    return file->omission == omission &&
           (inventory->run->call->dry_run || (is_due(file) && !file->is_told));
}

/* The first of a kind is explained, and the others are only named. */
static void tell(const struct inventory *inventory, enum omission omission)
{
    bool is_first = true;
    for (size_t i = 0; i < files_count(&inventory->files); i++) {
        const struct tree_file *file = files_at(&inventory->files, i);
        if (!is_news(inventory, file, omission))
            continue;
        if (is_first)
            diagnose(DIAG_left_out, file->path, "is left out, as %s; %s", omissions[omission].why,
                     omissions[omission].remedy);
        else
            diagnose(DIAG_left_out, file->path, "is left out too");
        is_first = false;
    }
}

void left_out_tell(struct inventory *inventory)
{
    const struct buffer *files = &inventory->files;
    struct listing listing = {0};
    for (size_t i = 0; i < files_count(files); i++) {
        struct tree_file *file = files_at(files, i);
        if (file->omission &&
            (file->is_held || file->is_fresh || was_archived(inventory, file, &listing)))
            file->omission = OMISSION_NONE;
    }
    buffer_free(&listing.entries);
    for (enum omission omission = OMISSION_NONE + 1; omission < OMISSIONS; omission++)
        tell(inventory, omission);
    /* In this order, a run that is killed or quiet cannot silence what nobody has heard of. */
    for (size_t i = 0; !inventory->run->call->dry_run && i < files_count(files); i++) {
        struct tree_file *file = files_at(files, i);
        struct file_record record = file->record;
        record.is_named = true;
        if (is_due(file) && log_shows(LOG_WARNING))
            cache_write_record(inventory->run, file->key, &record);
        else if (file->found_in && (!file->holder || file->holder->is_in_shard))
            record_as_held(inventory, file);
    }
}

size_t left_out_count(const struct inventory *inventory)
{
    size_t count = 0;
    for (size_t i = 0; i < files_count(&inventory->files); i++)
        count += files_at(&inventory->files, i)->omission != OMISSION_NONE;
    return count;
}

/* A line of its own would upset scripts that count the lines, or take each for an output. */
void left_out_report(const struct inventory *inventory, struct buffer *report)
{
    size_t start = 0;
    for (size_t i = 0; report->length > 0 && !report->failed && i < files_count(&inventory->files);
         i++) {
        const struct tree_file *file = files_at(&inventory->files, i);
        if (!file->omission)
            continue;
        if (start == 0) {
            start = report->length -= strlen("}\n");
            json_open(report, "left_out", '[');
        }
        json_open(report, NULL, '{');
        json_string(report, "path", file->path);
        json_count(report, "size", file->mark.size);
        json_string(report, "reason", omissions[file->omission].word);
        json_close(report, '}');
    }
    if (start == 0)
        return;
    json_close(report, ']');
    json_close(report, '}');
    buffer_put(report, '\n');
    text_escape_json(report, start);
}

/* A run walks INCOMING, takes a quick look at every task, and then works on those that need it.
 * Both happen in child processes. This file hands the tasks out, and tells what became of them. */
#include "ingest/ingest.h"

#include "base/isolate.h"
#include "base/pool.h"
#include "ingest/allot.h"
#include "ingest/left_out.h"
#include "ingest/run_summary.h"
#include "ingest/sweep.h"
#include "ingest/verdict.h"
#include "ingest/walk.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define MOST_BYTES_PER_PROCESS (16 * MIB)
/* Time enough for the children of a killed run to die. */
#define PAUSE_BEFORE_RETRY_NS 250000000

struct ledger_entry {
    const struct task *task;
    struct verdict verdict; /* the latest */
    bool output_crashes;
};

/* What has become of the tasks of this shard. */
struct ledger {
    const struct run *run;
    struct ledger_entry *entries;
    size_t count;
    struct orphans orphans;
    enum fault worst;
    struct buffer printed; /* a struct sha256_text for each message */
    size_t repeats;        /* errors that were not printed again */
};

/* Once only, although every file under a bad deployment.yaml has the same to say. */
static void print_news(struct ledger *ledger, const struct diagnostic *news)
{
    struct buffer message = {0};
    diagnostic_put_message(news, &message);
    const struct sha256_text digest = sha256_of(message.data, message.length);
    buffer_free(&message);
    if (ledger->printed.length > 0 &&
        memmem(ledger->printed.data, ledger->printed.length, &digest, sizeof digest)) {
        ledger->repeats += diagnostic_rows[news->code].level == LOG_ERROR;
        return;
    }
    buffer_append(&ledger->printed, &digest, sizeof digest);
    log_diagnostic(news);
}

/* For an entry that has just been given a verdict. */
static void enter(struct ledger *ledger, struct ledger_entry *entry)
{
    struct verdict *verdict = &entry->verdict;
    struct diagnostic news;
    ledger->worst = GREATER(ledger->worst, verdict->summary.fault);
    if (verdict->summary.outcome == OUTCOME_PENDING || ledger->run->call->dry_run)
        return;
    log_detail("%s", buffer_text(&verdict->account));
    /* In this order, a run that is killed cannot silence a failure that nobody has heard of. */
    for (size_t at = 0; diagnostics_next(&verdict->news, &at, &news);)
        print_news(ledger, &news);
    if (verdict->summary.cache_changed)
        cache_write(ledger->run, entry->task->key, buffer_text(&verdict->cache));
    diagnostics_free(&verdict->news);
    buffer_free(&verdict->cache);
}

static void enter_without_work(struct ledger *ledger, struct ledger_entry *entry,
                               enum reason reason, const struct error *error)
{
    verdict_free(&entry->verdict);
    verdict_without_work(&entry->verdict, ledger->run, entry->task, reason, error);
    enter(ledger, entry);
}

/* One pass over some of the ledger's entries. */
struct round {
    struct ledger *ledger;
    struct ledger_entry **entries;
    size_t count;
    uint64_t bytes;
    bool looking;
    struct track_memo memo;
};

/* Files share the cores by their size, so that a large one among small ones is not left with one
 * thread after the others are done. */
static unsigned threads_for(const struct round *round, const struct ledger_entry *entry)
{
    unsigned jobs = round->ledger->run->call->options.jobs;
    double share = (double)entry->verdict.summary.bytes / (double)GREATER(round->bytes, 1);
    unsigned threads = (unsigned)ceil(share * jobs);
    return GREATER(1, LESSER(threads, jobs));
}

/* Shares shrink towards the end of a round, so that the processes finish together. */
static size_t share(const void *context, size_t first)
{
    const struct round *round = context;
    if (round->looking)
        return LOOKS_PER_PROCESS;
    size_t jobs = round->ledger->run->call->options.jobs;
    size_t by_size =
        (size_t)(MOST_BYTES_PER_PROCESS / GREATER(round->entries[first]->verdict.summary.bytes, 1));
    size_t by_rest = (round->count - first) / (2 * jobs);
    return GREATER(1, LESSER(FILES_PER_PROCESS, LESSER(by_size, by_rest)));
}

static bool work_in_child(void *context, size_t item, struct buffer *answer)
{
    struct round *round = context;
    const struct ledger_entry *entry = round->entries[item];
    struct execution work = {{round->ledger->run, entry->task, entry->output_crashes},
                             round->looking ? NULL : &round->ledger->orphans,
                             threads_for(round, entry)};
    struct verdict verdict = {0};
    /* Notes are no news for cron, and progress bars would run into each other. */
    if (log_shows(LOG_NOTE) && !log_shows(LOG_DETAIL))
        log_set_level(LOG_WARNING);
    execute(&work, &round->memo);
    verdict_reach(&verdict, &work);
    verdict_pack(&verdict, answer);
    /* HDF5 is not to be trusted after a failure or a damaged file. */
    bool sound = round->looking ||
                 (verdict.summary.fault == FAULT_NONE && work.change.kind <= CHANGE_GROWTH);
    verdict_free(&verdict);
    execution_free(&work);
    return sound;
}

static void take(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct round *round = context;
    struct ledger_entry *entry = round->entries[item];
    (void)size;
    verdict_free(&entry->verdict);
    verdict_unpack(&entry->verdict, answer);
    enter(round->ledger, entry);
}

static void lose(void *context, size_t item, int signal)
{
    struct round *round = context;
    struct ledger_entry *entry = round->entries[item];
    struct error error;
    if (round->looking) {
        entry->output_crashes = isolate_blames_file(signal);
        return;
    }
    error_set(&error, DIAG_stopped, "%s: the process working on it ended early (%s)",
              entry->task->output, signal ? strsignal(signal) : "it gave no reason");
    enter_without_work(round->ledger, entry, REASON_FAILED_FOR_NOW, &error);
}

static int compare_largest_first(const void *first, const void *second)
{
    const struct ledger_entry *a = *(struct ledger_entry *const *)first;
    const struct ledger_entry *b = *(struct ledger_entry *const *)second;
    if (a->verdict.summary.bytes != b->verdict.summary.bytes)
        return a->verdict.summary.bytes > b->verdict.summary.bytes ? -1 : 1;
    return (a > b) - (a < b);
}

enum round_kind { ROUND_LOOK, ROUND_RECORDINGS, ROUND_SUPERSEDED, ROUND_RETRY };

/* Orphans come after the recordings, one of which may yet prove to be their source. A form whose
 * published file is to go comes after the one that takes its place. */
static bool is_in_round(const struct ledger_entry *entry, enum round_kind kind)
{
    if (kind == ROUND_RECORDINGS &&
        (entry->task->kind == TASK_ORPHAN || entry->verdict.summary.withdraws))
        return false;
    return entry->verdict.summary.outcome == (kind == ROUND_RETRY ? OUTCOME_BUSY : OUTCOME_PENDING);
}

static bool run_round(struct ledger *ledger, enum round_kind kind, struct error *error)
{
    struct round round = {ledger, calloc(ledger->count + 1, sizeof(struct ledger_entry *)),
                          .looking = kind == ROUND_LOOK};
    if (!round.entries)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < ledger->count; i++) {
        if (is_in_round(&ledger->entries[i], kind)) {
            round.entries[round.count++] = &ledger->entries[i];
            round.bytes += ledger->entries[i].verdict.summary.bytes;
        }
    }
    qsort(round.entries, round.count, sizeof(struct ledger_entry *), compare_largest_first);
    if (kind == ROUND_RETRY && round.count > 0)
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_BEFORE_RETRY_NS}, NULL);
    /* A gentler signal would leave a child holding its lock against the next run. */
    const struct pool pool = {.name = "ingest",
                              .context = &round,
                              .items = round.count,
                              .processes = ledger->run->call->options.jobs,
                              .death_signal = SIGKILL,
                              .share = share,
                              .work = work_in_child,
                              .take = take,
                              .lose = lose};
    bool ok = pool_run(&pool, error);
    free(round.entries);
    return ok;
}

/* A run with nothing to do writes nothing, and reads no more. */
static bool prepare_work(struct ledger *ledger, const struct buffer *tasks, struct error *error)
{
    struct buffer folders = {0};
    bool has_work = false;
    for (size_t i = 0; i < ledger->count; i++) {
        const struct ledger_entry *entry = &ledger->entries[i];
        if (entry->verdict.summary.outcome != OUTCOME_PENDING)
            continue;
        has_work = true;
        if (entry->verdict.summary.seems_new && entry->task->kind == TASK_RECORDING)
            buffer_append(&folders, &entry->task->folder, sizeof(char *));
    }
    if (has_work && !ledger->run->call->dry_run)
        cache_warn_of_locks(ledger->run);
    bool ok = orphans_find(&ledger->orphans, ledger->run, tasks, &folders, error);
    buffer_free(&folders);
    return ok;
}

static void run_rounds(struct ledger *ledger, const struct buffer *tasks)
{
    struct error error;
    if (run_round(ledger, ROUND_LOOK, &error) && prepare_work(ledger, tasks, &error) &&
        run_round(ledger, ROUND_RECORDINGS, &error) &&
        run_round(ledger, ROUND_SUPERSEDED, &error) && run_round(ledger, ROUND_RETRY, &error))
        return;
    size_t repeats = ledger->repeats;
    ledger->worst = GREATER(ledger->worst, error.fault);
    print_news(ledger, &(struct diagnostic){error.code, .text = error.message});
    ledger->repeats = repeats;
    for (size_t i = 0; i < ledger->count; i++)
        if (ledger->entries[i].verdict.summary.outcome == OUTCOME_PENDING)
            enter_without_work(ledger, &ledger->entries[i], REASON_STOPPED, NULL);
}

static void print_summary(const struct ledger *ledger, const struct inventory *inventory)
{
    struct run_summary summary = {.left_out = left_out_count(inventory)};
    if (ledger->repeats > 0)
        diagnose(DIAG_more_outputs_failed, NULL, "%zu more output%s failed for a cause given above",
                 ledger->repeats, plural(ledger->repeats));
    for (size_t i = 0; i < ledger->count; i++)
        run_summary_add(&summary, &ledger->entries[i].verdict);
    run_summary_print(&summary, ledger->run->call->archive);
}

static void close_ledger(struct ledger *ledger, struct ingest_result *result)
{
    for (size_t i = 0; i < ledger->count; i++) {
        struct verdict *verdict = &ledger->entries[i].verdict;
        buffer_append(&result->report, verdict->report.data, verdict->report.length);
        result->report.failed |= verdict->report.failed;
        if (ledger->run->call->dry_run)
            buffer_printf(&result->account, "%s\n", buffer_text(&verdict->account));
        verdict_free(verdict);
    }
    result->worst = ledger->worst;
    orphans_free(&ledger->orphans);
    buffer_free(&ledger->printed);
    free(ledger->entries);
}

/* The first 32 bits of the key's SHA-256, modulo the number of shards. This is a promise. */
static bool is_in_shard(const struct ingestion *call, const struct task *task)
{
    struct sha256_text digest = sha256_of(task->key, strlen(task->key));
    digest.hex[8] = '\0';
    return strtoul(digest.hex, NULL, 16) % call->shards == call->shard;
}

static void prune_cache(const struct inventory *inventory)
{
    struct buffer keys = {0};
    for (size_t i = 0; i < inventory->task_count; i++)
        buffer_append(&keys, &inventory->tasks[i].key, sizeof(char *));
    for (size_t i = 0; i < files_count(&inventory->files); i++)
        buffer_append(&keys, &files_at(&inventory->files, i)->key, sizeof(char *));
    for (const char *key = NULL; (key = names_next(&inventory->other_keys, key));)
        buffer_append(&keys, &key, sizeof key);
    if (!keys.failed)
        cache_prune(inventory->run, (const char *const *)keys.data, keys.length / sizeof(char *));
    buffer_free(&keys);
}

static void tell_what_is_left_out(const struct ledger *ledger, struct inventory *inventory)
{
    for (const struct ledger_entry *entry = ledger->entries;
         entry < ledger->entries + ledger->count; entry++)
        left_out_note(entry->task, &entry->verdict.holdings, entry->verdict.summary.names_input);
    left_out_tell(inventory);
}

static bool run_tasks(struct inventory *inventory, const struct buffer *found,
                      struct ingest_result *result, struct error *error)
{
    const struct run *run = inventory->run;
    struct task *tasks = inventory->tasks;
    size_t count = inventory->task_count;
    struct ledger ledger = {run, calloc(count + 1, sizeof *ledger.entries)};
    if (!ledger.entries)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++) {
        tasks[i].is_in_shard = is_in_shard(run->call, &tasks[i]);
        if (tasks[i].is_in_shard)
            ledger.entries[ledger.count++].task = &tasks[i];
    }
    /* The first sweep frees a disk that abandoned files fill; the second follows dead children. */
    if (!run->call->dry_run) {
        prune_cache(inventory);
        sweep_archive(run);
    }
    run_rounds(&ledger, found);
    tell_what_is_left_out(&ledger, inventory);
    if (!run->call->dry_run) {
        sweep_archive(run);
        print_summary(&ledger, inventory);
    }
    close_ledger(&ledger, result);
    if (run->call->report)
        left_out_report(inventory, &result->report);
    return true;
}

bool ingest(const struct ingestion *call, struct ingest_result *result, struct error *error)
{
    struct run run;
    struct buffer tasks = {0};
    struct inventory inventory = {0};
    bool ok = run_open(&run, call, error) && walk_incoming(&run, &tasks, error) &&
              (!call->refresh || sweep_for_orphans(&run, &tasks, &tasks, error)) &&
              inventory_take(&inventory, &run, &tasks, error) &&
              allot_side_files(&inventory, error) && run_tasks(&inventory, &tasks, result, error);
    inventory_free(&inventory);
    tasks_free(&tasks);
    run_close(&run);
    return ok;
}

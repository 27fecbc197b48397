/* A run walks INCOMING, takes a quick look at every task, and then works on those that need it. */
#include "ingest/ingest.h"

#include "base/isolate.h"
#include "ingest/ledger.h"
#include "ingest/notes.h"
#include "ingest/pool.h"
#include "ingest/setback.h"
#include "ingest/sweep.h"
#include "ingest/walk.h"
#include "ingest/work.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A look costs less than a fork. */
#define LOOKS_PER_PROCESS 256
/* A new process takes longer to warm up than a short file does to convert. */
#define MOST_FILES_PER_PROCESS 64
#define MOST_BYTES_PER_PROCESS (16 * MIB)
/* Time enough for the children of a killed run to die. */
#define PAUSE_BEFORE_RETRY_NS 250000000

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
    double share = (double)entry->bytes / (double)GREATER(round->bytes, 1);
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
    size_t by_size = (size_t)(MOST_BYTES_PER_PROCESS / GREATER(round->entries[first]->bytes, 1));
    size_t by_rest = (round->count - first) / (2 * jobs);
    return GREATER(1, LESSER(MOST_FILES_PER_PROCESS, LESSER(by_size, by_rest)));
}

static bool work(void *context, size_t item, struct buffer *answer)
{
    struct round *round = context;
    const struct ledger_entry *entry = round->entries[item];
    struct situation situation = {round->ledger->run, entry->task, &round->memo,
                                  entry->output_crashes};
    bool sound = true;
    if (round->looking)
        look_at_task(&situation, answer);
    else
        sound = work_on_task(&situation, threads_for(round, entry), answer);
    situation_free(&situation);
    return sound;
}

static void take(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct round *round = context;
    struct verdict verdict;
    memcpy(&verdict, answer, sizeof verdict);
    ledger_enter(round->ledger, round->entries[item], &verdict, answer + sizeof verdict,
                 size - sizeof verdict);
}

static void lose(void *context, size_t item, int signal)
{
    struct round *round = context;
    struct ledger_entry *entry = round->entries[item];
    struct verdict verdict = {0};
    if (round->looking) {
        entry->output_crashes = isolate_blames_file(signal);
        return;
    }
    error_set(&verdict.error, DIAG_stopped, "%s: the process working on it ended early (%s)",
              entry->task->output, signal ? strsignal(signal) : "it gave no reason");
    decide_failure(&verdict);
    ledger_enter_bare(round->ledger, entry, &verdict);
}

static int compare_largest_first(const void *first, const void *second)
{
    const struct ledger_entry *a = *(struct ledger_entry *const *)first;
    const struct ledger_entry *b = *(struct ledger_entry *const *)second;
    if (a->bytes != b->bytes)
        return a->bytes > b->bytes ? -1 : 1;
    return (a > b) - (a < b);
}

static bool run_round(struct ledger *ledger, enum outcome wanted, bool looking, struct error *error)
{
    struct round round = {ledger, calloc(ledger->count + 1, sizeof(struct ledger_entry *)),
                          .looking = looking};
    if (!round.entries)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < ledger->count; i++) {
        if (ledger->entries[i].outcome == wanted) {
            round.entries[round.count++] = &ledger->entries[i];
            round.bytes += ledger->entries[i].bytes;
        }
    }
    qsort(round.entries, round.count, sizeof(struct ledger_entry *), compare_largest_first);
    if (wanted == OUTCOME_BUSY && round.count > 0)
        nanosleep(&(struct timespec){.tv_nsec = PAUSE_BEFORE_RETRY_NS}, NULL);
    const struct pool pool = {.context = &round,
                              .items = round.count,
                              .processes = ledger->run->call->options.jobs,
                              .share = share,
                              .work = work,
                              .take = take,
                              .lose = lose};
    bool ok = pool_run(&pool, error);
    free(round.entries);
    return ok;
}

static void run_rounds(struct ledger *ledger)
{
    struct error error;
    bool ok = run_round(ledger, OUTCOME_PENDING, true, &error);
    bool has_work = false;
    for (size_t i = 0; i < ledger->count; i++)
        has_work |= ledger->entries[i].outcome == OUTCOME_PENDING;
    /* A run with nothing to do writes nothing. */
    if (ok && has_work && !ledger->run->call->dry_run)
        notes_warn_of_locks(ledger->run);
    if (ok && run_round(ledger, OUTCOME_PENDING, false, &error) &&
        run_round(ledger, OUTCOME_BUSY, false, &error))
        return;
    struct verdict verdict = {0};
    ledger_enter_error(ledger, &error);
    decide(&verdict, OUTCOME_WAITING, "the run was stopped");
    for (size_t i = 0; i < ledger->count; i++)
        if (ledger->entries[i].outcome == OUTCOME_PENDING)
            ledger_enter_bare(ledger, &ledger->entries[i], &verdict);
}

/* The first 32 bits of the key's SHA-256, modulo the number of shards. This is a promise. */
static bool is_in_shard(const struct ingestion *call, const struct task *task)
{
    struct sha256_text digest = sha256_of(task->key, strlen(task->key));
    digest.hex[8] = '\0';
    return strtoul(digest.hex, NULL, 16) % call->shards == call->shard;
}

static bool run_tasks(const struct run *run, const struct task *tasks, size_t count,
                      struct ingest_result *result, struct error *error)
{
    struct ledger ledger = {run, calloc(count + 1, sizeof *ledger.entries)};
    if (!ledger.entries)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < count; i++)
        if (is_in_shard(run->call, &tasks[i]))
            ledger.entries[ledger.count++].task = &tasks[i];
    /* The first sweep frees a disk that abandoned files fill; the second follows dead children. */
    if (!run->call->dry_run) {
        notes_prune(run, tasks, count);
        sweep_archive(run);
    }
    run_rounds(&ledger);
    if (!run->call->dry_run)
        sweep_archive(run);
    ledger_close(&ledger, result);
    return true;
}

bool ingest(const struct ingestion *call, struct ingest_result *result, struct error *error)
{
    struct run run;
    struct buffer found = {0};
    bool ok = run_open(&run, call, error) && walk_incoming(&run, &found, error) &&
              (!call->refresh || sweep_for_orphans(&run, &found, error));
    struct task *tasks = (struct task *)found.data;
    size_t count = found.length / sizeof *tasks;
    ok = ok && run_tasks(&run, tasks, count, result, error);
    for (size_t i = 0; i < count; i++)
        task_free(&tasks[i]);
    buffer_free(&found);
    run_close(&run);
    return ok;
}

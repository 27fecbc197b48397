#include "base/folder_walk.h"
#include "base/interrupt.h"
#include "base/log.h"
#include "base/pool.h"
#include "base/text.h"
#include "cli/cli.h"
#include "cli/verify_file.h"
#include "netcdf/stored_file.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct totals {
    size_t counts[SOUNDNESSES];
    enum fault worst;
};

/* A file below a folder. */
struct candidate {
    char *path;
    uint64_t size;
    bool is_done;
    enum soundness soundness;
    struct error *error;   /* if it is faulty */
    struct buffer account; /* if it is not */
};

struct search {
    struct totals *totals;
    unsigned jobs;
    struct buffer candidates; /* in the order of the tree */
    uint64_t bytes;
    size_t told; /* the candidates before this one have been */
};

/* What a child sends before the account. */
struct result {
    enum soundness soundness;
    struct error error;
};

static void tell_error(struct totals *totals, const struct error *error)
{
    if (error->message[0])
        log_error(error);
    totals->worst = GREATER(totals->worst, error->fault);
}

/* Frees `account`. */
static void tell(struct totals *totals, enum soundness soundness, struct buffer *account,
                 const struct error *error)
{
    struct error unprinted;
    totals->counts[soundness]++;
    if (soundness == FOUND_FAULTY)
        tell_error(totals, error);
    else if (log_shows(LOG_NOTE) && !print_buffer(account, &unprinted))
        tell_error(totals, &unprinted);
    /* A child would print it again. */
    fflush(stdout);
    buffer_free(account);
}

static size_t candidate_count(const struct search *search)
{
    return search->candidates.length / sizeof(struct candidate);
}

static struct candidate *candidate_at(const struct search *search, size_t index)
{
    return (struct candidate *)search->candidates.data + index;
}

static void add_candidate(void *context, const char *path)
{
    struct search *search = context;
    struct stat status;
    if (!may_be_stored_file(path))
        return;
    struct candidate candidate = {strdup(path),
                                  stat(path, &status) == 0 ? (uint64_t)status.st_size : 0};
    search->bytes += candidate.size;
    search->candidates.failed |= !candidate.path;
    buffer_append(&search->candidates, &candidate, sizeof candidate);
    if (search->candidates.failed)
        free(candidate.path);
}

static void note_unreadable(void *context, const char *path, const struct error *error)
{
    (void)path;
    tell(((struct search *)context)->totals, FOUND_FAULTY, &(struct buffer){0}, error);
}

/* Files share the cores by their size, so that a large one among small ones has several. */
static bool work(void *context, size_t item, struct buffer *answer)
{
    const struct search *search = context;
    const struct candidate *candidate = candidate_at(search, item);
    double share = (double)candidate->size / (double)GREATER(search->bytes, 1);
    unsigned jobs = (unsigned)ceil(share * search->jobs);
    struct result result = {0};
    /* Progress bars would run into each other. */
    log_set_level(LOG_ERROR);
    result.soundness = verify_file(&(struct verification){GREATER(jobs, 1), .is_unnamed = true},
                                   candidate->path, answer, &result.error);
    buffer_append(answer, &result, sizeof result);
    return true;
}

/* Results come in any order, and are told in that of the tree. */
static void settle(struct search *search, size_t item, const struct result *result)
{
    struct candidate *it = candidate_at(search, item);
    it->is_done = true;
    it->soundness = result->soundness;
    it->error = result->soundness == FOUND_FAULTY ? malloc(sizeof *it->error) : NULL;
    if (it->error)
        *it->error = result->error;
    for (; search->told < candidate_count(search); search->told++) {
        struct error no_memory;
        it = candidate_at(search, search->told);
        if (!it->is_done)
            break;
        (void)FAIL_MEMORY(&no_memory);
        tell(search->totals, it->soundness, &it->account, it->error ? it->error : &no_memory);
    }
}

static void take(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct result result;
    size -= sizeof result;
    memcpy(&result, answer + size, sizeof result);
    buffer_append(&candidate_at(context, item)->account, answer, size);
    settle(context, item, &result);
}

static void lose(void *context, size_t item, int signal)
{
    struct result result = {FOUND_FAULTY};
    error_set(&result.error, DIAG_stopped, "%s: the work on it was stopped (%s)",
              candidate_at(context, item)->path, signal ? strsignal(signal) : "it gave no reason");
    settle(context, item, &result);
}

static size_t count_ours(const struct totals *totals)
{
    return totals->counts[FOUND_SOUND] + totals->counts[FOUND_READABLE] +
           totals->counts[FOUND_FAULTY];
}

static void verify_folder(const char *folder, unsigned jobs, struct totals *totals)
{
    struct search search = {totals, jobs};
    struct error error;
    size_t before = count_ours(totals);
    folder_walk(&(struct folder_walk){&search, .visit = add_candidate, .fail = note_unreadable,
                                      .follows_file_links = true},
                folder);
    const struct pool pool = {.name = folder,
                              .context = &search,
                              .items = candidate_count(&search),
                              .processes = jobs,
                              .death_signal = SIGTERM,
                              .work = work,
                              .take = take,
                              .lose = lose};
    if (!((!search.candidates.failed || FAIL_MEMORY(&error)) && interrupt_check(&error) &&
          pool_run(&pool, &error) &&
          (count_ours(totals) > before ||
           FAIL(&error, DIAG_nothing_to_verify,
                "%s: holds no archive and no published file; is its disk mounted?", folder))))
        tell_error(totals, &error);
    for (size_t i = 0; i < candidate_count(&search); i++) {
        free(candidate_at(&search, i)->path);
        free(candidate_at(&search, i)->error);
        buffer_free(&candidate_at(&search, i)->account);
    }
    buffer_free(&search.candidates);
}

/* Cron takes silence for success, but a person wants to know how much was looked at. */
static void print_totals(const struct totals *totals)
{
    struct buffer text = {0};
    size_t sound = totals->counts[FOUND_SOUND];
    buffer_printf(&text, "%zu file%s verified", sound, plural(sound));
    if (totals->counts[FOUND_READABLE] > 0)
        buffer_printf(&text, ", %zu readable but not proven", totals->counts[FOUND_READABLE]);
    if (totals->counts[FOUND_FAULTY] > 0)
        buffer_printf(&text, ", %zu failed", totals->counts[FOUND_FAULTY]);
    (isatty(STDERR_FILENO) ? log_result : log_detail)("%s", buffer_text(&text));
    buffer_free(&text);
}

static enum fault run(const struct call *call)
{
    struct totals totals = {0};
    bool has_folder = false;
    for (size_t i = 0; i < call->operand_count && !interrupt_signal(); i++) {
        const char *path = call->operands[i];
        struct buffer account = {0};
        struct error error;
        struct stat status;
        if (stat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            has_folder = true;
            verify_folder(path, call->convert.jobs, &totals);
        } else {
            const struct verification how = {call->convert.jobs};
            tell(&totals, verify_file(&how, path, &account, &error), &account, &error);
        }
    }
    if (interrupt_signal())
        return FAULT_SYSTEM;
    if (has_folder)
        print_totals(&totals);
    return totals.worst;
}

const struct command verify_command = {
    .name = "verify",
    .usage = "[OPTION]... FILE|FOLDER...",
    .summary = "prove that archives and published files are as they were written",
    .details = "Rebuilds the sources of each archive from its variables and its residue, without\n"
               "writing them, and compares their SHA-256 with those taken at conversion. It\n"
               "does the same for the side files that are attached. A published file is held\n"
               "against its checksums. A folder stands for every file below it that pd0nc wrote.",
    .examples = "  pd0nc verify dive.nc\n"
                "  pd0nc verify -q /data/archive /data/published\n",
    .takes = TAKES_JOBS,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};

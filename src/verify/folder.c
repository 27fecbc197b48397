#include "verify/folder.h"

#include "base/folder_walk.h"
#include "base/interrupt.h"
#include "base/isolate.h"
#include "base/log.h"
#include "base/pool.h"
#include "netcdf/stored_file.h"

#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* What a child sends after the account. */
struct result {
    enum soundness soundness;
    struct error error;
};

/* A file that may be ours. */
struct candidate {
    char *path;
    uint64_t size;
    struct buffer answer; /* its account and its result, while it waits to be told */
};

struct search {
    unsigned jobs;
    verify_listener *tell;
    void *context;
    struct buffer candidates; /* in the order of the tree */
    uint64_t bytes;           /* of them all */
    size_t next_to_tell;
    bool has_found_ours;
};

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

static void tell_unreadable(void *context, const char *path, const struct error *error)
{
    struct search *search = context;
    (void)path;
    search->has_found_ours = true; /* for all that is known */
    search->tell(search->context, FOUND_FAULTY, &(struct buffer){0}, error);
}

/* Files share the cores by their size, so that a large one among small ones has several. */
static bool work(void *context, size_t item, struct buffer *answer)
{
    const struct search *search = context;
    const struct candidate *candidate = candidate_at(search, item);
    double share = (double)candidate->size / (double)GREATER(search->bytes, 1);
    unsigned jobs = (unsigned)ceil(share * search->jobs);
    const struct verification how = {GREATER(jobs, 1), .is_below_folder = true};
    struct result result = {0};
    /* Progress bars would run into each other. */
    log_set_level(LOG_ERROR);
    result.soundness = verify_file(&how, candidate->path, answer, &result.error);
    buffer_append(answer, &result, sizeof result);
    return true;
}

static void tell_answer(struct search *search, struct buffer *answer)
{
    struct result result = {FOUND_FAULTY};
    if (answer->failed) {
        (void)FAIL_MEMORY(&result.error);
    } else {
        answer->length -= sizeof result;
        memcpy(&result, answer->data + answer->length, sizeof result);
    }
    search->has_found_ours |= result.soundness != FOUND_NOTHING;
    search->tell(search->context, result.soundness, answer, &result.error);
}

/* Answers come in any order, and are told in that of the tree. */
static void take(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct search *search = context;
    buffer_append(&candidate_at(search, item)->answer, answer, size);
    for (; search->next_to_tell < candidate_count(search); search->next_to_tell++) {
        struct buffer *next = &candidate_at(search, search->next_to_tell)->answer;
        if (next->length == 0 && !next->failed)
            break;
        tell_answer(search, next);
    }
}

static void lose(void *context, size_t item, int signal)
{
    struct result result = {FOUND_FAULTY};
    isolate_explain_loss(&result.error, candidate_at(context, item)->path, signal);
    take(context, item, (const uint8_t *)&result, sizeof result);
}

bool verify_folder(const char *folder, unsigned jobs, verify_listener *tell, void *context,
                   struct error *error)
{
    struct search search = {jobs, tell, context};
    folder_walk(&(struct folder_walk){&search, .visit = add_candidate, .fail = tell_unreadable,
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
    bool ok = (!search.candidates.failed || FAIL_MEMORY(error)) && interrupt_check(error) &&
              pool_run(&pool, error);
    for (size_t i = 0; i < candidate_count(&search); i++) {
        free(candidate_at(&search, i)->path);
        buffer_free(&candidate_at(&search, i)->answer);
    }
    buffer_free(&search.candidates);
    return ok && (search.has_found_ours ||
                  FAIL(error, DIAG_nothing_to_verify,
                       "%s: holds no archive and no published file; is its disk mounted?", folder));
}

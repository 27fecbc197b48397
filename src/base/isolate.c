#include "base/isolate.h"

#include "base/log.h"
#include "base/pool.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/time.h>

/* A megabyte can unpack to a gigabyte, which takes a few seconds. */
#define SPARE_SECONDS 30
#define SECONDS_PER_MIB 10

static void limit_child(const char *path)
{
    struct stat status;
    struct rlimit limit;
    if (stat(path, &status) == 0 && getrlimit(RLIMIT_CPU, &limit) == 0) {
        rlim_t seconds = SPARE_SECONDS + (rlim_t)status.st_size / MIB * SECONDS_PER_MIB;
        limit.rlim_cur = LESSER(limit.rlim_cur, seconds);
        setrlimit(RLIMIT_CPU, &limit);
    }
}

void isolate_limit_step(unsigned seconds)
{
    int reason = errno;
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = {seconds, 0}}, NULL);
    errno = reason;
}

bool isolate_blames_file(int signal)
{
    return signal == SIGSEGV || signal == SIGBUS || signal == SIGABRT || signal == SIGFPE ||
           signal == SIGILL || signal == SIGXCPU || signal == SIGVTALRM;
}

void isolate_explain_loss(struct error *error, const char *path, int signal)
{
    if (isolate_blames_file(signal))
        error_set(error, DIAG_archive_damaged,
                  "%s: is too damaged for HDF5 to read (%s); fetch another copy", path,
                  signal == SIGXCPU || signal == SIGVTALRM ? "it never finishes"
                                                           : strsignal(signal));
    else if (signal == SIGPIPE) /* nobody reads the output any more, which needs no message */
        error_set(error, DIAG_stopped, "%s", "");
    else
        error_set(error, DIAG_stopped, "%s: the work on it was stopped (%s)", path,
                  signal ? strsignal(signal) : "it gave no reason");
}

struct isolation {
    isolated_call *call;
    const void *context;
    const char *path;
    struct buffer *answer;
    struct error error;
};

/* The child sends its answer, and then a struct error. */
static bool serve(void *context, size_t item, struct buffer *answer)
{
    const struct isolation *it = context;
    struct error error = {0};
    (void)item;
    limit_child(it->path);
    if (it->call(it->context, it->path, answer, &error))
        error.fault = FAULT_NONE;
    if (answer->failed) {
        buffer_free(answer);
        (void)FAIL_MEMORY(&error);
    }
    if ((fflush(stdout) != 0 || ferror(stdout)) && error.fault == FAULT_NONE)
        error_set_errno(&error, "standard output", "write");
    buffer_append(answer, &error, sizeof error);
    return true;
}

static void take(void *context, size_t item, const uint8_t *answer, size_t size)
{
    struct isolation *it = context;
    (void)item;
    size -= sizeof it->error;
    memcpy(&it->error, answer + size, sizeof it->error);
    if (it->answer)
        buffer_append(it->answer, answer, size);
    if (it->answer && it->answer->failed)
        (void)FAIL_MEMORY(&it->error);
}

static void lose(void *context, size_t item, int signal)
{
    struct isolation *it = context;
    (void)item;
    isolate_explain_loss(&it->error, it->path, signal);
}

bool call_isolated(isolated_call *call, const void *context, const char *path,
                   struct buffer *answer, struct error *error)
{
    struct isolation isolation = {call, context, path, answer};
    /* The child shares our locks, so it must die as promptly as we would. */
    int death = 0;
    prctl(PR_GET_PDEATHSIG, &death);
    const struct pool pool = {.name = path,
                              .context = &isolation,
                              .items = 1,
                              .processes = 1,
                              .death_signal = death ? death : SIGTERM,
                              .work = serve,
                              .take = take,
                              .lose = lose};
    struct error stopped;
    bool ran = pool_run(&pool, &stopped);
    if (isolation.error.fault != FAULT_NONE || !ran)
        *error = isolation.error.fault != FAULT_NONE ? isolation.error : stopped;
    return ran && isolation.error.fault == FAULT_NONE;
}

struct logging_work {
    isolated_work *work;
    const void *context;
};

static bool call_work(const void *context, const char *path, struct buffer *answer,
                      struct error *error)
{
    const struct logging_work *it = context;
    (void)answer;
    error->fault = it->work(it->context, path);
    return error->fault == FAULT_NONE;
}

enum fault run_isolated(isolated_work *work, const void *context, const char *path)
{
    struct error error = {0};
    if (!call_isolated(call_work, &(struct logging_work){work, context}, path, NULL, &error) &&
        error.message[0])
        log_error(&error);
    return error.fault;
}

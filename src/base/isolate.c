#include "base/isolate.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

/* A megabyte can unpack to a gigabyte, which takes a few seconds. */
#define SPARE_SECONDS 30
#define SECONDS_PER_MIB 10

static void limit_child(const char *path, int death)
{
    struct stat status;
    struct rlimit limit;
    interrupt_enforce();
    prctl(PR_SET_PDEATHSIG, death);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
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

/* The child sends its answer, and then a struct error. */
static _Noreturn void serve(isolated_call *call, const void *context, const char *path, int fd)
{
    struct buffer answer = {0};
    struct error error = {0};
    if (call(context, path, &answer, &error))
        error.fault = FAULT_NONE;
    if (answer.failed)
        (void)FAIL_MEMORY(&error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && error.fault == FAULT_NONE)
        error_set_errno(&error, "standard output", "write");
    _exit(!(write_all(fd, answer.data, answer.length) && write_all(fd, &error, sizeof error)));
}

static void receive(int fd, pid_t child, struct buffer *received, int *status)
{
    for (ssize_t got = 1; got > 0 || (got < 0 && errno == EINTR);) {
        uint8_t block[16 * KIB];
        if (interrupt_signal())
            kill(child, interrupt_signal());
        got = read(fd, block, sizeof block);
        buffer_append(received, block, (size_t)GREATER(got, 0));
    }
    while (waitpid(child, status, 0) < 0 && errno == EINTR)
        continue;
}

static bool judge(int status, struct buffer *received, const char *path, struct error *error)
{
    int number = WIFSIGNALED(status) ? WTERMSIG(status) : 0;
    struct error sent;
    if (isolate_blames_file(number))
        return FAIL(error, DIAG_archive_damaged,
                    "%s: is too damaged for HDF5 to read (%s); fetch another copy", path,
                    number == SIGXCPU || number == SIGVTALRM ? "it never finishes"
                                                             : strsignal(number));
    /* Nobody reads the output any more, which needs no message. */
    if (number == SIGPIPE)
        return FAIL(error, DIAG_stopped, "%s", "");
    if (received->failed)
        return FAIL_MEMORY(error);
    if (status != 0 || received->length < sizeof sent)
        return interrupt_check(error) &&
               FAIL(error, DIAG_stopped, "%s: the work on it was stopped (%s)", path,
                    number ? strsignal(number) : "it gave no reason");
    received->length -= sizeof sent;
    memcpy(&sent, received->data + received->length, sizeof sent);
    if (sent.fault != FAULT_NONE)
        *error = sent;
    return sent.fault == FAULT_NONE;
}

bool call_isolated(isolated_call *call, const void *context, const char *path,
                   struct buffer *answer, struct error *error)
{
    struct buffer unwanted = {0};
    int ends[2];
    int status = 0;
    if (pipe2(ends, O_CLOEXEC) != 0)
        return FAIL_ERRNO(error, path, "run a process for it");
    /* A caller that ignores this signal would take the child's exit status from us. */
    signal(SIGCHLD, SIG_DFL);
    /* The child shares our locks, so it must die as promptly as we would. */
    int death = 0;
    prctl(PR_GET_PDEATHSIG, &death);
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        close(ends[0]);
        limit_child(path, death ? death : SIGTERM);
        serve(call, context, path, ends[1]);
    }
    bool ok = child > 0 || FAIL_ERRNO(error, path, "run a process for it");
    close(ends[1]);
    answer = answer ? answer : &unwanted;
    if (ok)
        receive(ends[0], child, answer, &status);
    close(ends[0]);
    ok = ok && judge(status, answer, path, error);
    buffer_free(&unwanted);
    return ok;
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

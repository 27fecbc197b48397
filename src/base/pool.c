#include "base/pool.h"

#include "base/files.h"
#include "base/interrupt.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* Bounds the wait for a signal that arrives just before poll. */
#define POLL_MILLISECONDS 200

/* A child sends each answer after its size. */
struct child_slot {
    pid_t child;      /* 0 if there is none */
    size_t first;     /* the item with which it started */
    size_t next, end; /* the items that are still owed */
    struct buffer received;
};

struct crew {
    const struct pool *pool;
    struct child_slot *slots;
    struct pollfd *pipes; /* one for each slot */
    size_t handed_out;
    unsigned running;
};

static _Noreturn void serve(const struct crew *crew, const struct child_slot *slot, int fd,
                            pid_t parent)
{
    const struct pool *pool = crew->pool;
    prctl(PR_SET_PDEATHSIG, pool->death_signal);
    interrupt_enforce();
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    for (unsigned i = 0; i < pool->processes; i++)
        if (crew->slots[i].child)
            close(crew->pipes[i].fd);
    bool ok = getppid() == parent;
    bool sound = true;
    for (size_t item = slot->next; ok && sound && item < slot->end && !interrupt_signal(); item++) {
        struct buffer answer = {0};
        sound = pool->work(pool->context, item, &answer);
        ok = !answer.failed && write_all(fd, &answer.length, sizeof answer.length) &&
             write_all(fd, answer.data, answer.length);
        buffer_free(&answer);
    }
    _exit(ok ? EXIT_SUCCESS : EXIT_FAILURE);
}

/* False with errno set. */
static bool start(struct crew *crew, unsigned index)
{
    struct child_slot *slot = &crew->slots[index];
    pid_t parent = getpid();
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    pid_t child = fork();
    int reason = errno;
    if (child == 0) {
        close(ends[0]);
        serve(crew, slot, ends[1], parent);
    }
    close(ends[1]);
    if (child < 0) {
        close(ends[0]);
        errno = reason;
        return false;
    }
    slot->child = child;
    slot->first = slot->next;
    crew->pipes[index].fd = ends[0];
    crew->running++;
    return true;
}

/* When processes or descriptors run out, those that are running go on alone. */
static bool start_all(struct crew *crew, struct error *error)
{
    const struct pool *pool = crew->pool;
    for (unsigned i = 0; i < pool->processes; i++) {
        struct child_slot *slot = &crew->slots[i];
        if (slot->child)
            continue;
        if (slot->next == slot->end && crew->handed_out < pool->items) {
            slot->next = crew->handed_out;
            size_t share = pool->share ? pool->share(pool->context, slot->next)
                                       : GREATER(pool->fixed_share, 1);
            slot->end = crew->handed_out = LESSER(slot->next + share, pool->items);
        }
        if (slot->next < slot->end && !start(crew, i))
            return crew->running > 0 || FAIL_ERRNO(error, pool->name, "start a process");
    }
    return true;
}

static void deliver(const struct pool *pool, struct child_slot *slot)
{
    struct buffer *received = &slot->received;
    size_t at = 0;
    size_t size;
    while (received->length - at >= sizeof size) {
        memcpy(&size, received->data + at, sizeof size);
        if (received->length - at - sizeof size < size)
            break;
        pool->take(pool->context, slot->next++, received->data + at + sizeof size, size);
        at += sizeof size + size;
    }
    received->length -= at;
    memmove(received->data, received->data + at, received->length);
}

static void reap(struct crew *crew, unsigned index)
{
    struct child_slot *slot = &crew->slots[index];
    int status = 0;
    close(crew->pipes[index].fd);
    crew->pipes[index].fd = -1;
    while (waitpid(slot->child, &status, 0) < 0 && errno == EINTR)
        continue;
    slot->child = 0;
    crew->running--;
    buffer_free(&slot->received);
    bool retired = status == 0 && slot->next > slot->first;
    if (slot->next == slot->end || retired || interrupt_signal())
        return;
    if (crew->pool->lose)
        crew->pool->lose(crew->pool->context, slot->next,
                         WIFSIGNALED(status) ? WTERMSIG(status) : 0);
    slot->next++;
}

static void receive(struct crew *crew, unsigned index)
{
    const size_t most = 64 * KIB;
    struct child_slot *slot = &crew->slots[index];
    uint8_t *room = buffer_reserve(&slot->received, most);
    ssize_t got = room ? read(crew->pipes[index].fd, room, most) : 0;
    if (got > 0) {
        slot->received.length += (size_t)got;
        deliver(crew->pool, slot);
    } else if (got == 0 || errno != EINTR) {
        reap(crew, index);
    }
}

static void attend(struct crew *crew)
{
    unsigned count = crew->pool->processes;
    for (unsigned i = 0; interrupt_signal() && i < count; i++)
        if (crew->slots[i].child)
            kill(crew->slots[i].child, interrupt_signal());
    /* poll refuses more entries than there may be descriptors. */
    while (!crew->slots[count - 1].child)
        count--;
    if (poll(crew->pipes, count, POLL_MILLISECONDS) <= 0)
        return;
    for (unsigned i = 0; i < count; i++)
        if (crew->pipes[i].revents)
            receive(crew, i);
}

bool pool_run(const struct pool *pool, struct error *error)
{
    struct crew crew = {pool, calloc(pool->processes, sizeof *crew.slots),
                        calloc(pool->processes, sizeof *crew.pipes)};
    bool ok = (crew.slots && crew.pipes) || FAIL_MEMORY(error);
    for (unsigned i = 0; ok && i < pool->processes; i++)
        crew.pipes[i] = (struct pollfd){.fd = -1, .events = POLLIN};
    /* A caller that ignores this signal would take the children's exit statuses from us. */
    signal(SIGCHLD, SIG_DFL);
    fflush(stdout);
    for (;;) {
        ok = ok && interrupt_check(error) && start_all(&crew, error);
        if (crew.running == 0)
            break;
        attend(&crew);
    }
    free(crew.slots);
    free(crew.pipes);
    return ok;
}

#include "base/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

/* Ample for noticing the request and removing a temporary file. */
#define GRACE_SECONDS 3

static atomic_int arrived;
static atomic_bool enforced;

static void remember(int number)
{
    if (atomic_exchange(&arrived, number) == 0 && enforced)
        alarm(GRACE_SECONDS);
}

void interrupt_enforce(void)
{
    signal(SIGALRM, SIG_DFL);
    enforced = true;
    if (arrived)
        alarm(GRACE_SECONDS);
}

void interrupt_install(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        struct sigaction action;
        /* Under nohup the signal is ignored, and has to stay so. */
        if (sigaction(numbers[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_handler = remember};
            sigaction(numbers[i], &action, NULL);
        }
    }
    signal(SIGXFSZ, SIG_IGN);
}

int interrupt_signal(void)
{
    return arrived;
}

bool interrupt_check(struct error *error)
{
    int number = arrived;
    return number == 0 || FAIL(error, DIAG_stopped, "stopped by a signal (%s)", strsignal(number));
}

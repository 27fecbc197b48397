#include "base/pipeline.h"

#include "base/interrupt.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct pipeline_state {
    const struct pipeline *pipeline;
    pthread_mutex_t lock; /* guards the rest */
    pthread_cond_t moved;
    uint64_t claimed, loaded, stored;
    struct error error; /* the first one */
};

struct pipeline_turn {
    struct pipeline_state *run;
    uint64_t batch;
};

static bool wait_until(const struct pipeline_turn *turn, const uint64_t *counter)
{
    struct pipeline_state *run = turn->run;
    pthread_mutex_lock(&run->lock);
    while (*counter != turn->batch && run->error.fault == FAULT_NONE)
        pthread_cond_wait(&run->moved, &run->lock);
    bool ok = run->error.fault == FAULT_NONE;
    pthread_mutex_unlock(&run->lock);
    return ok;
}

/* Returns the counter's value from before. */
static uint64_t advance(struct pipeline_state *run, uint64_t *counter)
{
    pthread_mutex_lock(&run->lock);
    uint64_t before = (*counter)++;
    pthread_cond_broadcast(&run->moved);
    pthread_mutex_unlock(&run->lock);
    return before;
}

bool pipeline_wait_for_earlier(struct pipeline_turn *turn)
{
    return wait_until(turn, &turn->run->stored);
}

static bool run_batches(struct pipeline_state *run, void *own, struct error *error)
{
    const struct pipeline *pipeline = run->pipeline;
    struct pipeline_turn turn = {.run = run};
    while ((turn.batch = advance(run, &run->claimed)) < pipeline->batches) {
        if (!interrupt_check(error) || !wait_until(&turn, &run->loaded) ||
            !pipeline->load(own, turn.batch, &turn, error))
            return false;
        advance(run, &run->loaded);
        if (!pipeline->work(own, error) || !pipeline_wait_for_earlier(&turn) ||
            !pipeline->store(own, error))
            return false;
        advance(run, &run->stored);
    }
    return true;
}

static void *run_thread(void *argument)
{
    struct pipeline_state *run = argument;
    struct error error = {0};
    void *own = run->pipeline->create(run->pipeline->shared);
    if (!(own ? run_batches(run, own, &error) : FAIL_MEMORY(&error))) {
        pthread_mutex_lock(&run->lock);
        if (run->error.fault == FAULT_NONE)
            run->error = error;
        pthread_cond_broadcast(&run->moved);
        pthread_mutex_unlock(&run->lock);
    }
    if (own)
        run->pipeline->destroy(own);
    return NULL;
}

bool pipeline_run(const struct pipeline *pipeline, struct error *error)
{
    struct pipeline_state run = {
        .pipeline = pipeline, .lock = PTHREAD_MUTEX_INITIALIZER, .moved = PTHREAD_COND_INITIALIZER};
    size_t wanted = (size_t)LESSER(pipeline->jobs, pipeline->batches);
    pthread_t *helpers = calloc(wanted + 1, sizeof *helpers);
    size_t started = 0;
    /* Fewer threads than wanted give the same result. */
    while (helpers && started + 1 < wanted &&
           pthread_create(&helpers[started], NULL, run_thread, &run) == 0)
        started++;
    run_thread(&run);
    while (started > 0)
        pthread_join(helpers[--started], NULL);
    free(helpers);
    if (run.error.fault != FAULT_NONE)
        *error = run.error;
    return run.error.fault == FAULT_NONE;
}

/* The quota of a container, in whole processors; 0 if it has none. */
static unsigned long quota_cores(void)
{
    char line[64] = "";
    FILE *file = fopen("/sys/fs/cgroup/cpu.max", "re");
    if (!file)
        return 0;
    bool read = fgets(line, sizeof line, file) != NULL;
    fclose(file);
    char *rest;
    unsigned long quota = strtoul(line, &rest, 10);
    unsigned long period = strtoul(rest, NULL, 10);
    return read && period > 0 ? (quota + period - 1) / period : 0;
}

unsigned usable_cores(void)
{
    cpu_set_t set;
    unsigned long cores =
        sched_getaffinity(0, sizeof set, &set) == 0 ? (unsigned)CPU_COUNT(&set) : 1;
    unsigned long quota = quota_cores();
    return (unsigned)(quota > 0 ? LESSER(cores, quota) : cores);
}

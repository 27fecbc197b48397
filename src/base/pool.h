/* Runs numbered items in child processes, so that a crash harms one item only. */
#ifndef PD0NC_BASE_POOL_H
#define PD0NC_BASE_POOL_H

#include "base/buffer.h"
#include "base/error.h"

struct pool {
    const char *name; /* for messages */
    void *context;
    size_t items;
    unsigned processes; /* at once */

    int death_signal; /* what a child gets if the caller dies */
    /* How many items, from `first` on, one child is to take; at least 1. If it is NULL, each takes
     * `fixed_share`, for which 0 stands for 1. */
    size_t (*share)(const void *context, size_t first);
    size_t fixed_share;
    /* In a child, whose changes to `context` last for its own later items only. After false, a new
     * child takes those over. */
    bool (*work)(void *context, size_t item, struct buffer *answer);
    /* In the caller, in any order. The answer is not aligned. */
    void (*take)(void *context, size_t item, const uint8_t *answer, size_t size);
    /* In place of `take`, if the child died. `signal` is 0 if none was the cause. It may be NULL.
     */
    void (*lose)(void *context, size_t item, int signal);
};

/* Fails if no process can be had, or at a signal, which it passes on; some items are then left
 * undone. No child outlives the call or the caller. Call it while there is one thread only. */
bool pool_run(const struct pool *pool, struct error *error);

#endif

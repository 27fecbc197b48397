/* Finds the work in INCOMING, by names and file types alone. */
#ifndef PD0NC_INGEST_WALK_H
#define PD0NC_INGEST_WALK_H

#include "ingest/run.h"
#include "ingest/task.h"

/* Appends a struct task for each possible output of every shard, in an order that depends on the
 * names alone. The caller frees them, whatever the result. */
bool walk_incoming(const struct run *run, struct buffer *tasks, struct error *error);

/* True for the name of a transfer that is not finished, and the like. */
bool walk_passes_over(const char *name);

void task_free(struct task *task);
void tasks_free(struct buffer *tasks);

#endif

/* The state of the work on one output, and the steps that every way of writing it shares. Each step
 * returns false once it has settled the verdict. */
#ifndef PD0NC_INGEST_STEPS_H
#define PD0NC_INGEST_STEPS_H

#include "base/log.h"
#include "ingest/change.h"
#include "ingest/members.h"

struct work {
    struct situation *situation;
    const struct ingestion *call;
    const struct task *task;
    unsigned threads;
    struct verdict verdict;
    struct members members;
    struct safe_file file; /* open for as long as the output is ours */
    struct deployment deployment;
    struct change change;
    struct log_listener listener;
};

/* A fault of the data or the metadata will recur, so is remembered. */
bool step_fail(struct work *work);

/* For a path that nobody typed, and that has stopped leading anywhere. */
bool step_fail_for_now(struct work *work);

/* Locks the output, and opens the file that is to replace it. */
bool step_claim(struct work *work);

/* Puts that file in its place, and keeps the earlier one if the change has lost anything. */
bool step_commit(struct work *work);

#endif

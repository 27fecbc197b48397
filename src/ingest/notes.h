/* Verdicts that no output records, kept in ARCHIVE/.pd0nc so that they need not be reached and
 * reported again. A lost or torn note costs only that, so nothing here reports a failure. */
#ifndef PD0NC_INGEST_NOTES_H
#define PD0NC_INGEST_NOTES_H

#include "ingest/run.h"
#include "ingest/task.h"

/* Fills in the outcome, the error, the situation and the memory. False if there is no note. */
bool note_read(const struct run *run, const struct task *task, struct verdict *verdict);

/* Keeps a verdict that has a situation or something in its memory; for any other, removes the
 * task's note. */
void note_write(const struct run *run, const struct task *task, const struct verdict *verdict);

/* Warns that ARCHIVE has no locks, if that is so and has not been said. */
void notes_warn_of_locks(const struct run *run);

/* Removes this INCOMING's notes that belong to none of the tasks. */
void notes_prune(const struct run *run, const struct task *tasks, size_t count);

#endif

/* Brings one output up to date. Both functions are for a child process, as HDF5 may crash. */
#ifndef PD0NC_INGEST_WORK_H
#define PD0NC_INGEST_WORK_H

#include "deployment/report.h"
#include "ingest/situation.h"

/* Each appends a struct verdict to `answer`, and then the task's line of the report. */

/* Reads no recording and writes nothing, so may leave the outcome pending. */
void look_at_task(struct situation *situation, struct buffer *answer);
/* False if the process should end: HDF5 is not to be trusted after a failure or a damaged file. */
bool work_on_task(struct situation *situation, unsigned threads, struct buffer *answer);

/* The record of a verdict that was reached without reading the recording. It borrows from both. */
struct report report_verdict(const struct task *task, const struct verdict *verdict);

#endif

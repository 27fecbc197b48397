/* Names the files that are in no archive, each once, and lists them for the report. */
#ifndef PD0NC_INGEST_LEFT_OUT_H
#define PD0NC_INGEST_LEFT_OUT_H

#include "ingest/inventory.h"

/* For each task of the shard. `holdings` has an enum omission in a byte for each of its files, or
 * is empty if the task is only waiting. */
void left_out_note(const struct task *task, const struct buffer *holdings, bool is_told);

/* After all of them: prints what is news, and brings the files' records up to date. Each file is
 * seen to by one shard, that of its holder or else of its own task. */
void left_out_tell(struct inventory *inventory);

/* After that, how many there are. */
size_t left_out_count(const struct inventory *inventory);

/* Adds the key `left_out` to the last line of a report, if it has one and any file is. */
void left_out_report(const struct inventory *inventory, struct buffer *report);

#endif

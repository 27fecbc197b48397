/* The verdicts for work that is put off or fails. Each function returns false. */
#ifndef PD0NC_INGEST_SETBACK_H
#define PD0NC_INGEST_SETBACK_H

#include "base/safe_file.h"
#include "ingest/task.h"

bool decide_to_wait(struct verdict *verdict, const char *path);
bool decide_busy(struct verdict *verdict, const struct safe_file *file);

/* The verdict's error must be set. */
bool decide_failure(struct verdict *verdict);

#endif

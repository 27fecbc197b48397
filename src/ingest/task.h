/* One output, and the files that may feed it. */
#ifndef PD0NC_INGEST_TASK_H
#define PD0NC_INGEST_TASK_H

#include "base/error.h"

enum task_kind {
    TASK_RECORDING,
    TASK_ORPHAN,     /* an output without a source, which is its own input */
    TASK_STRAY,      /* a metadata file that nothing reads; it has no output */
    TASK_UNREADABLE, /* a folder that could not be listed; likewise */
};

struct task {
    enum task_kind kind;
    char *key;    /* the output's path below ARCHIVE; ends in '/' for a folder that was not read */
    char *output; /* as it can be opened, like the other paths */
    char *folder; /* below INCOMING; "" for INCOMING itself */
    char **inputs;
    size_t input_count; /* not all need be PD0 */
    bool joined;
    int64_t folder_modified; /* when `inputs` were listed */
    struct error *problem;   /* why the folder is unreadable */
};

#endif

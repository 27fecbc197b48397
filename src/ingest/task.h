/* One output, the files that may feed it, and what became of it. */
#ifndef PD0NC_INGEST_TASK_H
#define PD0NC_INGEST_TASK_H

#include "base/buffer.h"
#include "base/digest.h"
#include "base/error.h"

enum task_kind {
    TASK_RECORDING,
    TASK_ORPHAN, /* for --refresh: an output without a source, which is its own input */
    TASK_STRAY,  /* a metadata file that nothing reads; it has no output */
};

struct task {
    enum task_kind kind;
    char *key;    /* the output's path below ARCHIVE; ends in '/' for a folder that was not read */
    char *output; /* as it can be opened, like the other paths */
    char *folder; /* below INCOMING; "" for INCOMING itself */
    char **inputs;
    size_t input_count; /* not all need be PD0 */
    bool joined;
    int64_t folder_modified;  /* when `inputs` were listed */
    struct error *unreadable; /* for a folder that was not read; otherwise NULL */
};

enum outcome {
    OUTCOME_PENDING, /* it takes more than a look */
    OUTCOME_CONVERTED,
    OUTCOME_UNCHANGED,
    OUTCOME_PLOTTED,
    OUTCOME_PUBLISHED,
    OUTCOME_WAITING,
    OUTCOME_BUSY,
    OUTCOME_IGNORED,
    OUTCOME_CONFLICT,
    OUTCOME_FAILED,
    OUTCOME_PLOT_FAILED,
    OUTCOME_PUBLISH_FAILED,
    OUTCOMES,
};

/* As the report spells it. */
const char *outcome_name(enum outcome outcome);

/* The output is up to date, but not what is kept beside it. */
bool outcome_is_about_extras(enum outcome outcome);

#define MOST_WARNINGS_KEPT 48

/* What earlier runs have seen of a task and said of it, so that only news is printed. */
struct memory {
    uint32_t terms; /* a hash of the metadata and options under which the warnings were given */
    uint32_t warning_count, warnings[MOST_WARNINGS_KEPT]; /* a hash of each */
    /* While the output is held up, by a file that does not settle or by another run: */
    uint32_t obstacle; /* a hash of its state when it was last seen */
    uint32_t sightings, told;
    int64_t since; /* seconds since 1970 */
};

/* Holds no pointer, so that it can pass from one process to another. */
struct verdict {
    enum outcome outcome;
    char reason[320];
    struct error error;
    bool final;                   /* --refresh has been tried too */
    bool repeated;                /* its error has been printed, when the source was shorter */
    bool known;                   /* an earlier run has reported it */
    struct sha256_text situation; /* in which it would be reached again; empty if none is known */
    bool deferred; /* the source may be unfinished: the next run that finds it the same says more */
    char news[1024];   /* warnings to print, or if deferred to keep; a line each */
    uint32_t obstacle; /* a hash of the state of the file that it waits for, or 0 */
    struct memory memory;
    bool memorable; /* the memory has changed */
    uint64_t bytes; /* to be read, if it is pending */
};

/* Sets the outcome and the reason. Returns false, as a step does that leaves nothing to do. */
bool decide(struct verdict *verdict, enum outcome outcome, const char *format, ...)
    PRINTF_LIKE(3, 4);

void task_free(struct task *task);

#endif

/* What earlier runs found and said that no output records, kept in ARCHIVE/.pd0nc so that it need
 * not be found and said again. A lost or torn entry costs only that, so nothing here can fail. */
#ifndef PD0NC_INGEST_STATE_CACHE_H
#define PD0NC_INGEST_STATE_CACHE_H

#include "base/digest.h"
#include "ingest/run.h"
#include "ingest/task.h"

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

/* As the report spells them. */
extern const char *const outcome_names[OUTCOMES + 1];

static inline bool leaves_output_current(enum outcome outcome)
{
    return outcome == OUTCOME_CONVERTED || outcome == OUTCOME_UNCHANGED ||
           outcome == OUTCOME_PLOTTED || outcome == OUTCOME_PUBLISHED ||
           outcome == OUTCOME_PLOT_FAILED || outcome == OUTCOME_PUBLISH_FAILED;
}

static inline bool is_failure(enum outcome outcome)
{
    return outcome == OUTCOME_CONFLICT || outcome == OUTCOME_FAILED ||
           outcome == OUTCOME_PLOT_FAILED || outcome == OUTCOME_PUBLISH_FAILED;
}

/* The files that can stand in the way of a published one: that of the same name, and its archive.
 */
#define BLOCKERS 2
#define BASE_NAME_SIZE 256

/* A result that holds for as long as the task's files and metadata stay as they are. */
struct lasting_result {
    struct sha256_text state; /* a digest of those; empty if there is no such result */
    enum outcome outcome;
    bool current;       /* the output is up to date, although its stamp does not show it */
    bool deferred;      /* the source may be unfinished, so not all has been said of it */
    bool refresh_tried; /* --refresh can do no more */
    char blockers[BLOCKERS][BASE_NAME_SIZE]; /* see published_make; they are part of the state */
    struct diagnostics diagnostics;          /* its errors and warnings */
};

#define MOST_TOLD 1024

/* The warnings that have been printed. */
struct told {
    uint32_t terms; /* a hash of the metadata and options under which they were */
    size_t count;
    uint32_t hashes[MOST_TOLD];
};

/* A file that does not settle, or another run, that holds an output up. */
struct holdup {
    uint32_t state;     /* a hash of the file's when it was last seen */
    uint32_t sightings; /* in different states */
    int64_t since;      /* seconds since 1970 */
    bool reported;
};

/* One that the next run does not take for granted, such as a full disk. It is kept only so that a
 * catalogue can show it. */
struct passing_failure {
    enum outcome outcome;
    struct diagnostics errors; /* empty if there is none */
};

struct cache_entry {
    struct lasting_result result;
    struct passing_failure passing;
    struct told told;
    struct holdup holdup;
    bool claims_output; /* this INCOMING moved it here, so another is not to move it on */
};

/* Gives {0} if the task has none. `stored` gets the entry's text. Call cache_entry_free. */
void cache_read(const struct run *run, const struct task *task, struct cache_entry *entry,
                struct buffer *stored);

void cache_entry_free(struct cache_entry *entry);

/* Appends the entry's text, which is empty if nothing in it is worth keeping. */
void cache_spell(const struct run *run, const struct task *task, const struct cache_entry *entry,
                 struct buffer *text);

/* Empty text removes the entry. */
void cache_write(const struct run *run, const char *key, const char *text);

struct file_mark {
    uint64_t size;
    int64_t modified;
};

/* What is remembered of one file of the tree, apart from its task. */
struct file_record {
    struct file_mark mark; /* when the next two were found */
    uint64_t ensembles;    /* of a VmDas form; 0 if they were not counted */
    char *holder;          /* the key of the output that holds it as a side file, or NULL */
    bool is_named;         /* as being left out */
};

/* Gives {0} if the file has none. The caller frees `holder`. */
void cache_read_record(const struct run *run, const char *key, struct file_record *record);
void cache_write_record(const struct run *run, const char *key, const struct file_record *record);

/* True if another INCOMING that feeds this ARCHIVE claims the output. */
bool cache_is_claimed_by_other(const struct run *run, const char *key);

/* What stood in the way of an output when a run last worked on it. The texts are printable. */
struct known_failure {
    const char *key;
    const char *incoming; /* resolved */
    const char *source;   /* the file or the folder, below that */
    enum outcome outcome;
    const struct diagnostics *diagnostics; /* with INCOMING for that folder in their sources */
};

typedef void failure_visitor(void *context, const struct known_failure *failure);

/* For a reader that is no run: visits those of every INCOMING, if `folder` is an ARCHIVE. */
void cache_list_failures(const char *folder, failure_visitor *visit, void *context);

/* Warns that ARCHIVE has no locks, if that is so and has not been said. */
void cache_warn_of_locks(const struct run *run);

/* Removes this INCOMING's entries and records that have none of these keys. So it does another
 * INCOMING's failure that has one, if that source has gone: the tree has moved, and is this one. */
void cache_prune(const struct run *run, const char *const *keys, size_t count);

#endif

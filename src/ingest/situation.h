/* All that can be known of a task without reading a recording. */
#ifndef PD0NC_INGEST_SITUATION_H
#define PD0NC_INGEST_SITUATION_H

#include "ingest/layers.h"
#include "ingest/refresh.h"
#include "ingest/stamp.h"

struct file_state {
    struct stat status;
    int problem; /* an errno, or 0 */
};

/* `get` is stat or lstat. */
struct file_state file_state_of(const char *path, int (*get)(const char *, struct stat *));

/* The caller fills in the first four members. */
struct situation {
    const struct run *run;
    const struct task *task;
    struct track_memo *memo;
    bool output_crashes; /* HDF5 did not survive an earlier look at it */

    struct file_state *inputs;
    struct file_state output;
    struct layers layers;
    struct stamp stamp;
    char outdated[VERSION_SIZE]; /* the version that wrote the output, if --refresh is to rebuild it
                                  */
    bool rested;   /* the last run left something unsaid, and nothing has changed since */
    bool vanished; /* an input has, since the walk */
    bool current;  /* the output is up to date, though its extras may not be */
};

void situation_free(struct situation *situation);

/* True if an unfinished ensemble at the end of the inputs is best left to the next run. */
bool situation_may_grow(const struct situation *situation);

/* The same for the last line of the track. */
bool situation_track_may_grow(const struct situation *situation);

/* Marks the verdict as one that holds for as long as the situation does. */
void situation_bind(const struct situation *situation, struct verdict *verdict);
bool situation_is_bound(const struct situation *situation, const struct verdict *verdict);

/* True unless someone has written or removed the output since the assessment. */
bool situation_output_is_as_found(const struct situation *situation);

/* The path of the task's picture, for the caller to free, or NULL if memory is short. */
char *picture_path(const struct task *task);

/* True if --plot is given, and the picture is missing or older than the output. */
bool situation_needs_picture(const struct situation *situation);

/* The same for --publish, and the published file. */
bool situation_needs_publishing(const struct situation *situation);

#endif

/* Outputs whose source has gone. One of them may be the archive of a source that only seems new,
 * because it has been renamed or packed. */
#ifndef PD0NC_INGEST_ORPHANS_H
#define PD0NC_INGEST_ORPHANS_H

#include "deployment/recording.h"
#include "ingest/run.h"
#include "ingest/task.h"

/* Start from {0}. */
struct orphans {
    struct buffer tasks;  /* of struct task */
    struct buffer starts; /* the first source of each that has a stamp, by folder and size */
};

/* Reads the stamps of those in some folders, in child processes. `tasks` holds all of the run's,
 * and `folders` a char * for each folder below INCOMING; it gets sorted. */
bool orphans_find(struct orphans *orphans, const struct run *run, const struct buffer *tasks,
                  struct buffer *folders, struct error *error);
void orphans_free(struct orphans *orphans);

struct orphan_match {
    const char *path; /* NULL if there is none */
    bool is_own;      /* its source has become the task's; if not, it may be another delivery's */
};

/* Finds the orphan that the task's open recording supersedes. */
bool orphans_match(const struct orphans *orphans, const struct run *run, const struct task *task,
                   const struct recording *recording, struct orphan_match *match,
                   struct error *error);

/* True if the archive of this name, beside the task's output, has no source any more, and the
 * recording holds every byte that it does. */
bool orphan_is_superseded(const struct task *task, const char *name,
                          const struct recording *recording);

enum orphan_move { ORPHAN_MOVED, ORPHAN_GONE, ORPHAN_BUSY, ORPHAN_FAILED };

/* Renames it, with its picture and the tag of its published file. Hold the lock on `to`. */
enum orphan_move orphan_move(const char *from, const char *to, struct error *error);

#endif

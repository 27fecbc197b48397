/* Tells, by their content, which of a task's inputs are part of a recording. */
#ifndef PD0NC_INGEST_MEMBERS_H
#define PD0NC_INGEST_MEMBERS_H

#include "ingest/situation.h"

struct members {
    const char **paths; /* the array is the caller's to free; the strings are the task's */
    size_t count;
    bool unfinished; /* each holds only the start of an ensemble, so may yet become a recording */
};

/* False if that settles the verdict: an input cannot be read, or a member is still being
 * written. There may be no member. */
bool members_find(struct members *members, const struct situation *situation,
                  struct verdict *verdict);

#endif

/* Decides what is worth a mail from cron: what has not been said before, and what will not mend
 * itself. Each function works on the verdict's memory, which the notes keep from run to run. */
#ifndef PD0NC_INGEST_NEWS_H
#define PD0NC_INGEST_NEWS_H

#include "deployment/recording.h"
#include "ingest/task.h"

/* Warnings were given under the metadata and options of the time. Others make them news again. */
void news_set_terms(struct verdict *verdict, const char *command, const char *json);

/* True, once, for each warning; one that differs only in its numbers is the same. */
bool news_is_new(struct verdict *verdict, const char *warning);

/* True if the recording's only damage is an end that further growth may complete. */
bool news_ends_unfinished(const struct recording *recording);

/* For a warning during the conversion of a source that may still grow: if it is about such an end,
 * keeps it in the verdict for the next run, and returns true. */
bool news_defer(struct verdict *verdict, const struct recording *recording, const char *warning);

/* Turns warnings that were deferred into this verdict's news. */
void news_release(struct verdict *verdict, const char *deferred);

/* For each run that waits for a file to settle: true, once, when that has gone on too long. */
bool news_never_settles(struct verdict *verdict);

/* For each run that finds the output locked: true, once, when that has lasted longer than the
 * conversion of so many bytes can. `last_write` is the holder's, in seconds since 1970. */
bool news_is_stuck(struct verdict *verdict, int64_t last_write, uint64_t bytes);

/* For a run in which nothing held the output up. */
void news_clear_obstacle(struct verdict *verdict);

#endif

/* Tells what is worth a mail from cron: what has not been said before, and will not mend itself. */
#ifndef PD0NC_INGEST_WARNING_FILTER_H
#define PD0NC_INGEST_WARNING_FILTER_H

#include "deployment/recording.h"
#include "ingest/state_cache.h"

/* Warnings were given under the metadata and options of the time. Others make them news again. */
void told_set_terms(struct told *told, const char *command, const char *json);

/* True, once, for each code, source and topic. */
bool tell_once(struct told *told, const struct diagnostic *diagnostic);

/* True for the codes by which an unfinished end shows. */
bool may_be_of_unfinished_end(enum diagnostic_code code);

/* True if the warning is of an end of the recording that further growth may complete. */
bool is_of_unfinished_end(const struct diagnostic *warning, const struct recording *recording);

/* True if such an end is the recording's only damage. */
bool only_end_is_unfinished(const struct recording *recording);

/* For each run that waits for a file to settle: true, once, when that has gone on too long. */
bool holdup_never_settles(struct holdup *holdup, const char *path);

/* For each run that finds the output locked: true, once, when that has lasted longer than the
 * conversion of so many bytes can. `last_write` is the holder's, in seconds since 1970. */
bool holdup_is_stuck(struct holdup *holdup, int64_t last_write, uint64_t bytes);

#endif

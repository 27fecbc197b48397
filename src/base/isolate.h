/* Runs work on a NetCDF file in a process of its own. HDF5 can crash or spin on a damaged file,
 * which must be a verdict on that file and not the end of the run. The work gets a limit of
 * processor time by the file's size, and ends at a signal even if it spins.
 *
 * Call these while there is one thread only. */
#ifndef PD0NC_BASE_ISOLATE_H
#define PD0NC_BASE_ISOLATE_H

#include "base/buffer.h"
#include "base/error.h"

/* Appends to `answer` whatever the caller is to know, since it shares no memory with it. */
typedef bool isolated_call(const void *context, const char *path, struct buffer *answer,
                           struct error *error);

/* `answer` may be NULL. */
bool call_isolated(isolated_call *call, const void *context, const char *path,
                   struct buffer *answer, struct error *error);

/* Logs its own errors, and gives an exit code. */
typedef enum fault isolated_work(const void *context, const char *path);

enum fault run_isolated(isolated_work *work, const void *context, const char *path);

/* Ends the process by SIGVTALRM unless it is called again, with 0, within so many seconds of
 * processor time. For a step that is either quick or endless. */
void isolate_limit_step(unsigned seconds);

/* True for the signals by which a damaged file ends a process. */
bool isolate_blames_file(int signal);

/* The error for a file whose process has died, as a pool's `lose` is told of it. */
void isolate_explain_loss(struct error *error, const char *path, int signal);

#endif

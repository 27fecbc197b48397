#include "ingest/steps.h"

#include "base/files.h"
#include "base/log.h"
#include "ingest/setback.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

bool step_fail(struct work *work)
{
    decide_failure(&work->verdict);
    if (work->verdict.error.fault != FAULT_SYSTEM)
        situation_bind(work->situation, &work->verdict);
    return false;
}

bool step_fail_for_now(struct work *work)
{
    work->verdict.error.fault = FAULT_SYSTEM;
    return step_fail(work);
}

bool step_claim(struct work *work)
{
    const char *output = work->task->output;
    struct error *error = &work->verdict.error;
    if (!run_check_outside_incoming(work->situation->run, output, error))
        return step_fail(work);
    if (work->call->dry_run)
        return true;
    char *folder = path_folder(output);
    bool ok = (folder ? make_folders(folder, error) : FAIL_MEMORY(error)) &&
              safe_file_open(&work->file, output, error);
    free(folder);
    if (!ok && !work->file.busy)
        return step_fail_for_now(work);
    return (ok && situation_output_is_as_found(work->situation)) ||
           decide_busy(&work->verdict, &work->file);
}

/* A hard link leaves the output in place until the new one replaces it. */
static bool set_aside(const char *output, struct error *error)
{
    for (unsigned number = 1;; number++) {
        struct stat status;
        char *kept = string_printf("%s.kept-%u", output, number);
        if (!kept)
            return FAIL_MEMORY(error);
        bool free_name = lstat(kept, &status) != 0;
        bool done = free_name
                        ? link(output, kept) == 0 || (errno != EEXIST && rename(output, kept) == 0)
                        : same_file(kept, output);
        bool ok = done ? sync_folder_of(kept) : !free_name;
        if (!ok)
            error_set_errno(error, kept, "keep the earlier file under this name");
        else if (done)
            diagnose(DIAG_earlier_file_kept, output, "the earlier file is kept as %s", kept);
        free(kept);
        if (done || !ok)
            return ok;
    }
}

bool step_commit(struct work *work)
{
    struct situation *situation = work->situation;
    struct error *error = &work->verdict.error;
    struct file_state written = {0};
    /* Where there are no locks, another run may have come between. */
    if (!situation_output_is_as_found(situation))
        return decide_busy(&work->verdict, &work->file);
    if (!((fstat(work->file.fd, &written.status) == 0 ||
           FAIL_ERRNO(error, work->task->output, "write")) &&
          (work->change.kind <= CHANGE_GROWTH || set_aside(work->task->output, error)) &&
          safe_file_commit(&work->file, situation->output.problem != ENOENT, error)))
        return step_fail_for_now(work);
    situation->output = written;
    situation->outdated[0] = '\0';
    return true;
}

#include "ingest/setback.h"

#include "base/files.h"
#include "ingest/news.h"

#include <stdio.h>

bool decide_to_wait(struct verdict *verdict, const char *path)
{
    struct stat status = {0};
    stat(path, &status);
    const int64_t state[] = {status.st_size, modified_at(&status)};
    verdict->obstacle = crc32_add(0, state, sizeof state) | 1;
    /* assess_wait drops this unless it is due. */
    snprintf(
        verdict->news, sizeof verdict->news,
        "%s: has changed within --settle at every run for a while, so what depends on it falls "
        "behind; shorten --settle, or have its writer pause or start new files",
        path);
    return decide(verdict, OUTCOME_WAITING, "%s was modified within --settle", path_base(path));
}

bool decide_failure(struct verdict *verdict)
{
    return decide(verdict, OUTCOME_FAILED, "%s",
                  verdict->error.fault == FAULT_SYSTEM ? "the next run will try again"
                                                       : "it is left until it changes");
}

bool decide_busy(struct verdict *verdict, const struct safe_file *file)
{
    verdict->error.fault = FAULT_NONE;
    if (file->busy && news_is_stuck(verdict, file->busy_since, verdict->bytes))
        snprintf(verdict->news, sizeof verdict->news,
                 "%s: another pd0nc has held its lock for longer than a conversion takes; end that "
                 "process, and the next run will do the work",
                 file->path);
    return decide(verdict, OUTCOME_BUSY, "another run is working on it");
}

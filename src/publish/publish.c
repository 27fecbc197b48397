#include "publish/publish.h"

#include "base/files.h"
#include "deployment/irreplaceable.h"
#include "publish/dive_rows.h"
#include "publish/row_checks.h"
#include "publish/sink.h"
#include "publish/variable_attributes.h"
#include "publish/writer.h"

#include <stdlib.h>

static bool check_path(const struct publication *publication, const char *path, bool *replace,
                       struct error *error)
{
    if (same_file(path, publication->centre->path) ||
        deployment_reads(publication->inputs, publication->deployment, path))
        return FAIL(error, DIAG_output_refused, "%s: is an input, which is never replaced", path);
    return (!publication->approve ||
            publication->approve(publication->context, path, replace, error)) &&
           check_replaceable(path, publication->approve && *replace, error) &&
           safe_file_check(path, *replace, error);
}

static bool open_output(const struct publication *publication, const char *path, bool *replace,
                        struct safe_file *file, struct error *error)
{
    if (!path)
        return FAIL_MEMORY(error);
    return (publication->path || !publication->folder ||
            make_folders(publication->folder, error)) &&
           check_path(publication, path, replace, error) && safe_file_open(file, path, error);
}

static bool spool_rows(const struct publish_plan *plan, struct spool *spool,
                       struct statistics *statistics, struct error *error)
{
    if (file_is_of_dives(plan->file))
        return spool_dives(plan, spool, statistics, error) &&
               check_dive_rows(plan, statistics, error);
    return spool_ensembles(plan, spool, statistics, error) &&
           check_ensemble_rows(plan, statistics, error);
}

bool publish(const struct publication *publication, char **path, struct error *error)
{
    struct recording *recording = &publication->deployment->recording;
    struct publish_plan plan;
    struct statistics statistics = statistics_empty();
    struct description description = {0};
    struct spool spool = {0};
    struct safe_file file = {0};
    bool replace = publication->replace;
    const char *given = publication->folder;
    char *folder = publication->path ? path_folder(publication->path) : strdup(given ? given : ".");
    *path = publication->path ? strdup(publication->path) : NULL;
    bool ok = plan_start(&plan, publication, error) && (folder || FAIL_MEMORY(error)) &&
              (!publication->path || open_output(publication, *path, &replace, &file, error)) &&
              plan_finish(&plan, error) && plan_columns(&plan, error) &&
              spool_open(&spool, folder, error) && spool_rows(&plan, &spool, &statistics, error) &&
              recording_await_hashes(recording, error) &&
              description_make(&description, &plan, &statistics, error) &&
              describe_variables(&description, error);
    if (ok && !publication->path) {
        const char *name = buffer_text(&description.name);
        *path = given ? path_join(given, name) : strdup(name);
        ok = open_output(publication, *path, &replace, &file, error);
    }
    ok = ok && write_published(&description, &spool, &file, error) &&
         safe_file_commit(&file, replace, error);
    safe_file_discard(&file);
    spool_close(&spool);
    description_free(&description);
    plan_free(&plan);
    free(folder);
    if (!ok) {
        free(*path);
        *path = NULL;
    }
    return ok;
}

#include "publish/publish.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/log.h"
#include "publish/describe.h"
#include "publish/passes.h"
#include "publish/writer.h"

#include <inttypes.h>
#include <stdlib.h>

static bool check_path(const struct publication *publication, const char *path, bool *replace,
                       struct error *error)
{
    if (same_file(path, publication->centre->path) ||
        deployment_reads(publication->inputs, publication->deployment, path))
        return FAIL(error, DIAG_output_refused, "%s: is an input, which is never replaced", path);
    return (!publication->approve ||
            publication->approve(publication->context, path, replace, error)) &&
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

static void report_omissions(const struct yield *yield)
{
    static const char *const topics[OMISSIONS] = {
        [OMITTED_INVALID_CLOCK] = "clock_invalid", [OMITTED_LEAP] = "clock_leaps",
        [OMITTED_SETBACK] = "clock_runs_back",     [OMITTED_NO_POSITION] = "no_position",
        [OMITTED_NO_DEPTH] = "no_depth",           [OMITTED_OTHER_WAY_UP] = "other_way_up"};
    for (enum omission omission = 0; omission < OMISSIONS; omission++) {
        struct buffer text = {0};
        if (yield->omitted[omission].count == 0)
            continue;
        yield_describe_omission(yield, omission, &text);
        diagnose_fully(
            (struct diagnostic){omission == OMITTED_OUT_OF_WATER ? DIAG_out_of_water
                                                                 : DIAG_ensembles_left_out,
                                .count = yield->omitted[omission].count, .topic = topics[omission]},
            "left out %s", buffer_text(&text));
        buffer_free(&text);
    }
}

static void report_bursts(const struct product *product, const struct yield *yield)
{
    int64_t length = product->settings->average;
    if (length == AVERAGE_BURSTS || !yield_is_in_bursts(yield))
        return;
    if (yield->cuts > 0 && yield->longest_burst < length)
        diagnose_fully((struct diagnostic){DIAG_bursts_cut, .count = yield->cuts},
                       "the averaging windows cut %" PRIu64 " of the recording's %" PRIu64
                       " bursts in two; 'average: burst' under 'publish' keeps each whole",
                       yield->cuts, yield->bursts);
    else
        diagnose_fully((struct diagnostic){DIAG_recorded_in_bursts, .count = yield->bursts},
                       "the recording is in %" PRIu64
                       " bursts; 'average: burst' under 'publish' gives the mean of each",
                       yield->bursts);
}

static const char *why_no_current(const struct product *product, const struct yield *yield)
{
    if (!yield->any_good && yield->any_failed)
        return "every measured cell failed a test; 'pd0nc convert --currents' shows which, and "
               "the 'qc' section sets their limits";
    if (!yield->any_good)
        return "no cell has one; 'pd0nc convert --currents' and 'pd0nc plot' show what it holds";
    if (!isnan(product->settings->depth_min) || !isnan(product->settings->depth_max))
        return "none lies between depth_min and depth_max; widen them under 'publish'";
    return "no level lies between two good cells; try a smaller depth_step under 'publish'";
}

static bool judge_yield(const struct product *product, const struct yield *yield,
                        struct error *error)
{
    const char *name = product->layout.recording->sources[0].path;
    report_omissions(yield);
    if (yield->strips == 0)
        return FAIL(error, DIAG_nothing_to_publish,
                    "%s: no ensemble is left to publish; compare the times that 'pd0nc info' "
                    "gives with the start, end and track under 'deployment'",
                    name);
    if (yield->good_levels.least > yield->good_levels.most)
        return FAIL(error, DIAG_nothing_to_publish, "%s: has no currents to publish: %s", name,
                    why_no_current(product, yield));
    report_bursts(product, yield);
    return true;
}

bool publish(const struct publication *publication, char **path, struct error *error)
{
    struct recording *recording = &publication->deployment->recording;
    struct product product;
    struct yield yield;
    struct header header = {0};
    struct spool spool = {0};
    struct safe_file file = {0};
    bool replace = publication->replace;
    const char *given = publication->folder;
    char *folder = publication->path ? path_folder(publication->path) : strdup(given ? given : ".");
    *path = publication->path ? strdup(publication->path) : NULL;
    bool ok = product_start(&product, publication, error) && (folder || FAIL_MEMORY(error)) &&
              (!publication->path || open_output(publication, *path, &replace, &file, error)) &&
              product_plan(&product, recording, error) && spool_open(&spool, folder, error) &&
              spool_recording(&product, recording, &spool, &yield, error) &&
              judge_yield(&product, &yield, error) && recording_await_hashes(recording, error) &&
              header_make(&header, &product, &yield, error);
    if (ok && !publication->path) {
        const char *name = buffer_text(&header.name);
        *path = given ? path_join(given, name) : strdup(name);
        ok = open_output(publication, *path, &replace, &file, error);
    }
    ok = ok && write_published(&header, &spool, &file, error) &&
         safe_file_commit(&file, replace, error);
    safe_file_discard(&file);
    spool_close(&spool);
    header_free(&header);
    product_free(&product);
    free(folder);
    if (!ok) {
        free(*path);
        *path = NULL;
    }
    return ok;
}

#include "ingest/from_itself.h"

#include "base/log.h"

bool from_itself_rebuild(struct work *work)
{
    struct situation *situation = work->situation;
    decide(&work->verdict, OUTCOME_CONVERTED, "it was written by pd0nc %s, and is its own source",
           situation->outdated);
    deployment_close(&work->deployment);
    change_free(&work->change);
    work->change.kind = CHANGE_NONE;
    safe_file_discard(&work->file);
    return step_claim(work) &&
           (work->call->dry_run || ((refresh_from_itself(&work->file, &work->deployment,
                                                         work->threads, &work->verdict.error) ||
                                     step_fail(work)) &&
                                    step_commit(work)));
}

bool from_itself_orphan(struct work *work)
{
    work->verdict.final = true;
    if (work->situation->stamp.count > 0)
        return from_itself_rebuild(work);
    diagnose(DIAG_not_ours_to_refresh, work->task->output,
             "was not written by ingest, so is left; 'pd0nc convert -o NEW.nc' upgrades it");
    decide(&work->verdict, OUTCOME_IGNORED, "it was not written by ingest");
    situation_bind(work->situation, &work->verdict);
    return false;
}

void from_itself_regardless(struct work *work)
{
    struct verdict verdict = work->verdict;
    bool stuck = verdict.outcome == OUTCOME_CONFLICT || verdict.outcome == OUTCOME_IGNORED ||
                 (verdict.outcome == OUTCOME_FAILED && verdict.situation.hex[0]);
    if (!stuck || !work->situation->outdated[0] || work->situation->stamp.count == 0)
        return;
    work->verdict = (struct verdict){.final = true, .memory = verdict.memory};
    bool rebuilt = from_itself_rebuild(work);
    if (verdict.error.fault == FAULT_NONE)
        return;
    if (work->verdict.error.fault != FAULT_NONE)
        log_error(&work->verdict.error);
    verdict.final = rebuilt || work->verdict.situation.hex[0];
    work->verdict = verdict;
    situation_bind(work->situation, &work->verdict);
}

#include "ingest/ingest.h"
#include "cli/cli.h"

#include <string.h>

/* A report on standard output takes the place of a dry run's account. */
static bool hand_over(const struct call *call, struct ingest_result *result, struct error *error)
{
    if (result->report.failed || (call->report && strcmp(call->report, "-") == 0))
        return print_buffer(&result->report, error);
    if (call->dry_run)
        return print_buffer(&result->account, error);
    return !call->report ||
           safe_file_write(call->report, result->report.data, result->report.length, error);
}

static enum fault run(const struct call *call)
{
    const struct ingestion ingestion = {.incoming = call->operands[0],
                                        .archive = call->operands[1],
                                        .metadata = call->metadata,
                                        .metadata_count = call->metadata_count,
                                        .attach = call->attach,
                                        .attach_count = call->attach_count,
                                        .report = call->report,
                                        .profile = call->profile,
                                        .publish_to = call->folder,
                                        .options = call->convert,
                                        .force = call->force,
                                        .dry_run = call->dry_run,
                                        .plot = call->plot,
                                        .refresh = call->refresh,
                                        .settle = call->settle,
                                        .shard = call->shard,
                                        .shards = call->shards};
    struct ingest_result result = {0};
    struct error error;
    enum fault fault =
        conclude(ingest(&ingestion, &result, &error) && hand_over(call, &result, &error), &error);
    buffer_free(&result.report);
    buffer_free(&result.account);
    return GREATER(fault, result.worst);
}

const struct command ingest_command = {
    .name = "ingest",
    .usage = "[-m META.yaml]... [OPTION]... INCOMING ARCHIVE",
    .summary = "convert what is new in a whole tree, for cron",
    .details = "Converts each PD0 file under INCOMING to the same place under ARCHIVE, with .nc\n"
               "appended, unless that is up to date. Metadata comes from -m, then from each\n"
               "deployment.yaml on the way down, then from <file>.yaml. An output whose source\n"
               "has shrunk or changed is kept; --force sets it aside and converts anew. Side\n"
               "files are attached, and each file that is in no archive is named once.",
    .examples = "  pd0nc ingest --dry-run /data/incoming /data/archive\n"
                "  pd0nc ingest -m institution.yaml --plot /data/incoming /data/archive\n"
                "  pd0nc ingest -m ncei.yaml --publish ncei /data/incoming /data/archive\n"
                "  pd0nc ingest -m ncei.yaml --publish ncei --publish-to public incoming archive\n"
                "  pd0nc ingest --refresh /data/incoming /data/archive\n"
                "  pd0nc ingest --shard 0/8 --report shard-0.jsonl incoming archive\n",
    .takes = TAKES_METADATA | TAKES_CONVERSION | TAKES_JOBS | TAKES_FORCE | TAKES_INGEST,
    .least_operands = 2,
    .most_operands = 2,
    .run = run,
};

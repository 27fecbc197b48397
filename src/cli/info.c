#include "base/log.h"
#include "cli/cli.h"
#include "cli/summary.h"
#include "convert/examine.h"

static enum fault run(const struct call *call)
{
    struct error error;
    struct recording recording;
    struct buffer warnings = {0};
    struct buffer out = {0};
    /* The summary says all that the notes would. */
    if (log_shows(LOG_NOTE) && !log_shows(LOG_DETAIL))
        log_set_level(LOG_WARNING);
    log_collect_warnings(&warnings);
    bool ok = recording_open_any(&recording, call->operands, call->operand_count,
                                 call->convert.jobs, &error) &&
              examine_recording(&recording, NULL, NO_HASHES, &error);
    log_collect_warnings(NULL);
    if (ok && call->json)
        summary_as_json(&recording, &warnings, &out);
    else if (ok)
        summary_as_text(&recording, &out);
    ok = ok && print_buffer(&out, &error);
    recording_close(&recording);
    buffer_free(&warnings);
    return conclude(ok, &error);
}

const struct command info_command = {
    .name = "info",
    .usage = "[--json] INPUT...",
    .summary = "say what a recording holds",
    .details = "Checks every ensemble of the inputs, taken as one deployment, and says what they\n"
               "hold. It writes no file.",
    .examples = "  pd0nc info dive.pd0\n"
                "  pd0nc info --json _RDI_000.0* | jq .ensembles\n",
    .takes = TAKES_JSON,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};

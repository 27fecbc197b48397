#include "cli/cli.h"
#include "convert/examine.h"
#include "convert/suggest.h"

static enum fault run(const struct call *call)
{
    struct error error;
    struct recording recording;
    struct buffer out = {0};
    bool ok = recording_open(&recording, call->operands, call->operand_count, &error) &&
              examine_recording(&recording, NULL, NO_HASHES, &error);
    ok = ok && suggest_metadata(&recording, &out, &error) && print_buffer(&out, &error);
    recording_close(&recording);
    return conclude(ok, &error);
}

const struct command init_command = {
    .name = "init",
    .usage = "INPUT...",
    .summary = "print a metadata file to fill in",
    .details = "Prints a commented metadata file for the recording. It converts as it is, and\n"
               "claims nothing until you fill it in.",
    .examples = "  pd0nc init dive.pd0 > dive.yaml\n",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};

#include "catalog/erddap/datasets.h"
#include "cli/cli.h"

static enum fault run(const struct call *call)
{
    struct error error;
    struct buffer out = {0};
    bool ok = erddap_describe(call->operands, call->operand_count, &out, &error) &&
              print_buffer(&out, &error);
    buffer_free(&out);
    return conclude(ok, &error);
}

const struct command erddap_command = {
    .name = "erddap",
    .usage = "FILE.nc...",
    .summary = "print a dataset for ERDDAP's datasets.xml",
    .details = "Prints the <dataset> that serves published files or archives from where they lie.\n"
               "Each deployment gets one, whose ID and pattern of names last while it grows.",
    .examples = "  pd0nc erddap outgoing/*.nc\n",
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};

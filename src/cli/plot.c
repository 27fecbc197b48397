#include "plot/plot.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/log.h"
#include "cli/cli.h"

#include <stdlib.h>

static enum fault plot_file(const void *context, const char *path)
{
    const struct call *call = context;
    struct error error;
    char *png = call->output ? strdup(call->output) : path_with_extension(path, ".png");
    bool ok = png ? plot(path, png, call->force, &error) : FAIL_MEMORY(&error);
    if (ok)
        log_result("wrote %s", png);
    free(png);
    return conclude(ok, &error);
}

static enum fault run(const struct call *call)
{
    struct error error;
    if (call->output && strcmp(call->output, "-") == 0)
        return conclude(FAIL(&error, DIAG_output_refused,
                             "a plot cannot go to standard output; name a file with -o"),
                        &error);
    return run_isolated(plot_file, call, call->operands[0]);
}

const struct command plot_command = {
    .name = "plot",
    .usage = "[-o OUT.png] [-f] FILE.nc",
    .summary = "draw a quick look at an archive or a published file",
    .details = "Draws velocity, echo intensity, the bottom, depth, attitude and temperature\n"
               "against time. Without -o the output is the base name with .png, in the current\n"
               "folder.",
    .examples = "  pd0nc plot dive.nc\n"
                "  pd0nc plot -f -o latest.png archive/dive.nc\n",
    .takes = TAKES_OUTPUT | TAKES_FORCE,
    .least_operands = 1,
    .most_operands = 1,
    .run = run,
};

#include "publish/publish.h"
#include "base/text.h"
#include "cli/cli.h"
#include "publish/profile.h"

#include <stdlib.h>

static bool check_call(const struct call *call, struct error *error)
{
    if (!call->profile)
        return FAIL(
            error, DIAG_bad_option,
            "publish needs --profile: ncei, imos, oceansites, ios, dives, or a profile's path");
    if (call->output && call->folder)
        return FAIL(error, DIAG_bad_option, "-o names the file and -d its folder; give only one");
    return !call->output || strcmp(call->output, "-") != 0 ||
           FAIL(error, DIAG_output_refused,
                "NetCDF cannot go to standard output; name a file with -o");
}

static bool print_path(const char *path, struct error *error)
{
    struct buffer line = {0};
    text_put_printable(&line, path);
    buffer_put(&line, '\n');
    bool ok = print_buffer(&line, error);
    buffer_free(&line);
    return ok;
}

static enum fault run(const struct call *call)
{
    struct error error = {0};
    const struct deployment_inputs inputs = inputs_of(call);
    struct deployment deployment = {0};
    char *path = NULL;
    struct centre *centre = check_call(call, &error) ? centre_load(call->profile, &error) : NULL;

    const struct publication publication = {
        .centre = centre,
        .deployment = &deployment,
        .command = call->command_line,
        .jobs = call->convert.jobs,
        .path = call->output,
        .folder = call->folder,
        .replace = call->force,
        .inputs = &inputs,
    };
    bool ok = centre && deployment_open(&deployment, &inputs, &error) &&
              publish(&publication, &path, &error);
    ok = ok && print_path(path, &error);
    free(path);
    deployment_close(&deployment);
    centre_free(centre);
    return conclude(ok, &error);
}

const struct command publish_command = {
    .name = "publish",
    .usage = "--profile NAME|FILE [-m META.yaml]... [-o OUT.nc | -d DIR] INPUT...",
    .summary = "make the file that a data centre serves",
    .details =
        "Writes one deployment's currents in a data centre's shape and names: by true north,\n"
        "for the time in the water, screened, and gridded and averaged as the metadata's\n"
        "'publish' section asks. The inputs are recordings or archives. Without -o the file\n"
        "is named by the centre's rule. Its path is printed.",
    .examples = "  pd0nc init --profile ncei m1.000 > m1.yaml\n"
                "  pd0nc publish --profile ncei -m m1.yaml m1.000\n"
                "  pd0nc publish --profile imos -m imos.yaml -d outgoing archive/m1.nc\n",
    .takes =
        TAKES_PROFILE | TAKES_METADATA | TAKES_OUTPUT | TAKES_FOLDER | TAKES_JOBS | TAKES_FORCE,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};

#include "cli/cli.h"
#include "cli/suggest.h"
#include "deployment/examine.h"
#include "publish/keys.h"
#include "publish/profile.h"

static enum fault run(const struct call *call)
{
    struct error error;
    struct deployment_inputs inputs = inputs_of(call);
    struct deployment deployment = {0};
    struct template_centre additions = {0};
    struct buffer out = {0};
    inputs.sources_alone = true;
    struct centre *centre = call->profile ? centre_load(call->profile, &error) : NULL;
    bool ok = (centre || !call->profile) && deployment_open(&deployment, &inputs, &error) &&
              examine_recording(&deployment.recording, NULL, NO_HASHES, &error);
    if (centre)
        keys_for_template(centre, &additions);
    ok = ok && suggest_metadata(&deployment.recording, centre ? &additions : NULL, &out, &error) &&
         print_buffer(&out, &error);
    template_centre_free(&additions);
    buffer_free(&out);
    centre_free(centre);
    deployment_close(&deployment);
    return conclude(ok, &error);
}

const struct command init_command = {
    .name = "init",
    .usage = "[--profile NAME|FILE] INPUT...",
    .summary = "print a metadata file to fill in",
    .details = "Prints a commented metadata file for the recording. It converts as it is, and\n"
               "claims nothing until you fill it in. With --profile it has a data centre's keys,\n"
               "and marks those that 'pd0nc publish' requires.",
    .examples = "  pd0nc init dive.pd0 > dive.yaml\n"
                "  pd0nc init --profile imos m1.000 > m1.yaml\n",
    .takes = TAKES_PROFILE,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};

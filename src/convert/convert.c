#include "convert/convert.h"

#include "base/log.h"
#include "convert/examine.h"
#include "convert/globals.h"
#include "convert/lay_out.h"
#include "convert/second_pass.h"

bool convert_check(const struct conversion *conversion, struct error *error)
{
    int64_t now;
    if (conversion->options.currents &&
        conversion->metadata->deployment.platform == PLATFORM_UNKNOWN)
        return FAIL(error, FAULT_USAGE,
                    "--currents must know whether the platform moves; add 'deployment: {platform: "
                    "mooring}' to the metadata, or lander, glider, auv, rov, vessel or lowered");
    return creation_time(&now, error);
}

bool convert(const struct conversion *conversion, struct recording *recording,
             const struct safe_file *file, struct error *error)
{
    const struct convert_options *options = &conversion->options;
    struct layout layout = {0};
    metadata_warn(conversion->metadata);
    bool ok = examine_recording(recording, &conversion->metadata->deployment,
                                options->jobs > 1 ? HASHES_IN_BACKGROUND : HASHES_NOW, error) &&
              (!options->strict || recording_check_undamaged(recording, error)) &&
              lay_out(&layout, conversion, recording, error);
    if (ok)
        log_message(LOG_DETAIL, "%s: %zu variables, in batches of %zu ensembles on %u thread%s",
                    file->path, layout.schema.count, layout.schema.batch_rows, options->jobs,
                    plural(options->jobs));
    if (!options->currents)
        pd0_batch_free(&recording->survey.sample.batch);
    ok = ok && second_pass(&layout, recording, file, error);
    layout_free(&layout);
    return ok;
}

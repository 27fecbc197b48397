#include "deployment/deployment.h"

#include "base/files.h"
#include "deployment/input_archive.h"

#include <string.h>

bool deployment_open(struct deployment *deployment, const struct deployment_inputs *inputs,
                     struct error *error)
{
    struct recording *recording = &deployment->recording;
    struct metadata *metadata = &deployment->metadata;
    bool has_archive = false;
    *deployment = (struct deployment){0};
    for (size_t i = 0; !inputs->sources_alone && i < inputs->count; i++)
        has_archive |= seems_archive(inputs->paths[i]);
    /* Archives bring metadata. Recordings, which may be slow to unpack, wait until it has passed.
     */
    if (has_archive)
        return recording_open(recording, inputs->paths, inputs->count, inputs->jobs, error) &&
               inherit_metadata(metadata, recording, inputs->metadata, inputs->metadata_count,
                                error);
    return metadata_load(metadata, inputs->metadata, inputs->metadata_count, error) &&
           recording_open(recording, inputs->paths, inputs->count, inputs->jobs, error);
}

bool deployment_reads(const struct deployment_inputs *inputs, const struct deployment *deployment,
                      const char *path)
{
    const char *track = deployment->metadata.facts.track;
    for (size_t i = 0; i < inputs->count; i++)
        if (same_file(path, strcmp(inputs->paths[i], "-") == 0 ? "/dev/stdin" : inputs->paths[i]))
            return true;
    for (size_t i = 0; i < inputs->metadata_count; i++)
        if (same_file(path, inputs->metadata[i]))
            return true;
    return track && same_file(path, track);
}

void losses_describe(unsigned losses, struct buffer *out)
{
    static const struct {
        enum loss loss;
        const char *words;
    } rows[] = {
        {LOSS_EDITS, "attributes that were edited"},
        {LOSS_VARIABLES, "variables that were added, changed or damaged"},
        {LOSS_FIXES, "what its track gave"},
        {LOSS_METADATA, "keys of its metadata"},
    };
    const char *separator = "";
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (losses & rows[i].loss) {
            buffer_printf(out, "%s%s", separator, rows[i].words);
            separator = " and ";
        }
    }
}

void deployment_close(struct deployment *deployment)
{
    recording_close(&deployment->recording);
    metadata_free(&deployment->metadata);
}

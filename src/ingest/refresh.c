#include "ingest/refresh.h"

#include "base/isolate.h"
#include "base/text.h"
#include "deployment/record.h"
#include "ingest/stamp.h"
#include "residue/restore.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_PEEK_SECONDS 3

void refresh_find_version(const char *path, char version[VERSION_SIZE])
{
    isolate_limit_step(LONGEST_PEEK_SECONDS);
    char *found = peek_text(path, "pd0nc_version");
    bool earlier = found && strverscmp(found, PACKAGE_VERSION) < 0;
    char *published = earlier ? peek_text(path, "pd0nc_published") : NULL;
    isolate_limit_step(0);
    snprintf(version, VERSION_SIZE, "%s", earlier && !published ? found : "");
    free(found);
    free(published);
}

static void ignore_source(void *context, const struct restored_source *source)
{
    (void)context;
    (void)source;
}

static bool verify(const void *threads, const char *path, struct buffer *answer,
                   struct error *error)
{
    (void)answer;
    return restore(
        &(struct restoration){path, .jobs = *(const unsigned *)threads, .announce = ignore_source},
        error);
}

bool refresh_verify(const struct safe_file *file, unsigned threads, struct error *error)
{
    struct error cause;
    return call_isolated(verify, &threads, file->temporary, NULL, &cause) ||
           FAIL(error, DIAG_replacement_unsound,
                "%s: is kept as it is, because its replacement does not verify (%s)", file->path,
                cause.message);
}

bool refresh_from_itself(const struct safe_file *file, struct deployment *deployment,
                         unsigned threads, struct error *error)
{
    struct recording *recording = &deployment->recording;
    struct attributes extra = {0};
    if (!deployment_open(deployment, &(struct deployment_inputs){&file->path, 1, .jobs = threads},
                         error))
        return false;
    if (recording->archive_count == 0)
        return FAIL(error, DIAG_source_changed, "%s: changed while it was being read", file->path);
    const struct attributes *globals = &recording->archives[0].unpacked.schema.globals;
    struct conversion conversion = {record_options(globals), deployment, .extra = &extra};
    conversion.options.strict = false;
    char *command = run_describe_options(&conversion.options, true);
    conversion.command = command;
    conversion.options.jobs = threads;
    /* Should the source come back, the output is then known to be its own. */
    attributes_set_text(&extra, STAMP_ATTRIBUTE, attributes_text(globals, STAMP_ATTRIBUTE));
    bool ok = ((command && !extra.items.failed) || FAIL_MEMORY(error)) &&
              convert_check(&conversion.options, &deployment->metadata, error) &&
              convert(&conversion, file, error) && refresh_verify(file, threads, error);

    attributes_free(&extra);
    free(command);
    return ok;
}

#include "ingest/refresh.h"

#include "base/isolate.h"
#include "base/text.h"
#include "convert/inherit.h"
#include "ingest/stamp.h"
#include "residue/restore.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_PEEK_SECONDS 3

void refresh_find_version(const char *path, char version[VERSION_SIZE])
{
    isolate_limit_step(LONGEST_PEEK_SECONDS);
    char *found = archive_peek_text(path, "pd0nc_version");
    bool earlier = found && strverscmp(found, PACKAGE_VERSION) < 0;
    char *published = earlier ? archive_peek_text(path, "pd0nc_published") : NULL;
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
           FAIL(error, FAULT_SYSTEM,
                "%s: is kept as it is, because its replacement does not verify (%s)", file->path,
                cause.message);
}

/* Other tools add lines to the history, at either end. */
static struct convert_options options_in(const char *history)
{
    struct convert_options options = {0};
    char line[200] = "";
    for (const char *at = history; at && (at = strstr(at, "Z: " INGEST_COMMAND " ")); at++)
        snprintf(line, sizeof line, "%.*s", (int)strcspn(at, "\n"), at);
    for (char *rest = line, *word; (word = strsep(&rest, " "));) {
        options.pack |= strcmp(word, "--pack") == 0;
        options.currents |= strcmp(word, "--currents") == 0;
        if (text_find(word, compression_names) >= 0)
            options.compression = (enum compression)text_find(word, compression_names);
    }
    return options;
}

bool refresh_from_itself(const struct safe_file *file, struct recording *recording,
                         unsigned threads, struct error *error)
{
    struct metadata metadata = {0};
    struct attributes extra = {0};
    if (!recording_open_any(recording, &file->path, 1, threads, error))
        return false;
    if (recording->forebear_count == 0)
        return FAIL(error, FAULT_SYSTEM, "%s: changed while it was being read", file->path);
    const struct attributes *globals = &recording->forebears[0].unpacked.globals;
    struct conversion conversion = {options_in(attributes_text(globals, "history")), &metadata,
                                    .extra = &extra};
    char *command = run_describe_options(&conversion.options, true);
    conversion.command = command;
    conversion.options.jobs = threads;
    /* Should the source come back, the output is then known to be its own. */
    attributes_set_text(&extra, STAMP_ATTRIBUTE, attributes_text(globals, STAMP_ATTRIBUTE));
    bool ok = ((command && !extra.items.failed) || FAIL_MEMORY(error)) &&
              inherit_metadata(&metadata, recording, NULL, 0, error) &&
              convert_check(&conversion, error) && convert(&conversion, recording, file, error) &&
              refresh_verify(file, threads, error);
    metadata_free(&metadata);
    attributes_free(&extra);
    free(command);
    return ok;
}

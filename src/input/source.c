#include "input/source.h"

#include "base/text.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void held_sources_free(struct buffer *sources)
{
    struct held_source *all = (struct held_source *)sources->data;
    for (size_t i = 0; i < sources->length / sizeof *all; i++)
        free(all[i].path);
    buffer_free(sources);
}

void source_close(struct source *source)
{
    if (source->path && source->spool >= 0 && !source->held)
        close(source->spool);
    source->spool = -1;
}

bool encoding_is_compressed(const char *encoding)
{
    const char *last = strrchr(encoding, '+');
    const char *wrapping = last ? memrchr(encoding, '+', (size_t)(last - encoding)) : NULL;
    wrapping = wrapping ? wrapping + 1 : encoding;
    return last && !text_starts_with(wrapping, "zip+") && !text_starts_with(wrapping, "tar+");
}

uint64_t sources_size(const struct source *sources, size_t count)
{
    uint64_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += sources[i].size;
    return total;
}

bool source_changed(const struct source *source, struct error *error)
{
    return FAIL(error, DIAG_source_changed,
                "%s: changed while it was being read, other than by growing; try again when it "
                "is at rest",
                source->path);
}

#include "ingest/stamp.h"

#include "archive/reader.h"
#include "base/files.h"
#include "base/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

#define LONGEST_PEEK_SECONDS 10 /* of the processor's time */

static bool peek(const char *path, const char *attribute, char **text, struct error *error)
{
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value = {LONGEST_PEEK_SECONDS, 0}}, NULL);
    errno = 0;
    *text = archive_peek_text(path, attribute);
    int reason = errno;
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
    errno = reason;
    return *text ||
           !(errno == EACCES || errno == EIO || errno == ESTALE || errno == EMFILE ||
             errno == ENFILE) ||
           FAIL_ERRNO(error, path, "read");
}

static bool parse_source(char *line, struct stamped_source *source)
{
    source->size = strtoull(line, &line, 10);
    if (*line != ' ')
        return false;
    source->modified = strtoll(line, &line, 10);
    source->name = line + 1;
    return *line == ' ';
}

bool stamp_read(struct stamp *stamp, const char *path, struct error *error)
{
    *stamp = (struct stamp){0};
    if (!peek(path, STAMP_ATTRIBUTE, &stamp->text, error))
        return false;
    size_t lines = 1;
    for (const char *at = stamp->text; at && *at; at++)
        lines += *at == '\n';
    stamp->sources = calloc(lines, sizeof *stamp->sources);
    if (!stamp->sources)
        return FAIL_MEMORY(error);
    char *rest = stamp->text;
    stamp->recipe = strsep(&rest, "\n");
    bool sound = true;
    while (sound && rest)
        sound = parse_source(strsep(&rest, "\n"), &stamp->sources[stamp->count++]);
    if (!sound)
        stamp->count = 0;
    return true;
}

bool stamp_read_digests(struct stamp *stamp, const char *path, struct error *error)
{
    const size_t line = sizeof(struct sha256_text);
    char *text;
    if (!peek(path, "source_sha256", &text, error))
        return false;
    if (!text || strlen(text) + 1 != stamp->count * line)
        stamp->count = 0;
    for (size_t i = 0; i < stamp->count; i++)
        memcpy(stamp->sources[i].sha256.hex, text + i * line, line - 1);
    free(text);
    return true;
}

void stamp_free(struct stamp *stamp)
{
    free(stamp->text);
    free(stamp->sources);
    *stamp = (struct stamp){0};
}

bool stamp_names(const struct stamped_source *stamped, const char *path)
{
    struct buffer name = {0};
    text_put_printable(&name, path_base(path));
    bool same = strcmp(buffer_text(&name), stamped->name) == 0;
    buffer_free(&name);
    return same;
}

void stamp_write(const char *recipe, const struct recording *recording,
                 struct attributes *attributes)
{
    struct buffer text = {0};
    buffer_puts(&text, recipe);
    for (size_t i = 0; i < recording->count; i++) {
        const struct source *source = &recording->sources[i];
        buffer_printf(&text, "\n%" PRIu64 " %" PRId64 " ", source->size, source->modified);
        text_put_printable(&text, source->name);
    }
    attributes_take_text(attributes, STAMP_ATTRIBUTE, &text);
}

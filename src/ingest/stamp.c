#include "ingest/stamp.h"

#include "base/files.h"
#include "base/text.h"
#include "input/content.h"
#include "netcdf/reader.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>

char *peek_text(const char *path, const char *attribute)
{
    struct attributes found = {0};
    errno = 0;
    (void)archive_peek(path, (const char *[]){attribute, NULL}, &found);
    int reason = errno;
    const char *text = attributes_text(&found, attribute);
    char *copy = text ? strdup(text) : NULL;
    attributes_free(&found);
    errno = reason;
    return copy;
}

static bool peek(const char *path, const char *attribute, char **text, struct error *error)
{
    *text = peek_text(path, attribute);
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

static bool parse_content(char *line, struct stamped_content *content)
{
    const size_t digits = sizeof content->sha256.hex - 1;
    content->size = strtoull(line, &line, 10);
    if (*line != ' ' || strlen(line) < digits + 2)
        return false;
    memcpy(content->sha256.hex, line + 1, digits);
    content->name = line + digits + 2;
    return true;
}

/* A file is its own content, until lines of its own say otherwise. */
static bool parse_line(struct stamp *stamp, char *line)
{
    struct stamped_source *file = &stamp->sources[stamp->count];
    if (*line != '+') {
        stamp->count++;
        if (!parse_source(line, file))
            return false;
        stamp->contents[stamp->content_count++] =
            (struct stamped_content){file, file->name, file->size};
        return true;
    }
    if (stamp->count == 0)
        return false;
    stamp->content_count -= !stamp->contents[stamp->content_count - 1].unpacked;
    struct stamped_content *content = &stamp->contents[stamp->content_count++];
    *content = (struct stamped_content){file - 1, .unpacked = true};
    return parse_content(line + 1, content);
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
    stamp->contents = calloc(lines, sizeof *stamp->contents);
    stamp->path = path;
    if (!stamp->sources || !stamp->contents)
        return FAIL_MEMORY(error);
    char *rest = stamp->text;
    stamp->recipe = strsep(&rest, "\n");
    bool sound = true;
    while (sound && rest)
        sound = parse_line(stamp, strsep(&rest, "\n"));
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
    if (!text || strlen(text) + 1 != stamp->content_count * line)
        stamp->count = 0;
    for (size_t i = 0; stamp->count > 0 && i < stamp->content_count; i++)
        if (!stamp->contents[i].unpacked)
            memcpy(stamp->contents[i].sha256.hex, text + i * line, line - 1);
    free(text);
    return true;
}

void stamp_free(struct stamp *stamp)
{
    free(stamp->text);
    free(stamp->sources);
    free(stamp->contents);
    *stamp = (struct stamp){0};
}

/* Version 1.0 escaped fewer characters, so the stamped name is escaped again. */
bool stamp_names(const struct stamped_source *stamped, const char *path)
{
    struct buffer names[2] = {{0}};
    text_put_printable(&names[0], path_base(path));
    text_put_printable(&names[1], stamped->name);
    bool same = strcmp(buffer_text(&names[0]), buffer_text(&names[1])) == 0;
    buffer_free(&names[0]);
    buffer_free(&names[1]);
    return same;
}

static bool put_source(struct buffer *text, const struct source *source, bool starts_file,
                       struct error *error)
{
    struct content content;
    if (starts_file) {
        buffer_printf(text, "\n%" PRIu64 " %" PRId64 " ", source->file_size, source->modified);
        text_put_printable(text, path_base(source->file));
    }
    if (!source->gzip && !source->held)
        return true;
    if (!content_measure(&content, source, CONTENT_UNPACKED, 0, error))
        return false;
    buffer_printf(text, "\n+%" PRIu64 " %s ", content.size, content.whole.hex);
    text_put_printable(text, source->name);
    return true;
}

bool stamp_write(const char *recipe, const struct recording *recording,
                 struct attributes *attributes, struct error *error)
{
    const struct source *sources = recording->sources;
    struct buffer text = {0};
    bool ok = true;
    buffer_puts(&text, recipe);
    for (size_t i = 0; ok && i < recording->count; i++)
        ok =
            put_source(&text, &sources[i], i == 0 || sources[i].file != sources[i - 1].file, error);
    attributes_take_text(attributes, STAMP_ATTRIBUTE, &text);
    return ok;
}

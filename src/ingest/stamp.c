#include "ingest/stamp.h"

#include "base/files.h"
#include "base/text.h"
#include "deployment/record.h"
#include "netcdf/reader.h"
#include "publish/publication.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define STAMP_ATTRIBUTE "pd0nc_ingest"
#define SELF_MADE_ATTRIBUTE "pd0nc_ingest_from_itself"

static bool parse_file(char *line, struct stamped_file *file)
{
    file->size = strtoull(line, &line, 10);
    if (*line != ' ')
        return false;
    file->modified = strtoll(line, &line, 10);
    file->name = line + 1;
    return *line == ' ';
}

static bool parse_content(char *line, struct stamped_content *content)
{
    const size_t digits = sizeof content->mark.sha256.hex - 1;
    content->mark.size = strtoull(line, &line, 10);
    if (*line != ' ' || strlen(line) < digits + 2)
        return false;
    memcpy(content->mark.sha256.hex, line + 1, digits);
    content->name = line + digits + 2;
    return true;
}

/* A file is its own content, until lines of its own say otherwise. */
static bool parse_line(struct stamp *stamp, char *line)
{
    struct stamped_file *file = &stamp->files[stamp->count];
    if (*line != '+') {
        stamp->count++;
        if (!parse_file(line, file))
            return false;
        stamp->contents[stamp->content_count++] =
            (struct stamped_content){file, file->name, {file->size}};
        return true;
    }
    if (stamp->count == 0)
        return false;
    stamp->content_count -= !stamp->contents[stamp->content_count - 1].unpacked;
    struct stamped_content *content = &stamp->contents[stamp->content_count++];
    *content = (struct stamped_content){file - 1, .unpacked = true};
    return parse_content(line + 1, content);
}

static bool parse_digests(struct stamp *stamp, const char *text)
{
    const size_t line = sizeof(struct sha256_text);
    if (!text || strlen(text) + 1 != stamp->content_count * line)
        return false;
    for (size_t i = 0; i < stamp->content_count; i++)
        if (!stamp->contents[i].unpacked)
            memcpy(stamp->contents[i].mark.sha256.hex, text + i * line, line - 1);
    return true;
}

bool stamp_read(struct stamp *stamp, const char *path, bool with_record, struct error *error)
{
    const char *const names[] = {RECORD_ATTRIBUTES,
                                 STAMP_ATTRIBUTE,
                                 SELF_MADE_ATTRIBUTE,
                                 "source_sha256",
                                 "pd0nc_version",
                                 PUBLISHED_ATTRIBUTE,
                                 NULL};
    const size_t skipped = with_record ? 0 : COUNT_OF(((const char *[]){RECORD_ATTRIBUTES}));
    const struct attributes *found = &stamp->attributes;
    *stamp = (struct stamp){path};
    if (!archive_peek(path, names + skipped, &stamp->attributes))
        return !(errno == EACCES || errno == EIO || errno == ESTALE || errno == EMFILE ||
                 errno == ENFILE) ||
               FAIL_ERRNO(error, path, "read");
    const char *text = attributes_text(found, STAMP_ATTRIBUTE);
    stamp->version = attributes_find(found, PUBLISHED_ATTRIBUTE)
                         ? NULL
                         : attributes_text(found, "pd0nc_version");
    stamp->self_made = attributes_find(found, SELF_MADE_ATTRIBUTE);
    size_t lines = 1;
    for (const char *at = text; at && *at; at++)
        lines += *at == '\n';
    stamp->files = calloc(lines, sizeof *stamp->files);
    stamp->contents = calloc(lines, sizeof *stamp->contents);
    stamp->lines = strdup(text ? text : "");
    if (!stamp->files || !stamp->contents || !stamp->lines || found->items.failed)
        return FAIL_MEMORY(error);
    char *rest = stamp->lines;
    stamp->recipe = strsep(&rest, "\n");
    bool sound = true;
    while (sound && rest)
        sound = parse_line(stamp, strsep(&rest, "\n"));
    if (!sound || !parse_digests(stamp, attributes_text(found, "source_sha256")))
        stamp->count = 0;
    return true;
}

void stamp_free(struct stamp *stamp)
{
    attributes_free(&stamp->attributes);
    free(stamp->lines);
    free(stamp->files);
    free(stamp->contents);
    *stamp = (struct stamp){0};
}

/* Version 1.0 escaped fewer characters, so the stamped name is escaped again. */
bool stamp_names(const struct stamped_file *stamped, const char *path)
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

bool stamp_write(struct attributes *attributes, const char *recipe,
                 const struct recording *recording, struct error *error)
{
    const struct source *sources = recording->sources;
    struct buffer text = {0};
    bool ok = true;
    buffer_puts(&text, recipe);
    for (size_t i = 0; ok && i < recording->count; i++)
        ok =
            put_source(&text, &sources[i], i == 0 || sources[i].file != sources[i - 1].file, error);
    attributes_take_text(attributes, STAMP_ATTRIBUTE, &text);
    return ok && (!attributes->items.failed || FAIL_MEMORY(error));
}

void stamp_copy(struct attributes *attributes, const struct stamp *stamp, bool self_made)
{
    attributes_set_text(attributes, STAMP_ATTRIBUTE,
                        attributes_text(&stamp->attributes, STAMP_ATTRIBUTE));
    attributes_set_text(attributes, SELF_MADE_ATTRIBUTE, self_made ? "true" : NULL);
}

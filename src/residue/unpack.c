#include "residue/unpack.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/isolate.h"
#include "residue/format.h"
#include "residue/restore.h"
#include "track/fixes.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define HDF5_SIGNATURE "\x89HDF\r\n\x1A\n"
#define STRIP_ROWS 4096
/* The current_reference of format 1 that shows its fixes to have been close enough for a speed. */
#define REFERENCE_WAS_NAVIGATION 2

bool seems_archive(const char *path)
{
    struct stat status;
    char start[sizeof HDF5_SIGNATURE - 1] = {0};
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd >= 0) {
        (void)read_at(fd, start, sizeof start, 0);
        close(fd);
    }
    return memcmp(start, HDF5_SIGNATURE, sizeof start) == 0;
}

/* Format 1 kept no track, only the position that it gave each ensemble. */
static bool take_positions(struct archive_reader *reader, struct buffer *fixes, struct error *error)
{
    static const char *const names[] = {"time", "latitude", "longitude", "current_reference"};
    const struct schema *schema = archive_schema(reader);
    double strip[COUNT_OF(names)][STRIP_ROWS] = {0};
    for (uint64_t first = 0; first < schema->dimensions[0].length; first += STRIP_ROWS) {
        size_t rows = (size_t)LESSER(STRIP_ROWS, schema->dimensions[0].length - first);
        for (size_t k = 0; k < COUNT_OF(names); k++) {
            const struct variable *variable = schema_find(schema, names[k]);
            bool is_series = variable && variable->per_row && !variable->cell_dimension;
            if (!is_series && k < 3)
                return true;
            if (is_series && !archive_read_series(reader, variable, first, rows, strip[k], error))
                return false;
        }
        for (size_t row = 0; row < rows; row++) {
            if (!(fabs(strip[0][row]) < 1e12 && fabs(strip[1][row]) <= 90 &&
                  fabs(strip[2][row]) <= 180))
                continue;
            struct fix fix = {llround(strip[0][row] * TICKS_PER_SECOND), strip[1][row],
                              strip[2][row],
                              .interpolated = strip[3][row] != REFERENCE_WAS_NAVIGATION};
            buffer_append(fixes, &fix, sizeof fix);
        }
    }
    return true;
}

/* The child answers with blobs, each after its size: the sources, the fixes, and then the name,
 * type and value of each global attribute. */
static void put_blob(struct buffer *out, const void *data, size_t size)
{
    recipe_put_number(out, size);
    buffer_append(out, data, size);
}

static void take_blob(struct cursor *cursor, struct buffer *to)
{
    size_t size = (size_t)cursor_number(cursor, SIZE_MAX);
    const uint8_t *bytes = cursor_bytes(cursor, size);
    to->length = 0;
    buffer_append(to, bytes, bytes ? size : 0);
}

static void put_attributes(struct buffer *out, const struct attributes *list)
{
    for (size_t i = 0; i < attributes_count(list); i++) {
        const struct attribute *it = attributes_at(list, i);
        put_blob(out, it->name, strlen(it->name));
        recipe_put_number(out, it->type);
        if (it->text)
            put_blob(out, it->text, strlen(it->text));
        else
            put_blob(out, it->numbers, it->count * sizeof *it->numbers);
    }
}

static void take_attributes(struct cursor *cursor, struct attributes *list)
{
    struct buffer name = {0};
    struct buffer value = {0};
    while (!cursor->bad && cursor->at < cursor->end) {
        take_blob(cursor, &name);
        enum value_type type = (enum value_type)cursor_number(cursor, VALUE_DOUBLE);
        take_blob(cursor, &value);
        if (type == VALUE_TEXT)
            attributes_set_text(list, buffer_text(&name), buffer_text(&value));
        else
            attributes_set_numbers(list, buffer_text(&name), type, (const double *)value.data,
                                   value.length / sizeof(double));
    }
    list->items.failed |= name.failed || value.failed;
    buffer_free(&name);
    buffer_free(&value);
}

static void note_source(void *opaque, const struct restored_source *source)
{
    struct buffer *sources = opaque;
    struct held_source held = {.length = source->log_sha256 ? source->log_size : source->size,
                               .leads = sources->length == 0};
    snprintf(held.name, sizeof held.name, "%s", source->name);
    snprintf(held.encoding, sizeof held.encoding, "%s", source->encoding);
    if (!source->log_sha256)
        snprintf(held.pd0_sha256.hex, sizeof held.pd0_sha256.hex, "%s", source->sha256);
    buffer_append(sources, &held, sizeof held);
}

static bool unpack_here(const void *context, const char *path, struct buffer *answer,
                        struct error *error)
{
    struct unpacked found = {0};
    struct restoration request = *(const struct restoration *)context;
    request.context = &found.sources;
    request.fixes = &found.fixes;
    struct archive_reader *reader = archive_reader_new(path, error);
    const struct schema *schema = reader ? archive_schema(reader) : NULL;
    bool ok = schema && restore_from(reader, &request, error) &&
              (schema->format > 1 || !attributes_find(&schema->globals, "pd0nc_track_sha256") ||
               take_positions(reader, &found.fixes, error));
    if (ok) {
        put_blob(answer, found.sources.data, found.sources.length);
        put_blob(answer, found.fixes.data, found.fixes.length);
        put_attributes(answer, &schema->globals);
        answer->failed |= found.sources.failed || found.fixes.failed;
    }
    archive_reader_free(reader);
    buffer_free(&found.sources);
    buffer_free(&found.fixes);
    return ok;
}

/* The files as they were delivered are known from the attributes, which verification covers. */
static bool describe_sources(struct unpacked *unpacked, const char *path, uint64_t start,
                             struct error *error)
{
    const size_t line = sizeof(struct sha256_text);
    struct held_source *sources = (struct held_source *)unpacked->sources.data;
    size_t count = unpacked->sources.length / sizeof *sources;
    const struct attribute *sizes = attributes_find(&unpacked->globals, "source_sizes");
    const char *digests = attributes_text(&unpacked->globals, "source_sha256");
    if (!sizes || sizes->count != count || !digests || strlen(digests) + 1 != count * line)
        return FAIL(error, DIAG_archive_damaged, "%s: its source_* attributes are damaged", path);
    for (size_t i = 0; i < count; start += sources[i++].length) {
        sources[i].start = start;
        sources[i].size = (uint64_t)fmin(fmax(sizes->numbers[i], 0), 0x1p62);
        memcpy(sources[i].sha256.hex, digests + i * line, line - 1);
        sources[i].path = string_printf("%s(%s)", path, sources[i].name);
        if (!sources[i].path)
            return FAIL_MEMORY(error);
    }
    return true;
}

bool unpack_archive(struct unpacked *unpacked, const char *path, int to, unsigned jobs,
                    struct error *error)
{
    const struct restoration request = {path, .jobs = jobs, .announce = note_source,
                                        .original = true, .copy = &to};
    struct buffer answer = {0};
    struct stat status;
    *unpacked = (struct unpacked){0};
    bool ok = (fstat(to, &status) == 0 || FAIL_ERRNO(error, path, "unpack it")) &&
              call_isolated(unpack_here, &request, path, &answer, error);
    if (ok) {
        struct cursor cursor = {answer.data, answer.data + answer.length};
        take_blob(&cursor, &unpacked->sources);
        take_blob(&cursor, &unpacked->fixes);
        take_attributes(&cursor, &unpacked->globals);
        ok = !(unpacked->sources.failed || unpacked->fixes.failed ||
               unpacked->globals.items.failed) ||
             FAIL_MEMORY(error);
    }
    buffer_free(&answer);
    return ok && describe_sources(unpacked, path, (uint64_t)status.st_size, error);
}

void unpacked_free(struct unpacked *unpacked)
{
    held_sources_free(&unpacked->sources);
    buffer_free(&unpacked->fixes);
    attributes_free(&unpacked->globals);
}

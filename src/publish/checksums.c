#include "publish/checksums.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/text.h"
#include "deployment/fingerprint.h"
#include "residue/format.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define FIRST_VERSION_WITH_CHECKSUMS "1.2"

/* The names of the checks in a line. The file's own line has only SOURCES. */
#define SOURCES "sources"
#define SHAPE "shape"
#define MEANING "meaning"
#define VALUES "values"

/* A fingerprint has no room for 0. */
static uint32_t as_check(uint32_t crc)
{
    return GREATER(crc, 1);
}

static uint32_t check_of_shape(const struct stored_file *file, const struct listed *variable)
{
    char text[ARCHIVE_NAME_SIZE + sizeof " =18446744073709551615"];
    uint32_t crc = variable->type;
    for (size_t axis = 0; axis < variable->rank; axis++) {
        const struct dimension *dimension = &file->dimensions[variable->dimensions[axis]];
        snprintf(text, sizeof text, " %s=%" PRIu64, dimension->name, (uint64_t)dimension->length);
        crc = crc32_add(crc, text, strlen(text));
    }
    return as_check(crc);
}

/* Each centre has its own flags and its own way up, and no recording is at hand to tell them. */
static uint32_t check_of_meaning(const struct listed *variable)
{
    static const char *const own[] = {"flag_values", "flag_masks", "flag_meanings", "positive",
                                      NULL};
    uint32_t crc = recipe_check_attributes(0, &variable->attributes, recipe_variable_attributes);
    return as_check(recipe_check_attributes(crc, &variable->attributes, own));
}

static bool spell(const struct stored_file *file, const struct chunk_store *store,
                  struct buffer *text, struct error *error)
{
    fingerprint_start_line(text, "");
    fingerprint_add(text, SOURCES, as_check(recipe_check_provenance(&file->globals)));
    for (struct listed *it = file->variables; it < file->variables + file->count; it++) {
        uint32_t crc;
        if (!chunk_store_crc(store, it->name, &crc) && !stored_file_crc(file, it, &crc, error))
            return false;
        fingerprint_start_line(text, it->name);
        fingerprint_add(text, SHAPE, check_of_shape(file, it));
        fingerprint_add(text, MEANING, check_of_meaning(it));
        fingerprint_add(text, VALUES, as_check(crc));
    }
    return true;
}

bool checksums_write(const struct safe_file *output, const struct chunk_store *store,
                     struct error *error)
{
    struct stored_file file;
    struct buffer text = {0};
    struct attributes added = {0};
    bool ok =
        stored_file_open(&file, output->temporary, error) && spell(&file, store, &text, error);
    stored_file_close(&file);
    attributes_take_text(&added, CHECKSUMS_ATTRIBUTE, &text);
    ok = ok && (!added.items.failed || FAIL_MEMORY(error)) &&
         chunk_store_add_globals(output, &added, error);
    attributes_free(&added);
    return ok;
}

bool checksums_expected(const struct stored_file *file)
{
    const char *version = attributes_text(&file->globals, "pd0nc_version");
    return attributes_find(&file->globals, CHECKSUMS_ATTRIBUTE) ||
           (version && text_compare_naturally(version, FIRST_VERSION_WITH_CHECKSUMS) >= 0);
}

static bool verify_variable(const struct stored_file *file, const char *name, const char *checks,
                            struct error *error)
{
    struct listed *variable = stored_file_find(file, name);
    uint32_t crc;
    if (!variable)
        return fail_as_altered(file->path, name, "is missing", error);
    if (check_of_shape(file, variable) != fingerprint_find(checks, SHAPE))
        return fail_as_altered(
            file->path, name, "has another type or shape, as after a file is cut or joined", error);
    if (check_of_meaning(variable) != fingerprint_find(checks, MEANING))
        return fail_as_altered(file->path, name,
                               "has other units, scale, missing values, flags or direction", error);
    return stored_file_crc(file, variable, &crc, error) &&
           (as_check(crc) == fingerprint_find(checks, VALUES) ||
            fail_as_altered(file->path, name, "has another value", error));
}

bool checksums_verify(const struct stored_file *file, size_t *variables, struct error *error)
{
    const char *text = attributes_text(&file->globals, CHECKSUMS_ATTRIBUTE);
    const char *line = text ? strchr(text, '\n') : NULL;
    if (!line)
        return fail_as_altered(file->path, CHECKSUMS_ATTRIBUTE, "is missing", error);
    for (*variables = 0; line; line = strchr(line, '\n'), ++*variables) {
        char name[ARCHIVE_NAME_SIZE];
        size_t length = strcspn(++line, ":\n");
        if (line[length] != ':' || length >= sizeof name)
            return fail_as_altered(file->path, CHECKSUMS_ATTRIBUTE, "cannot be read", error);
        snprintf(name, sizeof name, "%.*s", (int)length, line);
        if (!verify_variable(file, name, line + length + 1, error))
            return false;
    }
    return as_check(recipe_check_provenance(&file->globals)) ==
               fingerprint_find(fingerprint_line(text, ""), SOURCES) ||
           fail_as_altered(file->path, "a source_* attribute", "differs", error);
}

#include "deployment/input_archive.h"

#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "deployment/merge_conflicts.h"
#include "metadata/attribute.h"

#include <stdlib.h>
#include <string.h>

#define NAME_BYTES "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

/* The global attributes that a conversion fills in unless the metadata gives them, and how its own
 * text for each starts. */
static const struct {
    const char *name_start, *text_start;
} filled_in[] = {
    {"title", "Recording of a Teledyne RDI "},
    {"instrument", "Teledyne RDI "},
    {"source", "Teledyne RDI "},
    {"processing_level", "Recorded values in physical units"},
    {"date_modified", ""},
    {"date_metadata_modified", ""},
    {"history", ""},
    {"geospatial_", ""},
    {"currents_", ""},
};

/* Format 1 let an attribute's name be a byte too long. */
static void shorten_names(const char *path, struct buffer *json)
{
    const size_t longest = LONGEST_ATTRIBUTE_NAME;
    if (!*buffer_text(json))
        return;
    for (char *at = (char *)json->data + 1; (at = strchr(at, '"')); at++) {
        if (at[-1] == '\\' || strspn(at + 1, NAME_BYTES) != longest + 1 ||
            !text_starts_with(at + longest + 2, "\": "))
            continue;
        diagnose(DIAG_attribute_name_cut, path,
                 "the attribute name '%.40s...' loses its last letter, as readers cannot "
                 "take one so long",
                 at + 1);
        at[longest + 1] = '"';
        at[longest + 2] = ' ';
    }
}

static void put_layer(const struct input_archive *archive, struct buffer *out)
{
    const char *json = attributes_text(&archive->unpacked.globals, "pd0nc_metadata");
    json_as_yaml(json ? json : "{}", out);
    shorten_names(archive->path, out);
}

static bool is_filled_in(const struct attribute *attribute, const struct metadata *said)
{
    const char *text = attribute->text ? attribute->text : "";
    if (strcmp(attribute->name, "platform") == 0)
        return strcmp(text, platform_names[said->facts.platform]) == 0;
    for (size_t i = 0; i < COUNT_OF(filled_in); i++) {
        const char *name = filled_in[i].name_start;
        if (text_ends_with(name, "_") ? text_starts_with(attribute->name, name)
                                      : strcmp(attribute->name, name) == 0)
            return text_starts_with(text, filled_in[i].text_start);
    }
    return false;
}

/* Someone may have corrected or added an attribute with another tool. That holds, unless a later
 * layer gives the attribute anew. */
static void keep_edits(struct metadata *metadata, const struct input_archive *archive,
                       const struct inherited_layer *layer)
{
    const struct attributes *globals = &archive->unpacked.globals;
    struct metadata said;
    struct error ignored;
    bool ok = metadata_load_over(&said, layer, 1, NULL, 0, &ignored);
    for (size_t i = 0; ok && i < attributes_count(globals); i++) {
        const struct attribute *found = attributes_at(globals, i);
        if (attribute_may_be_given(found->name, SCOPE_GLOBAL) && !is_filled_in(found, &said) &&
            attributes_equal(attributes_find(&said.globals, found->name),
                             attributes_find(&metadata->globals, found->name))) {
            /* The JSON is sorted, and the file has the order in which they were typed. */
            attributes_remove(&metadata->globals, found->name);
            attributes_set(&metadata->globals, found);
        }
    }
    metadata_free(&said);
}

static bool inherit_track(struct metadata *metadata, struct recording *recording,
                          struct error *error)
{
    struct deployment_facts *facts = &metadata->facts;
    struct buffer fixes = {0};
    if (!facts->track_inherited)
        return true;
    for (size_t i = 0; i < recording->archive_count; i++) {
        struct buffer *own = &recording->archives[i].unpacked.fixes;
        buffer_append(&fixes, own->data, own->length);
        buffer_free(own);
    }
    if (fixes.length > 0 || fixes.failed) {
        recording->track = track_adopt(&fixes, facts->track_max_gap, error);
        return recording->track;
    }
    diagnose(DIAG_track_not_kept, recording->archives[0].path,
             "its track gave no position, and was not kept; name the file again with -m if "
             "it should");
    buffer_free(&fixes);
    free(facts->track);
    facts->track = NULL;
    return true;
}

bool inherit_metadata(struct metadata *metadata, struct recording *recording,
                      const char *const *paths, size_t count, struct error *error)
{
    size_t archives = recording->archive_count;
    struct inherited_layer *layers = calloc(archives + 1, sizeof *layers);
    bool ok = layers;
    *metadata = (struct metadata){0};
    for (size_t i = 0; ok && i < archives; i++) {
        layers[i].name = recording->archives[i].path;
        put_layer(&recording->archives[i], &layers[i].content);
        ok = !layers[i].content.failed;
    }
    ok = (ok || FAIL_MEMORY(error)) &&
         metadata_load_over(metadata, layers, archives, paths, count, error);
    for (size_t i = 0; ok && archives > 1 && i < archives; i++) {
        struct metadata alone;
        struct error ignored;
        if (metadata_load_over(&alone, &layers[i], 1, paths, count, &ignored))
            ok = merge_conflicts_check(layers[i].name, alone.json, metadata->json, error);
        metadata_free(&alone);
    }
    for (size_t i = archives; ok && i-- > 0;)
        keep_edits(metadata, &recording->archives[i], &layers[i]);
    for (size_t i = 0; layers && i < archives; i++)
        buffer_free(&layers[i].content);
    free(layers);
    return ok && inherit_track(metadata, recording, error);
}

/* `known` starts with a line end, and has one after each line. */
static void add_new_lines(struct buffer *known, const char *text)
{
    size_t before = known->length;
    struct buffer line = {0};
    for (size_t length; text && *text; text += length + (text[length] != '\0')) {
        length = strcspn(text, "\n");
        line.length = 0;
        buffer_printf(&line, "\n%.*s\n", (int)length, text);
        known->failed |= line.failed;
        if (!known->failed && !memmem(known->data, before, line.data, line.length))
            buffer_append(known, line.data + 1, line.length - 1);
    }
    buffer_free(&line);
}

void inherit_history(const struct recording *recording, struct attributes *globals)
{
    struct buffer lines = {0};
    if (recording->archive_count == 0)
        return;
    buffer_put(&lines, '\n');
    for (size_t i = 0; i < recording->archive_count; i++)
        add_new_lines(&lines, attributes_text(&recording->archives[i].unpacked.globals, "history"));
    add_new_lines(&lines, attributes_text(globals, "history"));
    if (lines.length > 2)
        attributes_printf(globals, "history", "%.*s", (int)lines.length - 2,
                          (const char *)lines.data + 1);
    globals->items.failed |= lines.failed;
    buffer_free(&lines);
}

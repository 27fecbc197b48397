#include "deployment/inherited_metadata.h"

#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "deployment/metadata_change.h"
#include "metadata/attribute.h"

#include <stdlib.h>
#include <string.h>

#define NAME_BYTES "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"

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
    const char *json = attributes_text(&archive->unpacked.schema.globals, "pd0nc_metadata");
    json_as_yaml(json ? json : "{}", out);
    shorten_names(archive->path, out);
}

/* The JSON is sorted, and the file has the order in which the attributes were typed. */
static void restore_order(struct attributes *given, const struct attributes *stored,
                          const struct inherited_layer *layer)
{
    struct tree tree;
    struct error ignored;
    bool ok = tree_parse(&tree, &layer->content, layer->name, &ignored);
    for (size_t i = 0; ok && i < attributes_count(stored); i++) {
        const struct attribute *attribute = attributes_at(stored, i);
        const struct attribute *own = attributes_find(given, attribute->name);
        if (node_member(tree.root.value, attribute->name) && own && own->type == attribute->type &&
            !attribute->is_inexact && attributes_equal(own, attribute)) {
            attributes_remove(given, attribute->name);
            attributes_set(given, attribute);
        }
    }
    tree_free(&tree);
}

bool inherit_metadata(struct metadata *metadata, const struct recording *recording,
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
            ok = metadata_change_check_join(layers[i].name, alone.json, metadata->json, error);
        metadata_free(&alone);
    }
    for (size_t i = archives; ok && i-- > 0;)
        restore_order(&metadata->globals, &recording->archives[i].unpacked.schema.globals,
                      &layers[i]);
    for (size_t i = 0; layers && i < archives; i++)
        buffer_free(&layers[i].content);
    free(layers);
    return ok;
}

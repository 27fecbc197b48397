/* Fuzzes a centre's profile, and the uses of one that loads. */
#include "fuzz/fuzz.h"
#include "publish/keys.h"

#include <string.h>

static void use(const struct centre *centre)
{
    struct attributes given = {0};
    struct attributes values = {0};
    struct key_faults faults = {0};
    struct buffer template = {0};
    struct tree tree;
    struct error error;
    for (size_t i = 0; i < centre->key_count; i++)
        attributes_set_text(&given, centre->keys[i].name, centre->keys[i].help);
    keys_take(centre, &given, &values, &faults);
    for (const struct centre_file *file = centre->files; file < centre->files + MOTIONS; file++)
        require(!file->offered ||
                (file_holder(file, variable_held_as("east")) && file->dimensions[EXTENT_TIME]));
    struct template_centre additions = {0};
    keys_for_template(centre, &additions);
    template_write(&(struct template_facts){0}, &additions, &template);
    template_centre_free(&additions);
    require(tree_parse(&tree, &template, "template", &error));
    tree_free(&tree);
    buffer_free(&template);
    key_faults_free(&faults);
    attributes_free(&values);
    attributes_free(&given);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error = {0};
    buffer_append(&text, data, size);
    struct centre *centre = centre_parse(&text, "own.yaml", &error);
    require(centre || (error.fault == FAULT_USAGE && strstr(error.message, "own.yaml")));
    if (centre)
        use(centre);
    centre_free(centre);
    buffer_free(&text);
    return 0;
}

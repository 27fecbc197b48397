/* Fuzzes a centre's profile, and the uses of one that loads; and the checksums of a published file.
 */
#include "fuzz/fuzz.h"
#include "publish/checksums.h"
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

/* The file's one variable is empty, so nothing is read. */
static void take_as_checksums(const char *text)
{
    struct listed variable = {"u", VALUE_FLOAT, .rank = 1};
    struct stored_file file = {"own.nc", .dimensions = {{"time"}}, .variables = &variable,
                               .count = 1};
    struct error error;
    size_t count;
    attributes_set_text(&file.globals, CHECKSUMS_ATTRIBUTE, text);
    require(checksums_verify(&file, &count, &error) ? count > 0
                                                    : error.code == DIAG_archive_altered);
    attributes_free(&file.globals);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct error error = {0};
    buffer_append(&text, data, size);
    take_as_checksums(buffer_text(&text));
    struct centre *centre = centre_parse(&text, "own.yaml", &error);
    require(centre || (error.fault == FAULT_USAGE && strstr(error.message, "own.yaml")));
    if (centre)
        use(centre);
    centre_free(centre);
    buffer_free(&text);
    return 0;
}

/* Fuzzes a centre's profile, and the uses of one that loads; and the checksums of a published file.
 */
#include "publish/profile.h"
#include "fuzz/fuzz.h"
#include "publish/checksums.h"
#include "publish/keys.h"
#include "publish/time_text.h"

#include <string.h>

/* What the writer relies on. */
static void check_variable(const struct centre_file *file, size_t index)
{
    const struct centre_variable *variable = &file->variables[index];
    const struct attribute *fill = attributes_find(&variable->attributes, "_FillValue");
    char text[LONGEST_TIME_TEXT];
    require(variable->holds && variable->parent <= index && variable->factor > 0);
    require(shape_extents(file->shape, variable->holds, variable->part).count <= MOST_EXTENTS);
    if (is_screened(variable) && (variable->part == PART_VALUE || variable->part == PART_ERROR))
        require(fill && !fill->text && type_holds(variable->type, fill->numbers[0]));
    if (variable->keeps_failed)
        require(index + 1 < file->count && variable[1].part == PART_FLAGS);
    require(!has_given_value(variable) || variable->value);
    if (role_of(variable) == AS_TIME_TEXT) {
        require(time_text_length(variable->value) > 0);
        time_text_put(variable->value, 0, text);
    }
}

/* Each names the file, and they come in the order of its lines. */
static void check_mistakes(const struct buffer *mistakes)
{
    const struct mistake *list = (const struct mistake *)mistakes->data;
    size_t count = mistakes->length / sizeof *list;
    require(count > 0 && count <= MOST_MISTAKES);
    for (size_t i = 0; i < count; i++)
        require(list[i].error.fault == FAULT_USAGE && strstr(list[i].error.message, "own.yaml") &&
                (i == 0 || list[i - 1].line <= list[i].line));
}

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
    for (const struct centre_file *file = centre->files; file < centre->files + MOTIONS; file++) {
        require(!file->offered ||
                (file_holder(file, variable_held_as("east")) && file->dimensions[EXTENT_TIME]));
        for (size_t i = 0; i < file->count; i++)
            check_variable(file, i);
    }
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
    struct buffer mistakes = {0};
    buffer_append(&text, data, size);
    take_as_checksums(buffer_text(&text));
    struct centre *centre = centre_parse(&text, "own.yaml", &mistakes);
    if (centre)
        use(centre);
    else
        check_mistakes(&mistakes);
    buffer_free(&mistakes);
    centre_free(centre);
    buffer_free(&text);
    return 0;
}

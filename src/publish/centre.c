#include "publish/centre.h"

#include "base/text.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const grade_names[GRADES + 1] = {"pass", "not_evaluated", "suspect", "missing", "fail"};

/* Only a variable of an archive can be a mask. */
bool has_type_of_variable(const struct centre_variable *variable, const char *attribute)
{
    static const char *const typed[] = {"_FillValue", "missing_value", "valid_min",
                                        "valid_max",  "flag_values",   NULL};
    return text_find(attribute, typed) >= 0 ||
           (row_is_named(variable->holds) && strcmp(attribute, "flag_masks") == 0);
}

bool type_holds(enum value_type type, double number)
{
    if (type == VALUE_TEXT || is_floating(type))
        return type != VALUE_TEXT && fabs(number) <= (double)FLT_MAX;
    double end = ldexp(1, 8 * (int)value_size(type) - 1);
    return number == floor(number) && number >= -end && number < end;
}

const struct centre_variable *file_holder(const struct centre_file *file,
                                          const struct variable_row *holds)
{
    for (size_t i = 0; i < file->count; i++)
        if (file->variables[i].holds == holds)
            return &file->variables[i];
    return NULL;
}

const struct centre_variable *file_in_role(const struct centre_file *file, enum role role)
{
    return file_holder(file, variable_in_role(role));
}

const struct centre_key *centre_find_key(const struct centre *centre, const char *name)
{
    for (size_t i = 0; i < centre->key_count; i++)
        if (strcmp(centre->keys[i].name, name) == 0)
            return &centre->keys[i];
    return NULL;
}

static void file_free(struct centre_file *file)
{
    for (size_t i = 0; i < file->count; i++) {
        free(file->variables[i].name);
        attributes_free(&file->variables[i].attributes);
        buffer_free(&file->variables[i].removed);
    }
    attributes_free(&file->attributes);
}

void centre_free(struct centre *centre)
{
    if (!centre)
        return;
    for (size_t i = 0; i < MOTIONS; i++)
        file_free(&centre->files[i]);
    attributes_free(&centre->defaults);
    named_rows_free(centre->named_rows);
    tree_free(&centre->tree);
    free(centre->keys);
    free(centre->path);
    free(centre);
}

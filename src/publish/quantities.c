#include "publish/quantities.h"

#include "base/text.h"
#include "deployment/values.h"

#include <stdio.h>
#include <stdlib.h>

void named_rows_free(struct named_row *newest)
{
    for (struct named_row *older; newest; newest = older) {
        older = newest->older;
        free(newest);
    }
}

/* The last of that name: of the two that are called `range`, it is the one that can be computed. */
static const struct variable_row *row_called(const char *name)
{
    for (size_t i = variable_row_count; i-- > 0;)
        if (variable_rows[i].name && strcmp(variable_rows[i].name, name) == 0)
            return &variable_rows[i];
    return NULL;
}

/* The row with a word that gives the same values as this one, or NULL. The word for `cell_depth`
 * stands for the file's axis, which those depths need not be. */
static const struct variable_row *with_word(const struct variable_row *row)
{
    if (row->published.holds)
        return row->published.role == AS_LEVEL ? NULL : row;
    for (size_t i = 0; i < variable_row_count; i++)
        if (variable_rows[i].published.of_dives && variable_of_dives(&variable_rows[i]) == row)
            return &variable_rows[i];
    return NULL;
}

static void make_from_field(struct named_row *named, const struct pd0_column *column)
{
    const char *units = column->field->units;
    enum averaging averaging = pd0_field_averaging(column->field);
    named->units[0] = (struct spelt_unit){units, 1};
    named->row = (struct variable_row){
        .dimensions = column->block->axis == PD0_NO_AXIS ? BY_TIME : BY_TIME_AND_CELL,
        .type = value_type_of(column, (struct storage){0}),
        .units = variable_spellings(units),
        .origin = FROM_FIELD,
        .averaging = averaging};
    if (units && !named->row.units)
        named->row.units = named->units;
}

static void make_from_row(struct named_row *named, const struct variable_row *row)
{
    named->row = *row;
    named->row.published.long_name = named->row.published.of_dives = NULL;
    if (row->on_each_axis)
        named->row.applies = NULL;
}

/* The name that a slip may stand for, in `column` if it is a field's; or NULL. */
static const char *meant_by(const char *typed, struct pd0_column *column)
{
    for (size_t i = 0; i < 2 * variable_row_count; i++) {
        const struct variable_row *row = &variable_rows[i % variable_row_count];
        const char *name = i < variable_row_count ? row->published.holds : row->name;
        if (name && text_resembles(typed, name))
            return name;
    }
    return pd0_find_similar_column(typed, column) ? column->name : NULL;
}

static bool is_axis(const char *name)
{
    for (enum pd0_axis axis = PD0_MAIN_AXIS; axis < PD0_AXES; axis++) {
        const char *prefix = pd0_axis_sources[axis].prefix;
        if (text_starts_with(name, prefix) &&
            text_find(name + strlen(prefix), (const char *const[]){"range", "cell", NULL}) >= 0)
            return true;
    }
    return false;
}

static void refuse(const char *name, struct place place, struct error *error)
{
    struct pd0_column column;
    const char *meant = meant_by(name, &column);
    if (text_starts_with(name, "wave_") || text_starts_with(name, "burst_"))
        error_set_at(error, DIAG_bad_profile, place,
                     "'%.80s' is of waves, whose samples and bursts are no ensembles; only an "
                     "archive can hold it",
                     name);
    else if (is_axis(name))
        error_set_at(error, DIAG_bad_profile, place,
                     "'%.80s' is an axis of an archive; a published file has one, 'level'", name);
    else if (meant)
        error_set_at(error, DIAG_unknown_key, place,
                     "nothing is called '%.80s'; did you mean '%s'?", name, meant);
    else
        error_set_at(error, DIAG_unknown_key, place,
                     "nothing is called '%.80s'; 'holds' takes a word such as east, speed, text or "
                     "number, or a variable's name in an archive, which 'ncdump -h' lists",
                     name);
}

const struct variable_row *quantity_named(struct named_row **made, const char *name,
                                          struct place place, struct error *error)
{
    const struct variable_row *row = row_called(name);
    const struct variable_row *known = variable_held_as(name);
    struct pd0_column column;
    if (known || (row && (known = with_word(row))))
        return known;
    for (const struct named_row *named = *made; named; named = named->older)
        if (strcmp(named->name, name) == 0)
            return &named->row;
    if (row ? row->dimensions == BY_CELL : !pd0_find_column(name, &column)) {
        refuse(name, place, error);
        return NULL;
    }
    struct named_row *named = calloc(1, sizeof *named);
    if (!named) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    if (row)
        make_from_row(named, row);
    else
        make_from_field(named, &column);
    snprintf(named->name, sizeof named->name, "%s", name);
    named->row.name = named->row.published.holds = named->name;
    named->row.published.role = AS_MEASUREMENT;
    named->older = *made;
    *made = named;
    return &named->row;
}

/* A float holds any count of 24 bits, and the classic model has no integer of 64. */
enum value_type quantity_type(const struct variable_row *row)
{
    bool has_fractions = row_is_named(row) && row->averaging == BY_MEAN && !row->flags;
    if (row->type == VALUE_I64)
        return VALUE_DOUBLE;
    return has_fractions && !is_floating(row->type) ? VALUE_FLOAT : row->type;
}

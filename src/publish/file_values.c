#include "publish/file_values.h"

#include "publish/time_text.h"

#include <stdlib.h>

#define MOST_VERTICES 4

struct file_values {
    const struct description *description;
    struct row *rows;
    size_t count;
    double *numbers;   /* of one variable */
    void *gathered[2]; /* one column's values, grades, errors or counts; and another's */
    int8_t *grades;    /* of a speed or a direction */
    void *chunk;
};

struct file_values *file_values_new(const struct description *description, size_t most_rows)
{
    const size_t *lengths = description->lengths;
    size_t count = most_rows * GREATER(lengths[EXTENT_LEVEL], MOST_VERTICES);
    size_t letters = GREATER(most_rows * lengths[EXTENT_TIME_TEXT], lengths[EXTENT_TEXT]);
    struct file_values *block = calloc(1, sizeof *block);
    if (!block)
        return NULL;
    *block = (struct file_values){
        description, .numbers = calloc(count, sizeof(double)),
        .gathered = {calloc(count, sizeof(float)), calloc(count, sizeof(float))},
        .grades = calloc(count, 1), .chunk = calloc(GREATER(count * sizeof(double), letters), 1)};
    if (block->numbers && block->gathered[0] && block->gathered[1] && block->grades && block->chunk)
        return block;
    file_values_free(block);
    return NULL;
}

void file_values_free(struct file_values *values)
{
    if (!values)
        return;
    free(values->numbers);
    free(values->gathered[0]);
    free(values->gathered[1]);
    free(values->grades);
    free(values->chunk);
    free(values);
}

/* What has no column */

static double level_of(const struct description *description, enum role role, uint32_t index)
{
    const struct publish_plan *plan = description->plan;
    const struct pd0_axis_survey *axis = &plan->layout.survey->axes[PD0_MAIN_AXIS];
    if (plan->gridded)
        return grid_depth(&plan->grid, description->first_level + index);
    double distance = plan->first_cell + (double)(axis->length.most * index) / 100;
    double height = description->statistics->facing_up ? distance : -distance;
    if (role == AS_LEVEL_DEPTH)
        return description->mean_depth - height;
    return shape_of(plan->file)->cells->is_height ? height : distance;
}

static double number_of(const struct description *description,
                        const struct centre_variable *variable, const struct row *row)
{
    const struct publish_plan *plan = description->plan;
    if (variable->part == PART_FLAGS)
        return plan->publication->centre->flags[GRADE_NOT_EVALUATED];
    switch (role_of(variable)) {
    case AS_REFUSAL:
        return ((const int8_t *)dives_at(&plan->layout.currents.dives,
                                         (size_t)row->number))[variable->holds->member];
    case AS_TIME:
        return (row_time(row) - (double)variable->epoch) / variable->factor;
    case AS_ORDER:
        return row_time(row) / TICKS_PER_SECOND;
    case AS_LATITUDE:
        return row->latitude;
    case AS_LONGITUDE:
        return row->longitude;
    case AS_PROFILE_NUMBER:
        return (double)row->number;
    case AS_NOMINAL_DEPTH:
        return plan->nominal_depth;
    case AS_NUMBER:
        return attributes_find(&description->given, variable->name)->numbers[0];
    default:
        return 0;
    }
}

/* Returns how many numbers that makes. On a trajectory every row has the levels. */
static size_t put_numbers(const struct file_values *block, const struct centre_variable *variable)
{
    const struct description *description = block->description;
    const size_t *lengths = description->lengths;
    struct row *row = block->rows;
    double *to = block->numbers;
    for (size_t left = block->count; left > 0; left--, row = row_after(row)) {
        const int64_t corners[MOST_VERTICES] = {row->start, row->end, row->end, row->start};
        if (has_levels(variable->holds))
            for (uint32_t i = 0; i < lengths[EXTENT_LEVEL]; i++)
                *to++ = level_of(description, role_of(variable), i);
        else if (variable->part == PART_BOUNDS)
            for (size_t i = 0; i < LESSER(lengths[EXTENT_VERTICES], MOST_VERTICES); i++)
                *to++ = (double)(corners[i] - variable->epoch) / variable->factor;
        else
            *to++ = number_of(description, variable, row);
    }
    return (size_t)(to - block->numbers);
}

/* From `numbers` to the chunk. Returns `count`. */
static size_t narrow_numbers(const struct file_values *block, size_t count, enum value_type type)
{
    const double *numbers = block->numbers;
    for (size_t i = 0; type == VALUE_FLOAT && i < count; i++)
        ((float *)block->chunk)[i] = (float)numbers[i];
    for (size_t i = 0; type == VALUE_I32 && i < count; i++)
        ((int32_t *)block->chunk)[i] = (int32_t)numbers[i];
    for (size_t i = 0; type == VALUE_I16 && i < count; i++)
        ((int16_t *)block->chunk)[i] = (int16_t)numbers[i];
    for (size_t i = 0; type == VALUE_I8 && i < count; i++)
        ((int8_t *)block->chunk)[i] = (int8_t)numbers[i];
    if (type == VALUE_DOUBLE)
        memcpy(block->chunk, numbers, count * sizeof *numbers);
    return count;
}

/* NULs fill up a text that is shorter than its dimension. */
static size_t put_texts(const struct file_values *block, const struct centre_variable *variable)
{
    const struct description *description = block->description;
    const char *given = attributes_text(&description->given, variable->name);
    size_t length = description->lengths[given ? EXTENT_TEXT : EXTENT_TIME_TEXT];
    struct row *row = block->rows;
    char *to = memset(block->chunk, 0, block->count * length);
    for (size_t i = 0; i < block->count; i++, row = row_after(row), to += length) {
        if (given)
            memcpy(to, given, strnlen(given, length));
        else
            time_text_put(variable->value, (int64_t)floor(row_time(row)), to);
    }
    return block->count * length;
}

/* What has a column */

static const void *part_of(struct column column, enum variable_part part)
{
    const void *const parts[PARTS] = {[PART_VALUE] = column.values,
                                      [PART_FLAGS] = column.grades,
                                      [PART_COUNT] = column.counts,
                                      [PART_ERROR] = column.errors};
    return parts[part];
}

static void put_missing(enum variable_part part, void *to, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (part == PART_FLAGS)
            ((int8_t *)to)[i] = GRADE_MISSING;
        else if (part == PART_COUNT)
            ((int32_t *)to)[i] = 0;
        else
            ((float *)to)[i] = NAN;
    }
}

/* Puts one part of a column of every row on the file's axis. Returns how many values that makes. */
static size_t gather(const struct file_values *block, size_t column, enum variable_part part,
                     uint8_t *to)
{
    const struct description *description = block->description;
    const struct row_format format = plan_spooled_format(description->plan);
    size_t size = part == PART_FLAGS ? sizeof(int8_t) : sizeof(float);
    size_t length = column_length(&format, column, description->lengths[EXTENT_LEVEL]);
    bool shifts = column < format.profiles && description->plan->gridded;
    size_t origin = shifts ? description->first_level : 0;
    struct row *row = block->rows;
    if (shifts)
        put_missing(part, to, block->count * length);
    for (size_t i = 0; i < block->count; i++, row = row_after(row), to += length * size) {
        const uint8_t *from = part_of(row_column(&format, row, column), part);
        size_t own = shifts ? row->first : 0;
        size_t start = GREATER(origin, own);
        size_t end = LESSER(origin + length, own + column_length(&format, column, row->levels));
        if (start < end)
            memcpy(to + (start - origin) * size, from + (start - own) * size, (end - start) * size);
    }
    return block->count * length;
}

VECTORISED static void grades_to_flags(const int8_t *restrict grades, size_t count,
                                       const double flags[GRADES], int8_t *restrict to)
{
    int8_t own[GRADES];
    for (size_t grade = 0; grade < GRADES; grade++)
        own[grade] = (int8_t)flags[grade];
    for (size_t i = 0; i < count; i++) {
        int flag = 0;
        for (int grade = 0; grade < GRADES; grade++)
            flag |= -(grades[i] == grade) & own[grade];
        to[i] = (int8_t)flag;
    }
}

static double fill_of(const struct centre_variable *variable)
{
    return attributes_find(&variable->attributes, "_FillValue")->numbers[0];
}

/* In the variable's units, with its fill value. */
VECTORISED static void scale_to_floats(const float *restrict values, size_t count, double factor,
                                       float fill, float *restrict to)
{
    for (size_t i = 0; i < count; i++) {
        float value = (float)((double)values[i] * factor);
        to[i] = isnan(value) ? fill : value;
    }
}

/* From the first that were gathered to the chunk. Returns `count`. */
static size_t put_scaled(const struct file_values *block, const struct centre_variable *variable,
                         size_t count)
{
    const float *values = block->gathered[0];
    double fill = fill_of(variable);
    if (variable->type == VALUE_FLOAT) {
        scale_to_floats(values, count, variable->factor, (float)fill, block->chunk);
        return count;
    }
    for (size_t i = 0; i < count; i++)
        block->numbers[i] = isnan(values[i]) ? fill : (double)values[i] * variable->factor;
    return narrow_numbers(block, count, variable->type);
}

/* The mean of floats has no more digits than they had. */
static size_t put_series(const struct file_values *block, const struct centre_variable *variable,
                         size_t column)
{
    const struct publish_plan *plan = block->description->plan;
    const struct row_format format = plan_spooled_format(plan);
    bool of_floats = plan->sources[column].binding.type == VALUE_FLOAT;
    bool is_clock = holds_clock(variable);
    double fill = fill_of(variable);
    struct row *row = block->rows;
    for (size_t i = 0; i < block->count; i++, row = row_after(row)) {
        double value = *row_column(&format, row, column).number;
        value = of_floats ? (double)(float)value : value;
        value = is_clock ? (value - (double)variable->epoch / TICKS_PER_SECOND) /
                               (variable->factor / TICKS_PER_SECOND)
                         : value * variable->factor;
        block->numbers[i] = isnan(value) ? fill : value;
    }
    return narrow_numbers(block, block->count, variable->type);
}

static size_t put_mode(const struct file_values *block, const struct centre_variable *variable,
                       size_t column)
{
    const struct description *description = block->description;
    const char *mode = attributes_text(&description->variables[variable->parent], MODE_ATTRIBUTE);
    size_t count = block->count * column_length(&description->plan->format, column,
                                                description->lengths[EXTENT_LEVEL]);
    memset(block->chunk, *(mode && *mode ? mode : MIXED_MODE), count);
    return count;
}

/* A speed or a direction has the worse of its components' grades, and a valid range of its own. It
 * leaves the values as the first that were gathered, and returns how many they are. */
static size_t gather_polar(const struct file_values *block, const struct centre_variable *variable)
{
    const struct publish_plan *plan = block->description->plan;
    const struct variable_plan *own = plan_of(plan, variable);
    size_t count = gather(block, own->column, PART_FLAGS, (uint8_t *)block->grades);
    const int8_t *other = block->gathered[1];
    gather(block, own->north_column, PART_FLAGS, block->gathered[1]);
    for (size_t i = 0; i < count; i++)
        block->grades[i] = (int8_t)GREATER(block->grades[i], other[i]);
    gather(block, own->column, PART_VALUE, block->gathered[0]);
    gather(block, own->north_column, PART_VALUE, block->gathered[1]);
    for (size_t i = 0; i < count; i++) {
        float *value = (float *)block->gathered[0] + i;
        double east = (double)*value;
        double north = (double)((const float *)block->gathered[1])[i];
        if (isnan(east + north))
            *value = NAN;
        else
            *value = (float)(role_of(variable) == AS_SPEED ? hypot(east, north)
                                                           : bearing_of(east, north));
        if (*value < (float)own->least || *value > (float)own->most) {
            block->grades[i] = GRADE_FAIL;
            *value = plan->rules[own->column].keeps_failed ? *value : NAN;
        }
    }
    return count;
}

static size_t put_counts(const struct file_values *block, const struct variable_plan *own)
{
    int32_t *counts = block->chunk;
    const int32_t *others = block->gathered[1];
    size_t count = gather(block, own->column, PART_COUNT, block->chunk);
    if (own->north_column == NO_COLUMN)
        return count;
    gather(block, own->north_column, PART_COUNT, block->gathered[1]);
    for (size_t i = 0; i < count; i++)
        counts[i] = LESSER(counts[i], others[i]);
    return count;
}

/* Fills the chunk, and returns how many values it got. */
static size_t fill_chunk(const struct file_values *block, const struct centre_variable *variable)
{
    const struct publish_plan *plan = block->description->plan;
    const struct variable_plan *own = plan_of(plan, variable);
    bool polar = own->north_column != NO_COLUMN;
    if (own->column == NO_COLUMN)
        return variable->type == VALUE_TEXT
                   ? put_texts(block, variable)
                   : narrow_numbers(block, put_numbers(block, variable), variable->type);
    if (variable->part == PART_MODE)
        return put_mode(block, variable, own->column);
    if (variable->part == PART_COUNT)
        return put_counts(block, own);
    if (variable->part == PART_VALUE && own->column >= plan->format.profiles)
        return put_series(block, variable, own->column);
    size_t count = polar ? gather_polar(block, variable)
                         : gather(block, own->column, variable->part, block->gathered[0]);
    if (variable->part != PART_FLAGS)
        return put_scaled(block, variable, count);
    grades_to_flags(polar ? block->grades : block->gathered[0], count,
                    plan->publication->centre->flags, block->chunk);
    return count;
}

void *file_values_of(struct file_values *values, const struct centre_variable *variable,
                     struct row *rows, size_t count, size_t *length)
{
    values->rows = rows;
    values->count = count;
    *length = fill_chunk(values, variable);
    return values->chunk;
}

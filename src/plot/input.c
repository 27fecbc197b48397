#include "plot/input.h"

#include "archive/stored_schema.h"
#include "base/interrupt.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MOST_SLAB_ROWS (16 * KIB)
#define MOST_SLAB_VALUES (256 * KIB)
/* Above any time or measurement, and below NetCDF's default fill for floats. */
#define LARGEST_VALUE 1e12

static void size_slabs(struct input *input)
{
    input->rows = input->schema.dimensions[0].length;
    input->most_cells = 1;
    for (size_t i = 1; i < input->schema.dimension_count; i++)
        input->most_cells = GREATER(input->most_cells, input->schema.dimensions[i].length);
    size_t most = LESSER(MOST_SLAB_ROWS, MOST_SLAB_VALUES / input->most_cells);
    input->slab_rows = LESSER(most, input->rows);

    for (size_t i = 0; i < input->schema.count; i++) {
        const struct variable *variable = input->schema.variables[i];
        size_t chunk = catalogue_find(&input->catalogue, variable->name)->chunk[0];
        if (variable->per_row && variable->cell_dimension && chunk > 0 &&
            chunk <= input->slab_rows) {
            input->slab_rows -= input->slab_rows % chunk;
            return;
        }
    }
}

bool input_open(struct input *input, const char *path, struct error *error)
{
    *input = (struct input){.path = path};
    if (!catalogue_open(&input->catalogue, path, error) ||
        !stored_schema(&input->catalogue, &input->schema, error))
        return false;
    size_slabs(input);
    return true;
}

void input_close(struct input *input)
{
    catalogue_close(&input->catalogue);
    schema_free(&input->schema);
}

const struct variable *input_series(const struct input *input, const char *name)
{
    const struct variable *variable = schema_find(&input->schema, name);
    return variable && !variable->cell_dimension ? variable : NULL;
}

const struct variable *input_range(const struct input *input, const char *prefix)
{
    char name[ARCHIVE_NAME_SIZE];
    snprintf(name, sizeof name, "%srange", prefix);
    const struct variable *variable = schema_find(&input->schema, name);
    return variable && variable->cell_dimension ? variable : NULL;
}

const struct variable *input_cells(const struct input *input, const struct variable *range,
                                   const char *name)
{
    const struct variable *variable = schema_find(&input->schema, name);
    bool fits = variable && range && variable->cell_dimension == range->cell_dimension;
    return fits && variable->per_row ? variable : NULL;
}

bool input_next(struct input *input, struct slab *slab)
{
    slab->first += slab->count;
    slab->count = LESSER(input->slab_rows, input->rows - slab->first);
    return !input->error.fault && interrupt_check(&input->error) && slab->count > 0;
}

bool input_check(const struct input *input, struct error *error)
{
    if (input->error.fault)
        *error = input->error;
    return !input->error.fault;
}

static bool fetch(struct input *input, const struct variable *variable, struct slab slab,
                  double *values)
{
    const struct slice rows = {0, slab.first, slab.count};
    return catalogue_read(&input->catalogue, catalogue_find(&input->catalogue, variable->name),
                          variable->per_row ? &rows : NULL, VALUE_DOUBLE, values, &input->error);
}

static void unpack(const struct variable *variable, double *values, size_t count)
{
    double fill = attribute_number(&variable->attributes, "_FillValue", NAN);
    double scale = attribute_number(&variable->attributes, "scale_factor", 1);
    double offset = attribute_number(&variable->attributes, "add_offset", 0);
    for (size_t i = 0; i < count; i++) {
        double value = values[i] * scale + offset;
        bool valid = values[i] != fill && fabs(value) < LARGEST_VALUE;
        values[i] = valid ? value : NAN;
    }
}

void input_read(struct input *input, const struct variable *variable, struct slab slab,
                double *values)
{
    size_t cells = variable ? schema_cells(&input->schema, variable) : 1;
    size_t total = slab.count * cells;
    if (!variable || input->error.fault || !fetch(input, variable, slab, values)) {
        for (size_t i = 0; i < total; i++)
            values[i] = NAN;
        return;
    }
    unpack(variable, values, variable->per_row ? total : cells);
    for (size_t row = 1; !variable->per_row && row < slab.count; row++)
        memcpy(values + row * cells, values, cells * sizeof *values);
}

bool has_text(const struct variable *variable, const char *attribute, const char *text)
{
    const char *found = variable ? attributes_text(&variable->attributes, attribute) : NULL;
    return found && strcmp(found, text) == 0;
}

bool is_measured(const struct variable *variable)
{
    return variable && !has_text(variable, "coverage_content_type", "referenceInformation");
}

double attribute_number(const struct attributes *list, const char *name, double otherwise)
{
    const struct attribute *attribute = attributes_find(list, name);
    return attribute && attribute->count > 0 && !attribute->text ? attribute->numbers[0]
                                                                 : otherwise;
}

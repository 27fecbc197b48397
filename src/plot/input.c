#include "plot/input.h"

#include "base/interrupt.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MOST_SLAB_ROWS (16 * KIB)
#define MOST_SLAB_VALUES (256 * KIB)
/* Above any time or measurement, and below NetCDF's default fill for floats. */
#define LARGEST_VALUE 1e12

static struct origin_in_file origin_of(const struct input *input, const struct variable *variable)
{
    size_t place = 0;
    while (input->view.schema.variables[place] != variable)
        place++;
    return ((const struct origin_in_file *)input->view.origins.data)[place];
}

static void size_slabs(struct input *input)
{
    input->rows = input->view.schema.dimensions[0].length;
    input->most_cells = 1;
    for (size_t i = 1; i < input->view.schema.dimension_count; i++)
        input->most_cells = GREATER(input->most_cells, input->view.schema.dimensions[i].length);
    size_t most = LESSER(MOST_SLAB_ROWS, MOST_SLAB_VALUES / input->most_cells);
    input->slab_rows = LESSER(most, input->rows);

    for (size_t i = 0; i < input->view.schema.count; i++) {
        const struct variable *variable = input->view.schema.variables[i];
        struct origin_in_file origin = origin_of(input, variable);
        size_t chunk = variable->per_row ? origin.listed->chunk[origin.row_axis] : 0;
        if (variable->cell_dimension && chunk > 0 && chunk <= input->slab_rows) {
            input->slab_rows -= input->slab_rows % chunk;
            return;
        }
    }
}

bool input_open(struct input *input, const char *path, struct error *error)
{
    *input = (struct input){.path = path};
    if (!catalogue_open(&input->catalogue, path, error) ||
        !view_make(&input->view, &input->catalogue, error))
        return false;
    size_slabs(input);
    return true;
}

void input_close(struct input *input)
{
    catalogue_close(&input->catalogue);
    view_free(&input->view);
}

const struct variable *input_series(const struct input *input, const char *name)
{
    const struct variable *variable = schema_find(&input->view.schema, name);
    return variable && !variable->cell_dimension ? variable : NULL;
}

const struct variable *input_range(const struct input *input, const char *prefix)
{
    char name[ARCHIVE_NAME_SIZE];
    snprintf(name, sizeof name, "%srange", prefix);
    const struct variable *variable = schema_find(&input->view.schema, name);
    return variable && variable->cell_dimension ? variable : NULL;
}

const struct variable *input_cells(const struct input *input, const struct variable *range,
                                   const char *name)
{
    const struct variable *variable = schema_find(&input->view.schema, name);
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
    const struct origin_in_file origin = origin_of(input, variable);
    const struct slice rows = {origin.row_axis, slab.first, slab.count};
    return catalogue_read(&input->catalogue, origin.listed, variable->per_row ? &rows : NULL,
                          VALUE_DOUBLE, values, &input->error);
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

/* A centre may have flags of its own, which this attribute lists in the order of QARTOD's. */
static void translate_flags(const struct variable *variable, double *values, size_t count)
{
    static const double qartod[] = {FLAG_PASS, 2, 3, FLAG_FAIL, FLAG_MISSING};
    const struct attribute *own = attributes_find(&variable->attributes, "pd0nc_flags");
    for (size_t i = 0; own && own->count == COUNT_OF(qartod) && i < count; i++) {
        size_t place = 0;
        while (place + 1 < own->count && own->numbers[place] != values[i])
            place++;
        values[i] = qartod[place];
    }
}

void input_read(struct input *input, const struct variable *variable, struct slab slab,
                double *values)
{
    size_t cells = variable ? schema_cells(&input->view.schema, variable) : 1;
    size_t total = slab.count * cells;
    if (!variable || input->error.fault || !fetch(input, variable, slab, values)) {
        for (size_t i = 0; i < total; i++)
            values[i] = NAN;
        return;
    }
    unpack(variable, values, variable->per_row ? total : cells);
    translate_flags(variable, values, variable->per_row ? total : cells);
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

const char *north_remark(const struct variable *variable)
{
    if (has_text(variable, "north_reference", "true"))
        return ", by true north";
    return has_text(variable, "north_reference", "magnetic") ? ", by magnetic north" : "";
}

#include "deployment/layout.h"

#include "base/log.h"
#include "deployment/currents_input.h"
#include "deployment/field_attributes.h"
#include "deployment/values.h"

#include <stdio.h>

/* A batch is the unit of memory, of threading and of chunking. */
#define BATCH_BYTES (4 * MIB)
#define MOST_BATCH_BYTES (24 * MIB) /* were every frame as long as the longest */
#define MOST_BATCH_CELLS (256 * KIB)
#define MOST_BATCH_ROWS (16 * KIB)
#define MOST_OTHER_ROWS (32 * KIB) /* which have fewer variables */

static size_t add_batched(struct schema *schema, const char *name, uint64_t length,
                          size_t most_rows)
{
    size_t place = schema_add_dimension(schema, name, (size_t)length);
    struct dimension *dimension = &schema->dimensions[place];
    dimension->batch_rows = most_rows;
    /* Batches of equal length leave the least padding in the last. */
    if (length > 0)
        dimension->batch_rows = (size_t)((length - 1) / dimension_batches(dimension) + 1);
    return place;
}

size_t layout_add_rows(struct layout *layout, const char *name, uint64_t length, size_t cells)
{
    return add_batched(&layout->schema, name, length,
                       LESSER(MOST_BATCH_CELLS / GREATER(cells, 1), MOST_OTHER_ROWS));
}

static void add_ensembles(struct layout *layout)
{
    const struct pd0_survey *survey = layout->survey;
    bool has_time = recording_has_time_axis(&layout->deployment->recording);
    size_t rows = 1;
    layout->most_cells = layout->usual_frame = 1;
    for (size_t axis = 0; axis < PD0_AXES; axis++)
        layout->most_cells = GREATER(layout->most_cells, survey->axes[axis].cells);
    if (survey->ensembles > 0) {
        layout->usual_frame = (size_t)(survey->ensemble_bytes / survey->ensembles);
        rows = LESSER(BATCH_BYTES / layout->usual_frame, MOST_BATCH_BYTES / survey->longest_frame);
        rows = LESSER(rows, LESSER(MOST_BATCH_CELLS / layout->most_cells, MOST_BATCH_ROWS));
    }
    add_batched(&layout->schema, has_time ? "time" : "ensemble", survey->ensembles, rows);
}

static void add_axes(struct layout *layout)
{
    for (enum pd0_axis axis = PD0_MAIN_AXIS; axis < PD0_AXES; axis++) {
        const struct pd0_axis_survey *found = &layout->survey->axes[axis];
        char name[ARCHIVE_NAME_SIZE];
        if (found->cells == 0)
            continue;
        snprintf(name, sizeof name, "%s%s", pd0_axis_sources[axis].prefix,
                 found->steady ? "range" : "cell");
        layout->cell_dimensions[axis] = schema_add_dimension(&layout->schema, name, found->cells);
    }
}

static void add_dive_dimensions(struct layout *layout)
{
    const struct dives *dives = &layout->currents.dives;
    if (dives_count(dives) == 0)
        return;
    layout->dive_dimension =
        layout_add_rows(layout, DIVE_DIMENSION, dives_count(dives), dives->depths);
    layout->dive_depth_dimension =
        schema_add_dimension(&layout->schema, DIVE_DEPTH_DIMENSION, dives->depths);
}

static struct binding binding_on(const struct layout *layout, enum pd0_axis axis,
                                 enum value_type type)
{
    return (struct binding){
        layout->deployment, &layout->currents, .type = type, .axis = axis,
        .cells = layout->cell_dimensions[axis] ? layout->survey->axes[axis].cells : 1};
}

struct variable *layout_add(struct layout *layout, const char *name, const struct binding *binding)
{
    struct variable *variable = schema_add(&layout->schema, name, binding->type);
    variable->cell_dimension = layout->cell_dimensions[binding->axis];
    /* Shuffling helps where high bytes repeat, and hurts floats that stand for a few counts. */
    variable->shuffle = value_size(binding->type) > 1 &&
                        (binding->type != VALUE_FLOAT || binding_is_output(binding));
    buffer_append(&layout->bindings, binding, sizeof *binding);
    return variable;
}

const struct binding *layout_find(const struct layout *layout, const char *name)
{
    for (size_t i = 0; name && !layout->bindings.failed && i < layout->schema.count; i++)
        if (strcmp(layout->schema.variables[i]->name, name) == 0)
            return layout_binding(layout, i);
    return NULL;
}

double layout_constant(const struct layout *layout, const char *name)
{
    const struct binding *binding = layout_find(layout, name);
    int64_t count;
    return binding && binding->constant &&
                   pd0_survey_constant(layout->survey, binding->column, &count)
               ? pd0_column_value(binding->column, count)
               : (double)NAN;
}

static bool bind_on_axis(const struct layout *layout, const struct variable_row *row,
                         enum pd0_axis axis, struct binding *binding)
{
    const char *field = row->origin == FROM_FIELD ? row->name : row->needs;
    *binding = binding_on(layout, row->dimensions & BY_CELL ? axis : PD0_NO_AXIS, row->type);
    binding->row = row;
    binding->column =
        field ? pd0_column_named(&layout->deployment->recording.columns, field) : NULL;
    if (row->dimensions & BY_DIVE_DEPTH)
        binding->cells = layout->currents.dives.depths;
    if (row->origin == FROM_DIVES)
        return dives_count(&layout->currents.dives) > 0;
    if (row->origin == FROM_CURRENTS)
        return layout->currents.row_sizes[row->output] > 0;
    /* A file has a time even if no ensemble has a clock. */
    bool has_source = !field || variable_is_coordinate(row) || layout_find(layout, field) ||
                      (binding->column && pd0_survey_has(layout->survey, binding->column));
    return has_source && (!(row->dimensions & BY_CELL) || layout->cell_dimensions[axis]) &&
           (!row->applies || row->applies(binding));
}

bool layout_bind(const struct layout *layout, const struct variable_row *row,
                 struct binding *binding)
{
    return bind_on_axis(layout, row, PD0_MAIN_AXIS, binding);
}

static void add_row(struct layout *layout, const struct variable_row *row, enum pd0_axis axis)
{
    struct binding binding;
    char name[ARCHIVE_NAME_SIZE];
    /* Without ensembles, there can only be a position from the metadata. */
    bool needs_ensembles = !variable_is_coordinate(row) || row->origin == FROM_FIELD;
    if (!row->long_name || (needs_ensembles && layout->survey->ensembles == 0) ||
        !bind_on_axis(layout, row, axis, &binding))
        return;
    snprintf(name, sizeof name, "%s%s", pd0_axis_sources[axis].prefix, row->name);
    struct variable *variable = layout_add(layout, name, &binding);
    if (row->dimensions & BY_DIVE)
        variable->row_dimension = layout->dive_dimension;
    if (row->dimensions & BY_DIVE_DEPTH)
        variable->cell_dimension = layout->dive_depth_dimension;
    variable_describe(&binding, variable);
}

/* Neighbours in the table that every axis has are added axis by axis. */
static void add_rows(struct layout *layout)
{
    for (size_t first = 0, end; first < variable_row_count; first = end) {
        bool each = variable_rows[first].on_each_axis;
        for (end = first + 1; each && end < variable_row_count && variable_rows[end].on_each_axis;)
            end++;
        for (enum pd0_axis axis = PD0_MAIN_AXIS; axis < (each ? PD0_AXES : PD0_MAIN_AXIS + 1);
             axis++)
            for (size_t i = first; i < end; i++)
                add_row(layout, &variable_rows[i], axis);
    }
}

static void add_field(struct layout *layout, const struct pd0_column *column, bool pack)
{
    const struct pd0_survey *survey = layout->survey;
    bool is_series = column->block->axis == PD0_NO_AXIS;
    bool complete = pd0_survey_is_complete(survey, column);
    enum value_type type = value_type_of(
        column,
        (struct storage){pack, complete, is_series && pd0_survey_uses_top_bit(survey, column)});
    struct binding binding = binding_on(layout, column->block->axis, type);
    int64_t count = 0;
    binding.column = column;
    binding.constant = complete && is_series && pd0_survey_constant(survey, column, &count);
    bool scalar = binding.constant && column->field->role == PD0_SETTING;
    struct variable *variable = layout_add(layout, column->name, &binding);
    variable->per_row = !scalar;
    /* ncview complains of a 64-bit fill value, so that is given only where it is needed. */
    bool never_missing =
        type == VALUE_U8 || (type == VALUE_I64 && complete && column->field->bad == PD0_BAD_NEVER &&
                             column->field->guard == PD0_UNGUARDED);
    if (scalar ? count == PD0_NO_COUNT : !never_missing)
        attributes_set_number(&variable->attributes, "_FillValue", type, fill_value(type));
    field_describe(&binding, variable);
    if (scalar) {
        double room[1];
        series_to_values(column, type, &count, 1, room);
        buffer_append(&variable->values, room, value_size(type));
    }
}

/* Viewers list variables in the file's order, so what people look for comes first. */
enum prominence { PROFILES, MEASUREMENTS, ENGINEERING, SETTINGS, PROMINENCES };

static enum prominence prominence_of(const struct pd0_column *column)
{
    if (column->block->axis != PD0_NO_AXIS)
        return PROFILES;
    if (column->field->role == PD0_MEASUREMENT)
        return MEASUREMENTS;
    return column->field->role == PD0_SETTING ? SETTINGS : ENGINEERING;
}

static void add_fields(struct layout *layout, bool pack)
{
    const struct pd0_columns *columns = &layout->deployment->recording.columns;
    for (enum prominence prominence = 0; prominence < PROMINENCES; prominence++) {
        for (size_t i = 0; i < columns->count; i++) {
            const struct pd0_column *column = &columns->list[i];
            if (prominence_of(column) == prominence && pd0_survey_has(layout->survey, column) &&
                !schema_find(&layout->schema, column->name))
                add_field(layout, column, pack);
        }
    }
}

static bool is_auxiliary_of(const struct schema *schema, const struct variable *coordinate,
                            const struct variable *data)
{
    for (size_t i = 0; i < schema->dimension_count; i++)
        if (strcmp(schema->dimensions[i].name, coordinate->name) == 0)
            return false;
    return !coordinate->cell_dimension || coordinate->cell_dimension == data->cell_dimension;
}

/* Gives each of the other variables the list of its auxiliary coordinates. */
static void link_coordinates(const struct layout *layout)
{
    const struct schema *schema = &layout->schema;
    size_t first = 0;
    while (first < schema->count && layout_binding(layout, first)->row &&
           variable_is_coordinate(layout_binding(layout, first)->row))
        first++;
    for (size_t i = first; i < schema->count; i++)
        for (size_t k = 0; schema->variables[i]->per_row && k < first; k++)
            if (is_auxiliary_of(schema, schema->variables[k], schema->variables[i]))
                attributes_extend(&schema->variables[i]->attributes, "coordinates", " ",
                                  schema->variables[k]->name);
}

static bool plan_no_currents(struct currents_plan *plan, struct error *error)
{
    plan->absence = plan->checks.absence = "the recording holds waves samples alone";
    attributes_set_text(&plan->globals, "currents_absent", plan->absence);
    diagnose(DIAG_no_currents, NULL, "%s, so it gives no currents", plan->absence);
    return !plan->globals.items.failed || FAIL_MEMORY(error);
}

static bool plan_currents(struct layout *layout, struct layout_options asked, struct error *error)
{
    if (layout->survey->ensembles == 0)
        return plan_no_currents(&layout->currents, error);
    const struct metadata *metadata = &layout->deployment->metadata;
    const struct recording_view view = recording_view_of(&layout->deployment->recording);
    struct currents_options options =
        currents_options_of(&metadata->facts, &metadata->qc, layout->survey);
    struct corrections *corrections = &options.corrections;
    options.dives_only = layout->deployment->recording.dives_only;
    options.accepted = metadata->publishing.accepted;
    if (asked.true_north && corrections->igrf == IGRF_NEVER)
        corrections->igrf = IGRF_IF_MAGNETIC;
    if (asked.find_period && corrections->find_start == FIND_NEVER)
        corrections->find_start = FIND_QUIETLY;
    if (asked.find_period && corrections->find_end == FIND_NEVER)
        corrections->find_end = FIND_QUIETLY;
    vessel_logs_warn_of_currents(layout->deployment->recording.logs);
    return currents_plan_make(&layout->currents, &options, &view, error);
}

bool layout_plan(struct layout *layout, struct deployment *deployment,
                 struct layout_options options, struct error *error)
{
    *layout = (struct layout){deployment, &deployment->recording.survey, .pack = options.pack};
    if (options.currents && !plan_currents(layout, options, error))
        return false;
    deployment->recording.checks = layout->currents.checks;
    add_ensembles(layout);
    return true;
}

bool layout_add_variables(struct layout *layout, struct error *error)
{
    add_axes(layout);
    add_dive_dimensions(layout);
    add_rows(layout);
    add_fields(layout, layout->pack);
    if (!layout->bindings.failed)
        link_coordinates(layout);
    return (schema_is_whole(&layout->schema) && !layout->bindings.failed) || FAIL_MEMORY(error);
}

void layout_free(struct layout *layout)
{
    schema_free(&layout->schema);
    buffer_free(&layout->bindings);
    buffer_free(&layout->waves);
    currents_plan_free(&layout->currents);
}

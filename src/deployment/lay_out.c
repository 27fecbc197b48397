#include "deployment/lay_out.h"

#include "base/calendar.h"
#include "base/log.h"
#include "deployment/coordinates.h"
#include "deployment/currents_input.h"
#include "deployment/describe.h"
#include "deployment/globals.h"
#include "deployment/values.h"

/* A batch is the unit of memory, of threading and of chunking. */
#define BATCH_BYTES (4 * MIB)
#define MOST_BATCH_BYTES (24 * MIB) /* were every frame as long as the longest */
#define MOST_BATCH_CELLS (256 * KIB)
#define MOST_BATCH_ROWS (16 * KIB)

static void size_batches(struct layout *layout)
{
    const struct pd0_survey *survey = &layout->recording->survey;
    layout->most_cells = 1;
    for (size_t axis = 0; axis < PD0_AXES; axis++)
        layout->most_cells = GREATER(layout->most_cells, survey->axes[axis].cells);
    size_t rows = BATCH_BYTES / (size_t)(survey->ensemble_bytes / survey->ensembles);
    rows = LESSER(rows, MOST_BATCH_BYTES / survey->longest_frame);
    rows = LESSER(rows, LESSER(MOST_BATCH_CELLS / layout->most_cells, MOST_BATCH_ROWS));
    /* Batches of equal length leave the least padding in the last. */
    uint64_t batches = (survey->ensembles + rows - 1) / rows;
    layout->schema.batch_rows = (size_t)((survey->ensembles + batches - 1) / batches);
}

static void add_column(struct layout *layout, const struct pd0_column *column)
{
    const struct pd0_survey *survey = &layout->recording->survey;
    bool complete = pd0_survey_is_complete(survey, column);
    int64_t count = 0;
    bool constant = complete && column->block->axis == PD0_NO_AXIS &&
                    pd0_survey_constant(survey, column, &count);
    bool scalar = constant && column->field->role == PD0_SETTING;
    struct storage storage = {.pack = layout->conversion->options.pack,
                              .complete = complete,
                              .top_bit = column->block->axis == PD0_NO_AXIS &&
                                         pd0_survey_uses_top_bit(survey, column)};
    enum value_type type = value_type_of(column, storage);
    struct variable *variable = layout_add(
        layout, column->name, type,
        (struct binding){scalar ? FROM_SCHEMA : FROM_COLUMN, column, .constant = constant});
    variable->cell_dimension = layout->cell_dimensions[column->block->axis];
    /* ncview complains of a 64-bit fill value, so that is given only where it is needed. */
    bool never_missing =
        type == VALUE_U8 || (type == VALUE_I64 && complete && column->field->bad == PD0_BAD_NEVER &&
                             column->field->guard == PD0_UNGUARDED);
    if (scalar ? count == PD0_NO_COUNT : !never_missing)
        attributes_set_number(&variable->attributes, "_FillValue", type, fill_value(type));
    describe_column(layout, column, variable);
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

static void add_columns(struct layout *layout)
{
    const struct recording *recording = layout->recording;
    for (enum prominence prominence = 0; prominence < PROMINENCES; prominence++) {
        for (size_t i = 0; i < recording->columns.count; i++) {
            const struct pd0_column *column = &recording->columns.list[i];
            if (prominence_of(column) == prominence && pd0_survey_has(&recording->survey, column) &&
                !schema_find(&layout->schema, column->name))
                add_column(layout, column);
        }
    }
}

static bool add_currents(struct layout *layout, struct error *error)
{
    const struct metadata *metadata = &layout->conversion->deployment->metadata;
    const struct recording_view view = recording_view_of(layout->recording);
    const struct currents_options options =
        currents_options_of(&metadata->facts, &metadata->qc, view.survey);
    if (!currents_plan_make(&layout->currents, &options, &view, error))
        return false;
    for (size_t i = 0; i < layout->currents.count; i++) {
        const struct currents_variable *planned = &layout->currents.variables[i];
        struct variable *variable =
            layout_add(layout, planned->name, planned->type,
                       (struct binding){planned->scalar ? FROM_SCHEMA : FROM_CURRENTS, .index = i});
        if (planned->scalar)
            buffer_append(&variable->values, &planned->value, sizeof planned->value);
        variable->cell_dimension = planned->per_cell ? layout->cell_dimensions[PD0_MAIN_AXIS] : 0;
        variable->shuffle = value_size(planned->type) > 1;
        attributes_set_all(&variable->attributes, &planned->attributes);
    }
    return true;
}

static void apply_variable_metadata(struct layout *layout, const struct variable_metadata *given)
{
    struct variable *variable = schema_find(&layout->schema, given->name);
    if (!variable) {
        diagnose_fully((struct diagnostic){DIAG_variable_not_found, given->file,
                                           .topic = given->name, .line = given->line},
                       "this recording has no variable '%s', so its attributes are not used; "
                       "'ncdump -h' lists the names",
                       given->name);
        return;
    }
    for (size_t i = 0; i < attributes_count(&given->attributes); i++) {
        const struct attribute *attribute = attributes_at(&given->attributes, i);
        const char *own = attributes_text(&variable->attributes, "comment");
        if (own && attribute->text && strcmp(attribute->name, "comment") == 0)
            attributes_printf(&variable->attributes, "comment", "%s\n%s", attribute->text, own);
        else
            attributes_set(&variable->attributes, attribute);
    }
}

bool lay_out(struct layout *layout, const struct conversion *conversion,
             struct recording *recording, struct error *error)
{
    *layout = (struct layout){.conversion = conversion, .recording = recording};
    layout->schema.has_residue = !conversion->options.no_residue;
    size_batches(layout);
    add_coordinates(layout);
    size_t first_data = layout->schema.count;
    if (conversion->options.currents && !add_currents(layout, error))
        return false;
    recording->checks = layout->currents.checks;
    add_instrument_time(layout);
    add_logger_time(layout);
    add_columns(layout);
    link_coordinates(layout, first_data);
    for (size_t i = 0; i < conversion->deployment->metadata.variable_count; i++)
        apply_variable_metadata(layout, &conversion->deployment->metadata.variables[i]);
    return add_globals(layout, error) &&
           ((schema_is_whole(&layout->schema) && !layout->bindings.failed) || FAIL_MEMORY(error));
}

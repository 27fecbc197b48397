#include "deployment/coordinates.h"

#include "base/calendar.h"
#include "deployment/values.h"

#include <stdio.h>

static void describe(struct variable *variable, const char *long_name, const char *units,
                     bool may_be_missing)
{
    if (may_be_missing)
        attributes_set_number(&variable->attributes, "_FillValue", variable->type,
                              fill_value(variable->type));
    attributes_set_text(&variable->attributes, "long_name", long_name);
    attributes_set_text(&variable->attributes, "units", units);
    attributes_set_text(&variable->attributes, "coverage_content_type", "coordinate");
}

static const char *clock_comment(const struct layout *layout)
{
    if (layout->recording->survey.vmdas_offsets > 0)
        return "The logging computer's clock, less its offset from UTC as VmDas recorded it.";
    if (layout->conversion->deployment->metadata.facts.clock_utc_offset != NO_TIME)
        return "The instrument's clock, less the clock_utc_offset of the metadata.";
    if (layout->recording->survey.context.drift.count > 0)
        return "The instrument's clock.";
    return "The instrument's clock, assumed to have been set to UTC.";
}

static void describe_drift(const struct pd0_drift *drift, struct buffer *comment)
{
    buffer_puts(comment,
                " Corrected linearly for the clock_drift of the metadata: it was ahead by");
    for (size_t i = 0; i < drift->count; i++) {
        char time[CALENDAR_TEXT_SIZE];
        buffer_printf(
            comment, " %.10g s at %s%c", (double)drift->comparisons[i].ahead / TICKS_PER_SECOND,
            calendar_format(drift->comparisons[i].time, time), i + 1 < drift->count ? ',' : '.');
    }
}

void add_instrument_time(struct layout *layout)
{
    const struct recording *recording = layout->recording;
    if (recording->survey.context.drift.count == 0)
        return;
    struct variable *time = layout_add(layout, "instrument_time", VALUE_DOUBLE,
                                       (struct binding){FROM_INSTRUMENT_CLOCK});
    describe(time, "start of the ensemble by the instrument's clock",
             pd0_column_named(&recording->columns, "time")->field->units, true);
    attributes_set_text(&time->attributes, "coverage_content_type", "auxiliaryInformation");
    attributes_set_text(&time->attributes, "comment",
                        "As recorded: in the clock's own zone, and with its drift.");
}

void add_logger_time(struct layout *layout)
{
    const struct recording *recording = layout->recording;
    if (recording->survey.logger_times == 0)
        return;
    struct variable *time =
        layout_add(layout, "logger_time", VALUE_DOUBLE, (struct binding){FROM_LOGGER_CLOCK});
    describe(time, "arrival of the ensemble by the logger's clock",
             pd0_column_named(&recording->columns, "time")->field->units, true);
    attributes_set_text(&time->attributes, "coverage_content_type", "auxiliaryInformation");
    attributes_set_text(&time->attributes, "comment",
                        "The timestamp before the ensemble in the text log, taken as UTC unless it "
                        "names its zone.");
}

static void add_time(struct layout *layout)
{
    const struct recording *recording = layout->recording;
    const struct pd0_column *column = pd0_column_named(&recording->columns, "time");
    bool is_axis = recording_has_time_axis(recording);
    schema_add_dimension(&layout->schema, is_axis ? "time" : "ensemble",
                         (size_t)recording->survey.ensembles);
    struct variable *time =
        layout_add(layout, "time", VALUE_DOUBLE, (struct binding){FROM_COLUMN, column});
    describe(time, column->field->long_name, column->field->units,
             recording->survey.invalid_clocks.count > 0);
    attributes_set_text(&time->attributes, "standard_name", "time");
    attributes_set_text(&time->attributes, "axis", "T");
    struct buffer comment = {0};
    buffer_puts(&comment, clock_comment(layout));
    if (recording->survey.context.drift.count > 0)
        describe_drift(&recording->survey.context.drift, &comment);
    if (pd0_survey_clock_is_disputed(&recording->survey)) {
        buffer_puts(&comment, " But this is ");
        recording_describe_dispute(recording, &comment);
        buffer_puts(&comment, recording->survey.gps_times > 0 ? ", so it is not UTC." : ".");
    }
    attributes_take_text(&time->attributes, "comment", &comment);
}

static float cell_distance(unsigned first, unsigned length, size_t cell)
{
    return (float)((double)(first + length * cell) / 100);
}

/* The axis is the range where that is steady, and else the number of the cell. */
static void add_axis(struct layout *layout, enum pd0_axis axis)
{
    static const char *const long_name = "distance from the transducer to the centre of the cell";
    const struct pd0_axis_survey *found = &layout->recording->survey.axes[axis];
    const char *prefix = pd0_axis_sources[axis].prefix;
    char name[ARCHIVE_NAME_SIZE];
    snprintf(name, sizeof name, "%s%s", prefix, found->steady ? "range" : "cell");
    layout->cell_dimensions[axis] = schema_add_dimension(&layout->schema, name, found->cells);
    struct variable *variable = layout_add(layout, name, found->steady ? VALUE_FLOAT : VALUE_I32,
                                           (struct binding){FROM_SCHEMA});
    variable->cell_dimension = layout->cell_dimensions[axis];
    for (size_t cell = 0; cell < found->cells; cell++) {
        float range = cell_distance(found->usual_distance, (unsigned)found->length.most, cell);
        int32_t number = (int32_t)cell + 1;
        buffer_append(&variable->values, found->steady ? (void *)&range : (void *)&number, 4);
    }
    describe(variable, found->steady ? long_name : "number of the cell, from the transducer",
             found->steady ? "m" : "1", false);
    bool up =
        recording_faces_up(layout->recording, &layout->conversion->deployment->metadata.facts);
    attributes_set_text(&variable->attributes, "axis", "Z");
    attributes_set_text(&variable->attributes, "positive", up ? "up" : "down");
    if (found->steady)
        attributes_printf(&variable->attributes, "comment",
                          "Along the instrument's axis, from the most common "
                          "%sfirst_cell_distance.",
                          prefix);
    if (pd0_looks_sideways(&layout->recording->survey.context.instrument))
        attributes_extend(&variable->attributes, "comment", " ",
                          "This head looks sideways: the distance is horizontal, and axis and "
                          "positive serve only to order the dimensions.");
    if (found->steady)
        return;
    snprintf(name, sizeof name, "%srange", prefix);
    variable =
        layout_add(layout, name, VALUE_FLOAT, (struct binding){FROM_CELL_GEOMETRY, .index = axis});
    variable->cell_dimension = layout->cell_dimensions[axis];
    describe(variable, long_name, "m", true);
    attributes_set_text(&variable->attributes, "comment", "Along the instrument's axis.");
}

static void add_position(struct layout *layout, enum origin origin)
{
    const struct deployment_facts *facts = &layout->conversion->deployment->metadata.facts;
    bool north = origin == FROM_LATITUDE;
    bool moves = layout->recording->survey.positions > 0;
    double given = north ? facts->latitude : facts->longitude;
    const char *name = north ? "latitude" : "longitude";
    char gap[CALENDAR_TEXT_SIZE];
    if (!moves && isnan(given))
        return;
    struct variable *variable =
        layout_add(layout, name, VALUE_DOUBLE, (struct binding){moves ? origin : FROM_SCHEMA});
    describe(variable, name, north ? "degrees_north" : "degrees_east", moves);
    attributes_set_text(&variable->attributes, "standard_name", name);
    if (!moves) {
        buffer_append(&variable->values, &given, sizeof given);
        attributes_set_text(&variable->attributes, "comment",
                            platform_is_fixed(facts->platform)
                                ? "From the metadata."
                                : "One nominal position, from the metadata.");
    } else if (facts->track) {
        attributes_printf(&variable->attributes, "comment",
                          "Interpolated linearly in time between the fixes of the metadata's "
                          "track, across gaps of up to %s.",
                          calendar_format_duration(facts->track_max_gap, gap));
    } else {
        attributes_set_text(&variable->attributes, "comment",
                            "The recorded fix that is nearest in time to the ensemble.");
    }
}

void add_coordinates(struct layout *layout)
{
    add_time(layout);
    for (enum pd0_axis axis = PD0_MAIN_AXIS; axis < PD0_AXES; axis++)
        if (layout->recording->survey.axes[axis].cells > 0)
            add_axis(layout, axis);
    add_position(layout, FROM_LATITUDE);
    add_position(layout, FROM_LONGITUDE);
}

static bool is_auxiliary_of(const struct schema *schema, const struct variable *coordinate,
                            const struct variable *data)
{
    for (size_t i = 0; i < schema->dimension_count; i++)
        if (strcmp(schema->dimensions[i].name, coordinate->name) == 0)
            return false;
    return !coordinate->cell_dimension || coordinate->cell_dimension == data->cell_dimension;
}

void link_coordinates(struct layout *layout, size_t first)
{
    const struct schema *schema = &layout->schema;
    for (size_t i = first; i < schema->count; i++)
        for (size_t k = 0; schema->variables[i]->per_row && k < first; k++)
            if (is_auxiliary_of(schema, schema->variables[k], schema->variables[i]))
                attributes_extend(&schema->variables[i]->attributes, "coordinates", " ",
                                  schema->variables[k]->name);
}

void compute_coordinate(const struct binding *binding, struct pd0_rows rows, size_t cells,
                        void *values)
{
    for (size_t row = 0; row < rows.count; row++) {
        const struct pd0_ensemble *ensemble = &rows.list[row];
        if (binding->origin == FROM_CELL_GEOMETRY) {
            struct pd0_cells own = ensemble->setup.cells[binding->index];
            float *ranges = (float *)values + row * cells;
            for (size_t cell = 0; cell < cells; cell++)
                ranges[cell] = cell < own.count && own.length > 0
                                   ? cell_distance(own.distance, own.length, cell)
                                   : (float)fill_value(VALUE_FLOAT);
        } else if (binding->origin == FROM_INSTRUMENT_CLOCK) {
            ((double *)values)[row] =
                ensemble->time == NO_TIME
                    ? fill_value(VALUE_DOUBLE)
                    : (double)(ensemble->time + ensemble->clock_offset) / TICKS_PER_SECOND;
        } else if (binding->origin == FROM_LOGGER_CLOCK) {
            ((double *)values)[row] =
                isnan(ensemble->logger_time) ? fill_value(VALUE_DOUBLE) : ensemble->logger_time;
        } else {
            double angle =
                binding->origin == FROM_LATITUDE ? ensemble->fix.latitude : ensemble->fix.longitude;
            ((double *)values)[row] = isnan(angle) ? fill_value(VALUE_DOUBLE) : angle;
        }
    }
}

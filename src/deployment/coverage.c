#include "deployment/coverage.h"

#include "base/calendar.h"
#include "base/log.h"
#include "deployment/currents_input.h"

static void add_time_coverage(const struct pd0_survey *survey, struct attributes *globals)
{
    char text[CALENDAR_TEXT_SIZE];
    if (survey->first_time == NO_TIME)
        return;
    attributes_set_text(globals, "time_coverage_start", calendar_format(survey->time.least, text));
    attributes_set_text(globals, "time_coverage_end", calendar_format(survey->time.most, text));
    attributes_set_text(globals, "time_coverage_duration",
                        calendar_format_duration(survey->time.most - survey->time.least, text));
    if (survey->usual_step > 0)
        attributes_set_text(globals, "time_coverage_resolution",
                            calendar_format_duration(survey->usual_step, text));
}

static void set_computed(struct attributes *globals, const char *name, double value)
{
    const struct attribute *given = attributes_find(globals, name);
    if (given && !(given->count == 1 && given->numbers[0] == value))
        diagnose_fully((struct diagnostic){DIAG_attribute_not_used, .topic = name},
                       "the metadata's %s is not used: the data gives %.8g", name, value);
    attributes_set_number(globals, name, VALUE_DOUBLE, value);
}

/* In EPSG:4326 latitude comes first. */
static void put_ring(struct buffer *out, struct geographic_box box)
{
    const double corners[][2] = {{box.south, box.west},
                                 {box.north, box.west},
                                 {box.north, box.east},
                                 {box.south, box.east},
                                 {box.south, box.west}};
    for (size_t i = 0; i < COUNT_OF(corners); i++)
        buffer_printf(out, "%s%.7f %.7f", i == 0 ? "((" : ", ", corners[i][0], corners[i][1]);
    buffer_puts(out, "))");
}

static void put_bounds(struct buffer *out, struct geographic_box box)
{
    if (box.south == box.north && box.west == box.east) {
        buffer_printf(out, "POINT (%.10g %.10g)", box.south, box.west);
    } else if (box.west <= box.east) {
        buffer_puts(out, "POLYGON ");
        put_ring(out, box);
    } else {
        buffer_puts(out, "MULTIPOLYGON (");
        put_ring(out, (struct geographic_box){box.south, box.north, box.west, 180});
        buffer_puts(out, ", ");
        put_ring(out, (struct geographic_box){box.south, box.north, -180, box.east});
        buffer_puts(out, ")");
    }
}

void coverage_set_box(struct attributes *globals, struct geographic_box box)
{
    set_computed(globals, "geospatial_lat_min", box.south);
    set_computed(globals, "geospatial_lat_max", box.north);
    set_computed(globals, "geospatial_lon_min", box.west);
    set_computed(globals, "geospatial_lon_max", box.east);
    attributes_set_text(globals, "geospatial_lat_units", "degrees_north");
    attributes_set_text(globals, "geospatial_lon_units", "degrees_east");
    if (!attributes_find(globals, "geospatial_bounds")) {
        struct buffer bounds = {0};
        put_bounds(&bounds, box);
        attributes_take_text(globals, "geospatial_bounds", &bounds);
        attributes_set_text(globals, "geospatial_bounds_crs", "EPSG:4326");
    }
}

static void add_horizontal_coverage(struct layout *layout)
{
    const struct pd0_survey *survey = &layout->recording->survey;
    const struct deployment_facts *given = &layout->conversion->deployment->metadata.facts;
    struct geographic_box box = {given->latitude, given->latitude, given->longitude,
                                 given->longitude};
    if (survey->positions > 0)
        box = (struct geographic_box){survey->south, survey->north, survey->west, survey->east};
    if (!isnan(box.south))
        coverage_set_box(&layout->schema.globals, box);
}

/* That of the cells; or of the instrument, if it has none. */
static struct depth_span vertical_span(const struct layout *layout)
{
    const struct recording_view view = recording_view_of(layout->recording);
    const struct currents_options options =
        currents_options_of(&layout->conversion->deployment->metadata.facts, NULL, view.survey);
    struct depth_extent extent = layout->currents.extent;
    if (layout->currents.count == 0 || isnan(extent.instrument.least))
        extent = extent_outline(&view, &options);
    return isnan(extent.cells.least) ? extent.instrument : extent.cells;
}

static void add_vertical_coverage(struct layout *layout)
{
    struct attributes *globals = &layout->schema.globals;
    struct depth_span span = vertical_span(layout);
    if (isnan(span.least))
        return;
    /* A profile that faces up may reach past the surface, where there is no water to measure. */
    set_computed(globals, "geospatial_vertical_min", round(100 * fmax(span.least, 0)) / 100);
    set_computed(globals, "geospatial_vertical_max", round(100 * fmax(span.most, 0)) / 100);
    attributes_set_text(globals, "geospatial_vertical_units", "m");
    attributes_set_text(globals, "geospatial_vertical_positive", "down");
    /* Depth below the instantaneous surface. */
    attributes_set_default(globals, "geospatial_bounds_vertical_crs", "EPSG:5831");
}

void add_coverage(struct layout *layout)
{
    add_time_coverage(&layout->recording->survey, &layout->schema.globals);
    add_horizontal_coverage(layout);
    add_vertical_coverage(layout);
}

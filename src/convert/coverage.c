#include "convert/coverage.h"

#include "base/calendar.h"
#include "base/log.h"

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
        log_message(LOG_WARNING, "the metadata's %s is not used: the data gives %.8g", name, value);
    attributes_set_number(globals, name, VALUE_DOUBLE, value);
}

struct box {
    double south, north, west, east;
};

/* In EPSG:4326 latitude comes first. */
static void put_ring(struct buffer *out, struct box box)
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

static void put_bounds(struct buffer *out, struct box box)
{
    if (box.south == box.north && box.west == box.east) {
        buffer_printf(out, "POINT (%.10g %.10g)", box.south, box.west);
    } else if (box.west <= box.east) {
        buffer_puts(out, "POLYGON ");
        put_ring(out, box);
    } else {
        buffer_puts(out, "MULTIPOLYGON (");
        put_ring(out, (struct box){box.south, box.north, box.west, 180});
        buffer_puts(out, ", ");
        put_ring(out, (struct box){box.south, box.north, -180, box.east});
        buffer_puts(out, ")");
    }
}

static void add_horizontal_coverage(struct layout *layout)
{
    const struct pd0_survey *survey = &layout->recording->survey;
    const struct deployment *given = &layout->conversion->metadata->deployment;
    struct attributes *globals = &layout->schema.globals;
    struct box box = {given->latitude, given->latitude, given->longitude, given->longitude};
    if (survey->positions > 0)
        box = (struct box){survey->south, survey->north, survey->west, survey->east};
    if (isnan(box.south))
        return;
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

static void add_vertical_coverage(struct layout *layout)
{
    const struct variable *depth = schema_find(&layout->schema, "transducer_depth");
    struct pd0_interval counts = layout->recording->survey.depth;
    struct attributes *globals = &layout->schema.globals;
    if (!depth || !attributes_find(&depth->attributes, "positive"))
        return;
    set_computed(globals, "geospatial_vertical_min", (double)counts.least / 10);
    set_computed(globals, "geospatial_vertical_max", (double)counts.most / 10);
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

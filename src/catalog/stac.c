#include "base/calendar.h"
#include "base/json.h"
#include "base/log.h"
#include "base/text.h"
#include "catalog/columns.h"
#include "catalog/formats.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define STAC_VERSION "1.1.0"
#define OWN_PREFIX "pd0nc:"

static void put_position(double longitude, double latitude, struct buffer *out)
{
    json_number(out, NULL, longitude);
    json_number(out, NULL, latitude);
}

static void put_positions(const char *key, const double (*corners)[2], size_t count,
                          struct buffer *out)
{
    json_open(out, key, '[');
    for (size_t i = 0; i < count; i++) {
        json_open(out, NULL, '[');
        put_position(corners[i][0], corners[i][1], out);
        json_close(out, ']');
    }
    json_close(out, ']');
}

/* A polygon must have an area. */
enum shape { SHAPE_POINT, SHAPE_LINE, SHAPE_POLYGON };

static enum shape shape_of(struct geographic_box box)
{
    return (enum shape)((box.south != box.north) + (box.west != box.east));
}

/* For a box that does not cross the date line. A ring runs anticlockwise. */
static void put_coordinates(const char *key, struct geographic_box box, struct buffer *out)
{
    const double line[][2] = {{box.west, box.south}, {box.east, box.north}};
    const double ring[][2] = {{box.west, box.south},
                              {box.east, box.south},
                              {box.east, box.north},
                              {box.west, box.north},
                              {box.west, box.south}};
    if (shape_of(box) == SHAPE_LINE) {
        put_positions(key, line, COUNT_OF(line), out);
        return;
    }
    json_open(out, key, '[');
    if (shape_of(box) == SHAPE_POINT)
        put_position(box.west, box.south, out);
    else
        put_positions(NULL, ring, COUNT_OF(ring), out);
    json_close(out, ']');
}

/* GeoJSON has a shape cut in two where it crosses the date line, but not its box. */
static void put_geometry(struct geographic_box box, struct buffer *out)
{
    static const char *const types[][2] = {[SHAPE_POINT] = {"Point", "MultiPoint"},
                                           [SHAPE_LINE] = {"LineString", "MultiLineString"},
                                           [SHAPE_POLYGON] = {"Polygon", "MultiPolygon"}};
    if (isnan(box.south)) {
        json_string(out, "geometry", NULL);
        return;
    }
    /* One that only touches the line lies on one side of it. */
    if (box.west > box.east && box.west == 180)
        box.west = -180;
    else if (box.west > box.east && box.east == -180)
        box.east = 180;
    bool crosses = box.west > box.east;
    json_open(out, "geometry", '{');
    json_string(out, "type", types[shape_of(box)][crosses]);
    if (crosses) {
        json_open(out, "coordinates", '[');
        put_coordinates(NULL, (struct geographic_box){box.south, box.north, box.west, 180}, out);
        put_coordinates(NULL, (struct geographic_box){box.south, box.north, -180, box.east}, out);
        json_close(out, ']');
    } else {
        put_coordinates("coordinates", box, out);
    }
    json_close(out, '}');
    json_open(out, "bbox", '[');
    put_position(box.west, box.south, out);
    put_position(box.east, box.north, out);
    json_close(out, ']');
}

/* A path as a reference, in which no part of it can be taken for a scheme, a query or a host. */
static void put_href(const char *path, struct buffer *out)
{
    struct buffer href = {0};
    for (const uint8_t *at = (const uint8_t *)path; *at; at++) {
        if (*at == '/' && at[1] == '/')
            continue;
        if (*at < 0x80 && (isalnum(*at) || strchr("/-._~+,=@()", *at)))
            buffer_put(&href, *at);
        else
            buffer_printf(&href, "%%%02X", *at);
    }
    json_string(out, "href", buffer_text(&href));
    out->failed |= href.failed;
    buffer_free(&href);
}

static void put_asset(const char *key, const char *path, struct buffer *out)
{
    json_open(out, key, '{');
    put_href(path, out);
    json_string(out, "type", "application/netcdf");
    json_open(out, "roles", '[');
    json_string(out, NULL, "data");
    json_close(out, ']');
    json_close(out, '}');
}

static void put_assets(const struct catalog_entry *entry, struct buffer *out)
{
    struct buffer key = {0};
    unsigned count = 0;
    json_open(out, "assets", '{');
    put_asset(entry_kind_names[entry->figures.kind], entry->texts[TEXT_PATH], out);
    for (const char *path = NULL; (path = names_next(&entry->published, path)); key.length = 0) {
        buffer_puts(&key, entry_kind_names[ENTRY_PUBLISHED]);
        if (++count > 1)
            buffer_printf(&key, "-%u", count);
        put_asset(buffer_text(&key), path, out);
    }
    json_close(out, '}');
    out->failed |= key.failed;
    buffer_free(&key);
}

static void put_properties(const struct catalog_entry *entry, struct buffer *out)
{
    char text[CALENDAR_TEXT_SIZE];
    json_open(out, "properties", '{');
    json_string(out, "datetime", calendar_format(entry->figures.start, text));
    json_string(out, "start_datetime", text);
    json_string(out, "end_datetime", calendar_format(entry->figures.end, text));
    if (entry->texts[TEXT_TITLE])
        json_string(out, "title", entry->texts[TEXT_TITLE]);
    if (entry->texts[TEXT_PLATFORM])
        json_string(out, "platform", entry->texts[TEXT_PLATFORM]);
    if (entry->texts[TEXT_INSTRUMENT]) {
        json_open(out, "instruments", '[');
        json_string(out, NULL, entry->texts[TEXT_INSTRUMENT]);
        json_close(out, ']');
    }
    columns_put_members(entry, OWN_PREFIX, out);
    json_close(out, '}');
}

static void put_item(const struct catalog_entry *entry, struct buffer *out)
{
    json_string(out, "type", "Feature");
    json_string(out, "stac_version", STAC_VERSION);
    json_string(out, "id", entry->texts[TEXT_NAME]);
    put_geometry(entry->figures.box, out);
    put_properties(entry, out);
    json_open(out, "links", '[');
    json_close(out, ']');
    put_assets(entry, out);
}

/* Each has a line of its own. Gives their count. */
static size_t put_entries(const struct catalog *catalog, const char *key, bool dated,
                          struct buffer *out)
{
    size_t count = 0;
    json_open(out, key, '[');
    for (const struct catalog_entry *entry = catalog->entries;
         entry < catalog->entries + catalog->count; entry++) {
        if ((entry->figures.start != NO_TIME) != dated)
            continue;
        buffer_puts(out, count++ > 0 ? ",\n" : "\n");
        size_t start = out->length;
        json_open(out, NULL, '{');
        if (dated)
            put_item(entry, out);
        else
            columns_put_members(entry, "", out);
        json_close(out, '}');
        text_escape_json(out, start);
    }
    json_close(out, ']');
    return count;
}

void catalog_put_stac(const struct catalog *catalog, struct buffer *out)
{
    json_open(out, NULL, '{');
    json_string(out, "type", "FeatureCollection");
    put_entries(catalog, "features", true, out);
    size_t undated = put_entries(catalog, OWN_PREFIX "undated", false, out);
    json_close(out, '}');
    buffer_put(out, '\n');
    if (undated > 0)
        diagnose_fully((struct diagnostic){DIAG_undated_for_stac, .count = undated},
                       "%zu of %zu entries cannot be STAC Items, for lack of a time; they are "
                       "listed under " OWN_PREFIX "undated",
                       undated, catalog->count);
}

#include "publish/shapes.h"

#include <string.h>

const char *const shape_names[SHAPES + 1] = {"station", "trajectory", "sensor",
                                             "grid",    "dives",      NULL};
const char *const part_names[PARTS + 1] = {"value",  "flags", "count", "error",
                                           "bounds", "mode",  NULL};

/* One letter for each enum extent. */
static const char letters[] = "ITZYXSV";

/* clang-format off */
static const struct shape_row {
    const char *per_level, *series, *time, *level, *latitude, *longitude, *identifier;
} rows[SHAPES] = {
    [SHAPE_STATION] =    {"ITZ",  "IT",  "T",  "Z",   "I",  "I",  "IS"},
    [SHAPE_TRAJECTORY] = {"ITZ",  "IT",  "IT", "ITZ", "IT", "IT", "IS"},
    [SHAPE_SENSOR] =     {"TZ",   "T",   "T",  "Z",   "",   "",   "S"},
    [SHAPE_GRID] =       {"TZYX", "TYX", "T",  "Z",   "Y",  "X",  "S"},
    [SHAPE_DIVES] =      {"TZ",   "T",   "T",  "Z",   "T",  "T",  "S"},
};
/* clang-format on */

static const char *spell(const struct shape_row *row, const struct variable_row *holds)
{
    switch (holds->published.role) {
    case AS_TIME:
        return row->time;
    case AS_LEVEL:
        return row->level;
    case AS_LATITUDE:
        return row->latitude;
    case AS_LONGITUDE:
        return row->longitude;
    case AS_IDENTIFIER:
        return row->identifier;
    case AS_ORDER:
        return "T";
    default:
        if (holds->dimensions == SCALAR)
            return "";
        return holds->dimensions & BY_CELL ? row->per_level : row->series;
    }
}

struct extents shape_extents(enum file_shape shape, const struct variable_row *holds,
                             enum variable_part part)
{
    struct extents extents = {0};
    for (const char *at = spell(&rows[shape], holds); *at; at++)
        extents.list[extents.count++] = (enum extent)(strchr(letters, *at) - letters);
    if (part == PART_BOUNDS)
        extents.list[extents.count++] = EXTENT_VERTICES;
    return extents;
}

bool extents_have(const struct extents *extents, enum extent extent)
{
    for (size_t i = 0; i < extents->count; i++)
        if (extents->list[i] == extent)
            return true;
    return false;
}

bool shape_has_unlimited_time(enum file_shape shape)
{
    return rows[shape].per_level[0] == letters[EXTENT_TIME];
}

/* CF gives the cells of a coordinate with two dimensions four corners, and the IOOS checker
 * refuses two. In CF's order they are the start, the end, the end and the start. */
size_t shape_vertices(enum file_shape shape)
{
    return 2 * strlen(rows[shape].time);
}

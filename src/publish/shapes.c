#include "publish/shapes.h"

#include <string.h>

const char *const shape_names[SHAPES + 1] = {"station", "trajectory", "sensor", "grid",
                                             "dives",   "range",      NULL};
const char *const part_names[PARTS + 1] = {"value",  "flags", "count", "error",
                                           "bounds", "mode",  NULL};

/* One letter for each enum extent. */
static const char letters[] = "ITZYXSVC";

static const struct own_cells heights = {"height", "height above the sensor", true};
static const struct own_cells distances = {NULL, "distance from the transducer"};

static const struct row_kind ensembles = {
    .word = "ensemble",
    .series = BY_TIME,
    .left_out = DIAG_ensembles_left_out,
    .count_name = "number of ensembles in the mean of {long_name}",
    .error_name = "standard error of the mean of {long_name}",
    .time_of_mean = "The middle of the averaging period.",
    .tests = "The worst verdict of the tests that are named here.",
    .flag_of_mean = "A mean is suspect if more than half of its measured cells were suspect or "
                    "failed, and fails if all of them failed.",
    .error_of_mean = "The sample standard deviation over the root of the count. It takes the "
                     "ensembles as independent, which in waves and turbulence they are not.",
};

static const struct row_kind dives = {
    .word = "dive",
    .series = BY_DIVE,
    .left_out = DIAG_dives_left_out,
    .dimension = DIVE_DIMENSION,
    .count_name = "number of cells on which {long_name} rests",
    .error_name = "standard error of {long_name}",
    .time_of_mean = "The middle of the dive.",
    .tests = "By the current's speed, its uncertainty, and any other doubt of the method. It rests "
             "on cells that passed the tests that are named here, as far as those apply to a "
             "velocity relative to the platform.",
};

/* clang-format off */
const struct shape_row shape_rows[SHAPES] = {
    [SHAPE_STATION] =    {"ITZ",  "IT",  "T",  "Z",   "I",  "I",  "IS", .rows = &ensembles},
    [SHAPE_TRAJECTORY] = {"ITZ",  "IT",  "IT", "ITZ", "IT", "IT", "IS", .moving = true, .rows = &ensembles},
    [SHAPE_SENSOR] =     {"TZ",   "T",   "T",  "Z",   "",   "",   "S",  .cells = &heights, .rows = &ensembles},
    [SHAPE_GRID] =       {"TZYX", "TYX", "T",  "Z",   "Y",  "X",  "S",  .rows = &ensembles},
    [SHAPE_DIVES] =      {"TZ",   "T",   "T",  "Z",   "T",  "T",  "S",  .moving = true, .rows = &dives,
                          .bare_bounds = true},
    [SHAPE_RANGE] =      {"TZ",   "T",   "T",  "Z",   "",   "",   "S",  .cells = &distances, .rows = &ensembles,
                          .bare_bounds = true},
};
/* clang-format on */

static const char *spell(const struct shape_row *row, const struct variable_row *holds)
{
    switch (holds->published.role) {
    case AS_TIME:
    case AS_TIME_TEXT:
        return row->time;
    case AS_LEVEL:
        return row->level;
    case AS_LATITUDE:
        return row->latitude;
    case AS_LONGITUDE:
        return row->longitude;
    case AS_IDENTIFIER:
        return row->identifier;
    case AS_LEVEL_DEPTH:
        return "Z";
    case AS_TEXT:
        return "S";
    case AS_ORDER:
        return "T";
    default:
        if (holds->dimensions == SCALAR)
            return "";
        return has_levels(holds) ? row->per_level : row->per_row;
    }
}

struct extents shape_extents(enum file_shape shape, const struct variable_row *holds,
                             enum variable_part part)
{
    struct extents extents = {0};
    for (const char *at = spell(&shape_rows[shape], holds); *at; at++)
        extents.list[extents.count++] = (enum extent)(strchr(letters, *at) - letters);
    if (part == PART_BOUNDS)
        extents.list[extents.count++] = EXTENT_VERTICES;
    if (holds->published.role == AS_TIME_TEXT)
        extents.list[extents.count++] = EXTENT_TIME_TEXT;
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
    return shape_rows[shape].per_level[0] == letters[EXTENT_TIME];
}

/* CF gives the cells of a coordinate with two dimensions four corners, and the IOOS checker
 * refuses two. In CF's order they are the start, the end, the end and the start. */
size_t shape_vertices(enum file_shape shape)
{
    return 2 * strlen(shape_rows[shape].time);
}

/* The arrangements of dimensions that a profile can choose from. */
#ifndef PD0NC_PUBLISH_SHAPES_H
#define PD0NC_PUBLISH_SHAPES_H

#include "deployment/variables.h"

enum file_shape {
    SHAPE_STATION,
    SHAPE_TRAJECTORY,
    SHAPE_SENSOR,
    SHAPE_GRID,
    SHAPE_DIVES,
    SHAPE_RANGE,
    SHAPES
};

/* NULL at the end. */
extern const char *const shape_names[SHAPES + 1];

/* A vertical axis that is made of the instrument's own cells. */
struct own_cells {
    const char *standard_name, *long_name;
    bool is_height; /* and so negative below the head; else it is a distance */
};

/* What the rows of a file are made from: ensembles or dives. */
struct row_kind {
    const char *word;              /* for one of them, in messages */
    enum dimensions series;        /* of what has one value for each */
    enum diagnostic_code left_out; /* tells of those that give no row */
    const char *dimension;         /* NULL unless it has a name of its own, whatever the time's */
    /* Texts of attributes. Those of a mean are for a file that is averaged, and may be NULL. */
    const char *count_name, *error_name;
    const char *time_of_mean, *tests, *flag_of_mean, *error_of_mean;
};

extern const struct shape_row {
    /* The dimensions of each kind of variable, with a letter for each enum extent. */
    const char *per_level, *per_row, *time, *level, *latitude, *longitude, *identifier;
    bool moving;
    const struct own_cells *cells; /* NULL if its levels are depths */
    const struct row_kind *rows;
    bool bare_bounds; /* without attributes, as CF asks since 1.7; the older shapes keep to 1.6 */
} shape_rows[SHAPES];

enum extent {
    EXTENT_INSTANCE,
    EXTENT_TIME,
    EXTENT_LEVEL,
    EXTENT_LATITUDE,
    EXTENT_LONGITUDE,
    EXTENT_TEXT,
    EXTENT_VERTICES,
    EXTENT_TIME_TEXT,
    EXTENTS,
};

#define MOST_EXTENTS 4

struct extents {
    size_t count;
    enum extent list[MOST_EXTENTS];
};

/* A variable holds a value, or is a companion that says something of another's. */
enum variable_part {
    PART_VALUE,
    PART_FLAGS,
    PART_COUNT,
    PART_ERROR,
    PART_BOUNDS,
    PART_MODE,
    PARTS
};

/* NULL at the end. */
extern const char *const part_names[PARTS + 1];

static inline bool has_levels(const struct variable_row *holds)
{
    return holds->dimensions & (BY_CELL | BY_DIVE_DEPTH);
}

/* The dimensions of a variable, in order. */
struct extents shape_extents(enum file_shape shape, const struct variable_row *holds,
                             enum variable_part part);

bool extents_have(const struct extents *extents, enum extent extent);

/* The classic data model lets only a variable's first dimension be unlimited. */
bool shape_has_unlimited_time(enum file_shape shape);

/* Values in the bounds of one time. */
size_t shape_vertices(enum file_shape shape);

#endif

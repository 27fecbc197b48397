#include "catalog/erddap/categories.h"

#include "deployment/variables.h"
#include "pd0/column.h"
#include "publish/shapes.h"

#include <string.h>

#define OTHER "Other"
#define SPEED_UNITS "m s-1"

/* A key is the whole of a row's name, of its standard name or of its units, which count in that
 * order. */
static const struct {
    const char *key, *category;
} categories[] = {
    {"identifier", "Identifier"},
    {"profile_number", "Identifier"},
    {"ensemble_number", "Identifier"},
    {"cell", "Location"},
    {"time_text", "Time"},
    /* These have plain units, so that no reader takes them for the file's coordinates. */
    {"vmdas_first_fix_latitude", "Location"},
    {"vmdas_first_fix_longitude", "Location"},
    {"vmdas_first_fix_time", "Time"},
    {"vmdas_last_fix_latitude", "Location"},
    {"vmdas_last_fix_longitude", "Location"},
    {"vmdas_last_fix_time", "Time"},
    {"vehicle_latitude", "Location"},
    {"vehicle_longitude", "Location"},

    {"time", "Time"},
    {"sea_water_velocity_to_direction", "Currents"},
    {"status_flag", "Quality"},
    {"sea_water_salinity", "Salinity"},
    {"speed_of_sound_in_sea_water", "Physical Oceanography"},

    {"seconds since 1970-01-01 00:00:00", "Time"},
    {"degrees_north", "Location"},
    {"degrees_east", "Location"},
    {"m", "Location"},
    {"degree_C", "Temperature"},
    {"dbar", "Pressure"},
    {"1e-3", "Salinity"},
};

static const char *look_up(const char *name, const char *standard_name, const char *units)
{
    const char *const keys[] = {name, standard_name, units};
    for (size_t k = 0; k < COUNT_OF(keys); k++)
        for (size_t i = 0; keys[k] && i < COUNT_OF(categories); i++)
            if (strcmp(keys[k], categories[i].key) == 0)
                return categories[i].category;
    return OTHER;
}

/* Of all that has a speed, only the water has one in each cell. */
static bool is_flow(const char *units, bool of_cells)
{
    return of_cells && units && strcmp(units, SPEED_UNITS) == 0;
}

static const char *category_of_field(const struct pd0_column *column)
{
    const struct pd0_field *field = column->field;
    if (field->role == PD0_QUALITY || field->role == PD0_SETTING)
        return field->role == PD0_QUALITY ? "Quality" : OTHER;
    if (is_flow(field->units, column->block->axis != PD0_NO_AXIS))
        return "Currents";
    return look_up(column->name, field->standard_name, field->units);
}

static const char *category_of_row(const struct variable_row *row)
{
    const char *units = row->units ? row->units->name : NULL;
    if (row->content && strcmp(row->content, "qualityInformation") == 0)
        return "Quality";
    if (row->published.is_current || is_flow(units, row->dimensions & (BY_CELL | BY_DIVE_DEPTH)))
        return "Currents";
    return look_up(row->name ? row->name : row->published.holds, row->standard_name, units);
}

const char *ioos_category(const char *meaning)
{
    const char *companion = strchr(meaning, ' ');
    if (companion)
        return strcmp(companion + 1, part_names[PART_COUNT]) == 0 ||
                       strcmp(companion + 1, part_names[PART_ERROR]) == 0
                   ? "Statistics"
                   : "Quality";
    const struct variable_row *row = variable_held_as(meaning);
    for (size_t i = 0; !row && i < variable_row_count; i++)
        if (variable_rows[i].name && strcmp(variable_rows[i].name, meaning) == 0)
            row = &variable_rows[i];
    struct pd0_column column;
    if ((!row || row->origin == FROM_FIELD) && pd0_find_column(row ? row->name : meaning, &column))
        return category_of_field(&column);
    return row ? category_of_row(row) : OTHER;
}

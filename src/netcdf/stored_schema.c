#include "netcdf/stored_schema.h"

#include <math.h>
#include <string.h>

/* Far beyond what pd0nc writes. */
#define MOST_CELLS 65536

/* The place in the schema of one of the file's dimensions, where it is added if need be; -1 if
 * it cannot be. */
static int place_in_schema(const struct dimension *dimension, struct schema *schema)
{
    for (size_t i = 0; i < schema->dimension_count; i++)
        if (strcmp(schema->dimensions[i].name, dimension->name) == 0)
            return (int)i;
    if (schema->dimension_count == ARCHIVE_DIMENSIONS || dimension->length == 0)
        return -1;
    return (int)schema_add_dimension(schema, dimension->name, dimension->length);
}

/* xarray gives a fill value of NaN to floats that have none, which pd0nc never does. It also spells
 * the units of a time in its own way, and names the calendar. None of that changes a meaning. */
static void undo_xarray(struct variable *variable)
{
    struct attributes *list = &variable->attributes;
    const struct attribute *fill = attributes_find(list, "_FillValue");
    if (fill && fill->count == 1 && isnan(fill->numbers[0]))
        attributes_remove(list, "_FillValue");
    const char *units = attributes_text(list, "units");
    const char *calendar = attributes_text(list, "calendar");
    variable->is_blurred = variable->type == VALUE_DOUBLE && units && calendar &&
                           strcmp(units, "seconds since 1970-01-01") == 0 &&
                           strcmp(calendar, "proleptic_gregorian") == 0;
    if (variable->is_blurred) {
        attributes_set_text(list, "units", "seconds since 1970-01-01 00:00:00");
        attributes_remove(list, "calendar");
    }
}

static bool is_of_cells(const struct stored_file *stored_file, size_t dimension)
{
    for (size_t i = 0; i < stored_file->count; i++)
        if (stored_file->variables[i].rank == 2 &&
            stored_file->variables[i].dimensions[1] == dimension)
            return stored_file->dimensions[dimension].length <= MOST_CELLS;
    return false;
}

static bool add_to_schema(const struct stored_file *stored_file, struct listed *listed,
                          struct schema *schema, struct error *error)
{
    int places[2] = {0};
    if (listed->type == VALUE_TEXT || listed->rank > COUNT_OF(places))
        return true;
    for (size_t axis = 0; axis < listed->rank; axis++)
        if ((places[axis] =
                 place_in_schema(&stored_file->dimensions[listed->dimensions[axis]], schema)) < 0)
            return true;
    size_t last = GREATER(listed->rank, 1) - 1;
    bool has_cells = places[last] > 0 && is_of_cells(stored_file, listed->dimensions[last]);
    if (listed->rank == 2 && !has_cells)
        return true;
    struct variable *variable = schema_add(schema, listed->name, listed->type);
    variable->per_row = listed->rank > 0 && places[0] == 0;
    variable->row_dimension = listed->rank > has_cells ? (size_t)places[0] : 0;
    variable->cell_dimension = has_cells ? (size_t)places[last] : 0;
    attributes_set_all(&variable->attributes, &listed->attributes);
    undo_xarray(variable);
    if (listed->rank > 0)
        return true;
    size_t size = value_size(listed->type);
    void *room = buffer_reserve(&variable->values, size);
    variable->values.length = room ? size : 0;
    return !room || stored_file_read(stored_file, listed, NULL, listed->type, room, error);
}

bool stored_schema(const struct stored_file *stored_file, struct schema *schema,
                   struct error *error)
{
    const struct listed *time = stored_file_find(stored_file, "time");
    const struct attribute *ensembles = attributes_find(&stored_file->globals, "ensembles");
    schema->format = (unsigned)stored_file_format(stored_file);
    schema->has_residue = stored_file->has_residue;
    if (schema->format == 0)
        return FAIL(error, DIAG_not_our_file,
                    "%s: is a published file, which does not hold its recording; give the archive",
                    stored_file->path);
    /* Someone may have added a time to an archive without ensembles. */
    if (ensembles && ensembles->count == 1 ? ensembles->numbers[0] == 0 : !time)
        schema_add_dimension(schema, "", 0);
    else if (!time || time->rank != 1 ||
             place_in_schema(&stored_file->dimensions[time->dimensions[0]], schema) != 0)
        return fail_as_altered(stored_file->path, "time", "is missing", error);
    attributes_set_all(&schema->globals, &stored_file->globals);
    for (size_t i = 0; i < stored_file->count; i++)
        if (!add_to_schema(stored_file, &stored_file->variables[i], schema, error))
            return false;
    return schema_is_whole(schema) || FAIL_MEMORY(error);
}

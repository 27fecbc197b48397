#include "netcdf/stored_schema.h"

#include <string.h>

/* Far beyond what pd0nc writes. */
#define MOST_CELLS 65536

/* The place in the schema of one of the catalogue's dimensions, where it is added if need be; -1 if
 * it cannot be. */
static int place_in_schema(const struct dimension *dimension, struct schema *schema)
{
    for (size_t i = 0; i < schema->dimension_count; i++)
        if (strcmp(schema->dimensions[i].name, dimension->name) == 0)
            return (int)i;
    if (schema->dimension_count == ARCHIVE_DIMENSIONS || dimension->length == 0 ||
        (schema->dimension_count > 0 && dimension->length > MOST_CELLS))
        return -1;
    return (int)schema_add_dimension(schema, dimension->name, dimension->length);
}

static bool add_to_schema(const struct catalogue *catalogue, struct listed *listed,
                          struct schema *schema, struct error *error)
{
    const struct dimension *dimensions = catalogue->dimensions;
    if (listed->type == VALUE_TEXT || listed->rank > 2)
        return true;
    int first = listed->rank > 0 ? place_in_schema(&dimensions[listed->dimensions[0]], schema) : 0;
    int last =
        listed->rank > 1 ? place_in_schema(&dimensions[listed->dimensions[1]], schema) : first;
    if (first < 0 || (listed->rank == 2 && (first != 0 || last <= 0)))
        return true;
    struct variable *variable = schema_add(schema, listed->name, listed->type);
    variable->per_row = listed->rank > 0 && first == 0;
    variable->cell_dimension = (size_t)last;
    attributes_set_all(&variable->attributes, &listed->attributes);
    if (variable->per_row)
        return true;
    size_t size = schema_cells(schema, variable) * value_size(listed->type);
    void *room = buffer_reserve(&variable->values, size);
    variable->values.length = room ? size : 0;
    return !room || catalogue_read(catalogue, listed, NULL, listed->type, room, error);
}

bool stored_schema(const struct catalogue *catalogue, struct schema *schema, struct error *error)
{
    const struct listed *time = catalogue_find(catalogue, "time");
    schema->format = (unsigned)catalogue_format(catalogue);
    schema->has_residue = catalogue->has_residue;
    if (schema->format == 0)
        return FAIL(error, DIAG_not_our_file,
                    "%s: is a published file, which does not hold its recording; give the archive",
                    catalogue->path);
    if (!time || time->rank != 1 ||
        place_in_schema(&catalogue->dimensions[time->dimensions[0]], schema) != 0)
        return FAIL(error, DIAG_archive_altered,
                    "%s: has been altered since it was written: time is missing", catalogue->path);
    attributes_set_all(&schema->globals, &catalogue->globals);
    for (size_t i = 0; i < catalogue->count; i++)
        if (!add_to_schema(catalogue, &catalogue->variables[i], schema, error))
            return false;
    return schema_is_whole(schema) || FAIL_MEMORY(error);
}

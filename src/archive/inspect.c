/* Reads the schema of a file. */
#include "archive/hdf.h"
#include "archive/netcdf_schema.h"
#include "archive/netcdf_types.h"

#include <errno.h>
#include <string.h>

/* Far beyond what pd0nc writes, and small enough to refuse quickly. */
#define LARGEST_ATTRIBUTE (64 * MIB)
#define MOST_CELLS 65536
#define MOST_VARIABLES 4096

static bool our_type(nc_type stored, enum value_type *type)
{
    for (*type = VALUE_TEXT; *type <= VALUE_DOUBLE; ++*type)
        if (netcdf_type(*type) == stored)
            return true;
    return false;
}

static int get_string(int file, int id, const char *name, struct attributes *list)
{
    char *text = NULL;
    int status = nc_get_att_string(file, id, name, &text);
    if (status == NC_NOERR) {
        attributes_set_text(list, name, text);
        nc_free_string(1, &text);
    }
    return status;
}

static int get_attribute(int file, int id, const char *name, struct attributes *list)
{
    nc_type stored;
    size_t count;
    enum value_type type;
    int status = nc_inq_att(file, id, name, &stored, &count);
    if (status != NC_NOERR || count > LARGEST_ATTRIBUTE / sizeof(double) || stored > NC_STRING)
        return status;
    if (stored == NC_STRING)
        return count == 1 ? get_string(file, id, name, list) : NC_NOERR;
    if (!our_type(stored, &type))
        type = VALUE_DOUBLE;
    struct buffer value = {0};
    void *room = buffer_reserve(&value, (count + 1) * sizeof(double));
    if (!room)
        return NC_ENOMEM;
    value.length = count;
    status = type == VALUE_TEXT ? nc_get_att_text(file, id, name, room)
                                : nc_get_att_double(file, id, name, room);
    if (status == NC_NOERR && type == VALUE_TEXT)
        attributes_set_text(list, name, buffer_text(&value));
    else if (status == NC_NOERR)
        attributes_set_numbers(list, name, type, room, count);
    buffer_free(&value);
    return status;
}

static int get_attributes(int file, int id, struct attributes *list)
{
    int count;
    int status = nc_inq_varnatts(file, id, &count);
    for (int i = 0; status == NC_NOERR && i < count; i++) {
        char name[NC_MAX_NAME + 1];
        status = nc_inq_attname(file, id, i, name);
        if (status == NC_NOERR)
            status = get_attribute(file, id, name, list);
    }
    return status;
}

/* The place of a dimension in the schema, where it is added if need be; -1 if it cannot be. */
static int place_dimension(int file, int id, struct schema *schema)
{
    char name[NC_MAX_NAME + 1];
    size_t length;
    if (nc_inq_dim(file, id, name, &length) != NC_NOERR)
        return -1;
    for (size_t i = 0; i < schema->dimension_count; i++)
        if (strcmp(schema->dimensions[i].name, name) == 0)
            return (int)i;
    if (schema->dimension_count == ARCHIVE_DIMENSIONS || length == 0 ||
        strlen(name) >= ARCHIVE_NAME_SIZE || (schema->dimension_count > 0 && length > MOST_CELLS))
        return -1;
    return (int)schema_add_dimension(schema, name, length);
}

static int get_variable(int file, int id, struct schema *schema)
{
    char name[NC_MAX_NAME + 1];
    nc_type stored;
    enum value_type type;
    int rank;
    int dimensions[2] = {0};
    int status = nc_inq_var(file, id, name, &stored, &rank, NULL, NULL);
    if (status != NC_NOERR || rank > 2 || !our_type(stored, &type) || type == VALUE_TEXT)
        return status;
    status = nc_inq_vardimid(file, id, dimensions);
    int first = rank > 0 ? place_dimension(file, dimensions[0], schema) : 0;
    int last = rank > 1 ? place_dimension(file, dimensions[1], schema) : first;
    if (status != NC_NOERR || first < 0 || (rank == 2 && (first != 0 || last <= 0)))
        return status;

    struct variable *variable = schema_add(schema, name, type);
    variable->per_row = rank > 0 && first == 0;
    variable->cell_dimension = (size_t)last;
    if (!variable->per_row) {
        size_t size = schema_cells(schema, variable) * value_size(type);
        void *room = buffer_reserve(&variable->values, size);
        status = room ? nc_get_var(file, id, room) : NC_ENOMEM;
        variable->values.length = room ? size : 0;
    }
    return status == NC_NOERR ? get_attributes(file, id, &variable->attributes) : status;
}

static int get_variables(int file, struct schema *schema)
{
    int count;
    int rows;
    int group;
    int status = nc_inq_nvars(file, &count);
    if (status == NC_NOERR && nc_inq_dimid(file, "ensemble", &rows) != NC_NOERR)
        status = nc_inq_dimid(file, "time", &rows);
    if (status == NC_NOERR && (place_dimension(file, rows, schema) != 0 || count > MOST_VARIABLES))
        status = NC_EDIMSIZE;
    for (int id = 0; status == NC_NOERR && id < count; id++)
        status = get_variable(file, id, schema);
    schema->residue_chunk = nc_inq_grp_ncid(file, RESIDUE_GROUP, &group) == NC_NOERR;
    return status;
}

static bool explain(int status, const char *name, struct error *error)
{
    if (status == NC_NOERR)
        return true;
    if (status == NC_ENOMEM)
        return FAIL_MEMORY(error);
    if (status == NC_ENOTNC)
        return FAIL(error, FAULT_DATA, "%s: is not a NetCDF file; 'pd0nc convert' makes one", name);
    if (status == EIO || errno == EIO)
        return FAIL(error, FAULT_SYSTEM, "%s: cannot read: %s", name, strerror(EIO));
    return FAIL(error, FAULT_DATA, "%s: is damaged or cut short (%s); fetch another copy", name,
                nc_strerror(status));
}

static bool check_format(struct schema *schema, const char *name, struct error *error)
{
    const struct attribute *format = attributes_find(&schema->globals, "pd0nc_format");
    if (!format || format->count != 1 || !(format->numbers[0] >= 1))
        return FAIL(error, FAULT_DATA, "%s: is a NetCDF file, but pd0nc did not write it", name);
    schema->format = (unsigned)LESSER(format->numbers[0], ARCHIVE_FORMAT);
    return format->numbers[0] <= ARCHIVE_FORMAT ||
           FAIL(error, FAULT_DATA, "%s: has format %g, which needs a later pd0nc", name,
                format->numbers[0]);
}

bool schema_read(struct schema *schema, const char *path, const char *name, struct error *error)
{
    int file;
    *schema = (struct schema){0};
    errno = 0;
    if (!explain(nc_open(path, NC_NOWRITE, &file), name, error))
        return false;
    bool ok = explain(get_attributes(file, NC_GLOBAL, &schema->globals), name, error) &&
              check_format(schema, name, error) &&
              explain(get_variables(file, schema), name, error) &&
              (schema_is_whole(schema) || FAIL_MEMORY(error));
    nc_close(file);
    return ok;
}

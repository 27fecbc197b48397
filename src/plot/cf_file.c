#include "plot/cf_file.h"

#include "base/calendar.h"
#include "base/interrupt.h"
#include "base/time_units.h"
#include "deployment/variables.h"
#include "netcdf/stored_schema.h"
#include "publish/publication.h"
#include "publish/shapes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define MOST_LEVELS 65536
#define MOST_SPAN_ROWS (16 * KIB)
#define MOST_SPAN_VALUES (256 * KIB)
/* Above any time or measurement, and below NetCDF's default fill for floats. */
#define LARGEST_VALUE 1e12

/* Where a variable of the schema lies in the file. */
struct origin_in_file {
    struct listed *listed;
    size_t row_axis;
};

/* A published file's variables get an archive's names, shapes and units. */
struct translation {
    struct cf_file *file;
    const struct stored_file *stored_file;
    size_t rows, levels; /* dimensions of the file; SIZE_MAX for none */
};

static struct listed *holder_of(const struct stored_file *stored_file, const char *holding)
{
    for (size_t i = 0; i < stored_file->count; i++) {
        const char *holds = attributes_text(&stored_file->variables[i].attributes, "pd0nc_holds");
        if (holds && strcmp(holds, holding) == 0)
            return &stored_file->variables[i];
    }
    return NULL;
}

/* NULL unless its other dimensions have a length of 1. */
static struct variable *translate(const struct translation *it, struct listed *listed,
                                  const char *name)
{
    struct origin_in_file origin = {listed, SIZE_MAX};
    bool per_level = false;
    if (!listed || listed->type == VALUE_TEXT)
        return NULL;
    for (size_t axis = 0; axis < listed->rank; axis++) {
        size_t dimension = listed->dimensions[axis];
        if (dimension == it->rows && origin.row_axis == SIZE_MAX && !per_level)
            origin.row_axis = axis;
        else if (dimension == it->levels && !per_level)
            per_level = true;
        else if (it->stored_file->dimensions[dimension].length != 1)
            return NULL;
    }
    struct variable *variable = schema_add(&it->file->schema, name, listed->type);
    variable->per_row = origin.row_axis != SIZE_MAX;
    variable->cell_dimension = per_level;
    attributes_set_all(&variable->attributes, &listed->attributes);
    attributes_remove(&variable->attributes, "coverage_content_type");
    buffer_append(&it->file->origins, &origin, sizeof origin);
    return variable;
}

static void translate_holding(const struct translation *it, const struct variable_row *row,
                              const char *name)
{
    struct variable *variable =
        translate(it, holder_of(it->stored_file, row->published.holds), name);
    const char *units = variable ? attributes_text(&variable->attributes, "units") : NULL;
    for (const struct spelt_unit *unit = row->units; units && unit && unit->name; unit++)
        if (strcmp(unit->name, units) == 0)
            attributes_set_number(&variable->attributes, "scale_factor", VALUE_DOUBLE,
                                  1 / unit->factor);
    if (variable)
        attributes_set_text(&variable->attributes, "north_reference", "true");
}

static const struct variable *translate_time(const struct translation *it, struct listed *listed,
                                             const char *name)
{
    struct variable *time = translate(it, listed, name);
    const char *units = time ? attributes_text(&time->attributes, "units") : NULL;
    double ticks;
    int64_t epoch;
    if (!units || !time_units_read(units, &ticks, &epoch))
        return NULL;
    attributes_set_number(&time->attributes, "scale_factor", VALUE_DOUBLE,
                          ticks / TICKS_PER_SECOND);
    attributes_set_number(&time->attributes, "add_offset", VALUE_DOUBLE,
                          (double)epoch / TICKS_PER_SECOND);
    attributes_set_text(&time->attributes, "units", "seconds since 1970-01-01 00:00:00");
    return time;
}

/* A height above the sensor is negative for a head that faces down. */
static bool translate_levels(const struct translation *it, struct listed *listed,
                             struct error *error)
{
    const char *positive = attributes_text(&listed->attributes, "positive");
    struct variable *range = translate(it, listed, "range");
    double height = 0;
    const char *shape = attributes_text(&it->stored_file->globals, SHAPE_ATTRIBUTE);
    if (shape && strcmp(shape, shape_names[SHAPE_RANGE]) == 0)
        return true; /* which is an archive's axis as it stands */
    it->file->ranges_are_depths = !positive || strcmp(positive, "up") != 0;
    if (!range || it->file->ranges_are_depths || listed->rank != 1)
        return true;
    if (!stored_file_read(it->stored_file, listed, &(struct slice){0, 0, 1}, VALUE_DOUBLE, &height,
                          error))
        return false;
    attributes_set_text(&range->attributes, "positive", height < 0 ? "down" : "up");
    attributes_set_number(&range->attributes, "scale_factor", VALUE_DOUBLE, height < 0 ? -1 : 1);
    return true;
}

/* As "dive_bounds", whose two cells are a dive's start and end, in the units of its time. */
static bool translate_bounds(const struct translation *it, const struct variable *time)
{
    const char *name = attributes_text(&time->attributes, "bounds");
    struct listed *listed = name ? stored_file_find(it->stored_file, name) : NULL;
    if (!listed || listed->rank != 2 ||
        it->stored_file->dimensions[listed->dimensions[1]].length != 2)
        return false;
    const struct translation by_ends = {it->file, it->stored_file, it->rows, listed->dimensions[1]};
    struct variable *bounds = translate(&by_ends, listed, "dive_bounds");
    if (!bounds || !bounds->per_row)
        return false;
    bounds->cell_dimension = schema_add_dimension(&it->file->schema, "ends", 2);
    attributes_set_all(&bounds->attributes, &time->attributes);
    return true;
}

/* The two components of a dive's current are graded alike, and a centre may flag only one. */
static void translate_dive_flags(const struct translation *it, const char *east, const char *north,
                                 const char *name)
{
    if (!translate(it, holder_of(it->stored_file, east), name))
        translate(it, holder_of(it->stored_file, north), name);
}

/* Its rows are dives, whose times and positions are those of the rows too. */
static bool translate_dives(const struct translation *it, struct listed *time)
{
    const struct variable *middle = translate_time(it, time, "dive_time");
    if (!middle || !translate_bounds(it, middle))
        return false;
    for (const struct variable_row *row = variable_rows; row < variable_rows + variable_row_count;
         row++) {
        if (!row->published.holds)
            continue;
        const struct variable_row *of_dives = variable_of_dives(row);
        enum role role = row->published.role;
        if (of_dives && of_dives->origin == FROM_DIVES && role != AS_TIME)
            translate_holding(it, row, of_dives->name);
        if (role == AS_LATITUDE || role == AS_LONGITUDE)
            translate_holding(it, row, row->name);
    }
    translate_dive_flags(it, "east flags", "north flags", "dive_profile_qc");
    translate_dive_flags(it, "mean_east flags", "mean_north flags", "dive_current_qc");
    it->file->ranges_are_depths = true;
    return true;
}

static bool list_published(struct cf_file *file, struct error *error)
{
    const struct stored_file *stored_file = &file->stored_file;
    struct listed *time = holder_of(stored_file, variable_in_role(AS_TIME)->published.holds);
    struct listed *level = holder_of(stored_file, variable_in_role(AS_LEVEL)->published.holds);
    struct translation it = {file, stored_file};
    const char *shape = attributes_text(&stored_file->globals, SHAPE_ATTRIBUTE);
    bool of_dives = shape && strcmp(shape, shape_names[SHAPE_DIVES]) == 0;
    bool sound = time && level && time->rank > 0 && level->rank > 0;
    if (sound) {
        it.rows = time->dimensions[time->rank - 1];
        it.levels = level->dimensions[level->rank - 1];
        size_t rows = stored_file->dimensions[it.rows].length;
        size_t levels = stored_file->dimensions[it.levels].length;
        schema_add_dimension(&file->schema, "time", rows);
        schema_add_dimension(&file->schema, "range", levels);
        sound = rows > 0 && levels > 0 && levels <= MOST_LEVELS &&
                translate_time(&it, time, "time") && (!of_dives || translate_dives(&it, time));
    }
    if (!sound)
        return FAIL(error, DIAG_archive_altered,
                    "%s: has lost its time or its levels since it was published",
                    stored_file->path);
    attributes_set_all(&file->schema.globals, &stored_file->globals);
    if (of_dives)
        return true;
    /* The mean of the beams' echoes stands in for the field that it needs. */
    for (const struct variable_row *row = variable_rows; row < variable_rows + variable_row_count;
         row++) {
        enum role role = row->published.role;
        const char *name = row->name ? row->name : row->needs;
        if (name && (role == AS_MEASUREMENT || role == AS_LATITUDE || role == AS_LONGITUDE))
            translate_holding(&it, row, name);
    }
    translate(&it, holder_of(stored_file, "east flags"), "current_qc");
    return translate_levels(&it, level, error);
}

static bool list_archive(struct cf_file *file, struct error *error)
{
    const struct stored_file *stored_file = &file->stored_file;
    if (!stored_schema(stored_file, &file->schema, error))
        return false;
    if (file->schema.dimensions[0].length == 0)
        return FAIL(error, DIAG_no_ensembles,
                    "%s: holds waves samples alone, and only ensembles are drawn; a NetCDF viewer "
                    "shows wave_pressure and the others",
                    stored_file->path);
    for (size_t i = 0; i < file->schema.count; i++) {
        struct origin_in_file origin = {
            stored_file_find(stored_file, file->schema.variables[i]->name)};
        buffer_append(&file->origins, &origin, sizeof origin);
    }
    return true;
}

static struct origin_in_file origin_of(const struct cf_file *file, const struct variable *variable)
{
    size_t place = 0;
    while (file->schema.variables[place] != variable)
        place++;
    return ((const struct origin_in_file *)file->origins.data)[place];
}

static void size_spans(struct cf_file *file)
{
    file->rows = file->schema.dimensions[0].length;
    file->most_cells = 1;
    for (size_t i = 0; i < file->schema.count; i++)
        if (file->schema.variables[i]->per_row)
            file->most_cells =
                GREATER(file->most_cells, schema_cells(&file->schema, file->schema.variables[i]));
    size_t most = LESSER(MOST_SPAN_ROWS, MOST_SPAN_VALUES / file->most_cells);
    file->span_rows = LESSER(most, file->rows);

    for (size_t i = 0; i < file->schema.count; i++) {
        const struct variable *variable = file->schema.variables[i];
        struct origin_in_file origin = origin_of(file, variable);
        size_t chunk = variable->per_row ? origin.listed->chunk[origin.row_axis] : 0;
        if (variable->cell_dimension && chunk > 0 && chunk <= file->span_rows) {
            file->span_rows -= file->span_rows % chunk;
            return;
        }
    }
}

static void find_dives(struct cf_file *file)
{
    const struct variable *time = schema_find(&file->schema, "dive_time");
    const struct variable *depth = schema_find(&file->schema, "dive_depth");
    /* An archive's dives have a dimension of their own. */
    if (!time || time->cell_dimension ||
        !(file->published_for ? time->per_row : time->row_dimension))
        return;
    file->dive_time = time;
    file->dives = file->schema.dimensions[time->row_dimension].length;
    if (depth && depth->cell_dimension && !variable_has_rows(depth))
        file->dive_depth = depth;
    file->nodes = file->dive_depth ? schema_cells(&file->schema, depth) : 1;
    file->span_dives = LESSER(MOST_SPAN_DIVES, MOST_SPAN_VALUES / file->nodes);
}

bool cf_file_open(struct cf_file *file, const char *path, struct error *error)
{
    *file = (struct cf_file){.path = path};
    if (!stored_file_open(&file->stored_file, path, error))
        return false;
    if (!(stored_file_format(&file->stored_file) > 0))
        file->published_for = attributes_text(&file->stored_file.globals, PUBLISHED_ATTRIBUTE);
    if (!(file->published_for ? list_published : list_archive)(file, error))
        return false;
    if (!schema_is_whole(&file->schema) || file->origins.failed)
        return FAIL_MEMORY(error);
    size_spans(file);
    find_dives(file);
    return true;
}

void cf_file_close(struct cf_file *file)
{
    stored_file_close(&file->stored_file);
    schema_free(&file->schema);
    buffer_free(&file->origins);
}

const struct variable *cf_file_series(const struct cf_file *file, const char *name)
{
    const struct variable *variable = schema_find(&file->schema, name);
    return variable && !variable->cell_dimension && !variable->row_dimension ? variable : NULL;
}

const struct variable *cf_file_range(const struct cf_file *file, const char *prefix)
{
    char name[ARCHIVE_NAME_SIZE];
    snprintf(name, sizeof name, "%srange", prefix);
    const struct variable *variable = schema_find(&file->schema, name);
    bool fits = variable && variable->cell_dimension && !variable->row_dimension;
    return fits && schema_cells(&file->schema, variable) <= file->most_cells ? variable : NULL;
}

const struct variable *cf_file_cells(const struct cf_file *file, const struct variable *range,
                                     const char *name)
{
    const struct variable *variable = schema_find(&file->schema, name);
    bool fits = variable && range && variable->cell_dimension == range->cell_dimension;
    return fits && variable->per_row ? variable : NULL;
}

static const struct variable *find_of_dives(const struct cf_file *file, const char *name,
                                            size_t cell_dimension)
{
    const struct variable *variable = file->dive_time ? schema_find(&file->schema, name) : NULL;
    bool fits = variable && variable_has_rows(variable) &&
                variable->row_dimension == file->dive_time->row_dimension;
    return fits && variable->cell_dimension == cell_dimension ? variable : NULL;
}

const struct variable *cf_file_dive_series(const struct cf_file *file, const char *name)
{
    return find_of_dives(file, name, 0);
}

const struct variable *cf_file_dive_nodes(const struct cf_file *file, const char *name)
{
    return file->dive_depth ? find_of_dives(file, name, file->dive_depth->cell_dimension) : NULL;
}

static bool advance(struct cf_file *file, struct row_span *span, size_t most, size_t end)
{
    span->first += span->count;
    span->count = LESSER(most, end - span->first);
    return !file->error.fault && interrupt_check(&file->error) && span->count > 0;
}

bool cf_file_next(struct cf_file *file, struct row_span *span)
{
    return advance(file, span, file->span_rows, file->rows);
}

bool cf_file_next_dives(struct cf_file *file, struct row_span *span)
{
    return advance(file, span, file->span_dives, file->dives);
}

bool cf_file_check(const struct cf_file *file, struct error *error)
{
    if (file->error.fault)
        *error = file->error;
    return !file->error.fault;
}

static bool fetch(struct cf_file *file, const struct variable *variable, struct row_span span,
                  double *values)
{
    const struct origin_in_file origin = origin_of(file, variable);
    const struct slice rows = {origin.row_axis, span.first, span.count};
    return stored_file_read(&file->stored_file, origin.listed,
                            variable_has_rows(variable) ? &rows : NULL, VALUE_DOUBLE, values,
                            &file->error);
}

static void unpack(const struct variable *variable, double *values, size_t count)
{
    double fill = attribute_number(&variable->attributes, "_FillValue", NAN);
    double scale = attribute_number(&variable->attributes, "scale_factor", 1);
    double offset = attribute_number(&variable->attributes, "add_offset", 0);
    for (size_t i = 0; i < count; i++) {
        double value = values[i] * scale + offset;
        bool valid = values[i] != fill && fabs(value) < LARGEST_VALUE;
        values[i] = valid ? value : NAN;
    }
}

/* A centre may have flags of its own, which this attribute lists in the order of QARTOD's. */
static void translate_flags(const struct variable *variable, double *values, size_t count)
{
    static const double qartod[] = {QC_PASS, QC_NOT_EVALUATED, QC_SUSPECT, QC_FAIL, QC_MISSING};
    const struct attribute *own = attributes_find(&variable->attributes, "pd0nc_flags");
    for (size_t i = 0; own && own->count == COUNT_OF(qartod) && i < count; i++) {
        size_t place = 0;
        while (place + 1 < own->count && own->numbers[place] != values[i])
            place++;
        values[i] = qartod[place];
    }
}

void cf_file_read(struct cf_file *file, const struct variable *variable, struct row_span span,
                  double *values)
{
    size_t cells = variable ? schema_cells(&file->schema, variable) : 1;
    size_t total = span.count * cells;
    if (!variable || file->error.fault || !fetch(file, variable, span, values)) {
        for (size_t i = 0; i < total; i++)
            values[i] = NAN;
        return;
    }
    size_t stored = variable_has_rows(variable) ? total : cells;
    unpack(variable, values, stored);
    translate_flags(variable, values, stored);
    for (size_t row = 1; stored < total && row < span.count; row++)
        memcpy(values + row * cells, values, cells * sizeof *values);
}

void cf_file_read_dive_times(struct cf_file *file, struct row_span span, double *starts,
                             double *ends)
{
    if (!rows_are_dives(file)) {
        cf_file_read(file, cf_file_dive_series(file, "dive_start"), span, starts);
        cf_file_read(file, cf_file_dive_series(file, "dive_end"), span, ends);
        return;
    }
    double bounds[2 * MOST_SPAN_DIVES] = {0};
    cf_file_read(file, schema_find(&file->schema, "dive_bounds"), span, bounds);
    for (size_t i = 0; i < span.count; i++) {
        starts[i] = bounds[2 * i];
        ends[i] = bounds[2 * i + 1];
    }
}

bool has_text(const struct variable *variable, const char *attribute, const char *text)
{
    const char *found = variable ? attributes_text(&variable->attributes, attribute) : NULL;
    return found && strcmp(found, text) == 0;
}

bool is_measured(const struct variable *variable)
{
    return variable && !has_text(variable, "coverage_content_type", "referenceInformation");
}

double attribute_number(const struct attributes *list, const char *name, double otherwise)
{
    const struct attribute *attribute = attributes_find(list, name);
    return attribute && attribute->count > 0 && !attribute->text ? attribute->numbers[0]
                                                                 : otherwise;
}

const char *north_remark(const struct variable *variable)
{
    if (has_text(variable, "north_reference", "true"))
        return ", by true north";
    return has_text(variable, "north_reference", "magnetic") ? ", by magnetic north" : "";
}

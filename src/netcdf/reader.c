#include "netcdf/reader.h"

#include "base/digest.h"
#include "base/interrupt.h"
#include "base/isolate.h"
#include "netcdf/hdf.h"
#include "netcdf/hdf_attributes.h"
#include "netcdf/stored_schema.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Of the processor's time. */
#define LONGEST_PEEK_SECONDS 3
/* Far beyond what pd0nc writes. */
#define LARGEST_FINGERPRINT (16 * MIB)
/* Of a variable that is read from end to end; more than a chunk of ours has. */
#define MOST_VALUES_AT_ONCE (4 * MIB)

struct archive_reader {
    struct stored_file stored_file;
    struct schema schema;
    struct dataset *datasets;
    struct dataset residue[RESIDUE_PARTS];
    uint64_t residue_read[RESIDUE_PARTS];
};

/* errno is that of the failed call, or 0. */
static bool damaged(const struct archive_reader *reader, const char *variable, uint64_t row,
                    struct error *error)
{
    return stored_file_damaged(&reader->stored_file, variable, row, error);
}

static bool open_datasets(struct archive_reader *reader, struct error *error)
{
    const struct schema *schema = &reader->schema;
    errno = 0;
    for (size_t i = 0; i < schema->count; i++) {
        const struct variable *variable = schema->variables[i];
        struct dataset *dataset = &reader->datasets[i];
        size_t rows =
            variable_has_rows(variable) ? schema->dimensions[variable->row_dimension].length : 1;
        if ((variable_has_rows(variable) || variable->cell_dimension) &&
            !(dataset_open(dataset, reader->stored_file.file, variable->name, variable->type) &&
              dataset->size[0] * dataset->size[1] == rows * schema_cells(schema, variable) &&
              (dataset->rank == 1 || dataset->size[0] == rows)))
            return damaged(reader, variable->name, 0, error);
    }
    for (size_t part = 0; schema->has_residue && part < RESIDUE_PARTS; part++) {
        char name[ARCHIVE_NAME_SIZE];
        snprintf(name, sizeof name, RESIDUE_GROUP "/%s", residue_variables[part].name);
        if (residue_variables[part].optional &&
            H5Lexists(reader->stored_file.file, name, H5P_DEFAULT) == 0)
            continue;
        if (!dataset_open(&reader->residue[part], reader->stored_file.file, name, VALUE_U8) ||
            reader->residue[part].rank != 1)
            return damaged(reader, name, 0, error);
    }
    return true;
}

static bool start(struct archive_reader *reader, const char *path, struct error *error)
{
    if (!stored_file_open(&reader->stored_file, path, error) ||
        !stored_schema(&reader->stored_file, &reader->schema, error))
        return false;
    reader->datasets = calloc(reader->schema.count + 1, sizeof *reader->datasets);
    return reader->datasets ? open_datasets(reader, error) : FAIL_MEMORY(error);
}

struct archive_reader *archive_reader_new(const char *path, struct error *error)
{
    struct archive_reader *reader = calloc(1, sizeof *reader);
    if (!reader) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    if (start(reader, path, error))
        return reader;
    archive_reader_free(reader);
    return NULL;
}

void archive_reader_free(struct archive_reader *reader)
{
    if (!reader)
        return;
    for (size_t i = 0; reader->datasets && i < reader->schema.count; i++)
        dataset_close(&reader->datasets[i]);
    for (size_t part = 0; part < RESIDUE_PARTS; part++)
        dataset_close(&reader->residue[part]);
    stored_file_close(&reader->stored_file);
    schema_free(&reader->schema);
    free(reader->datasets);
    free(reader);
}

const struct schema *archive_schema(const struct archive_reader *reader)
{
    return &reader->schema;
}

const struct buffer *archive_names(const struct archive_reader *reader)
{
    return &reader->stored_file.names;
}

/* True if the rows are one row of chunks, which we can decode without HDF5. */
static bool is_whole_chunks(const struct dataset *dataset, struct archive_rows rows)
{
    return dataset->direct && dataset->chunk[1] <= dataset->size[1] &&
           dataset->chunk[0] <= 2 * rows.count && rows.first % dataset->chunk[0] == 0 &&
           rows.count == LESSER(dataset->chunk[0], dataset->size[0] - rows.first);
}

/* Each chunk goes after its size. */
static bool fetch_chunks(const struct dataset *dataset, uint64_t first, struct buffer *stored)
{
    size_t largest = 2 * dataset->chunk[0] * dataset->chunk[1] * dataset->filters.value_size + KIB;
    for (hsize_t cell = 0; cell < dataset->size[1]; cell += dataset->chunk[1]) {
        const hsize_t start[2] = {first, cell};
        hsize_t size = 0;
        if (H5Dget_chunk_storage_size(dataset->id, start, &size) < 0 || size == 0 || size > largest)
            return false;
        buffer_append(stored, &size, sizeof size);
        uint8_t *room = buffer_reserve(stored, size);
        if (!room || !hdf_read_chunk(dataset->id, start, room, size))
            return false;
        stored->length += size;
    }
    return true;
}

bool archive_fetch(struct archive_reader *reader, struct archive_rows rows, struct buffer *stored,
                   struct error *error)
{
    const struct dataset *dataset = &reader->datasets[rows.variable];
    const struct variable *variable = reader->schema.variables[rows.variable];
    bool ok;
    hdf_quiet();
    if (is_whole_chunks(dataset, rows)) {
        ok = fetch_chunks(dataset, rows.first, stored);
        errno = ok ? 0 : hdf_errno();
    } else {
        size_t size = rows.count * dataset->size[1] * value_size(variable->type);
        uint8_t *room = buffer_reserve(stored, size);
        ok = room &&
             dataset_read(dataset, variable->type, rows.first, rows.count, memset(room, 0, size));
        stored->length += ok ? size : 0;
    }
    if (stored->failed)
        return FAIL_MEMORY(error);
    return ok || damaged(reader, variable->name, rows.first, error);
}

static bool decode_rows(const struct archive_reader *reader, struct filter_engine *engine,
                        struct archive_rows rows, const uint8_t **stored, void *values,
                        struct error *error)
{
    const struct dataset *dataset = &reader->datasets[rows.variable];
    size_t width = dataset->filters.value_size;
    struct tile tile = {.rows = rows.count,
                        .to_step = dataset->size[1] * width,
                        .from_step = dataset->chunk[1] * width};
    if (!is_whole_chunks(dataset, rows)) {
        memcpy(values, *stored, tile.rows * tile.to_step);
        *stored += tile.rows * tile.to_step;
        return true;
    }
    for (size_t cell = 0; cell < dataset->size[1]; cell += dataset->chunk[1]) {
        hsize_t size;
        memcpy(&size, *stored, sizeof size);
        const uint8_t *chunk = filters_undo(engine, &dataset->filters, *stored + sizeof size, size,
                                            dataset->chunk[0] * tile.from_step);
        errno = 0;
        if (filter_engine_failed(engine))
            return FAIL_MEMORY(error);
        if (!chunk)
            return damaged(reader, reader->schema.variables[rows.variable]->name, rows.first,
                           error);
        tile.width = LESSER(dataset->chunk[1], dataset->size[1] - cell) * width;
        copy_tile((uint8_t *)values + cell * width, chunk, tile);
        *stored += sizeof size + size;
    }
    return true;
}

/* Every time that pd0nc writes is a whole number of milliseconds. */
static void sharpen_times(double *seconds, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double sharp = round(seconds[i] * 1000) / 1000;
        if (fabs(sharp - seconds[i]) < 1e-6)
            seconds[i] = sharp;
    }
}

bool archive_decode(const struct archive_reader *reader, struct filter_engine *engine,
                    struct archive_rows rows, const uint8_t **stored, void *values,
                    struct error *error)
{
    if (!decode_rows(reader, engine, rows, stored, values, error))
        return false;
    if (reader->schema.variables[rows.variable]->is_blurred)
        sharpen_times(values, rows.count * reader->datasets[rows.variable].size[1]);
    return true;
}

bool archive_add_values(struct archive_reader *reader, size_t variable, uint32_t *crc,
                        struct error *error)
{
    const struct dataset *dataset = &reader->datasets[variable];
    if (dataset->rank == 0)
        return true;
    size_t row_size = dataset->size[1] * dataset->filters.value_size;
    size_t step = (size_t)LESSER(MOST_VALUES_AT_ONCE / dataset->size[1], dataset->size[0]);
    if (dataset->direct)
        step = (size_t)LESSER(step, dataset->chunk[0]);
    struct filter_engine *engine = filter_engine_new(0);
    struct buffer stored = {0};
    void *values = calloc(step, row_size);
    bool ok = (engine && values && buffer_reserve(&stored, step * row_size)) || FAIL_MEMORY(error);
    for (uint64_t first = 0; ok && first < dataset->size[0]; first += step) {
        struct archive_rows rows = {variable, first,
                                    (size_t)LESSER(step, dataset->size[0] - first)};
        stored.length = 0;
        ok = interrupt_check(error) && archive_fetch(reader, rows, &stored, error) &&
             archive_decode(reader, engine, rows, &(const uint8_t *){stored.data}, values, error);
        *crc = ok ? crc32_add(*crc, values, rows.count * row_size) : 0;
    }
    free(values);
    buffer_free(&stored);
    filter_engine_free(engine);
    return ok;
}

bool archive_read_series(struct archive_reader *reader, const struct variable *variable,
                         uint64_t first, size_t rows, double *values, struct error *error)
{
    return stored_file_read(&reader->stored_file,
                            stored_file_find(&reader->stored_file, variable->name),
                            &(struct slice){0, first, rows}, VALUE_DOUBLE, values, error);
}

bool archive_read_residue(struct archive_reader *reader, enum residue_part part, uint8_t *data,
                          size_t size, size_t *got, struct error *error)
{
    uint64_t first = reader->residue_read[part];
    *got = (size_t)LESSER(size, reader->residue[part].size[0] - first);
    reader->residue_read[part] += *got;
    hdf_quiet();
    return *got == 0 ||
           dataset_read(&reader->residue[part], VALUE_U8, first, *got, memset(data, 0, *got)) ||
           damaged(reader, "the residue", first, error);
}

bool archive_read_fingerprint(struct archive_reader *reader, struct buffer *out,
                              struct error *error)
{
    size_t size = (size_t)LESSER(reader->residue[RESIDUE_GENERATED].size[0], LARGEST_FINGERPRINT);
    uint8_t *room = buffer_reserve(out, size + 1);
    bool ok = room ? archive_read_residue(reader, RESIDUE_GENERATED, room, size, &size, error)
                   : FAIL_MEMORY(error);
    out->length += ok ? size : 0;
    return ok;
}

bool archive_check_dimensions(const struct archive_reader *reader, struct error *error)
{
    return stored_file_check_dimensions(&reader->stored_file, error);
}

bool archive_peek(const char *path, const char *const *names, struct attributes *found)
{
    isolate_limit_step(LONGEST_PEEK_SECONDS);
    hid_t file = hdf_open(path, H5F_ACC_RDONLY);
    bool ok = file >= 0;
    for (; ok && *names; names++) {
        htri_t exists = H5Aexists(file, *names);
        ok = hdf_check(exists >= 0) && (exists == 0 || hdf_read_attribute(file, *names, found));
    }
    int reason = errno;
    if (file >= 0)
        H5Fclose(file);
    isolate_limit_step(0);
    errno = reason;
    return ok;
}

#include "publish/writer.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/pipeline.h"
#include "netcdf/chunk_store.h"
#include "publish/checksums.h"

#include <errno.h>
#include <netcdf.h>
#include <stdlib.h>

#define DEFLATE_LEVEL 1
/* A block of rows is the unit of memory, of threading and of chunking. */
#define BLOCK_CELLS (64 * KIB)
/* Rows may have more levels than the axis. With over this many times as many, blocks are shorter.
 */
#define MOST_SURPLUS 4
#define MOST_VERTICES 4

struct file_writer {
    const struct description *description;
    const struct publish_plan *plan;
    const struct centre_file *file;
    struct spool *spool;
    const char *name; /* for messages */
    size_t block_rows;
    int id; /* netCDF-C's */
    int dimensions[EXTENTS];
    struct chunk_store *store;
    /* The variables that change with time, in the order of the store. */
    const struct centre_variable *timed[MOST_FILE_VARIABLES];
    size_t timed_count;
};

/* One thread's rows. */
struct block {
    struct file_writer *writer;
    uint64_t first;
    size_t count;
    struct buffer rows, chunks;
    struct filter_engine *engine;
    double *numbers; /* of one variable */
    void *gathered;  /* one column's values, grades, errors or counts */
    void *chunk;
};

/* The numbers of a variable that has no column */

/* A fixed axis; on a trajectory every row has it. */
static void put_levels(const struct description *description, size_t rows, double *to)
{
    const struct publish_plan *plan = description->plan;
    const struct pd0_axis_survey *axis = &plan->layout.survey->axes[PD0_MAIN_AXIS];
    for (size_t row = 0; row < rows; row++) {
        for (uint32_t i = 0; i < description->lengths[EXTENT_LEVEL]; i++) {
            double distance = plan->first_cell + (double)(axis->length.most * i) / 100;
            double height = description->statistics->facing_up ? distance : -distance;
            *to++ = plan->gridded ? grid_depth(&plan->grid, description->first_level + i) : height;
        }
    }
}

static double number_of(const struct publish_plan *plan, const struct centre_variable *variable,
                        const struct row *row)
{
    if (variable->part == PART_FLAGS)
        return plan->publication->centre->flags[GRADE_NOT_EVALUATED];
    switch (role_of(variable)) {
    case AS_REFUSAL:
        return ((const int8_t *)dives_at(&plan->layout.currents.dives,
                                         (size_t)row->number))[variable->holds->member];
    case AS_TIME:
        return (row_time(row) - (double)variable->epoch) / variable->factor;
    case AS_ORDER:
        return row_time(row) / TICKS_PER_SECOND;
    case AS_LATITUDE:
        return row->latitude;
    case AS_LONGITUDE:
        return row->longitude;
    case AS_NUMBER:
        return (double)row->number;
    case AS_NOMINAL_DEPTH:
        return plan->nominal_depth;
    default:
        return 0;
    }
}

/* For the block's first `count` rows. Returns how many numbers that makes. */
static size_t put_numbers(const struct block *block, const struct centre_variable *variable,
                          size_t count)
{
    const struct description *description = block->writer->description;
    struct row *row = (struct row *)block->rows.data;
    double *to = block->numbers;
    if (role_of(variable) == AS_LEVEL) {
        put_levels(description, count, to);
        return count * description->lengths[EXTENT_LEVEL];
    }
    for (; count > 0; count--, row = row_after(row)) {
        const int64_t corners[MOST_VERTICES] = {row->start, row->end, row->end, row->start};
        if (variable->part != PART_BOUNDS)
            *to++ = number_of(description->plan, variable, row);
        else
            for (size_t i = 0; i < LESSER(description->lengths[EXTENT_VERTICES], MOST_VERTICES);
                 i++)
                *to++ = (double)(corners[i] - variable->epoch) / variable->factor;
    }
    return (size_t)(to - block->numbers);
}

static void narrow_numbers(const double *numbers, size_t count, enum value_type type, void *values)
{
    for (size_t i = 0; type == VALUE_FLOAT && i < count; i++)
        ((float *)values)[i] = (float)numbers[i];
    for (size_t i = 0; type == VALUE_I32 && i < count; i++)
        ((int32_t *)values)[i] = (int32_t)numbers[i];
    for (size_t i = 0; type == VALUE_I8 && i < count; i++)
        ((int8_t *)values)[i] = (int8_t)numbers[i];
    if (type == VALUE_DOUBLE)
        memcpy(values, numbers, count * sizeof *numbers);
}

/* The numbers of a variable that has one */

static const void *part_of(struct column column, enum variable_part part)
{
    const void *const parts[PARTS] = {[PART_VALUE] = column.values,
                                      [PART_FLAGS] = column.grades,
                                      [PART_COUNT] = column.counts,
                                      [PART_ERROR] = column.errors};
    return parts[part];
}

static void put_missing(enum variable_part part, void *to, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (part == PART_FLAGS)
            ((int8_t *)to)[i] = GRADE_MISSING;
        else if (part == PART_COUNT)
            ((int32_t *)to)[i] = 0;
        else
            ((float *)to)[i] = NAN;
    }
}

/* Puts one part of a column of every row on the file's axis. Returns how many values that makes. */
static size_t gather(const struct block *block, size_t column, enum variable_part part, uint8_t *to)
{
    const struct description *description = block->writer->description;
    const struct row_format format = plan_spooled_format(description->plan);
    size_t size = part == PART_FLAGS ? sizeof(int8_t) : sizeof(float);
    size_t length = column_length(&format, column, description->lengths[EXTENT_LEVEL]);
    bool shifts = column < format.profiles && description->plan->gridded;
    size_t origin = shifts ? description->first_level : 0;
    struct row *row = (struct row *)block->rows.data;
    if (shifts)
        put_missing(part, to, block->count * length);
    for (size_t i = 0; i < block->count; i++, row = row_after(row), to += length * size) {
        const uint8_t *from = part_of(row_column(&format, row, column), part);
        size_t own = shifts ? row->first : 0;
        size_t start = GREATER(origin, own);
        size_t end = LESSER(origin + length, own + column_length(&format, column, row->levels));
        if (start < end)
            memcpy(to + (start - origin) * size, from + (start - own) * size, (end - start) * size);
    }
    return block->count * length;
}

VECTORISED static void grades_to_flags(const int8_t *restrict grades, size_t count,
                                       const double flags[GRADES], int8_t *restrict to)
{
    int8_t own[GRADES];
    for (size_t grade = 0; grade < GRADES; grade++)
        own[grade] = (int8_t)flags[grade];
    for (size_t i = 0; i < count; i++) {
        int flag = 0;
        for (int grade = 0; grade < GRADES; grade++)
            flag |= -(grades[i] == grade) & own[grade];
        to[i] = (int8_t)flag;
    }
}

/* In the variable's units and type, with its fill value. */
VECTORISED static void scale_values(const float *restrict values, size_t count,
                                    const struct centre_variable *variable, void *restrict to)
{
    double fill = attributes_find(&variable->attributes, "_FillValue")->numbers[0];
    double factor = variable->factor;
    if (variable->type == VALUE_FLOAT) {
        for (size_t i = 0; i < count; i++) {
            float value = (float)((double)values[i] * factor);
            ((float *)to)[i] = isnan(value) ? (float)fill : value;
        }
        return;
    }
    for (size_t i = 0; i < count; i++)
        ((double *)to)[i] = isnan(values[i]) ? fill : (double)values[i] * factor;
}

static size_t put_mode(const struct block *block, const struct centre_variable *variable,
                       size_t column)
{
    const struct description *description = block->writer->description;
    const char *mode = attributes_text(&description->variables[variable->parent], MODE_ATTRIBUTE);
    size_t count = block->count * column_length(&description->plan->format, column,
                                                description->lengths[EXTENT_LEVEL]);
    memset(block->chunk, *(mode && *mode ? mode : MIXED_MODE), count);
    return count;
}

/* Fills the block's chunk, and returns how many values it got. */
static size_t fill_chunk(const struct block *block, const struct centre_variable *variable)
{
    const struct publish_plan *plan = block->writer->plan;
    size_t column = plan_column(plan, variable->holds);
    if (column == NO_COLUMN) {
        size_t count = put_numbers(block, variable, block->count);
        narrow_numbers(block->numbers, count, variable->type, block->chunk);
        return count;
    }
    if (variable->part == PART_MODE)
        return put_mode(block, variable, column);
    if (variable->part == PART_COUNT)
        return gather(block, column, PART_COUNT, block->chunk);
    size_t count = gather(block, column, variable->part, block->gathered);
    if (variable->part == PART_FLAGS)
        grades_to_flags(block->gathered, count, plan->publication->centre->flags, block->chunk);
    else
        scale_values(block->gathered, count, variable, block->chunk);
    return count;
}

/* The blocks' pipeline */

static void destroy_block(void *own)
{
    struct block *block = own;
    buffer_free(&block->rows);
    buffer_free(&block->chunks);
    filter_engine_free(block->engine);
    free(block->numbers);
    free(block->gathered);
    free(block->chunk);
    free(block);
}

static void *create_block(void *shared)
{
    struct file_writer *writer = shared;
    size_t count =
        writer->block_rows * GREATER(writer->description->lengths[EXTENT_LEVEL], MOST_VERTICES);
    struct block *block = calloc(1, sizeof *block);
    if (!block)
        return NULL;
    *block = (struct block){.writer = writer,
                            .engine = filter_engine_new(0),
                            .numbers = calloc(count, sizeof(double)),
                            .gathered = calloc(count, sizeof(float)),
                            .chunk = calloc(count, sizeof(double))};
    if (block->engine && block->numbers && block->gathered && block->chunk)
        return block;
    destroy_block(block);
    return NULL;
}

static bool load_block(void *own, uint64_t number, struct pipeline_turn *turn, struct error *error)
{
    struct block *block = own;
    const struct file_writer *writer = block->writer;
    (void)turn;
    block->first = number * writer->block_rows;
    block->count =
        LESSER(writer->block_rows, writer->description->lengths[EXTENT_TIME] - block->first);
    return spool_get(writer->spool, block->count, &block->rows, error);
}

static bool encode_block(void *own, struct error *error)
{
    struct block *block = own;
    const struct file_writer *writer = block->writer;
    block->chunks.length = 0;
    for (size_t i = 0; i < writer->timed_count; i++)
        chunk_store_encode(writer->store, i, block->engine, block->chunk,
                           fill_chunk(block, writer->timed[i]), &block->chunks);
    return !block->chunks.failed || FAIL_MEMORY(error);
}

static bool store_block(void *own, struct error *error)
{
    struct block *block = own;
    return chunk_store_put(block->writer->store, block->first, &block->chunks, error);
}

/* The definition, by netCDF-C */

/* The classic model has no unsigned or 64-bit integers. */
static nc_type classic_type(enum value_type type)
{
    switch (type) {
    case VALUE_TEXT:
        return NC_CHAR;
    case VALUE_I8:
        return NC_BYTE;
    case VALUE_U8:
    case VALUE_I16:
        return NC_SHORT;
    case VALUE_I32:
        return NC_INT;
    default:
        return type == VALUE_FLOAT ? NC_FLOAT : NC_DOUBLE;
    }
}

static bool check(const struct file_writer *writer, int status, struct error *error)
{
    const int causes[] = {ENOSPC, EDQUOT, EFBIG, EIO, EROFS, ENOMEM};
    for (size_t i = 0; status != NC_NOERR && i < COUNT_OF(causes); i++)
        if (errno == causes[i])
            return FAIL_ERRNO(error, writer->name, "write");
    return status == NC_NOERR || FAIL(error, DIAG_library_error, "%s: netCDF-C cannot write it: %s",
                                      writer->name, nc_strerror(status));
}

static int write_attributes(const struct file_writer *writer, int id, const struct attributes *list)
{
    for (size_t i = 0; i < attributes_count(list); i++) {
        const struct attribute *it = attributes_at(list, i);
        int status = it->text
                         ? nc_put_att_text(writer->id, id, it->name, strlen(it->text), it->text)
                         : nc_put_att_double(writer->id, id, it->name, classic_type(it->type),
                                             it->count, it->numbers);
        if (status != NC_NOERR)
            return status;
    }
    return NC_NOERR;
}

static int define_dimensions(struct file_writer *writer)
{
    const struct centre_file *file = writer->file;
    int status = NC_NOERR;
    for (enum extent extent = 0; status == NC_NOERR && extent < EXTENTS; extent++) {
        bool used = false;
        for (const struct centre_variable *it = file->variables; it < file->variables + file->count;
             it++) {
            struct extents own = shape_extents(file->shape, it->holds, it->part);
            used |= extents_have(&own, extent) && plan_has(writer->plan, it);
        }
        bool unlimited = extent == EXTENT_TIME && shape_has_unlimited_time(file->shape);
        if (used)
            status = nc_def_dim(writer->id, file->dimensions[extent],
                                unlimited ? NC_UNLIMITED : writer->description->lengths[extent],
                                &writer->dimensions[extent]);
    }
    return status;
}

/* Deflate's own checksum guards the chunks. */
static int define_storage(const struct file_writer *writer, int id,
                          const struct centre_variable *variable, const struct extents *extents)
{
    size_t chunk[MOST_EXTENTS];
    for (size_t i = 0; i < extents->count; i++)
        chunk[i] = extents->list[i] == EXTENT_TIME ? writer->block_rows
                                                   : writer->description->lengths[extents->list[i]];
    int status = nc_def_var_chunking(writer->id, id, NC_CHUNKED, chunk);
    bool shuffle = value_size(variable->type) > 1;
    return status == NC_NOERR ? nc_def_var_deflate(writer->id, id, shuffle, 1, DEFLATE_LEVEL)
                              : status;
}

static struct extents extents_of(const struct file_writer *writer,
                                 const struct centre_variable *variable)
{
    return shape_extents(writer->file->shape, variable->holds, variable->part);
}

static int define_variable(struct file_writer *writer, size_t index)
{
    const struct centre_variable *variable = &writer->file->variables[index];
    const struct extents extents = extents_of(writer, variable);
    int dimensions[MOST_EXTENTS] = {0};
    int id;
    for (size_t i = 0; i < extents.count; i++)
        dimensions[i] = writer->dimensions[extents.list[i]];
    int status = nc_def_var(writer->id, variable->name, classic_type(variable->type),
                            (int)extents.count, dimensions, &id);
    if (status == NC_NOERR && extents_have(&extents, EXTENT_TIME)) {
        writer->timed[writer->timed_count++] = variable;
        status = define_storage(writer, id, variable, &extents);
    }
    return status == NC_NOERR ? write_attributes(writer, id, &writer->description->variables[index])
                              : status;
}

static int define(struct file_writer *writer)
{
    int status = write_attributes(writer, NC_GLOBAL, &writer->description->globals);
    if (status == NC_NOERR)
        status = define_dimensions(writer);
    for (size_t i = 0; status == NC_NOERR && i < writer->file->count; i++)
        if (plan_has(writer->plan, &writer->file->variables[i]))
            status = define_variable(writer, i);
    return status == NC_NOERR ? nc_enddef(writer->id) : status;
}

/* What does not change with time is as the first row has it. netCDF-C numbers the variables from 0
 * in the order of their definition. */
static int write_timeless(const struct file_writer *writer, const struct block *first)
{
    int status = NC_NOERR;
    int id = 0;
    for (size_t i = 0; status == NC_NOERR && i < writer->file->count; i++) {
        const struct centre_variable *variable = &writer->file->variables[i];
        const struct extents extents = extents_of(writer, variable);
        if (!plan_has(writer->plan, variable))
            continue;
        if (role_of(variable) == AS_IDENTIFIER) {
            status = nc_put_var(writer->id, id, writer->description->identifier.data);
        } else if (!extents_have(&extents, EXTENT_TIME)) {
            put_numbers(first, variable, 1);
            status = nc_put_var_double(writer->id, id, first->numbers);
        }
        id++;
    }
    return status;
}

static bool create_file(struct file_writer *writer, const char *path, struct error *error)
{
    struct spool start = *writer->spool; /* a copy, so that the row is read again */
    struct block *first = create_block(writer);
    if (!first)
        return FAIL_MEMORY(error);
    bool ok = spool_get(&start, 1, &first->rows, error);
    errno = 0;
    /* Closing a file that cannot be flushed makes netCDF-C 4.9.0 crash, so such a one stays open.
     */
    ok = ok &&
         check(writer, nc_create(path, NC_NETCDF4 | NC_CLASSIC_MODEL | NC_CLOBBER, &writer->id),
               error) &&
         check(writer, define(writer), error) &&
         check(writer, write_timeless(writer, first), error) &&
         check(writer, nc_sync(writer->id), error) && check(writer, nc_close(writer->id), error);
    destroy_block(first);
    return ok;
}

static bool open_store(struct file_writer *writer, const struct safe_file *output,
                       struct error *error)
{
    writer->store = chunk_store_open(output, writer->description->lengths[EXTENT_TIME], error);
    bool ok = writer->store;
    for (size_t i = 0; ok && i < writer->timed_count; i++) {
        const struct extents extents = extents_of(writer, writer->timed[i]);
        size_t axis = 0;
        while (extents.list[axis] != EXTENT_TIME)
            axis++;
        ok = chunk_store_add(writer->store, writer->timed[i]->name, writer->timed[i]->type, axis,
                             error);
    }
    return ok;
}

bool write_published(const struct description *description, struct spool *spool,
                     const struct safe_file *output, struct error *error)
{
    const struct publish_plan *plan = description->plan;
    size_t total = description->lengths[EXTENT_TIME];
    size_t levels = GREATER(description->lengths[EXTENT_LEVEL],
                            description->statistics->most_levels / MOST_SURPLUS);
    size_t blocks = (total + BLOCK_CELLS / levels - 1) / (BLOCK_CELLS / levels);
    /* Blocks of equal length leave the least padding in the last. */
    struct file_writer writer = {description,  plan,
                                 plan->file,   spool,
                                 output->path, .block_rows = (total + blocks - 1) / blocks};
    const struct pipeline pipeline = {.shared = &writer,
                                      .batches =
                                          (total + writer.block_rows - 1) / writer.block_rows,
                                      .jobs = plan->publication->jobs,
                                      .create = create_block,
                                      .destroy = destroy_block,
                                      .load = load_block,
                                      .work = encode_block,
                                      .store = store_block};
    char room[FD_PATH_SIZE];
    bool ok =
        create_file(&writer, path_of_descriptor(output->fd, output->temporary, room), error) &&
        open_store(&writer, output, error) && pipeline_run(&pipeline, error) &&
        chunk_store_finish(writer.store, error) && checksums_write(output, writer.store, error);
    chunk_store_free(writer.store);
    return ok;
}

#include "publish/writer.h"

#include "base/files.h"
#include "base/pipeline.h"
#include "netcdf/chunk_store.h"
#include "publish/checksums.h"
#include "publish/file_values.h"

#include <errno.h>
#include <netcdf.h>
#include <stdlib.h>

#define DEFLATE_LEVEL 1
/* A block of rows is the unit of memory, of threading and of chunking. */
#define BLOCK_CELLS (64 * KIB)
/* Rows may have more levels than the axis. With over this many times as many, blocks are shorter.
 */
#define MOST_SURPLUS 4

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
    struct file_values *values;
};

/* The blocks' pipeline */

static void destroy_block(void *own)
{
    struct block *block = own;
    buffer_free(&block->rows);
    buffer_free(&block->chunks);
    filter_engine_free(block->engine);
    file_values_free(block->values);
    free(block);
}

static void *create_block(void *shared)
{
    struct file_writer *writer = shared;
    struct block *block = calloc(1, sizeof *block);
    if (!block)
        return NULL;
    *block = (struct block){.writer = writer,
                            .engine = filter_engine_new(0),
                            .values = file_values_new(writer->description, writer->block_rows)};
    if (block->engine && block->values)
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
    for (size_t i = 0; i < writer->timed_count; i++) {
        size_t length;
        void *chunk = file_values_of(block->values, writer->timed[i],
                                     (struct row *)block->rows.data, block->count, &length);
        chunk_store_encode(writer->store, i, block->engine, chunk, length, &block->chunks);
    }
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
            struct extents own = plan_extents(writer->plan, it);
            used |= extents_have(&own, extent) && description_has(writer->description, it);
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

static int define_variable(struct file_writer *writer, size_t index)
{
    const struct centre_variable *variable = &writer->file->variables[index];
    const struct extents extents = plan_extents(writer->plan, variable);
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
        if (description_has(writer->description, &writer->file->variables[i]))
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
        const struct extents extents = plan_extents(writer->plan, variable);
        if (!description_has(writer->description, variable))
            continue;
        size_t length;
        if (!extents_have(&extents, EXTENT_TIME))
            status = nc_put_var(writer->id, id,
                                file_values_of(first->values, variable,
                                               (struct row *)first->rows.data, 1, &length));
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
        const struct extents extents = plan_extents(writer->plan, writer->timed[i]);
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

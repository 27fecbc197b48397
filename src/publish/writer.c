#include "publish/writer.h"

#include "base/files.h"
#include "base/interrupt.h"
#include "publish/block.h"

#include <errno.h>
#include <netcdf.h>

#define DEFLATE_LEVEL 1

struct writer {
    const struct header *header;
    const struct form *form;
    const char *name; /* for messages */
    struct block block;
    int file;
    int dimensions[EXTENTS];
};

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

static bool check(const struct writer *writer, int status, struct error *error)
{
    const int causes[] = {ENOSPC, EDQUOT, EFBIG, EIO, EROFS, ENOMEM};
    for (size_t i = 0; status != NC_NOERR && i < COUNT_OF(causes); i++)
        if (errno == causes[i])
            return FAIL_ERRNO(error, writer->name, "write");
    return status == NC_NOERR || FAIL(error, DIAG_library_error, "%s: netCDF-C cannot write it: %s",
                                      writer->name, nc_strerror(status));
}

static int write_attributes(const struct writer *writer, int id, const struct attributes *list)
{
    for (size_t i = 0; i < attributes_count(list); i++) {
        const struct attribute *it = attributes_at(list, i);
        int status = it->text
                         ? nc_put_att_text(writer->file, id, it->name, strlen(it->text), it->text)
                         : nc_put_att_double(writer->file, id, it->name, classic_type(it->type),
                                             it->count, it->numbers);
        if (status != NC_NOERR)
            return status;
    }
    return NC_NOERR;
}

static int define_dimensions(struct writer *writer)
{
    const struct form *form = writer->form;
    int status = NC_NOERR;
    for (enum extent extent = 0; status == NC_NOERR && extent < EXTENTS; extent++) {
        bool used = false;
        for (const struct centre_variable *it = form->variables; it < form->variables + form->count;
             it++) {
            struct extents own = shape_extents(form->shape, it->holding, it->part);
            used |= extents_have(&own, extent) && header_has(writer->header, it);
        }
        bool unlimited = extent == EXTENT_TIME && shape_has_unlimited_time(form->shape);
        if (used)
            status = nc_def_dim(writer->file, form->dimensions[extent],
                                unlimited ? NC_UNLIMITED : writer->header->lengths[extent],
                                &writer->dimensions[extent]);
    }
    return status;
}

/* The part of a variable that `rows` rows from `first` on fill. */
struct slab {
    struct extents extents;
    bool timed;
    size_t start[MOST_EXTENTS], count[MOST_EXTENTS];
};

static struct slab slab_of(const struct writer *writer, const struct centre_variable *variable,
                           size_t first, size_t rows)
{
    struct slab slab = {shape_extents(writer->form->shape, variable->holding, variable->part)};
    for (size_t i = 0; i < slab.extents.count; i++) {
        bool time = slab.extents.list[i] == EXTENT_TIME;
        slab.timed |= time;
        slab.start[i] = time ? first : 0;
        slab.count[i] = time ? rows : writer->header->lengths[slab.extents.list[i]];
    }
    return slab;
}

/* Deflate's own checksum guards the chunks. Each is written once and whole, so none is cached. */
static int define_storage(const struct writer *writer, int id, const struct slab *chunk)
{
    int status = nc_def_var_chunking(writer->file, id, NC_CHUNKED, chunk->count);
    if (status == NC_NOERR)
        status = nc_def_var_deflate(writer->file, id, 1, 1, DEFLATE_LEVEL);
    return status == NC_NOERR ? nc_set_var_chunk_cache(writer->file, id, KIB, 1, 1) : status;
}

static int define_variable(const struct writer *writer, size_t index)
{
    const struct centre_variable *variable = &writer->form->variables[index];
    struct slab chunk = slab_of(writer, variable, 0, writer->block.most_rows);
    int dimensions[MOST_EXTENTS] = {0};
    int id;
    for (size_t i = 0; i < chunk.extents.count; i++)
        dimensions[i] = writer->dimensions[chunk.extents.list[i]];
    int status = nc_def_var(writer->file, variable->name, classic_type(variable->type),
                            (int)chunk.extents.count, dimensions, &id);
    if (status == NC_NOERR && chunk.timed)
        status = define_storage(writer, id, &chunk);
    return status == NC_NOERR ? write_attributes(writer, id, &writer->header->variables[index])
                              : status;
}

static int define(struct writer *writer)
{
    int status = write_attributes(writer, NC_GLOBAL, &writer->header->globals);
    if (status == NC_NOERR)
        status = define_dimensions(writer);
    for (size_t i = 0; status == NC_NOERR && i < writer->form->count; i++)
        if (header_has(writer->header, &writer->form->variables[i]))
            status = define_variable(writer, i);
    return status == NC_NOERR ? nc_enddef(writer->file) : status;
}

/* What does not change with time goes with the first block. netCDF-C numbers the variables from 0
 * in the order of their definition. */
static int write_block(struct writer *writer, size_t first)
{
    int status = NC_NOERR;
    int id = 0;
    for (size_t i = 0; status == NC_NOERR && i < writer->form->count; i++) {
        const struct centre_variable *variable = &writer->form->variables[i];
        struct slab slab = slab_of(writer, variable, first, writer->block.rows);
        if (!header_has(writer->header, variable))
            continue;
        if (variable->type == VALUE_TEXT && first == 0)
            status = nc_put_var(writer->file, id, writer->header->identifier.data);
        else if (slab.timed || first == 0)
            status = nc_put_vara_double(writer->file, id, slab.start, slab.count,
                                        block_numbers(&writer->block, variable));
        id++;
    }
    return status;
}

bool write_published(const struct header *header, struct spool *spool, const struct safe_file *file,
                     struct error *error)
{
    struct writer writer = {.header = header, .form = header->product->form, .name = file->path};
    char room[FD_PATH_SIZE];
    const char *path = path_of_descriptor(file->fd, file->temporary, room);
    size_t total = header->lengths[EXTENT_TIME];
    bool ok = block_start(&writer.block, header) || FAIL_MEMORY(error);
    errno = 0;
    bool created =
        ok &&
        check(&writer, nc_create(path, NC_NETCDF4 | NC_CLASSIC_MODEL | NC_CLOBBER, &writer.file),
              error);
    ok = created && check(&writer, define(&writer), error);
    for (size_t first = 0; ok && first < total; first += writer.block.rows) {
        ok = interrupt_check(error) &&
             block_read(&writer.block, spool, LESSER(writer.block.most_rows, total - first), error);
        errno = 0;
        ok = ok && check(&writer, write_block(&writer, first), error);
    }
    /* Closing a file that cannot be flushed makes netCDF-C 4.9.0 crash, so such a one stays open.
     */
    ok = ok && check(&writer, nc_sync(writer.file), error) &&
         check(&writer, nc_close(writer.file), error);
    block_free(&writer.block);
    return ok;
}

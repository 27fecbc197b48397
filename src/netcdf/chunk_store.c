#include "netcdf/chunk_store.h"

#include "base/digest.h"
#include "base/files.h"
#include "netcdf/define.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct stored_variable {
    hid_t id;
    size_t axis, chunk_size;
    struct filters filters;
    uint8_t fill[sizeof(double)];
    char name[NETCDF_NAME_SIZE];
    uint32_t crc; /* of the values that have been stored */
};

/* What precedes each of the encoded chunks. */
struct chunk_head {
    size_t size;  /* as it is stored */
    size_t used;  /* of its values together, without the padding */
    uint32_t crc; /* of those */
};

struct chunk_store {
    const struct safe_file *output;
    uint64_t rows;
    hid_t file;              /* 0 once it is closed */
    bool broken;             /* a call has failed */
    struct buffer variables; /* of struct stored_variable */
};

static size_t variable_count(const struct chunk_store *store)
{
    return store->variables.length / sizeof(struct stored_variable);
}

static struct stored_variable *variable_at(const struct chunk_store *store, size_t index)
{
    return (struct stored_variable *)store->variables.data + index;
}

/* errno is as hdf_check left it. */
static bool fail(struct chunk_store *store, struct error *error)
{
    int reason = errno;
    /* HDF5 does not free the errors of a thread that ends. */
    H5Eclear2(H5E_DEFAULT);
    errno = reason;
    store->broken = true;
    return errno ? FAIL_ERRNO(error, store->output->path, "write")
                 : FAIL(error, DIAG_library_error, "%s: HDF5 cannot write it", store->output->path);
}

struct chunk_store *chunk_store_open(const struct safe_file *file, uint64_t rows,
                                     struct error *error)
{
    char room[FD_PATH_SIZE];
    struct chunk_store *store = calloc(1, sizeof *store);
    if (!store) {
        (void)FAIL_MEMORY(error);
        return NULL;
    }
    *store = (struct chunk_store){
        file, rows, hdf_open(path_of_descriptor(file->fd, file->temporary, room), H5F_ACC_RDWR)};
    if (store->file >= 0 && relabel_text(store->file))
        return store;
    fail(store, error);
    free(store);
    return NULL;
}

/* The file says which filters a chunk must have been through, and in which order. */
static bool read_filters(hid_t creation, struct filters *filters)
{
    int count = H5Pget_nfilters(creation);
    for (int i = 0; i < count && i < (int)COUNT_OF(filters->list); i++) {
        H5Z_filter_t id = H5Pget_filter2(creation, (unsigned)i, NULL, NULL, NULL, 0, NULL, NULL);
        if (id == H5Z_FILTER_SHUFFLE || id == H5Z_FILTER_DEFLATE)
            filters->list[filters->count++] =
                id == H5Z_FILTER_SHUFFLE ? FILTER_SHUFFLE : FILTER_DEFLATE;
    }
    return (int)filters->count == count;
}

static bool prepare(struct stored_variable *variable, enum value_type type, uint64_t rows)
{
    hsize_t size[H5S_MAX_RANK] = {0};
    hsize_t chunk[H5S_MAX_RANK] = {0};
    hid_t space = H5Dget_space(variable->id);
    hid_t creation = H5Dget_create_plist(variable->id);
    int rank = H5Sget_simple_extent_dims(space, size, NULL);
    bool grows = size[variable->axis] < rows;
    size[variable->axis] = rows;
    bool ok = hdf_check(
        rank > 0 && H5Pget_chunk(creation, rank, chunk) == rank &&
        read_filters(creation, &variable->filters) &&
        (type == VALUE_TEXT || H5Pget_fill_value(creation, hdf_type(type), variable->fill) >= 0) &&
        (!grows || H5Dset_extent(variable->id, size) >= 0));
    int reason = errno;
    for (int i = 0; i < rank; i++)
        variable->chunk_size *= chunk[i];
    H5Pclose(creation);
    H5Sclose(space);
    errno = reason;
    return ok;
}

bool chunk_store_add(struct chunk_store *store, const char *name, enum value_type type, size_t axis,
                     struct error *error)
{
    struct stored_variable variable = {H5Dopen2(store->file, name, H5P_DEFAULT),
                                       axis,
                                       value_size(type),
                                       {.value_size = value_size(type)}};
    if (!hdf_check(variable.id >= 0) || !prepare(&variable, type, store->rows))
        return fail(store, error);
    snprintf(variable.name, sizeof variable.name, "%s", name);
    buffer_append(&store->variables, &variable, sizeof variable);
    return !store->variables.failed || FAIL_MEMORY(error);
}

void chunk_store_encode(const struct chunk_store *store, size_t variable,
                        struct filter_engine *engine, void *values, size_t count,
                        struct buffer *chunks)
{
    const struct stored_variable *stored = variable_at(store, variable);
    size_t width = stored->filters.value_size;
    size_t start = chunks->length;
    struct chunk_head head = {.used = count * width, .crc = crc32_add(0, values, count * width)};
    /* The rest of the last chunk would show if a program lengthened the unlimited dimension. */
    for (size_t at = head.used; at < stored->chunk_size; at += width)
        memcpy((uint8_t *)values + at, stored->fill, width);
    buffer_append(chunks, &head, sizeof head);
    filters_apply(engine, &stored->filters, values, stored->chunk_size, chunks);
    head.size = chunks->length - start - sizeof head;
    if (!chunks->failed)
        memcpy(chunks->data + start, &head, sizeof head);
}

bool chunk_store_put(struct chunk_store *store, uint64_t first, const struct buffer *chunks,
                     struct error *error)
{
    const uint8_t *at = chunks->data;
    hdf_quiet();
    struct chunk_head head;
    for (size_t i = 0; i < variable_count(store); i++, at += sizeof head + head.size) {
        struct stored_variable *variable = variable_at(store, i);
        hsize_t start[H5S_MAX_RANK] = {0};
        start[variable->axis] = first;
        memcpy(&head, at, sizeof head);
        variable->crc = crc32_join(variable->crc, head.crc, head.used);
        if (!hdf_check(H5Dwrite_chunk(variable->id, H5P_DEFAULT, 0, start, head.size,
                                      at + sizeof head) >= 0))
            return fail(store, error);
    }
    /* Lets the disk work alongside, so that the final flush has little left. */
    if (first > 0)
        (void)sync_file_range(store->output->fd, 0, 0, SYNC_FILE_RANGE_WRITE);
    return true;
}

static bool close_file(struct chunk_store *store)
{
    if (store->file == 0 || store->broken)
        return true;
    /* HDF5 does not survive a failed close, but does a failed flush. */
    bool ok = H5Fflush(store->file, H5F_SCOPE_GLOBAL) >= 0;
    for (size_t i = 0; ok && i < variable_count(store); i++)
        ok = H5Dclose(variable_at(store, i)->id) >= 0;
    ok = hdf_check(ok && H5Fclose(store->file) >= 0);
    store->file = 0;
    return ok;
}

bool chunk_store_finish(struct chunk_store *store, struct error *error)
{
    return close_file(store) || fail(store, error);
}

bool chunk_store_crc(const struct chunk_store *store, const char *name, uint32_t *crc)
{
    for (size_t i = 0; i < variable_count(store); i++) {
        if (strcmp(variable_at(store, i)->name, name) == 0) {
            *crc = variable_at(store, i)->crc;
            return true;
        }
    }
    return false;
}

bool chunk_store_add_globals(const struct safe_file *file, const struct attributes *globals,
                             struct error *error)
{
    char room[FD_PATH_SIZE];
    struct chunk_store store = {
        file, .file = hdf_open(path_of_descriptor(file->fd, file->temporary, room), H5F_ACC_RDWR)};
    return (store.file >= 0 && append_globals(store.file, globals) && close_file(&store)) ||
           fail(&store, error);
}

void chunk_store_free(struct chunk_store *store)
{
    if (!store)
        return;
    close_file(store);
    buffer_free(&store->variables);
    free(store);
}

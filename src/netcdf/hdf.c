#include "netcdf/hdf.h"

#include "netcdf/libraries.h"

#include <errno.h>
#include <netcdf.h>
#include <stdlib.h>
#include <string.h>

/* HDF5 counts what is cached by its size on disk; a node of a chunk index takes ten times that. */
#define STRUCTURE_CACHE (768 * KIB)

const struct residue_variable residue_variables[RESIDUE_PARTS] = {
    [RESIDUE_RECIPE] =
        {"recipe",
         "how to rebuild the source from the variables, and the bytes of ensembles that they lack"},
    [RESIDUE_UNFRAMED] = {"unframed", "bytes of the source that lie outside its ensembles"},
    [RESIDUE_LOG] = {"log", "what text logs hold besides the PD0 that they carry", true},
    [RESIDUE_GENERATED] = {"generated", "a check of each attribute as pd0nc generated it", true},
    [RESIDUE_ATTACHED] = {"attached", "the side files that came with the source, end to end", true},
};

void archive_libraries_start(void)
{
    /* Outputs have locks of our own, which also work where HDF5's do not. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    /* An archive needs no plug-in, so a foreign file is not to load one. */
    setenv("HDF5_PLUGIN_PRELOAD", "::", 1);
    /* After a failed write, HDF5's exit handler would try the same file again, and crash. */
    H5dont_atexit();
}

void archive_libraries_describe(struct buffer *out)
{
    unsigned version[3] = {0};
    const char *netcdf = nc_inq_libvers();
    H5get_libversion(&version[0], &version[1], &version[2]);
    buffer_printf(out, "netCDF-C %.*s\nHDF5 %u.%u.%u\n", (int)strcspn(netcdf, " "), netcdf,
                  version[0], version[1], version[2]);
}

void hdf_quiet(void)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

hid_t hdf_access_list(void)
{
    H5AC_cache_config_t cache = {.version = H5AC__CURR_CACHE_CONFIG_VERSION};
    hdf_quiet();
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pget_mdc_config(access, &cache);
    cache.set_initial_size = true;
    cache.initial_size = cache.min_size = cache.max_size = STRUCTURE_CACHE;
    H5Pset_mdc_config(access, &cache);
    return access;
}

hid_t hdf_open(const char *path, unsigned flags)
{
    hid_t access = hdf_access_list();
    hid_t file = H5Fopen(path, flags, access);
    int reason = file < 0 ? hdf_errno() : 0;
    H5Pclose(access);
    errno = reason;
    return file;
}

static herr_t find_errno(unsigned depth, const H5E_error2_t *entry, void *found)
{
    const char *text = entry->desc ? strstr(entry->desc, "errno = ") : NULL;
    (void)depth;
    if (text)
        *(int *)found = (int)strtol(text + strlen("errno = "), NULL, 10);
    else if (entry->maj_num == H5E_RESOURCE && entry->min_num == H5E_NOSPACE && !*(int *)found)
        *(int *)found = ENOMEM;
    return 0;
}

int hdf_errno(void)
{
    int found = 0;
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_DOWNWARD, find_errno, &found);
    return found;
}

static herr_t find_cache_failure(unsigned depth, const H5E_error2_t *entry, void *found)
{
    (void)depth;
    *(bool *)found |= entry->maj_num == H5E_CACHE;
    return 0;
}

bool hdf_may_retry(void)
{
    bool found = false;
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, find_cache_failure, &found);
    return !found;
}

bool hdf_check(bool ok)
{
    if (!ok)
        errno = hdf_errno();
    return ok;
}

hid_t hdf_type(enum value_type type)
{
    const hid_t types[] = {[VALUE_TEXT] = H5T_NATIVE_CHAR,   [VALUE_I8] = H5T_NATIVE_SCHAR,
                           [VALUE_U8] = H5T_NATIVE_UCHAR,    [VALUE_I16] = H5T_NATIVE_SHORT,
                           [VALUE_I32] = H5T_NATIVE_INT,     [VALUE_I64] = H5T_NATIVE_LLONG,
                           [VALUE_FLOAT] = H5T_NATIVE_FLOAT, [VALUE_DOUBLE] = H5T_NATIVE_DOUBLE};
    return types[type];
}

enum value_type hdf_number_type(hid_t stored)
{
    H5T_class_t class = H5Tget_class(stored);
    size_t size = H5Tget_size(stored);
    bool is_unsigned = class == H5T_INTEGER && H5Tget_sign(stored) == H5T_SGN_NONE;
    for (enum value_type type = VALUE_I8; type <= VALUE_DOUBLE; type++)
        if (class == (is_floating(type) ? H5T_FLOAT : H5T_INTEGER) && size == value_size(type) &&
            is_unsigned == (type == VALUE_U8))
            return type;
    return VALUE_TEXT;
}

bool hdf_read_scales(hid_t id, int rank, bool is_scale, hobj_ref_t *scales)
{
    hvl_t lists[H5S_MAX_RANK] = {0};
    if (is_scale)
        return hdf_check(H5Rcreate(scales, id, ".", H5R_OBJECT, -1) >= 0);
    if (H5Aexists(id, "DIMENSION_LIST") <= 0)
        return true;
    hid_t attribute = H5Aopen(id, "DIMENSION_LIST", H5P_DEFAULT);
    hid_t space = H5Aget_space(attribute);
    hid_t type = H5Tvlen_create(H5T_STD_REF_OBJ);
    bool ok = hdf_check(H5Sget_simple_extent_npoints(space) == rank &&
                        H5Aread(attribute, type, lists) >= 0);
    for (int axis = 0; axis < rank; axis++) {
        if (ok && lists[axis].len > 0) {
            memcpy(&scales[axis], lists[axis].p, sizeof *scales);
            /* HDF5 gives 0 for one that has gone from its heap; here 0 means no dimension. */
            scales[axis] = scales[axis] ? scales[axis] : HADDR_UNDEF;
        }
        H5free_memory(lists[axis].p);
    }
    H5Tclose(type);
    H5Sclose(space);
    H5Aclose(attribute);
    return ok;
}

static bool read_filters(hid_t creation, struct filters *filters)
{
    int count = H5Pget_nfilters(creation);
    for (int i = 0; i < count && i < (int)COUNT_OF(filters->list); i++) {
        size_t parameters = 0;
        H5Z_filter_t id =
            H5Pget_filter2(creation, (unsigned)i, NULL, &parameters, NULL, 0, NULL, NULL);
        if (id == H5Z_FILTER_SHUFFLE)
            filters->list[filters->count++] = FILTER_SHUFFLE;
        else if (id == H5Z_FILTER_DEFLATE)
            filters->list[filters->count++] = FILTER_DEFLATE;
        else if (id == H5Z_FILTER_FLETCHER32)
            filters->list[filters->count++] = FILTER_FLETCHER32;
    }
    return (int)filters->count == count;
}

bool dataset_open(struct dataset *dataset, hid_t file, const char *name, enum value_type type)
{
    *dataset = (struct dataset){.size = {0, 1}, .chunk = {0, 1}};
    dataset->filters.value_size = value_size(type);
    hid_t id = H5Dopen2(file, name, H5P_DEFAULT);
    if (id < 0)
        return false;
    hid_t space = H5Dget_space(id);
    hid_t creation = H5Dget_create_plist(id);
    hid_t stored = H5Dget_type(id);
    dataset->id = id;
    dataset->rank = H5Sget_simple_extent_ndims(space);
    bool ok = (dataset->rank == 1 || dataset->rank == 2) &&
              H5Sget_simple_extent_dims(space, dataset->size, NULL) >= 0;
    dataset->direct = ok && H5Pget_layout(creation) == H5D_CHUNKED &&
                      H5Pget_chunk(creation, dataset->rank, dataset->chunk) == dataset->rank &&
                      H5Tequal(stored, hdf_type(type)) > 0 &&
                      read_filters(creation, &dataset->filters);
    H5Tclose(stored);
    H5Pclose(creation);
    H5Sclose(space);
    return ok;
}

bool dataset_close(struct dataset *dataset)
{
    hid_t id = dataset->id;
    dataset->id = 0;
    return id == 0 || H5Dclose(id) >= 0;
}

bool hdf_read(hid_t dataset, int rank, const hsize_t *start, const hsize_t *count,
              enum value_type type, void *values)
{
    hid_t in_file = H5Dget_space(dataset);
    hid_t in_memory = H5Screate_simple(rank, count, NULL);
    /* HDF5 turns no text into another type. */
    hid_t wanted = type == VALUE_TEXT ? H5Dget_type(dataset) : hdf_type(type);
    bool ok = (rank == 0 ||
               H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start, NULL, count, NULL) >= 0) &&
              H5Dread(dataset, wanted, in_memory, in_file, H5P_DEFAULT, values) >= 0;
    int reason = ok ? 0 : hdf_errno();
    if (type == VALUE_TEXT)
        H5Tclose(wanted);
    H5Sclose(in_memory);
    H5Sclose(in_file);
    errno = reason;
    return ok;
}

bool hdf_read_chunk(hid_t dataset, const hsize_t *start, void *room, size_t size)
{
    uint32_t skipped_filters = 0;
#if H5_VERSION_GE(2, 0, 0)
    herr_t status = H5Dread_chunk2(dataset, H5P_DEFAULT, start, &skipped_filters, room, &size);
#else
    herr_t status = H5Dread_chunk(dataset, H5P_DEFAULT, start, &skipped_filters, room);
    (void)size;
#endif
    return status >= 0 && skipped_filters == 0;
}

bool dataset_read(const struct dataset *dataset, enum value_type type, uint64_t first, size_t rows,
                  void *values)
{
    return hdf_read(dataset->id, dataset->rank, (hsize_t[]){first, 0},
                    (hsize_t[]){rows, dataset->size[1]}, type, values);
}

/* Rows are a few bytes wide, so two fixed-size copies that overlap beat a call to memcpy. */
static inline void copy_rows(uint8_t *to, const uint8_t *from, struct tile tile, size_t piece)
{
    size_t rest = tile.width - piece;
    for (size_t row = 0; row < tile.rows; row++, to += tile.to_step, from += tile.from_step) {
        memcpy(to, from, piece);
        memcpy(to + rest, from + rest, piece);
    }
}

/* Into rows that lie end to end, one copy will do: the next row covers what it copies too much.
 * Returns the rows that are done, which leaves enough that nothing beyond the tile is touched. */
static inline size_t pack_rows(uint8_t *to, const uint8_t *from, struct tile tile, size_t piece)
{
    size_t rows = tile.rows - LESSER(tile.rows, piece);
#pragma GCC unroll 4
    for (size_t row = 0; row < rows; row++)
        memcpy(to + row * tile.to_step, from + row * tile.from_step, piece);
    return rows;
}

void copy_tile(uint8_t *to, const uint8_t *from, struct tile tile)
{
    if (tile.width == tile.to_step && tile.width < tile.from_step && tile.width <= 32) {
        size_t done = tile.width <= 4    ? pack_rows(to, from, tile, 4)
                      : tile.width <= 8  ? pack_rows(to, from, tile, 8)
                      : tile.width <= 16 ? pack_rows(to, from, tile, 16)
                                         : pack_rows(to, from, tile, 32);
        to += done * tile.to_step;
        from += done * tile.from_step;
        tile.rows -= done;
    }
    if (tile.width == tile.to_step && tile.width == tile.from_step)
        memcpy(to, from, tile.rows * tile.width);
    else if (tile.width > 32 || tile.width < 4)
        for (size_t row = 0; row < tile.rows; row++)
            memcpy(to + row * tile.to_step, from + row * tile.from_step, tile.width);
    else if (tile.width >= 16)
        copy_rows(to, from, tile, 16);
    else if (tile.width >= 8)
        copy_rows(to, from, tile, 8);
    else
        copy_rows(to, from, tile, 4);
}

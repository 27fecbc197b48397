#include "netcdf/stored_file.h"

#include "base/digest.h"
#include "base/files.h"
#include "base/interrupt.h"
#include "base/isolate.h"
#include "base/text.h"
#include "netcdf/hdf_attributes.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Far beyond what pd0nc writes, and small enough to refuse quickly. */
#define MOST_OBJECTS 4096
/* Of the processor's time. A hundredth of this is usual, but HDF5 spins on a zeroed heap. */
#define MOST_OPENING_SECONDS 3
/* Readers follow the chunks, so the cache only serves a look at a neighbouring row. */
#define CHUNK_CACHE (256 * KIB)
#define CHUNK_SLOTS 61
/* A variable is read through in whole chunks, unless that takes more bytes than this. */
#define LARGEST_SLICE (64 * MIB)

#define HDF_SIGNATURE "\x89HDF"
#define WHOLE_HDF_SIGNATURE HDF_SIGNATURE "\r\n\x1a\n"
#define CLASSIC_SIGNATURE "CDF"
#define KEPT_ENDING ".nc.kept-"

/* Its steps fail as hdf_check does. */
struct listing {
    struct stored_file *stored_file;
    hobj_ref_t scales[MOST_STORED_DIMENSIONS]; /* of the file's dimensions */
    struct buffer variables;
};

/* Adds the dimension if need be. It takes its length from the first variable that has it, as an
 * unlimited one has no other. False if it cannot be had, or has another length. */
static bool place_dimension(struct listing *it, hobj_ref_t scale, hsize_t length, size_t *place)
{
    struct stored_file *stored_file = it->stored_file;
    char path[ARCHIVE_NAME_SIZE + 1];
    for (*place = 0; *place < stored_file->dimension_count; ++*place)
        if (it->scales[*place] == scale)
            return stored_file->dimensions[*place].length == length;
    ssize_t size =
        scale ? H5Rget_name(stored_file->file, H5R_OBJECT, &scale, path, sizeof path) : 0;
    if (size < 2 || size > ARCHIVE_NAME_SIZE || *place == MOST_STORED_DIMENSIONS)
        return false;
    it->scales[stored_file->dimension_count++] = scale;
    memcpy(stored_file->dimensions[*place].name, path + 1, (size_t)size);
    stored_file->dimensions[*place].length = length;
    return true;
}

/* HDF5 has no checksum on these references, and netCDF-C refuses a file if one leads nowhere. */
static bool read_scales(struct listing *it, hid_t id, int rank, bool is_scale, hobj_ref_t *scales)
{
    H5O_type_t type;
    bool ok = hdf_read_scales(id, rank, is_scale, scales);
    for (int axis = 0; ok && axis < rank; axis++)
        it->stored_file->has_lost_dimension |=
            scales[axis] && H5Rget_obj_type2(id, H5R_OBJECT, &scales[axis], &type) < 0;
    return ok;
}

/* It takes the attributes if it lists the variable. */
static bool list_variable(struct listing *it, hid_t id, const char *name, struct attributes *list)
{
    hsize_t size[H5S_MAX_RANK];
    hsize_t chunk[MOST_STORED_RANK] = {0};
    hobj_ref_t scales[MOST_STORED_RANK] = {0};
    hid_t stored = H5Dget_type(id);
    hid_t space = H5Dget_space(id);
    hid_t creation = H5Dget_create_plist(id);
    struct listed variable = {.type = hdf_number_type(stored)};
    bool known = variable.type != VALUE_TEXT ||
                 (H5Tget_class(stored) == H5T_STRING && H5Tget_size(stored) == 1);
    int rank = H5Sget_simple_extent_type(space) == H5S_NULL
                   ? -1
                   : H5Sget_simple_extent_dims(space, size, NULL);
    if (H5Pget_layout(creation) == H5D_CHUNKED)
        H5Pget_chunk(creation, MOST_STORED_RANK, chunk);
    H5Pclose(creation);
    H5Sclose(space);
    H5Tclose(stored);
    if (!known || rank < 0 || rank > MOST_STORED_RANK || strlen(name) >= sizeof variable.name)
        return true;
    if (rank > 0 && !read_scales(it, id, rank, attributes_find(list, "CLASS"), scales))
        return false;
    for (; variable.rank < (size_t)rank; variable.rank++) {
        variable.chunk[variable.rank] = chunk[variable.rank];
        if (!place_dimension(it, scales[variable.rank], size[variable.rank],
                             &variable.dimensions[variable.rank]))
            return true;
    }
    snprintf(variable.name, sizeof variable.name, "%s", name);
    attributes_remove(list, "CLASS");
    attributes_remove(list, "NAME");
    variable.attributes = *list;
    it->variables.failed |= list->items.failed;
    buffer_append(&it->variables, &variable, sizeof variable);
    if (!it->variables.failed)
        *list = (struct attributes){0};
    return true;
}

static herr_t note_link(hid_t group, const char *name, const H5L_info_t *info, void *names)
{
    (void)group;
    if (info->type == H5L_TYPE_HARD)
        names_add(names, name);
    return 0;
}

static bool list_group(struct listing *it, hid_t group);

static bool is_residue_part(const char *name)
{
    for (size_t part = 0; part < RESIDUE_PARTS; part++)
        if (strcmp(name, residue_variables[part].name) == 0)
            return true;
    return false;
}

static bool list_object(struct listing *it, hid_t group, const char *name)
{
    struct attributes list = {0};
    hobj_ref_t scale = 0;
    bool in_root = group == it->stored_file->file;
    hid_t id = H5Oopen(group, name, H5P_DEFAULT);
    if (!hdf_check(id >= 0))
        return false;
    bool ok = hdf_read_attributes(id, &list);
    const char *label = attributes_text(&list, "NAME");
    bool is_bare = label && text_starts_with(label, BARE_DIMENSION);
    bool is_residue = in_root && H5Iget_type(id) == H5I_GROUP && strcmp(name, RESIDUE_GROUP) == 0;
    if (!is_bare && !is_residue && (in_root || !is_residue_part(name)))
        names_add(&it->stored_file->names, in_root ? name : RESIDUE_GROUP);
    if (ok && H5Iget_type(id) == H5I_DATASET && !is_bare) {
        ok = in_root ? list_variable(it, id, name, &list) : read_scales(it, id, 1, false, &scale);
    } else if (ok && is_residue) {
        it->stored_file->has_residue = true;
        ok = list_group(it, id);
    }
    int reason = errno;
    attributes_free(&list);
    H5Oclose(id);
    errno = reason;
    return ok;
}

/* Each object is read as netCDF-C would read it, so that damage to any of them shows. */
static bool list_group(struct listing *it, hid_t group)
{
    struct buffer names = {0};
    size_t count = 0;
    bool ok = H5Literate(group, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, note_link, &names) >= 0;
    /* A file that another program has copied may not keep the order. */
    if (!ok) {
        names.length = 0;
        ok = hdf_check(hdf_may_retry() &&
                       H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, note_link, &names) >= 0);
    }
    it->variables.failed |= names.failed;
    for (const char *name = NULL; ok && (name = names_next(&names, name));)
        ok = hdf_check(++count <= MOST_OBJECTS) && list_object(it, group, name);
    buffer_free(&names);
    return ok;
}

bool is_kept_file(const char *path)
{
    size_t end = strlen(path);
    while (end > 0 && path[end - 1] >= '0' && path[end - 1] <= '9')
        end--;
    size_t length = strlen(KEPT_ENDING);
    return path[end] && end >= length && strncmp(path + end - length, KEPT_ENDING, length) == 0;
}

/* True if it has bytes, but no NUL, which every HDF5 file has all through, and no 0xFF, with which
 * erased flash memory is filled. */
static bool is_text(int fd)
{
    char piece[4 * KIB];
    uint64_t at = 0;
    ssize_t got;
    for (; (got = read_at(fd, piece, sizeof piece, at)) > 0; at += (uint64_t)got)
        if (memchr(piece, 0, (size_t)got) || memchr(piece, 0xFF, (size_t)got))
            return false;
    return got == 0 && at > 0;
}

bool may_be_stored_file(const char *path)
{
    char start[sizeof WHOLE_HDF_SIGNATURE - 1] = {0};
    size_t wrong = 0;
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    (void)read_at(fd, start, sizeof start, 0);
    for (size_t i = 0; i < sizeof start; i++)
        wrong += start[i] != WHOLE_HDF_SIGNATURE[i];
    bool has_name = text_ends_with(path, ".nc") || is_kept_file(path);
    bool may = wrong <= 1 ||
               (has_name && memcmp(start, CLASSIC_SIGNATURE, strlen(CLASSIC_SIGNATURE)) != 0 &&
                (start[0] == HDF_SIGNATURE[0] || !is_text(fd)));
    if (fd >= 0)
        close(fd);
    return may;
}

bool proves_foreign(const char *path, struct error *error)
{
    if (error->code != DIAG_not_our_file)
        return false;
    return file_starts_with(path, HDF_SIGNATURE, strlen(HDF_SIGNATURE)) ||
           !may_be_stored_file(path) ||
           FAIL(error, DIAG_archive_damaged,
                "%s: does not start as a NetCDF file does; if pd0nc wrote it, fetch another copy",
                path);
}

bool fail_as_altered(const char *path, const char *what, const char *how, struct error *error)
{
    return FAIL(error, DIAG_archive_altered, "%s: has been altered since it was written: %s %s",
                path, what, how);
}

/* errno is that of the failed call, or 0. */
static bool unreadable(const struct stored_file *stored_file, struct error *error)
{
    const char *path = stored_file->path;
    char start[4] = {0};
    if (errno == ENOMEM)
        return FAIL_MEMORY(error);
    if (errno == EIO || errno == ESTALE || read_at(stored_file->fd, start, sizeof start, 0) < 0)
        return FAIL_ERRNO(error, path, "read");
    if (memcmp(start, HDF_SIGNATURE, strlen(HDF_SIGNATURE)) == 0)
        return FAIL(error, DIAG_archive_damaged, "%s: is damaged or cut short; fetch another copy",
                    path);
    if (memcmp(start, CLASSIC_SIGNATURE, strlen(CLASSIC_SIGNATURE)) == 0)
        return FAIL(error, DIAG_not_our_file, "%s: is a NetCDF-3 file, so pd0nc did not write it",
                    path);
    return FAIL(error, DIAG_not_our_file, "%s: is not a NetCDF file; 'pd0nc convert' makes one",
                path);
}

double stored_file_format(const struct stored_file *stored_file)
{
    const struct attribute *format = attributes_find(&stored_file->globals, "pd0nc_format");
    return format && format->count == 1 && format->numbers[0] >= 1 ? format->numbers[0] : 0;
}

/* For a file without the attribute that marks ours. */
static bool refuse_unmarked(const struct stored_file *stored_file, struct error *error)
{
    bool was_ours = H5Lexists(stored_file->file, RESIDUE_GROUP "/recipe", H5P_DEFAULT) > 0;
    for (size_t i = 0; i < attributes_count(&stored_file->globals); i++)
        was_ours |= text_starts_with(attributes_at(&stored_file->globals, i)->name, "pd0nc_");
    if (was_ours)
        return fail_as_altered(stored_file->path, "pd0nc_format or pd0nc_published", "is missing",
                               error);
    return FAIL(error, DIAG_not_our_file, "%s: is a NetCDF file, but pd0nc did not write it",
                stored_file->path);
}

static bool read_globals(struct stored_file *stored_file, struct error *error)
{
    const char *path = stored_file->path;
    char room[FD_PATH_SIZE];
    stored_file->file = hdf_open(path_of_descriptor(stored_file->fd, path, room), H5F_ACC_RDONLY);
    if (stored_file->file < 0 || !hdf_read_attributes(stored_file->file, &stored_file->globals))
        return unreadable(stored_file, error);
    if (stored_file->globals.items.failed)
        return FAIL_MEMORY(error);
    if (stored_file_format(stored_file) == 0 &&
        !attributes_find(&stored_file->globals, "pd0nc_published"))
        return refuse_unmarked(stored_file, error);
    if (stored_file_format(stored_file) > ARCHIVE_FORMAT)
        return FAIL(error, DIAG_format_too_new, "%s: has format %g, which needs a later pd0nc",
                    path, stored_file_format(stored_file));
    return true;
}

static bool list_variables(struct stored_file *stored_file, struct error *error)
{
    struct listing listing = {stored_file};
    isolate_limit_step(MOST_OPENING_SECONDS);
    bool ok = list_group(&listing, stored_file->file) || unreadable(stored_file, error);
    isolate_limit_step(0);
    stored_file->variables = (struct listed *)listing.variables.data;
    stored_file->count = listing.variables.length / sizeof *stored_file->variables;
    return ok && (!(listing.variables.failed || stored_file->names.failed) || FAIL_MEMORY(error));
}

bool stored_file_open_globals(struct stored_file *stored_file, const char *path,
                              struct error *error)
{
    struct stat status;
    *stored_file = (struct stored_file){path, open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    if (stored_file->fd < 0 || fstat(stored_file->fd, &status) != 0)
        return FAIL_PATH(error, path, "read");
    if (!S_ISREG(status.st_mode))
        return FAIL(error, DIAG_bad_path, "%s: is not a regular file", path);
    isolate_limit_step(MOST_OPENING_SECONDS);
    bool ok = read_globals(stored_file, error);
    isolate_limit_step(0);
    return ok;
}

bool stored_file_open(struct stored_file *stored_file, const char *path, struct error *error)
{
    return stored_file_open_globals(stored_file, path, error) && list_variables(stored_file, error);
}

void stored_file_close(struct stored_file *stored_file)
{
    for (size_t i = 0; i < stored_file->count; i++) {
        attributes_free(&stored_file->variables[i].attributes);
        if (stored_file->variables[i].dataset > 0)
            H5Dclose(stored_file->variables[i].dataset);
    }
    free(stored_file->variables);
    buffer_free(&stored_file->names);
    attributes_free(&stored_file->globals);
    if (stored_file->file > 0)
        H5Fclose(stored_file->file);
    if (stored_file->path && stored_file->fd >= 0)
        close(stored_file->fd);
    *stored_file = (struct stored_file){0};
}

struct listed *stored_file_find(const struct stored_file *stored_file, const char *name)
{
    for (size_t i = 0; i < stored_file->count; i++)
        if (strcmp(stored_file->variables[i].name, name) == 0)
            return &stored_file->variables[i];
    return NULL;
}

bool stored_file_damaged(const struct stored_file *stored_file, const char *variable,
                         uint64_t index, struct error *error)
{
    if (errno == ENOMEM)
        return FAIL_MEMORY(error);
    if (errno == EIO || errno == ESTALE)
        return FAIL_ERRNO(error, stored_file->path, "read");
    return FAIL(error, DIAG_archive_damaged,
                "%s: is damaged: %s cannot be read from index %" PRIu64 " on; fetch another copy",
                stored_file->path, variable, index);
}

bool stored_file_check_dimensions(const struct stored_file *stored_file, struct error *error)
{
    return !stored_file->has_lost_dimension ||
           FAIL(error, DIAG_archive_damaged,
                "%s: is damaged: a variable has lost its dimension; fetch another copy",
                stored_file->path);
}

static hid_t open_dataset(hid_t file, const char *name)
{
    hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, CHUNK_SLOTS, CHUNK_CACHE, H5D_CHUNK_CACHE_W0_DEFAULT);
    hid_t id = H5Dopen2(file, name, access);
    hdf_check(id >= 0);
    H5Pclose(access);
    return id;
}

bool stored_file_first_value(const struct stored_file *stored_file, const char *name, double *value,
                             struct error *error)
{
    *value = NAN;
    isolate_limit_step(MOST_OPENING_SECONDS);
    htri_t exists = H5Lexists(stored_file->file, name, H5P_DEFAULT);
    hid_t id = exists > 0 ? open_dataset(stored_file->file, name) : H5I_INVALID_HID;
    bool ok = exists > 0 ? id >= 0 : hdf_check(exists == 0);
    if (id >= 0) {
        hid_t space = H5Dget_space(id);
        int rank = H5Sget_simple_extent_ndims(space);
        ok = rank > 1 || H5Sget_simple_extent_npoints(space) == 0 ||
             hdf_read(id, rank, &(hsize_t){0}, &(hsize_t){1}, VALUE_DOUBLE, value);
        H5Sclose(space);
        H5Dclose(id);
    }
    isolate_limit_step(0);
    return ok || stored_file_damaged(stored_file, name, 0, error);
}

bool stored_file_read(const struct stored_file *stored_file, struct listed *variable,
                      const struct slice *slice, enum value_type type, void *values,
                      struct error *error)
{
    hsize_t start[MOST_STORED_RANK] = {0};
    hsize_t count[MOST_STORED_RANK] = {0};
    size_t size = value_size(type);
    for (size_t axis = 0; axis < variable->rank; axis++) {
        bool sliced = slice && slice->axis == axis;
        start[axis] = sliced ? slice->first : 0;
        count[axis] =
            sliced ? slice->count : stored_file->dimensions[variable->dimensions[axis]].length;
        size *= count[axis];
    }
    hdf_quiet();
    if (variable->dataset <= 0)
        variable->dataset = open_dataset(stored_file->file, variable->name);
    /* HDF5 leaves alone what was never written. */
    memset(values, 0, size);
    return (variable->dataset > 0 &&
            hdf_read(variable->dataset, (int)variable->rank, start, count, type, values)) ||
           stored_file_damaged(stored_file, variable->name, slice ? slice->first : 0, error);
}

bool stored_file_crc(const struct stored_file *stored_file, struct listed *variable, uint32_t *crc,
                     struct error *error)
{
    /* Slices follow one another only along the first dimension that is longer than 1. */
    struct slice slice = {0};
    uint64_t length = 1;
    double bytes = (double)value_size(variable->type);
    for (size_t axis = 0; axis < variable->rank; axis++) {
        uint64_t own = stored_file->dimensions[variable->dimensions[axis]].length;
        if (length == 1) {
            slice.axis = axis;
            length = own;
        } else {
            bytes *= (double)own;
        }
    }
    if (bytes > LARGEST_SLICE)
        return fail_as_altered(stored_file->path, variable->name, "is far too wide", error);
    size_t row = (size_t)bytes;
    size_t chunk = GREATER(variable->chunk[slice.axis], 1);
    size_t chunks = GREATER(CHUNK_CACHE / GREATER(row, 1) / chunk, 1);
    size_t step = LESSER(LESSER(chunks * chunk, LARGEST_SLICE / GREATER(row, 1)), length);
    void *values = malloc(step * row + 1);
    bool ok = values || FAIL_MEMORY(error);
    for (*crc = 0; ok && row > 0 && slice.first < length; slice.first += step) {
        slice.count = LESSER(step, length - slice.first);
        ok = interrupt_check(error) &&
             stored_file_read(stored_file, variable, &slice, variable->type, values, error);
        *crc = ok ? crc32_add(*crc, values, slice.count * row) : 0;
    }
    free(values);
    return ok;
}

/* Steps to the start of the next chunk, the last axis first. False after the last. */
static bool next_chunk(const struct stored_file *stored_file, const struct listed *variable,
                       hsize_t *start)
{
    for (size_t axis = variable->rank; axis-- > 0; start[axis] = 0) {
        start[axis] += variable->chunk[axis];
        if (start[axis] < stored_file->dimensions[variable->dimensions[axis]].length)
            return true;
    }
    return false;
}

/* HDF5 has no checksum on the index of chunks either. Rot there makes it overlook a chunk and give
 * fill values, or leave out a filter. So each chunk that is listed must also be found by its place.
 * Call it after the variable has been read. */
static bool check_index(const struct stored_file *stored_file, const struct listed *variable,
                        struct error *error)
{
    struct buffer chunk = {0};
    hsize_t start[MOST_STORED_RANK] = {0};
    hsize_t found = 0;
    do {
        hsize_t size = 0;
        if (H5Dget_chunk_storage_size(variable->dataset, start, &size) >= 0 && size > 0 &&
            buffer_reserve(&chunk, size) &&
            hdf_read_chunk(variable->dataset, start, chunk.data, size))
            found += size;
    } while (next_chunk(stored_file, variable, start));
    errno = chunk.failed ? ENOMEM : 0;
    buffer_free(&chunk);
    return found == H5Dget_storage_size(variable->dataset) ||
           stored_file_damaged(stored_file, variable->name, 0, error);
}

bool stored_file_read_through(const struct stored_file *stored_file, struct error *error)
{
    uint32_t ignored;
    bool ok = stored_file_check_dimensions(stored_file, error);
    for (size_t i = 0; ok && i < stored_file->count; i++) {
        struct listed *variable = &stored_file->variables[i];
        ok = stored_file_crc(stored_file, variable, &ignored, error) &&
             (variable->dataset <= 0 || variable->chunk[0] == 0 ||
              check_index(stored_file, variable, error));
    }
    return ok;
}

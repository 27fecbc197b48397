#include "netcdf/catalogue.h"

#include "base/files.h"
#include "base/isolate.h"
#include "base/text.h"
#include "netcdf/hdf_attributes.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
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

/* Its steps fail as hdf_check does. */
struct listing {
    struct catalogue *catalogue;
    hobj_ref_t scales[CATALOGUE_DIMENSIONS]; /* of the catalogue's dimensions */
    struct buffer variables;
};

/* Adds the dimension if need be. It takes its length from the first variable that has it, as an
 * unlimited one has no other. False if it cannot be had, or has another length. */
static bool place_dimension(struct listing *it, hobj_ref_t scale, hsize_t length, size_t *place)
{
    struct catalogue *catalogue = it->catalogue;
    char path[ARCHIVE_NAME_SIZE + 1];
    for (*place = 0; *place < catalogue->dimension_count; ++*place)
        if (it->scales[*place] == scale)
            return catalogue->dimensions[*place].length == length;
    ssize_t size = scale ? H5Rget_name(catalogue->file, H5R_OBJECT, &scale, path, sizeof path) : 0;
    if (size < 2 || size > ARCHIVE_NAME_SIZE || *place == CATALOGUE_DIMENSIONS)
        return false;
    it->scales[catalogue->dimension_count++] = scale;
    memcpy(catalogue->dimensions[*place].name, path + 1, (size_t)size);
    catalogue->dimensions[*place].length = length;
    return true;
}

/* It takes the attributes if it lists the variable. */
static bool list_variable(struct listing *it, hid_t id, const char *name, struct attributes *list)
{
    hsize_t size[H5S_MAX_RANK];
    hsize_t chunk[CATALOGUE_RANK] = {0};
    hobj_ref_t scales[CATALOGUE_RANK] = {0};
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
        H5Pget_chunk(creation, CATALOGUE_RANK, chunk);
    H5Pclose(creation);
    H5Sclose(space);
    H5Tclose(stored);
    if (!known || rank < 0 || rank > CATALOGUE_RANK || strlen(name) >= sizeof variable.name)
        return true;
    if (rank > 0 && !hdf_read_scales(id, rank, attributes_find(list, "CLASS"), scales))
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
    hobj_ref_t scale;
    bool in_root = group == it->catalogue->file;
    hid_t id = H5Oopen(group, name, H5P_DEFAULT);
    if (!hdf_check(id >= 0))
        return false;
    bool ok = hdf_read_attributes(id, &list);
    const char *label = attributes_text(&list, "NAME");
    bool is_bare = label && text_starts_with(label, BARE_DIMENSION);
    bool is_residue = in_root && H5Iget_type(id) == H5I_GROUP && strcmp(name, RESIDUE_GROUP) == 0;
    if (!is_bare && !is_residue && (in_root || !is_residue_part(name)))
        names_add(&it->catalogue->names, in_root ? name : RESIDUE_GROUP);
    if (ok && H5Iget_type(id) == H5I_DATASET && !is_bare) {
        ok = in_root ? list_variable(it, id, name, &list) : hdf_read_scales(id, 1, false, &scale);
    } else if (ok && is_residue) {
        it->catalogue->has_residue = true;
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
        ok = hdf_check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, note_link, &names) >= 0);
    }
    it->variables.failed |= names.failed;
    for (const char *name = NULL; ok && (name = names_next(&names, name));)
        ok = hdf_check(++count <= MOST_OBJECTS) && list_object(it, group, name);
    buffer_free(&names);
    return ok;
}

/* errno is that of the failed call, or 0. */
static bool unreadable(const struct catalogue *catalogue, struct error *error)
{
    const char *path = catalogue->path;
    char start[4] = {0};
    if (errno == ENOMEM)
        return FAIL_MEMORY(error);
    if (errno == EIO || errno == ESTALE || read_at(catalogue->fd, start, sizeof start, 0) < 0)
        return FAIL_ERRNO(error, path, "read");
    if (memcmp(start, "\x89HDF", 4) == 0)
        return FAIL(error, DIAG_archive_damaged, "%s: is damaged or cut short; fetch another copy",
                    path);
    if (memcmp(start, "CDF", 3) == 0)
        return FAIL(error, DIAG_not_our_file, "%s: is a NetCDF-3 file, so pd0nc did not write it",
                    path);
    return FAIL(error, DIAG_not_our_file, "%s: is not a NetCDF file; 'pd0nc convert' makes one",
                path);
}

double catalogue_format(const struct catalogue *catalogue)
{
    const struct attribute *format = attributes_find(&catalogue->globals, "pd0nc_format");
    return format && format->count == 1 && format->numbers[0] >= 1 ? format->numbers[0] : 0;
}

static bool read_structure(struct catalogue *catalogue, struct error *error)
{
    const char *path = catalogue->path;
    char room[FD_PATH_SIZE];
    struct listing listing = {catalogue};
    catalogue->file = hdf_open(path_of_descriptor(catalogue->fd, path, room), H5F_ACC_RDONLY);
    if (catalogue->file < 0 || !hdf_read_attributes(catalogue->file, &catalogue->globals))
        return unreadable(catalogue, error);
    if (catalogue->globals.items.failed)
        return FAIL_MEMORY(error);
    if (catalogue_format(catalogue) == 0 &&
        !attributes_find(&catalogue->globals, "pd0nc_published"))
        return FAIL(error, DIAG_not_our_file, "%s: is a NetCDF file, but pd0nc did not write it",
                    path);
    if (catalogue_format(catalogue) > ARCHIVE_FORMAT)
        return FAIL(error, DIAG_format_too_new, "%s: has format %g, which needs a later pd0nc",
                    path, catalogue_format(catalogue));
    bool ok = list_group(&listing, catalogue->file) || unreadable(catalogue, error);
    catalogue->variables = (struct listed *)listing.variables.data;
    catalogue->count = listing.variables.length / sizeof *catalogue->variables;
    return ok && (!(listing.variables.failed || catalogue->names.failed) || FAIL_MEMORY(error));
}

bool catalogue_open(struct catalogue *catalogue, const char *path, struct error *error)
{
    struct stat status;
    *catalogue = (struct catalogue){path, open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK)};
    if (catalogue->fd < 0 || fstat(catalogue->fd, &status) != 0)
        return FAIL_PATH(error, path, "read");
    if (!S_ISREG(status.st_mode))
        return FAIL(error, DIAG_bad_path, "%s: is not a regular file", path);
    isolate_limit_step(MOST_OPENING_SECONDS);
    bool ok = read_structure(catalogue, error);
    isolate_limit_step(0);
    return ok;
}

void catalogue_close(struct catalogue *catalogue)
{
    for (size_t i = 0; i < catalogue->count; i++) {
        attributes_free(&catalogue->variables[i].attributes);
        if (catalogue->variables[i].dataset > 0)
            H5Dclose(catalogue->variables[i].dataset);
    }
    free(catalogue->variables);
    buffer_free(&catalogue->names);
    attributes_free(&catalogue->globals);
    if (catalogue->file > 0)
        H5Fclose(catalogue->file);
    if (catalogue->path && catalogue->fd >= 0)
        close(catalogue->fd);
    *catalogue = (struct catalogue){0};
}

struct listed *catalogue_find(const struct catalogue *catalogue, const char *name)
{
    for (size_t i = 0; i < catalogue->count; i++)
        if (strcmp(catalogue->variables[i].name, name) == 0)
            return &catalogue->variables[i];
    return NULL;
}

bool catalogue_damaged(const struct catalogue *catalogue, const char *variable, uint64_t index,
                       struct error *error)
{
    if (errno == ENOMEM)
        return FAIL_MEMORY(error);
    if (errno == EIO || errno == ESTALE)
        return FAIL_ERRNO(error, catalogue->path, "read");
    return FAIL(error, DIAG_archive_damaged,
                "%s: is damaged: %s cannot be read from index %" PRIu64 " on; fetch another copy",
                catalogue->path, variable, index);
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

bool catalogue_read(const struct catalogue *catalogue, struct listed *variable,
                    const struct slice *slice, enum value_type type, void *values,
                    struct error *error)
{
    hsize_t start[CATALOGUE_RANK] = {0};
    hsize_t count[CATALOGUE_RANK] = {0};
    size_t size = value_size(type);
    for (size_t axis = 0; axis < variable->rank; axis++) {
        bool sliced = slice && slice->axis == axis;
        start[axis] = sliced ? slice->first : 0;
        count[axis] =
            sliced ? slice->count : catalogue->dimensions[variable->dimensions[axis]].length;
        size *= count[axis];
    }
    hdf_quiet();
    if (variable->dataset <= 0)
        variable->dataset = open_dataset(catalogue->file, variable->name);
    /* HDF5 leaves alone what was never written. */
    memset(values, 0, size);
    return (variable->dataset > 0 &&
            hdf_read(variable->dataset, (int)variable->rank, start, count, type, values)) ||
           catalogue_damaged(catalogue, variable->name, slice ? slice->first : 0, error);
}

#include "netcdf/define.h"

#include "netcdf/hdf_attributes.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ORDERED (H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED)
/* Attributes and links stay in the object's header, which spares a heap and two trees for each. */
#define MOST_IN_HEADER 1000
#define SPARE_MEMORY (16 << 20)
#define MOST_DIMENSIONS 64
#define DECLARED_DEFLATE_LEVEL 6

/* An entry of a dimension's REFERENCE_LIST. */
struct user {
    hobj_ref_t dataset;
    int axis;
};

struct scale {
    char name[NETCDF_NAME_SIZE];
    uint64_t length;
    hobj_ref_t reference;
    struct buffer users; /* of struct user */
};

struct definer {
    hid_t file, residue;
    hid_t scalar, ascii_type, utf8_type, user_type, list_type;
    /* By whether a dataset is chunked, and has a fill value; 0 until it is needed. A new list for
     * each variable would take a tenth of the time of a short file. */
    hid_t creations[2][2];
    struct scale scales[MOST_DIMENSIONS + RESIDUE_PARTS]; /* by netCDF's id of the dimension */
    int dimension_count;
};

static bool put_raw(hid_t object, const char *name, hid_t type, hid_t space, hid_t memory_type,
                    const void *value)
{
    hid_t id = H5Acreate2(object, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool ok = hdf_check(id >= 0 && (!value || H5Awrite(id, memory_type, value) >= 0));
    return (id < 0 || hdf_check(H5Aclose(id) >= 0)) && ok;
}

static bool put_array(hid_t object, const char *name, hid_t type, hid_t memory_type,
                      const void *values, hsize_t count)
{
    hid_t space = count > 0 ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_NULL);
    bool ok = put_raw(object, name, type, space, memory_type, count > 0 ? values : NULL);
    H5Sclose(space);
    return ok;
}

static bool is_ascii(const char *text)
{
    while (*text && (uint8_t)*text < 0x80)
        text++;
    return !*text;
}

/* `size` counts the NUL only in the attributes of HDF5's dimension scales. */
static bool put_text(const struct definer *definer, hid_t object, const char *name,
                     const char *text, size_t size)
{
    /* netCDF-C does not look at this label, but h5netcdf decodes by it. */
    hid_t type = is_ascii(text) ? definer->ascii_type : definer->utf8_type;
    return H5Tset_size(type, GREATER(size, 1)) >= 0 &&
           (size > 0 ? put_raw(object, name, type, definer->scalar, type, text)
                     : put_array(object, name, type, type, NULL, 0));
}

static bool put_attributes(const struct definer *definer, hid_t object,
                           const struct attributes *list)
{
    bool ok = true;
    for (size_t i = 0; ok && i < attributes_count(list); i++) {
        const struct attribute *it = attributes_at(list, i);
        /* archive_copy brings it. */
        if (it->is_inexact)
            continue;
        ok = it->text ? put_text(definer, object, it->name, it->text, strlen(it->text))
                      : put_array(object, it->name, hdf_type(it->type), H5T_NATIVE_DOUBLE,
                                  it->numbers, it->count);
    }
    return ok;
}

hid_t creation_list(hid_t class)
{
    hid_t list = H5Pcreate(class);
    H5Pset_obj_track_times(list, false);
    H5Pset_attr_creation_order(list, ORDERED);
    H5Pset_attr_phase_change(list, MOST_IN_HEADER, MOST_IN_HEADER);
    if (class != H5P_DATASET_CREATE) {
        H5Pset_link_creation_order(list, ORDERED);
        H5Pset_link_phase_change(list, MOST_IN_HEADER, MOST_IN_HEADER);
    }
    return list;
}

/* A header that grows link by link ends in hundreds of pieces, and HDF5 searches them all for each
 * further link. */
static void make_room_for_links(hid_t creation, const struct schema *schema)
{
    size_t letters = 0;
    for (size_t i = 0; i < schema->count; i++)
        letters += strlen(schema->variables[i]->name);
    H5Pset_est_link_info(creation, (unsigned)LESSER(schema->count + 1, MOST_IN_HEADER),
                         (unsigned)(letters / GREATER(schema->count, 1) + 1));
}

static void make_types(struct definer *definer)
{
    definer->scalar = H5Screate(H5S_SCALAR);
    definer->ascii_type = H5Tcopy(H5T_C_S1);
    definer->utf8_type = H5Tcopy(H5T_C_S1);
    H5Tset_cset(definer->utf8_type, H5T_CSET_UTF8);
    definer->list_type = H5Tvlen_create(H5T_STD_REF_OBJ);
    definer->user_type = H5Tcreate(H5T_COMPOUND, sizeof(struct user));
    H5Tinsert(definer->user_type, "dataset", offsetof(struct user, dataset), H5T_STD_REF_OBJ);
    H5Tinsert(definer->user_type, "dimension", offsetof(struct user, axis), H5T_NATIVE_INT);
}

static void close_types(const struct definer *definer)
{
    H5Sclose(definer->scalar);
    H5Tclose(definer->ascii_type);
    H5Tclose(definer->utf8_type);
    H5Tclose(definer->list_type);
    H5Tclose(definer->user_type);
}

struct definer *definer_new(const char *path, const struct schema *schema, unsigned index_width,
                            hid_t *file)
{
    struct definer *definer = calloc(1, sizeof *definer);
    if (!definer)
        return NULL;
    /* With less, HDF5 keeps handing back the memory that the next variable needs. */
    H5set_free_list_limits(SPARE_MEMORY, SPARE_MEMORY, -1, -1, SPARE_MEMORY, SPARE_MEMORY);
    hid_t creation = creation_list(H5P_FILE_CREATE);
    hid_t access = hdf_access_list();
    make_room_for_links(creation, schema);
    H5Pset_istore_k(creation, index_width / 2);
    /* That setting goes in an extension of the superblock, which is dated unless this default says
     * otherwise. Later versions of HDF5 keep their defaults fixed; they get the older superblock,
     * which needs no extension, so that one call always gives the same bytes. */
    bool undated = H5Pset_obj_track_times(H5P_GROUP_CREATE_DEFAULT, false) >= 0;
    /* netCDF-Java cannot read the formats after 1.8. */
    H5Pset_libver_bounds(access, undated ? H5F_LIBVER_V18 : H5F_LIBVER_EARLIEST, H5F_LIBVER_V18);
    *file = definer->file = H5Fcreate(path, H5F_ACC_TRUNC, creation, access);
    bool ok =
        hdf_check(*file >= 0 && H5Fset_libver_bounds(*file, H5F_LIBVER_V18, H5F_LIBVER_V18) >= 0);
    H5Pclose(access);
    H5Pclose(creation);
    make_types(definer);
    if (ok)
        return definer;
    definer_free(definer);
    return NULL;
}

void definer_free(struct definer *definer)
{
    if (!definer)
        return;
    for (int i = 0; i < definer->dimension_count; i++)
        buffer_free(&definer->scales[i].users);
    close_types(definer);
    for (size_t i = 0; i < 4; i++)
        if (definer->creations[i / 2][i % 2] > 0)
            H5Pclose(definer->creations[i / 2][i % 2]);
    free(definer);
}

static void set_storage(hid_t creation, const struct dataset *dataset)
{
    H5Pset_chunk(creation, dataset->rank, dataset->chunk);
    H5Premove_filter(creation, H5Z_FILTER_ALL);
    for (size_t i = 0; i < dataset->filters.count; i++) {
        if (dataset->filters.list[i] == FILTER_SHUFFLE)
            H5Pset_shuffle(creation);
        else if (dataset->filters.list[i] == FILTER_DEFLATE)
            H5Pset_deflate(creation, DECLARED_DEFLATE_LEVEL);
        else
            H5Pset_fletcher32(creation);
    }
}

struct shape {
    hid_t type;
    const double *fill; /* without one, readers take no value for missing */
    bool grows;
};

static bool create(struct definer *definer, hid_t group, const char *name, struct shape shape,
                   struct dataset *dataset)
{
    const hsize_t unlimited = H5S_UNLIMITED;
    hid_t *kept = &definer->creations[dataset->direct][shape.fill != NULL];
    hid_t creation = *kept = *kept > 0 ? *kept : creation_list(H5P_DATASET_CREATE);
    hid_t space = H5Screate_simple(dataset->rank, dataset->size, shape.grows ? &unlimited : NULL);
    if (dataset->direct)
        set_storage(creation, dataset);
    if (shape.fill) {
        double value[1] = {*shape.fill};
        H5Tconvert(H5T_NATIVE_DOUBLE, shape.type, 1, value, NULL, H5P_DEFAULT);
        H5Pset_fill_value(creation, shape.type, value);
    }
    hid_t id = H5Dcreate2(group, name, shape.type, space, H5P_DEFAULT, creation, H5P_DEFAULT);
    dataset->id = hdf_check(id >= 0) ? id : 0;
    H5Sclose(space);
    return id >= 0;
}

static int add_dimension(struct definer *definer, const char *name, uint64_t length)
{
    struct scale *scale = &definer->scales[definer->dimension_count];
    snprintf(scale->name, sizeof scale->name, "%s", name);
    scale->length = length;
    return definer->dimension_count++;
}

static bool make_scale(struct definer *definer, int number, hid_t id, const char *label)
{
    return put_text(definer, id, "CLASS", SCALE_CLASS, sizeof SCALE_CLASS) &&
           put_text(definer, id, "NAME", label, strlen(label) + 1) &&
           put_raw(id, "_Netcdf4Dimid", H5T_NATIVE_INT, definer->scalar, H5T_NATIVE_INT, &number) &&
           hdf_check(H5Rcreate(&definer->scales[number].reference, id, ".", H5R_OBJECT, -1) >= 0);
}

/* A dimension without a variable is a dataset without values. */
static bool make_bare_scale(struct definer *definer, int number)
{
    const struct scale *scale = &definer->scales[number];
    char label[sizeof BARE_DIMENSION + 24];
    struct dataset dataset = {.rank = 1, .size = {scale->length}};
    snprintf(label, sizeof label, BARE_DIMENSION "%10" PRIu64, scale->length);
    return create(definer, definer->file, scale->name, (struct shape){H5T_IEEE_F32BE}, &dataset) &&
           make_scale(definer, number, dataset.id, label) && hdf_check(dataset_close(&dataset));
}

int definer_find_dimension(const struct definer *definer, const char *name, uint64_t *length)
{
    for (int number = 0; number < definer->dimension_count; number++) {
        if (strcmp(definer->scales[number].name, name) == 0) {
            *length = definer->scales[number].length;
            return number;
        }
    }
    return -1;
}

int define_dimension(struct definer *definer, const char *name, uint64_t length, hid_t coordinate)
{
    errno = 0;
    if (definer->dimension_count == MOST_DIMENSIONS)
        return -1;
    int number = add_dimension(definer, name, length);
    if (coordinate ? make_scale(definer, number, coordinate, name)
                   : make_bare_scale(definer, number))
        return number;
    definer->dimension_count--;
    return -1;
}

bool define_axes(struct definer *definer, hid_t id, int rank, const int *numbers)
{
    hvl_t lists[H5S_MAX_RANK];
    struct user user;
    memset(&user, 0, sizeof user);
    if (rank == 0)
        return true;
    if (!hdf_check(H5Rcreate(&user.dataset, id, ".", H5R_OBJECT, -1) >= 0))
        return false;
    bool is_scale = definer->scales[numbers[0]].reference == user.dataset;
    for (; !is_scale && user.axis < rank; user.axis++) {
        struct scale *scale = &definer->scales[numbers[user.axis]];
        lists[user.axis] = (hvl_t){1, &scale->reference};
        buffer_append(&scale->users, &user, sizeof user);
    }
    return put_array(id, "_Netcdf4Coordinates", H5T_NATIVE_INT, H5T_NATIVE_INT, numbers,
                     (hsize_t)rank) &&
           (is_scale || put_array(id, "DIMENSION_LIST", definer->list_type, definer->list_type,
                                  lists, (hsize_t)rank));
}

static bool finish_scale(const struct definer *definer, const struct scale *scale)
{
    size_t count = scale->users.length / sizeof(struct user);
    errno = ENOMEM;
    if (scale->users.failed || count == 0)
        return !scale->users.failed;
    hid_t id = H5Oopen(definer->file, scale->name, H5P_DEFAULT);
    return hdf_check(id >= 0) &&
           put_array(id, "REFERENCE_LIST", definer->user_type, definer->user_type,
                     scale->users.data, count) &&
           hdf_check(H5Oclose(id) >= 0);
}

static bool is_coordinate(const struct schema *schema, const struct variable *variable)
{
    size_t only = variable ? variable->row_dimension + variable->cell_dimension : 0;
    return variable && variable_has_rows(variable) != (variable->cell_dimension > 0) &&
           strcmp(variable->name, schema->dimensions[only].name) == 0;
}

/* A coordinate variable comes before the others that have its dimension. `numbers` are those of the
 * schema's dimensions. */
static bool define_variable(struct definer *definer, const struct schema *schema, size_t index,
                            const int *numbers, struct dataset *dataset)
{
    const struct variable *variable = schema->variables[index];
    const struct attribute *fill = attributes_find(&variable->attributes, "_FillValue");
    const int both[] = {numbers[variable->row_dimension], numbers[variable->cell_dimension]};
    const int *axes = variable_has_rows(variable) ? both : both + 1;
    hid_t type = hdf_type(variable->type);
    return create(definer, definer->file, variable->name,
                  (struct shape){type, fill ? fill->numbers : NULL}, dataset) &&
           (!is_coordinate(schema, variable) ||
            make_scale(definer, axes[0], dataset->id, variable->name)) &&
           define_axes(definer, dataset->id, dataset->rank, axes) &&
           put_attributes(definer, dataset->id, &variable->attributes) &&
           (variable_has_rows(variable) ||
            hdf_check(H5Dwrite(dataset->id, type, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                               variable->values.data) >= 0));
}

bool define_variables(struct definer *definer, const struct schema *schema,
                      struct dataset *datasets)
{
    int numbers[ARCHIVE_DIMENSIONS] = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < schema->dimension_count; i++) {
        const struct dimension *dimension = &schema->dimensions[i];
        /* It would be an unlimited one, on which NCO crashes. */
        if (dimension->length == 0)
            continue;
        numbers[i] = add_dimension(definer, dimension->name, dimension->length);
        ok = is_coordinate(schema, schema_find(schema, dimension->name)) ||
             make_bare_scale(definer, numbers[i]);
    }
    for (size_t i = 0; ok && i < schema->count; i++)
        ok = define_variable(definer, schema, i, numbers, &datasets[i]);
    return ok;
}

static bool open_residue(struct definer *definer)
{
    static const char comment[] = "With the variables, this group gives back the source byte for "
                                  "byte: see 'pd0nc restore', and residue.md in the pd0nc manual.";
    if (definer->residue > 0)
        return true;
    hid_t creation = creation_list(H5P_GROUP_CREATE);
    definer->residue = H5Gcreate2(definer->file, RESIDUE_GROUP, H5P_DEFAULT, creation, H5P_DEFAULT);
    bool ok = hdf_check(definer->residue >= 0);
    H5Pclose(creation);
    return ok && put_text(definer, definer->residue, "comment", comment, strlen(comment));
}

bool define_residue(struct definer *definer, enum residue_part part, struct dataset *dataset)
{
    const struct residue_variable *it = &residue_variables[part];
    return open_residue(definer) &&
           create(definer, definer->residue, it->name,
                  (struct shape){H5T_NATIVE_UCHAR, .grows = true}, dataset) &&
           put_text(definer, dataset->id, "long_name", it->meaning, strlen(it->meaning));
}

/* Its dimension is made last, so that it can be a fixed one: NCO takes any other for records. */
bool seal_residue(struct definer *definer, enum residue_part part, const struct dataset *dataset,
                  uint64_t length)
{
    char name[ARCHIVE_NAME_SIZE];
    snprintf(name, sizeof name, RESIDUE_GROUP "/%s_byte", residue_variables[part].name);
    int number = add_dimension(definer, name, length);
    return make_bare_scale(definer, number) && define_axes(definer, dataset->id, 1, &number);
}

bool define_globals(struct definer *definer, const struct attributes *globals)
{
    char maker[100];
    unsigned version[3] = {0};
    H5get_libversion(&version[0], &version[1], &version[2]);
    snprintf(maker, sizeof maker, "version=2,pd0nc=%s,hdf5=%u.%u.%u", PACKAGE_VERSION, version[0],
             version[1], version[2]);
    for (int number = 0; number < definer->dimension_count; number++)
        if (!finish_scale(definer, &definer->scales[number]))
            return false;
    return put_attributes(definer, definer->file, globals) &&
           put_text(definer, definer->file, "_NCProperties", maker, strlen(maker)) &&
           (definer->residue == 0 || hdf_check(H5Gclose(definer->residue) >= 0));
}

/* Those after the first that is not ASCII are written anew too, which keeps their order. */
static bool relabel(const struct definer *definer, hid_t object)
{
    struct attributes found = {0};
    struct attributes anew = {0};
    bool ok = hdf_read_attributes(object, &found);
    for (size_t i = 0; ok && i < attributes_count(&found); i++) {
        struct attribute it = *attributes_at(&found, i);
        if ((attributes_count(&anew) == 0 && (!it.text || is_ascii(it.text))) ||
            strcmp(it.name, "CLASS") == 0 || strcmp(it.name, "NAME") == 0)
            continue;
        /* It was written from a double, so nothing was lost in reading it. */
        it.is_inexact = false;
        attributes_set(&anew, &it);
        ok = hdf_check(H5Adelete(object, it.name) >= 0);
    }
    if (found.items.failed || anew.items.failed) {
        errno = ENOMEM;
        ok = false;
    }
    ok = ok && put_attributes(definer, object, &anew);
    attributes_free(&found);
    attributes_free(&anew);
    return ok;
}

bool relabel_text(hid_t file)
{
    struct definer definer = {file};
    H5G_info_t root;
    make_types(&definer);
    bool ok = relabel(&definer, file) && hdf_check(H5Gget_info(file, &root) >= 0);
    for (hsize_t i = 0; ok && i < root.nlinks; i++) {
        hid_t id = H5Oopen_by_idx(file, ".", H5_INDEX_NAME, H5_ITER_NATIVE, i, H5P_DEFAULT);
        ok = hdf_check(id >= 0) && relabel(&definer, id) && hdf_check(H5Oclose(id) >= 0);
    }
    close_types(&definer);
    return ok;
}

bool append_globals(hid_t file, const struct attributes *globals)
{
    struct definer definer = {file};
    make_types(&definer);
    bool ok = put_attributes(&definer, file, globals);
    int reason = errno;
    close_types(&definer);
    errno = reason;
    return ok;
}

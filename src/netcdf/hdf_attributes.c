#include "netcdf/hdf_attributes.h"

#include "base/text.h"

#include <errno.h>
#include <stdlib.h>

/* In values: far beyond what pd0nc writes, and small enough to pass over quickly. */
#define LARGEST_ATTRIBUTE (8 * MIB)

static bool read_text(hid_t id, hid_t type, const char *name, struct attributes *list)
{
    char *text = NULL;
    bool variable = H5Tis_variable_str(type) > 0;
    size_t size = H5Tget_size(type);
    if (size > LARGEST_ATTRIBUTE)
        return true;
    if (!variable && !(text = calloc(size + 1, 1))) {
        list->items.failed = true;
        return true;
    }
    bool ok = hdf_check(H5Aread(id, type, variable ? (void *)&text : text) >= 0);
    if (ok)
        attributes_set_text(list, name, text);
    if (variable)
        H5free_memory(text);
    else
        free(text);
    return ok;
}

static bool read_numbers(hid_t id, struct attribute attribute, struct attributes *list)
{
    attribute.numbers = calloc(attribute.count + 1, sizeof(double));
    list->items.failed |= !attribute.numbers;
    bool ok = !attribute.numbers || attribute.count == 0 ||
              hdf_check(H5Aread(id, H5T_NATIVE_DOUBLE, attribute.numbers) >= 0);
    if (ok && attribute.numbers)
        attributes_set(list, &attribute);
    free(attribute.numbers);
    return ok;
}

/* The first failure's errno goes in `reason`, since the iteration goes on to call HDF5. */
struct attribute_walk {
    struct attributes *list;
    int reason;
    bool failed;
};

static herr_t take_attribute(hid_t object, const char *name, const H5A_info_t *info, void *context)
{
    static const char *const hidden[] = {"DIMENSION_LIST",
                                         "REFERENCE_LIST",
                                         "_Netcdf4Coordinates",
                                         "_Netcdf4Dimid",
                                         "_NCProperties",
                                         "_nc3_strict",
                                         NULL};
    struct attribute_walk *walk = context;
    (void)info;
    if (text_find(name, hidden) >= 0)
        return 0;
    hid_t id = H5Aopen(object, name, H5P_DEFAULT);
    bool ok = hdf_check(id >= 0);
    if (ok) {
        hid_t type = H5Aget_type(id);
        hid_t space = H5Aget_space(id);
        hssize_t count = H5Sget_simple_extent_npoints(space);
        H5T_class_t class = H5Tget_class(type);
        enum value_type kind = hdf_number_type(type);
        if (class == H5T_STRING && count == 0)
            attributes_set_text(walk->list, name, "");
        else if (class == H5T_STRING && count == 1)
            ok = read_text(id, type, name, walk->list);
        else if ((class == H5T_INTEGER || class == H5T_FLOAT) && (size_t)count <= LARGEST_ATTRIBUTE)
            ok = read_numbers(id,
                              (struct attribute){(char *)name,
                                                 kind == VALUE_TEXT ? VALUE_DOUBLE : kind,
                                                 .count = (size_t)count},
                              walk->list);
        H5Sclose(space);
        H5Tclose(type);
        H5Aclose(id);
    }
    walk->reason = errno;
    walk->failed = !ok;
    return ok ? 0 : 1;
}

bool hdf_read_attributes(hid_t object, struct attributes *list)
{
    struct attribute_walk walk = {list};
    /* A file that another program has copied may not keep the order. */
    bool ok =
        H5Aiterate2(object, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, take_attribute, &walk) >= 0 ||
        hdf_check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL, take_attribute, &walk) >=
                  0);
    if (walk.failed)
        errno = walk.reason;
    return ok && !walk.failed;
}

bool hdf_read_attribute(hid_t object, const char *name, struct attributes *list)
{
    struct attribute_walk walk = {list};
    take_attribute(object, name, NULL, &walk);
    errno = walk.reason;
    return !walk.failed;
}

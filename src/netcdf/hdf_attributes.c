#include "netcdf/hdf_attributes.h"

#include "base/text.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In bytes: far beyond what pd0nc writes, and small enough to pass over quickly. */
#define LARGEST_ATTRIBUTE (8 * MIB)

/* Several strings become the lines of one text. */
static bool read_text(hid_t id, hid_t type, size_t count, struct attribute attribute,
                      struct attributes *list)
{
    struct buffer text = {0};
    bool variable = H5Tis_variable_str(type) > 0;
    size_t size = variable ? sizeof(char *) : H5Tget_size(type);
    void *strings = calloc(count + 1, size);
    bool ok = !strings || count == 0 || hdf_check(H5Aread(id, type, strings) >= 0);
    for (size_t i = 0; strings && i < count; i++) {
        char *string = variable ? ((char **)strings)[i] : (char *)strings + i * size;
        buffer_puts(&text, i > 0 ? "\n" : "");
        if (string)
            buffer_append(&text, string, variable ? strlen(string) : strnlen(string, size));
        if (variable)
            H5free_memory(string);
    }
    attribute.text = (char *)buffer_text(&text);
    attribute.is_inexact |= count > 1;
    if (ok)
        attributes_set(list, &attribute);
    list->items.failed |= !strings || text.failed;
    buffer_free(&text);
    free(strings);
    return ok;
}

static bool read_numbers(hid_t id, struct attribute attribute, struct attributes *list)
{
    attribute.numbers = calloc(attribute.count + 1, sizeof(double));
    list->items.failed |= !attribute.numbers;
    bool ok = !attribute.numbers || attribute.count == 0 ||
              hdf_check(H5Aread(id, H5T_NATIVE_DOUBLE, attribute.numbers) >= 0);
    for (size_t i = 0; attribute.numbers && i < attribute.count; i++)
        attribute.is_inexact |= attribute.type == VALUE_I64 && fabs(attribute.numbers[i]) >= 0x1p53;
    if (ok && attribute.numbers)
        attributes_set(list, &attribute);
    free(attribute.numbers);
    return ok;
}

static bool read_value(hid_t id, const char *name, struct attributes *list)
{
    hid_t type = H5Aget_type(id);
    hid_t space = H5Aget_space(id);
    size_t count = (size_t)H5Sget_simple_extent_npoints(space);
    H5T_class_t class = H5Tget_class(type);
    enum value_type kind = hdf_number_type(type);
    bool fits = count <= LARGEST_ATTRIBUTE / GREATER(H5Tget_size(type), 1);
    bool ok = true;
    if (fits && class == H5T_STRING)
        ok = read_text(id, type, count, (struct attribute){(char *)name}, list);
    else if (fits && (class == H5T_INTEGER || class == H5T_FLOAT))
        ok = read_numbers(id,
                          (struct attribute){(char *)name, kind == VALUE_TEXT ? VALUE_DOUBLE : kind,
                                             .count = count, .is_inexact = kind == VALUE_TEXT},
                          list);
    else
        attributes_set(list,
                       &(struct attribute){(char *)name, .text = (char[]){""}, .is_inexact = true});
    H5Sclose(space);
    H5Tclose(type);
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
    bool ok = hdf_check(id >= 0) && read_value(id, name, walk->list);
    walk->reason = errno;
    if (id >= 0)
        H5Aclose(id);
    walk->failed = !ok;
    return ok ? 0 : 1;
}

bool hdf_read_attributes(hid_t object, struct attributes *list)
{
    struct attribute_walk walk = {list};
    /* A file that another program has copied may not keep the order. */
    bool ok =
        H5Aiterate2(object, H5_INDEX_CRT_ORDER, H5_ITER_INC, NULL, take_attribute, &walk) >= 0 ||
        hdf_check(hdf_may_retry() && H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL,
                                                 take_attribute, &walk) >= 0);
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

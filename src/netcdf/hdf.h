/* What the writer and the reader share of HDF5. Private to this folder. */
#ifndef PD0NC_NETCDF_HDF_H
#define PD0NC_NETCDF_HDF_H

#include "netcdf/filters.h"
#include "netcdf/schema.h"

#include <hdf5.h>

/* How NetCDF-4 marks a dimension, and one that has no variable. */
#define SCALE_CLASS "DIMENSION_SCALE"
#define BARE_DIMENSION "This is a netCDF dimension but not a netCDF variable."

#define RESIDUE_GROUP "source"

/* With its NUL. */
#define NETCDF_NAME_SIZE 257

struct residue_variable {
    const char *name, *meaning;
    bool optional; /* it is left out if it is empty */
};

extern const struct residue_variable residue_variables[RESIDUE_PARTS];

/* Stops HDF5 printing its error stack. Each thread that calls HDF5 must do so first. */
void hdf_quiet(void);

/* For the caller to close. The cache of the file's own structure gets a fixed, small size. */
hid_t hdf_access_list(void);

/* A negative result is a failure, with errno as hdf_errno gives it. */
hid_t hdf_open(const char *path, unsigned flags);

/* The errno behind the call that just failed, or 0 if the system was not at fault. */
int hdf_errno(void);

/* False if the call that just failed could not load a part of the file. HDF5 keeps what it had read
 * of a damaged header, so a second call would succeed, and find nothing there. */
bool hdf_may_retry(void);

/* Returns `ok`. If it is false, that goes into errno, before closing a handle can wipe it. */
bool hdf_check(bool ok);

hid_t hdf_type(enum value_type type);

/* VALUE_TEXT for a type that is none of our numbers. */
enum value_type hdf_number_type(hid_t stored);

/* The dimensions of a dataset. They stay 0 if it has none. It fails as hdf_check does. */
bool hdf_read_scales(hid_t id, int rank, bool is_scale, hobj_ref_t *scales);

/* Reads a block through HDF5's own filters. It fails as hdf_check does. */
bool hdf_read(hid_t dataset, int rank, const hsize_t *start, const hsize_t *count,
              enum value_type type, void *values);

/* Reads a chunk of this size as it is stored. False also if it has skipped one of its filters. */
bool hdf_read_chunk(hid_t dataset, const hsize_t *start, void *room, size_t size);

struct dataset {
    hid_t id; /* 0 if not open */
    int rank;
    hsize_t size[2];
    hsize_t chunk[2]; /* rows and cells */
    bool direct;      /* it is chunked, and `filters` are all that it has */
    struct filters filters;
};

bool dataset_open(struct dataset *dataset, hid_t file, const char *name, enum value_type type);
bool dataset_close(struct dataset *dataset);

/* Reads whole rows through HDF5's own filters. */
bool dataset_read(const struct dataset *dataset, enum value_type type, uint64_t first, size_t rows,
                  void *values);

/* Copies `width` bytes of each of `rows` rows. */
struct tile {
    size_t rows, width;
    size_t to_step, from_step;
};

void copy_tile(uint8_t *to, const uint8_t *from, struct tile tile);

#endif

/* Fills the variables of a file that netCDF-C has defined and closed: any thread compresses their
 * chunks, and HDF5 stores them. netCDF-C would compress on one thread, with the slower zlib. */
#ifndef PD0NC_NETCDF_CHUNK_STORE_H
#define PD0NC_NETCDF_CHUNK_STORE_H

#include "base/attributes.h"
#include "base/safe_file.h"
#include "netcdf/filters.h"

struct chunk_store;

/* For variables of so many rows. NULL on error. The file must outlive the store. */
struct chunk_store *chunk_store_open(const struct safe_file *file, uint64_t rows,
                                     struct error *error);
void chunk_store_free(struct chunk_store *store);

/* A deflated variable whose rows lie along `axis`, which may be unlimited. Its chunks span all of
 * its other dimensions, and those before the axis have a length of 1. */
bool chunk_store_add(struct chunk_store *store, const char *name, enum value_type type, size_t axis,
                     struct error *error);

/* Appends one chunk of the `variable`th that was added to `chunks`, where lack of memory shows.
 * `values` has room for a whole chunk, and what follows the first `count` gets the fill value. Any
 * thread may call it. */
void chunk_store_encode(const struct chunk_store *store, size_t variable,
                        struct filter_engine *engine, void *values, size_t count,
                        struct buffer *chunks);

/* One chunk of each variable in their order, from row `first`. For one thread at a time. */
bool chunk_store_put(struct chunk_store *store, uint64_t first, const struct buffer *chunks,
                     struct error *error);

/* Completes the file, short of flushing it to disk. */
bool chunk_store_finish(struct chunk_store *store, struct error *error);

/* The CRC-32 of all the values that a variable was given. False if it was not added. */
bool chunk_store_crc(const struct chunk_store *store, const char *name, uint32_t *crc);

/* For a file whose store is finished. */
bool chunk_store_add_globals(const struct safe_file *file, const struct attributes *globals,
                             struct error *error);

#endif

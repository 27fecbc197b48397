/* HDF5's three standard filters, run outside HDF5 so that any thread can do it. */
#ifndef PD0NC_NETCDF_FILTERS_H
#define PD0NC_NETCDF_FILTERS_H

#include "base/buffer.h"

enum compression { COMPRESS_FAST, COMPRESS_SMALL, COMPRESS_NONE };

/* As --compress spells them, and then NULL. */
extern const char *const compression_names[];

enum filter { FILTER_SHUFFLE, FILTER_DEFLATE, FILTER_FLETCHER32 };

/* In the order of writing, which may be any in a file that is read. */
struct filters {
    enum filter list[3];
    size_t count;
    size_t value_size;
};

/* The checksum comes last: netCDF-C before 4.8 cannot open a file that has it straight before
 * deflate. There is no shuffle without deflate. */
struct filters filters_for(size_t value_size, bool deflate, bool shuffle);
bool filters_have(const struct filters *filters, enum filter filter);

/* How hard to deflate a recording of so many bytes: a level of libdeflate, or 0 for the quickest
 * way that the build has. */
int filters_effort(enum compression compression, uint64_t bytes);

/* One thread's tables and scratch space. */
struct filter_engine;

/* NULL if memory is short. An engine that only reads takes an effort of 0. */
struct filter_engine *filter_engine_new(int effort);

/* While it is on, the engine works as with an effort of 0. */
void filter_engine_hurry(struct filter_engine *engine, bool on);
void filter_engine_free(struct filter_engine *engine);

/* Room for a chunk of `size` bytes, which the caller may fill for filters_apply. NULL if memory is
 * short. */
uint8_t *filters_input(struct filter_engine *engine, size_t size);

/* Appends the chunk as it is to be stored. Lack of memory shows in `out`. */
void filters_apply(struct filter_engine *engine, const struct filters *filters,
                   const uint8_t *chunk, size_t size, struct buffer *out);

/* The `size` bytes of a stored chunk, valid until the engine's next use. NULL if the chunk is
 * damaged, or if memory is short, which filter_engine_failed tells. */
const uint8_t *filters_undo(struct filter_engine *engine, const struct filters *filters,
                            const uint8_t *stored, size_t stored_size, size_t size);
bool filter_engine_failed(const struct filter_engine *engine);

#endif

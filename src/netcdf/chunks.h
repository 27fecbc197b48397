/* Cuts a batch of one variable into chunks, and chooses how. Private to this folder. */
#ifndef PD0NC_NETCDF_CHUNKS_H
#define PD0NC_NETCDF_CHUNKS_H

#include "netcdf/hdf.h"

/* Appends, as it is to be stored, the chunk of `rows` that starts at `cell`. */
void chunk_encode(const struct dataset *dataset, struct filter_engine *engine,
                  struct archive_rows rows, size_t cell, struct buffer *out);

/* Copies some rows to their places in `cut`, which holds the chunks of their batch end to end, and
 * must have started as zeros. */
void chunks_cut(const struct dataset *dataset, struct archive_rows rows, uint8_t *cut);
size_t chunks_cut_size(const struct dataset *dataset);

/* Sets the width of a dataset's chunks, and whether they are shuffled, by which makes the first
 * batch smallest. The dataset comes with the storage that usually suits it. */
void chunks_choose(struct dataset *dataset, struct filter_engine *engine, struct archive_rows rows);

/* The usual width, for a variable of so many cells in so many batches. */
size_t chunks_usual_width(size_t cells, uint64_t batches);

#endif

/* Consecutive ensembles, copied out of the stream so that any thread can decode their columns. */
#ifndef PD0NC_PD0_BATCH_H
#define PD0NC_PD0_BATCH_H

#include "pd0/column.h"

/* A cell that is missing. */
#define PD0_NO_CELL INT16_MIN

/* Start from {0}; add; then seal. */
struct pd0_batch {
    /* Valid once sealed. Neighbours of equal shape have the same `shape` pointer. */
    const struct pd0_ensemble *rows;
    size_t count;

    struct buffer bytes, ensembles, runs;
};

/* Keeps the memory for the next use. */
void pd0_batch_clear(struct pd0_batch *batch);
void pd0_batch_add(struct pd0_batch *batch, const struct pd0_ensemble *ensemble);

/* False if memory ran short while adding. */
bool pd0_batch_seal(struct pd0_batch *batch);
void pd0_batch_free(struct pd0_batch *batch);

/* Some rows of a sealed batch. */
struct pd0_rows {
    const struct pd0_ensemble *list;
    size_t count;
};

/* One count for each row, or PD0_NO_COUNT. */
void pd0_decode_series(struct pd0_rows rows, const struct pd0_column *column, int64_t *counts);

/* `cells` counts for each row, row after row, or PD0_NO_CELL. */
void pd0_decode_profile(struct pd0_rows rows, const struct pd0_column *column, size_t cells,
                        int16_t *counts);

/* For a profile of four components: `cells` whole cells of each row as they are recorded, row after
 * row. A missing cell is filled with words of PD0_NO_CELL. */
void pd0_gather_profile(struct pd0_rows rows, const struct pd0_column *column, size_t cells,
                        uint8_t *gathered);

/* The row after the last one from `first` on that has the same shape. */
size_t pd0_run_end(struct pd0_rows rows, size_t first);

#endif

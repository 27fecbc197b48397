/* Consecutive strips on a file's own axes, and the numbers that each variable gets from them. */
#ifndef PD0NC_PUBLISH_BLOCK_H
#define PD0NC_PUBLISH_BLOCK_H

#include "publish/header.h"
#include "publish/spool.h"

struct block {
    const struct header *header;
    size_t most_rows, rows;
    struct strip_head *heads;
    struct strip values; /* row after row in each lane */
    struct strip spooled;
    double *numbers;
};

/* False if memory is short. Call block_free whatever the result. */
bool block_start(struct block *block, const struct header *header);
void block_free(struct block *block);

bool block_read(struct block *block, struct spool *spool, size_t rows, struct error *error);

/* In the variable's units, with its fill value. Valid until the next call. */
const double *block_numbers(struct block *block, const struct centre_variable *variable);

#endif

/* Makes a screened and gridded row of each ensemble of a batch, on any thread. */
#ifndef PD0NC_PUBLISH_ROW_MAKER_H
#define PD0NC_PUBLISH_ROW_MAKER_H

#include "publish/plan.h"
#include "publish/positions.h"

/* One thread's memory. */
struct row_maker;

/* NULL if memory is short. */
struct row_maker *row_maker_new(const struct publish_plan *plan, const struct positions *positions);
void row_maker_free(struct row_maker *maker);

/* Replaces what `rows` holds with the rows of the batch's ensembles from `*done` on, and advances
 * that. It stops short of the batch's end if they take too much memory. False if there is none. */
bool row_maker_run(struct row_maker *maker, const struct batch *batch, size_t *done,
                   struct buffer *rows);

/* By the metadata, or else by the ensemble. */
bool faces_up(const struct publish_plan *plan, const struct pd0_ensemble *ensemble);

#endif

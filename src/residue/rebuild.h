/* Rebuilds the frames of one batch from its section of the recipe and its variables. It knows no
 * field table, so it reads the files of every release. */
#ifndef PD0NC_RESIDUE_REBUILD_H
#define PD0NC_RESIDUE_REBUILD_H

#include "residue/header.h"

/* Start from {0}. */
struct rebuild {
    struct buffer frames; /* end to end */
    struct buffer gaps;   /* of struct recipe_gap, where `row` is a position in `frames` */
    struct buffer checks; /* one uint32_t for each variable with rows */

    struct buffer runs, slots, counts, known;
};

enum recipe_result rebuild_start(struct rebuild *rebuild, const struct recipe *recipe, size_t rows,
                                 struct cursor section);

/* Puts one variable's values into the frames. Call it for each that has rows, in their order.
 * `fill` is its _FillValue, or NAN. */
void rebuild_add(struct rebuild *rebuild, const struct recipe *recipe, size_t variable,
                 const void *values, double fill);

/* Adds the checksums. */
void rebuild_finish(struct rebuild *rebuild);
void rebuild_free(struct rebuild *rebuild);

#endif

/* Turns a variable's values back into counts, and XORs them into frames of one shape. */
#ifndef PD0NC_RESIDUE_PLACE_H
#define PD0NC_RESIDUE_PLACE_H

#include "pd0/codec.h"
#include "residue/header.h"

struct placement {
    const struct recipe_variable *variable;
    const void *values; /* of the whole batch */
    double fill;
    size_t first_row, rows;
    size_t held; /* values in each frame */
    enum pd0_type type;
    uint8_t *at; /* the first value's place in the first frame */
    size_t step; /* from frame to frame */
};

/* `scratch` has room for an int64_t for each value of the rows. */
void place_values(const struct placement *placement, void *scratch);

#endif

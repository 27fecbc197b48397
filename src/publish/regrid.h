/* From an ensemble's cells to fixed depths. */
#ifndef PD0NC_PUBLISH_REGRID_H
#define PD0NC_PUBLISH_REGRID_H

#include "publish/strip.h"

/* Level n lies at n steps of depth. */
struct grid {
    double step;                  /* m */
    uint32_t shallowest, deepest; /* levels outside these are not made */
};

/* As a file holds it. */
static inline double grid_depth(const struct grid *grid, uint32_t level)
{
    return (double)(float)(level * grid->step);
}

/* Fills `to` at the levels that the cells span, by the depths in their HOLDS_LEVEL lane. A level
 * takes a cell that lies exactly on it, or else a straight line between the two around it, and the
 * worse of their grades. `to` has room for MOST_LEVELS; false if that is too little. */
bool regrid(const struct grid *grid, const struct strip *cells, struct strip *to);

#endif

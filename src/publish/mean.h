/* The mean of consecutive strips, level by level. */
#ifndef PD0NC_PUBLISH_MEAN_H
#define PD0NC_PUBLISH_MEAN_H

#include "publish/strip.h"

struct mean;

/* For strips within `levels` levels from `first`. Memory is touched only where they lie. NULL if
 * it is short. */
struct mean *mean_new(const bool carried[LANES], uint32_t first, size_t levels);
void mean_free(struct mean *mean);

void mean_add(struct mean *mean, const struct strip *strip);
bool mean_is_empty(const struct mean *mean);

/* Writes the mean of what was added to `to`, and starts afresh. `to` has room for all the levels
 * that those strips span. Its start and end are the first strip's and the last's. */
void mean_take(struct mean *mean, struct strip *to);

#endif

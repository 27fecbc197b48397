/* A published file apart from the values that the spool holds: its axes, its name and its
 * attributes. */
#ifndef PD0NC_PUBLISH_DESCRIPTION_H
#define PD0NC_PUBLISH_DESCRIPTION_H

#include "publish/sink.h"

struct description {
    const struct publish_plan *plan;
    const struct statistics *statistics;
    size_t lengths[EXTENTS];
    uint32_t first_level;
    struct buffer name;          /* by the centre's rule; empty if a placeholder has no value */
    struct buffer name_template; /* likewise, with {...} for the fields that growth may change */
    struct buffer identifier;
    struct attributes values; /* for the placeholders */
    struct attributes globals;
    struct attributes *variables; /* for each of the centre's */
};

/* The recording's hashes are known. Call description_free whatever the result. */
bool description_make(struct description *description, const struct publish_plan *plan,
                      const struct statistics *statistics, struct error *error);
void description_free(struct description *description);

#endif

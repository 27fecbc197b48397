/* A published file apart from the values that the spool holds: its axes, its name and its
 * attributes. */
#ifndef PD0NC_PUBLISH_DESCRIPTION_H
#define PD0NC_PUBLISH_DESCRIPTION_H

#include "publish/columns.h"
#include "publish/statistics.h"

struct description {
    const struct publish_plan *plan;
    const struct statistics *statistics;
    size_t lengths[EXTENTS];
    uint32_t first_level;
    struct buffer name;          /* by the centre's rule; empty if a placeholder has no value */
    struct buffer name_template; /* likewise, with {...} for the fields that growth may change */
    double mean_depth;           /* of the instrument, or else its nominal one; or NAN */
    struct attributes given;     /* the texts and numbers that variables hold, by their names */
    struct attributes values;    /* for the placeholders */
    struct attributes globals;
    struct attributes
        *variables; /* for each of the centre's; variable_attributes.h fills them in */
};

/* The recording's hashes are known. Call description_free whatever the result. */
bool description_make(struct description *description, const struct publish_plan *plan,
                      const struct statistics *statistics, struct error *error);
void description_free(struct description *description);

/* Replaces a processing_level that speaks of tests, if none was made. */
void withdraw_level(const struct publish_plan *plan, struct attributes *list);

/* False for one of the centre's variables that this file lacks. */
static inline bool description_has(const struct description *description,
                                   const struct centre_variable *variable)
{
    const struct publish_plan *plan = description->plan;
    if (role_of(variable) == AS_LEVEL_DEPTH)
        return plan->gridded || (shape_of(plan->file)->cells && !isnan(description->mean_depth));
    if (has_given_value(variable))
        return attributes_find(&description->given, variable->name);
    return plan_has(plan, variable);
}

#endif

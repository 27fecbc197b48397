/* Which of a centre's variables a deployment can give, and the columns of the rows that hold them.
 */
#ifndef PD0NC_PUBLISH_COLUMNS_H
#define PD0NC_PUBLISH_COLUMNS_H

#include "publish/plan.h"

/* Completes a plan that plan_finish has made, and tells of the variables that it leaves out. */
bool plan_columns(struct publish_plan *plan, struct error *error);

/* A companion has its variable's. */
static inline const struct variable_plan *plan_of(const struct publish_plan *plan,
                                                  const struct centre_variable *variable)
{
    return &plan->variables[variable->parent];
}

/* What fills its column; NULL if it has none. */
const struct column_source *plan_column_source(const struct publish_plan *plan,
                                               const struct centre_variable *variable);

/* The nominal depth stands in for what it would hold. */
bool plan_is_nominal(const struct publish_plan *plan, const struct centre_variable *variable);

/* What it holds, which of several choices is the one that the deployment has. */
const struct variable_row *plan_holds(const struct publish_plan *plan,
                                      const struct centre_variable *variable);

/* False for one of the centre's variables that the deployment cannot give. */
bool plan_has(const struct publish_plan *plan, const struct centre_variable *variable);

/* Its dimensions. A setting that never changes has none. */
struct extents plan_extents(const struct publish_plan *plan,
                            const struct centre_variable *variable);

/* Its valid_min or valid_max, with any placeholder filled in; NAN if it has none. */
double plan_limit(const struct publish_plan *plan, const struct centre_variable *variable,
                  const char *name);

#endif

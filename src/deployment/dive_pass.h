/* Reads a recording once more, to find its dives and their currents. */
#ifndef PD0NC_DEPLOYMENT_DIVE_PASS_H
#define PD0NC_DEPLOYMENT_DIVE_PASS_H

#include "deployment/layout.h"

/* Between layout_plan and layout_add_variables. It fills in the dives of the layout's currents, and
 * reads nothing unless there can be some. */
bool dive_pass(struct layout *layout, unsigned jobs, struct error *error);

#endif

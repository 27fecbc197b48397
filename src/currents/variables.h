/* The variables that --currents adds, and their attributes. */
#ifndef PD0NC_CURRENTS_VARIABLES_H
#define PD0NC_CURRENTS_VARIABLES_H

#include "currents/currents.h"

/* Lists those that the plan's method gives. False if memory is short. */
bool variables_list(struct currents_plan *plan);

#endif

/* Finds the first cells that ringing or bubbles have slowed. Both give an echo that moves with the
 * head, and so pull the water's velocity past it towards 0. */
#ifndef PD0NC_CURRENTS_NEAR_CELLS_H
#define PD0NC_CURRENTS_NEAR_CELLS_H

#include "currents/method.h"

/* From the moments' `speeds`, fills in their `slowed_cells` and `step_noise`. Where those cells are
 * most of what gave the velocity through the water, that becomes unknown. */
void near_cells_judge(struct logbook *logbook, const struct currents_method *method);

#endif

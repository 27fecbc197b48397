/* The checks of a moving platform's course, speed and vertical velocity. */
#ifndef PD0NC_CURRENTS_CHECKS_MOTION_H
#define PD0NC_CURRENTS_CHECKS_MOTION_H

#include "currents/currents.h"

/* Fills in those three. The plan has its method and variables. A lack of memory sets `failed`. */
void check_motion(struct checks *checks, const struct currents_plan *plan,
                  const struct recording_view *view, bool *failed);

#endif

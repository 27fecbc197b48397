/* Cuts a recording into dives, as its ensembles come in order. */
#ifndef PD0NC_CURRENTS_DIVES_CUTTING_H
#define PD0NC_CURRENTS_DIVES_CUTTING_H

#include "currents/currents.h"

struct dive_cutter;

/* Whether the platform dives, and has what that takes. It says what a diving platform lacks. */
bool dives_can_be_cut(const struct currents_plan *plan, const struct recording_view *view);

/* It fills in the plan's dives. NULL if memory is short. */
struct dive_cutter *dive_cutter_new(struct currents_plan *plan, const struct recording_view *view);
void dive_cutter_free(struct dive_cutter *cutter);

void dive_cutter_add(struct dive_cutter *cutter, const struct dive_ensemble *ensemble);

/* Ends the last dive, and tells the user of all. False if memory ran short at any time. */
bool dive_cutter_finish(struct dive_cutter *cutter);

#endif

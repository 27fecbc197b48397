/* Bottom track locks on whatever is loud. This finds the locks that are not on the ground. */
#ifndef PD0NC_CURRENTS_GEOMETRY_FALSE_LOCKS_H
#define PD0NC_CURRENTS_GEOMETRY_FALSE_LOCKS_H

#include "currents/geometry/sounding.h"

/* Sets the moments' `false_lock` and `least_bed`, and the logbook's counts of locks. What a false
 * lock gave is taken out of its moment and of its sounding. */
void false_locks_find(struct logbook *logbook, struct sounding *soundings,
                      const struct currents_options *options);

void false_locks_report(const struct logbook *logbook, bool facing_up);

#endif

/* What is given for a dive that has ended, with which flags, and what is refused. */
#ifndef PD0NC_CURRENTS_DIVES_RESULTS_H
#define PD0NC_CURRENTS_DIVES_RESULTS_H

#include "currents/dives/inversion.h"
#include "currents/method.h"

/* All that was gathered of one dive. */
struct dive_evidence {
    struct flight flight; /* of two points or more */
    struct inversion *inversion;
    struct dive_ties ties;
    double unseen; /* seconds within it: of pauses, and at the surface without a cell that passes */
    uint64_t first_row, last_row;
    float deepest;
};

/* The same for all dives. */
struct result_rules {
    const struct currents_method *method;
    bool doppler_is_wrong;  /* by a check whose verdict holds for the whole recording */
    size_t waypoint_stride; /* in ensembles */
};

/* Appends the dive with its nodes and waypoints, and uses up the evidence. If memory is short,
 * those buffers show it. */
void results_add(struct dives *dives, const struct result_rules *rules,
                 struct dive_evidence *evidence);

/* Once all are added: flags what rests on doubtful fixes, or on what other dives show to be wrong.
 */
void results_doubt(struct dives *dives);

/* Tells the user what was given and what was not. */
void results_report(const struct dives *dives);

#endif

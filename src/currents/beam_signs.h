/* Reads what one ensemble shows of its beams, for the logbook. */
#ifndef PD0NC_CURRENTS_BEAM_SIGNS_H
#define PD0NC_CURRENTS_BEAM_SIGNS_H

#include "currents/quality/tests.h"

/* From the row's first cells, as they were recorded. `flags` are those of its quality tests. */
struct beam_signs beam_signs_read(const struct qc_ensemble *row, const int8_t *flags);

#endif

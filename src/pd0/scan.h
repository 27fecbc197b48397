/* The running state of a survey: takes pieces one by one, and fills in a pd0_survey. */
#ifndef PD0NC_PD0_SCAN_H
#define PD0NC_PD0_SCAN_H

#include "pd0/survey.h"

struct pd0_scan;

/* `survey` has its `context` and its `sources` set, and is otherwise zero. NULL if memory is
 * short. */
struct pd0_scan *pd0_scan_new(struct pd0_survey *survey);
void pd0_scan_add(struct pd0_scan *scan, const struct pd0_piece *piece, struct pd0_place place);

/* Completes the survey. `learnt` is the context that it should have started with, and `again`
 * says whether that would have changed anything. False if memory is short. */
bool pd0_scan_finish(struct pd0_scan *scan, struct pd0_context *learnt, bool *again);
void pd0_scan_free(struct pd0_scan *scan);

#endif

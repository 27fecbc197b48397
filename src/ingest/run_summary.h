/* The last lines of a run at a terminal: how many outputs came to each end, and why. */
#ifndef PD0NC_INGEST_RUN_SUMMARY_H
#define PD0NC_INGEST_RUN_SUMMARY_H

#include "ingest/verdict.h"

/* Start from {0}. All but the last count outputs. */
struct run_summary {
    size_t outcomes[OUTCOMES];
    size_t causes[OUTCOMES][DIAGNOSTIC_CODES];
    size_t warnings[DIAGNOSTIC_CODES];
    size_t left_out;
};

void run_summary_add(struct run_summary *summary, const struct verdict *verdict);

/* Cron takes silence for success, so away from a terminal it needs --verbose. It uses the counts
 * up. */
void run_summary_print(struct run_summary *summary, const char *archive);

#endif

/* What became of a task, as a child hands it to the run: what to print, to report and to keep. */
#ifndef PD0NC_INGEST_VERDICT_H
#define PD0NC_INGEST_VERDICT_H

#include "ingest/execute.h"

/* Start from {0}. */
struct verdict {
    struct verdict_summary {
        enum outcome outcome;
        enum fault fault;
        enum diagnostic_code cause; /* its first error */
        uint64_t bytes;             /* of the inputs */
        bool seems_new; /* it has no output, and is not known for a foreign file that changes */
        bool withdraws; /* its published file, for that of a better form */
        bool cache_changed;
        bool names_input; /* it has no output, and a warning that says why */
    } summary;
    struct diagnostics news; /* errors and warnings that are yet to be printed */
    struct buffer cache;     /* the text of its entry */
    struct buffer account;   /* a line for people, for a dry run and --verbose */
    struct buffer report;    /* its line of the report, if it is to have one */
    struct buffer holdings;  /* see left_out_note */
    struct buffer warnings;  /* each enum diagnostic_code that its work drew in this run */
};

/* It brings the execution's cache entry up to date. */
void verdict_reach(struct verdict *verdict, struct execution *work);

/* For a task that no child has finished. `error` may be NULL. */
void verdict_without_work(struct verdict *verdict, const struct run *run, const struct task *task,
                          enum reason reason, const struct error *error);

void verdict_pack(const struct verdict *verdict, struct buffer *out);
void verdict_unpack(struct verdict *verdict, const uint8_t *packed);
void verdict_free(struct verdict *verdict);

#endif

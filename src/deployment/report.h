/* The JSON record of one output, which `convert` and `ingest` write, and the survey's part of it,
 * which `info` writes too. */
#ifndef PD0NC_DEPLOYMENT_REPORT_H
#define PD0NC_DEPLOYMENT_REPORT_H

#include "deployment/recording.h"

struct report {
    const char *outcome; /* "converted", "failed", or one of ingest's */
    const char *reason;  /* why it was or was not converted; may be NULL */
    const char *const *inputs;
    size_t input_count;
    const char *output;
    const struct error *error;             /* NULL, or with FAULT_NONE, if there was none */
    const struct diagnostics *diagnostics; /* may be NULL */
    const struct recording *recording;     /* NULL if it was not read */
    const char *published; /* the file that ingest keeps beside the output, or NULL */
    const struct checks
        *checks; /* an earlier conversion's, if the recording was not read; or NULL */
    const struct attachments *attachments; /* likewise */
};

/* Fails if a report at `path` would replace anything but text, such as the first recording of
 * `--report *.pd0`. */
bool report_check_place(const char *path, struct error *error);

/* Appends one line. */
void report_write(const struct report *report, struct buffer *out);

/* These append members to an open object. */
void report_counts(const struct recording *recording, struct buffer *out);
/* `warnings` and `diagnostics`. Either argument may be NULL. */
void report_diagnostics(const struct diagnostics *found, const struct error *error,
                        struct buffer *out);

/* Appends one object of that list. */
void report_diagnostic(const struct diagnostic *diagnostic, struct buffer *out);

/* True for a file that starts as our reports do. */
bool seems_report(const char *path);

/* Appends the key "attachments". They have their hashes; NULL stands for none. */
void report_attachments(const struct attachments *list, struct buffer *out);

#endif

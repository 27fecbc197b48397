/* The `qc` section. */
#ifndef PD0NC_METADATA_THRESHOLDS_H
#define PD0NC_METADATA_THRESHOLDS_H

#include "currents/options.h"
#include "metadata/tree.h"

/* The entry that last set each limit, or NULL. The entries belong to the layers' trees. */
struct thresholds_given {
    const struct entry *entries[QC_TESTS][QC_KEYS];
};

/* Their names, with NULL at the end. */
void thresholds_list_tests(const char *names[QC_TESTS + 1]);

/* Lays one file's section over what earlier files gave. */
bool thresholds_read(struct qc_settings *qc, struct thresholds_given *given,
                     const struct entry *section, struct error *error);

/* Once all layers are read: fills in the platform's defaults, and checks each test's order. */
bool thresholds_finish(struct qc_settings *qc, const struct thresholds_given *given,
                       enum platform platform, struct error *error);

/* Appends what was given as one member of a JSON object, or nothing if nothing was. */
void thresholds_put_json(const struct qc_settings *qc, const struct thresholds_given *given,
                         struct buffer *out);

#endif

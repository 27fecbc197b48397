/* The rows of the table of quality tests, and the limits that the tests are given. */
#ifndef PD0NC_CURRENTS_QUALITY_LIMITS_H
#define PD0NC_CURRENTS_QUALITY_LIMITS_H

#include "base/common.h"

enum qc_test {
#define QC_TEST(name, ...) QC_##name,
#include "currents/quality/table.def"
    QC_TESTS
};

/* The words by which tests call their limits. A test has any of them. */
enum qc_key {
    LIMIT_suspect,
    LIMIT_fail,
    LIMIT_minimum,
    LIMIT_rise,
    LIMIT_margin,
    LIMIT_tolerance,
    QC_KEYS
};

/* A fixed platform's defaults suit an average of at least this many pings. */
#define ENOUGH_PINGS 10

/* A limit in these units is whole, and tells how far back its test looks. */
#define ENSEMBLES "ensemble"

/* One number that the metadata can set, as `qc: {TEST: {KEY: value}}`. */
struct qc_limit {
    const char *key; /* NULL if the test has no such limit */
    const char *units;
    double least, most;            /* what the metadata may give */
    double fixed, vessel, vehicle; /* the defaults */
    const char *help;              /* when the test fires */
};

/* What the user has said. */
struct qc_settings {
    bool off[QC_TESTS];
    double limits[QC_TESTS][QC_KEYS]; /* with the defaults of the platform */
    bool given[QC_TESTS][QC_KEYS];    /* by the user */
};

/* One test, as it applies to a recording. */
struct qc_rule {
    enum qc_test test;
    const char *not_run;    /* why; NULL if it runs */
    double limits[QC_KEYS]; /* the settings', suited to the instrument */
};

struct qc_method {
    struct qc_rule rules[QC_TESTS];
    /* All four beams must reach the percent good for "suspect", and for "fail". */
    bool every_beam, every_beam_to_fail;
};

/* A cell's marks start from 0. Bit n says that enum qc_test n fired; higher bits are private. */
typedef uint16_t qc_marks;

struct currents_method;
struct recording_view;
struct qc_ensemble;
struct qc_profile;

struct qc_test_row {
    const char *name; /* in the metadata, and in the bit mask's meanings */
    /* It has one or more of these, each of which adds its verdicts to the marks of one ensemble.
     * They see, in turn: what was recorded; the velocities, beside those of the neighbours; and the
     * same where the platform's motion is known, so that the last has no say in the quality of the
     * relative velocity. */
    void (*on_ensemble)(qc_marks *marks, const struct qc_rule *rule, const struct qc_ensemble *row);
    void (*on_velocity)(qc_marks *marks, const struct qc_rule *rule, const struct qc_profile *row);
    void (*on_current)(qc_marks *marks, const struct qc_rule *rule, const struct qc_profile *row);
    const char *columns[2]; /* if any are named, it needs one of them */
    /* May be NULL. Suits the rule to the recording, or says in it why the test cannot run. */
    void (*prepare)(struct qc_rule *rule, struct currents_method *method,
                    const struct recording_view *view);
    size_t neighbours; /* ensembles that it looks at on either side */
    bool noisy;        /* its limits must be wider for an average of few pings */
    bool by_family;    /* `prepare` changes its defaults for some instruments */
    bool low_is_bad;   /* so "suspect" must not be below "fail", instead of the reverse */
    struct qc_limit limits[QC_KEYS];
    const char *help;
};

extern const struct qc_test_row qc_tests[QC_TESTS];

/* Whether "fail" is reached before "suspect". */
static inline bool qc_limits_cross(const struct qc_test_row *test, const double limits[QC_KEYS])
{
    if (!test->limits[LIMIT_suspect].key || !test->limits[LIMIT_fail].key)
        return false;
    return test->low_is_bad ? limits[LIMIT_suspect] < limits[LIMIT_fail]
                            : limits[LIMIT_suspect] > limits[LIMIT_fail];
}

#endif

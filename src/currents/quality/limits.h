/* Platforms, and the thresholds of the quality tests, whose defaults depend on the platform. */
#ifndef PD0NC_CURRENTS_QUALITY_LIMITS_H
#define PD0NC_CURRENTS_QUALITY_LIMITS_H

#include "base/common.h"

enum platform {
    PLATFORM_UNKNOWN,
    PLATFORM_MOORING,
    PLATFORM_LANDER,
    PLATFORM_GLIDER,
    PLATFORM_AUV,
    PLATFORM_ROV,
    PLATFORM_VESSEL,
    PLATFORM_LOWERED,
    PLATFORMS,
};

/* As the metadata spells them; "" for the unknown one, and NULL at the end. */
extern const char *const platform_names[PLATFORMS + 1];

static inline bool platform_is_fixed(enum platform platform)
{
    return platform == PLATFORM_MOORING || platform == PLATFORM_LANDER;
}

enum qc_test {
    QC_CORRELATION,
    QC_PERCENT_GOOD,
    QC_ERROR_VELOCITY,
    QC_SPEED,
    QC_VERTICAL_VELOCITY,
    QC_TILT,
    QC_ECHO_INTENSITY,
    QC_SIDE_LOBE,
    QC_SPIKE,
    QC_FLAT_LINE,
    QC_OUT_OF_WATER,
    QC_TESTS,
};

/* The keys of the metadata's `qc` section, which are also the words of the bit mask; then NULL. */
extern const char *const qc_test_names[QC_TESTS + 1];

/* One number that the metadata can set, as `qc: {TEST: {KEY: value}}`. */
struct qc_limit {
    enum qc_test test;
    const char *key;
    const char *units;
    const char *meaning;
    double least, most; /* what the metadata may give */
    bool whole;
    /* Of a test's "suspect" and "fail", this one must not be the smaller. */
    bool upper;
    double fixed, vessel, vehicle; /* the defaults */
};

enum qc_limit_id {
    QC_CORRELATION_SUSPECT,
    QC_CORRELATION_FAIL,
    QC_PERCENT_GOOD_SUSPECT,
    QC_PERCENT_GOOD_FAIL,
    QC_ERROR_VELOCITY_SUSPECT,
    QC_ERROR_VELOCITY_FAIL,
    QC_SPEED_SUSPECT,
    QC_SPEED_FAIL,
    QC_VERTICAL_VELOCITY_SUSPECT,
    QC_VERTICAL_VELOCITY_FAIL,
    QC_TILT_SUSPECT,
    QC_TILT_FAIL,
    QC_ECHO_MINIMUM,
    QC_ECHO_RISE,
    QC_SIDE_LOBE_MARGIN,
    QC_SPIKE_SUSPECT,
    QC_SPIKE_FAIL,
    QC_FLAT_LINE_SUSPECT,
    QC_FLAT_LINE_FAIL,
    QC_FLAT_LINE_TOLERANCE,
    QC_LIMITS,
};

extern const struct qc_limit qc_limits[QC_LIMITS];

struct qc_settings {
    bool off[QC_TESTS];
    double limits[QC_LIMITS];
    bool given[QC_LIMITS]; /* by the user, and so not to be suited to the instrument */
};

double qc_default(enum qc_limit_id limit, enum platform platform);

#endif

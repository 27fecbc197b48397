/* The quality tests. Each adds its verdict on one ensemble's cells to their marks. */
#ifndef PD0NC_CURRENTS_QUALITY_TESTS_H
#define PD0NC_CURRENTS_QUALITY_TESTS_H

#include "currents/geometry/profile.h"

/* QARTOD's. */
enum qc_flag {
    QC_PASS = 1,
    QC_NOT_EVALUATED = 2,
    QC_SUSPECT = 3,
    QC_FAIL = 4,
    QC_MISSING = 9,
};

/* A cell's marks start from 0. Bit n says that enum qc_test n fired; higher bits are private. */
typedef uint16_t qc_marks;

/* Where the echo of one ensemble jumps in two beams or more. Start from {0}. */
struct qc_rises {
    uint64_t bits[MOST_CELLS / 64];
    size_t cells;   /* that were looked at */
    float boundary; /* the cell from which on a known boundary can cause it; NAN if none is known */
};

/* One ensemble, as the tests of the measurement see it. */
struct qc_measurement {
    const struct pd0_ensemble *ensemble;
    const struct pose *pose;
    const struct cell_map *map;
    const struct quartet *recorded; /* the velocities as picked, before any transformation */
    struct qc_rises *rises;         /* to be filled in */
};

/* One row of currents, which may be MISSING. Its neighbours lie method->cells apart. */
struct qc_currents {
    const float *east, *north, *up;
    size_t cells;
    size_t rows_before; /* adjoining rows whose cells lie where this row's do */
    bool row_after;     /* likewise */
};

/* Correlation, percent good, tilt, echo intensity, side lobe and out of water. */
void qc_test_measurement(qc_marks *marks, const struct currents_method *method,
                         const struct qc_measurement *row);

/* Fails the cells from a rise on, if a boundary is its cause. `neighbours` are those of the
 * ensembles before and after, or NULL. */
void qc_test_rises(qc_marks *marks, const struct qc_rises *rises,
                   const struct qc_rises *const neighbours[2]);

/* `errors` may be MISSING. */
void qc_test_error(qc_marks *marks, const struct currents_method *method, const float *errors,
                   size_t cells);

/* Speed, vertical velocity, spike and flat line. */
void qc_test_currents(qc_marks *marks, const struct currents_method *method,
                      const struct qc_currents *row);

/* The worst verdict so far on each of `values`, as an enum qc_flag. */
void qc_grade(int8_t *flags, const qc_marks *marks, const float *values, size_t cells);

/* Leaves only the bits of the tests that fired, and none where `values` is MISSING. */
void qc_finish(qc_marks *marks, const float *values, size_t cells);

#endif

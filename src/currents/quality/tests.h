/* The quality tests, which table.def lists. Each adds its verdicts on cells to their marks. */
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

/* Where the echo of one ensemble jumps from one cell to the next. Start from {0}. */
struct qc_rises {
    uint64_t bits[MOST_CELLS / 64]; /* by the test's limit, in two beams or more */
    int8_t edges[MOST_CELLS]; /* 1 where a patch of louder echo may start, and -1 just after one */
    size_t cells;             /* that were looked at */
    float step_noise;         /* as the logbook has it */
    float boundary; /* the cell from which on a known boundary can cause it; NAN if none is known */
};

/* One ensemble, as it was recorded. */
struct qc_ensemble {
    const struct currents_method *method;
    const struct pd0_ensemble *ensemble;
    const struct pose *pose;
    const struct cell_map *map;
    const struct quartet *recorded; /* the velocities as picked, before any transformation */
    struct qc_rises *rises;         /* to be filled in */
};

/* One ensemble's currents, which may be MISSING. */
struct qc_profile {
    const float *east, *north, *up, *error;
    const float *relative_east, *relative_north;
    size_t cells;
    size_t stride;        /* from a cell to the same cell of the next row */
    size_t rows_before;   /* adjoining rows whose cells lie where this row's do */
    bool row_after;       /* likewise */
    float reference_harm; /* as struct reference has it */
    const struct qc_rises *rises, *rises_beside[2]; /* NULL where there is no such row */
};

/* Fills in method->qc, once the rest of the method is settled. False if memory is short. */
bool qc_choose(struct currents_method *method, const struct recording_view *view);

/* Once the logbook is filled in: the side lobe test is not run if nothing shows a boundary. */
void qc_review_side_lobe(struct currents_method *method, const struct pd0_survey *survey);

/* Raises the two counts to the ensembles that the tests look at before and after each. */
void qc_need_neighbours(const struct qc_method *qc, size_t *before, size_t *after);

/* Each runs the tests that have the function of that name. */
void qc_on_ensemble(qc_marks *marks, const struct qc_ensemble *row);
void qc_on_velocity(qc_marks *marks, const struct qc_method *qc, const struct qc_profile *row);
void qc_on_current(qc_marks *marks, const struct qc_method *qc, const struct qc_profile *row);

/* The worst verdict so far on each of `values`, as an enum qc_flag. */
void qc_grade(int8_t *flags, const qc_marks *marks, const float *values, size_t cells);

/* Leaves only the bits of the tests that fired, and none where `values` is MISSING. */
void qc_finish(qc_marks *marks, const float *values, size_t cells);

#endif

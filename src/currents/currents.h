/* Currents, depths, quality flags and checks, worked out from a recording's ensembles. Nothing
 * here reads or writes a file.
 *
 * plan.c decides what holds for the whole recording: its method, its outputs and its checks.
 * compute.c then takes each batch through the steps. */
#ifndef PD0NC_CURRENTS_CURRENTS_H
#define PD0NC_CURRENTS_CURRENTS_H

#include "currents/checks/checks.h"
#include "currents/dives/dive_ensemble.h"
#include "currents/dives/dives.h"
#include "currents/geometry/extent.h"

/* What can be computed. The table in deployment/variables.c makes a variable of each. */
enum currents_output {
    OUT_EAST,
    OUT_NORTH,
    OUT_UP,
    OUT_ERROR,
    OUT_QC,
    OUT_QC_TESTS,
    OUT_REFERENCE,
    OUT_REFERENCE_UNCERTAINTY,
    OUT_FAILED_CHECKS,
    OUT_RELATIVE_EAST,
    OUT_RELATIVE_NORTH,
    OUT_RELATIVE_UP,
    OUT_RELATIVE_QC,
    OUT_CELL_DEPTH,
    OUT_INSTRUMENT_DEPTH,
    OUT_ALTITUDE,
    OUT_TRACK_EAST,
    OUT_TRACK_NORTH,
    OUT_DECLINATION,
    OUTPUTS,
};

struct currents_plan {
    bool derives;              /* there is some output */
    size_t row_sizes[OUTPUTS]; /* bytes for each ensemble; 0 if the recording does not give it */
    struct attributes globals;
    /* Ensembles on either side of a batch that its results depend on. */
    size_t rows_before, rows_after;
    struct currents_method *method;

    const char *absence; /* why no cell gets a current, or NULL */
    enum north north;
    int64_t start, end; /* as given or found; else NO_TIME */
    struct depth_extent extent;
    struct checks checks;
    struct dives dives; /* dives/cutting.h fills them in, from all batches */
};

/* Decides what can be computed, makes the checks, and warns of what is amiss. A recording without
 * currents may still have outputs, such as its altitude. `options` names a platform. The survey
 * and the columns must outlive the plan. Call currents_plan_free whatever the result. */
bool currents_plan_make(struct currents_plan *plan, const struct currents_options *options,
                        const struct recording_view *view, struct error *error);
void currents_plan_free(struct currents_plan *plan);

/* One thread's memory. */
struct currents_work;

/* For up to `most_rows` rows, neighbours included. NULL if memory is short. */
struct currents_work *currents_work_new(const struct currents_plan *plan, size_t most_rows);
void currents_work_free(struct currents_work *work);

/* Computes `count` rows from `first` on. `rows` also holds the neighbours that the plan asks for,
 * except at the ends of the recording. The track is that which `reckon` has left in them. */
void currents_compute(struct currents_work *work, struct pd0_rows rows, size_t first, size_t count);

/* The same without the tests of the current itself. It serves only for the next function. */
void currents_compute_for_dives(struct currents_work *work, struct pd0_rows rows, size_t first,
                                size_t count);

/* One of those rows, counted from 0. `cells` has room for MOST_CELLS. */
struct dive_ensemble currents_dive_ensemble(const struct currents_work *work, size_t row,
                                            struct passing_cell *cells);

/* One of the plan's outputs for those rows, row after row. Valid until the next computation. */
const void *currents_output(const struct currents_work *work, enum currents_output output);

#endif

/* Currents, cell depths and quality flags, worked out from a batch of ensembles. Nothing here
 * reads or writes a file. */
#ifndef PD0NC_CURRENTS_CURRENTS_H
#define PD0NC_CURRENTS_CURRENTS_H

#include "base/attributes.h"
#include "base/error.h"
#include "currents/limits.h"
#include "pd0/batch.h"
#include "pd0/survey.h"

struct currents_options {
    enum platform platform; /* not PLATFORM_UNKNOWN */
    bool orientation_given, facing_up;
    double declination; /* degrees east, in place of the heading bias; NAN to keep that */
    bool bin_mapping;
    int64_t start, end; /* when the instrument was in the water, in UTC; NO_TIME if not given */
    struct qc_settings qc;
};

/* A variable that is added to the file. */
struct currents_variable {
    const char *name;
    enum value_type type;
    bool per_cell;                /* (time, range), else (time) */
    struct attributes attributes; /* all of them but `coordinates`; _FillValue among them */
};

struct currents_plan {
    struct currents_variable *variables;
    size_t count;
    struct attributes globals;
    /* Ensembles on either side of a batch that its results depend on. */
    size_t rows_before, rows_after;
    struct currents_method *method;
};

/* Decides what can be computed, and warns of what cannot: `count` is 0 for a recording without a
 * velocity profile. The survey and the columns must outlive the plan. Call currents_plan_free
 * whatever the result. */
bool currents_plan_make(struct currents_plan *plan, const struct currents_options *options,
                        const struct pd0_survey *survey, const struct pd0_columns *columns,
                        struct error *error);
void currents_plan_free(struct currents_plan *plan);

/* One thread's memory. */
struct currents_work;

/* For up to `most_rows` rows, neighbours included. NULL if memory is short. */
struct currents_work *currents_work_new(const struct currents_plan *plan, size_t most_rows);
void currents_work_free(struct currents_work *work);

/* Computes `count` rows from `first` on. `rows` also holds the neighbours that the plan asks for,
 * except at the ends of the recording. */
void currents_compute(struct currents_work *work, struct pd0_rows rows, size_t first, size_t count);

/* The values of plan->variables[variable] for those rows, row after row, with the main axis's
 * number of cells in each if it is per cell. Valid until the next computation. */
const void *currents_values(const struct currents_work *work, size_t variable);

#endif

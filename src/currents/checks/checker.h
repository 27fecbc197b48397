/* Makes the checks, and gives their functions what they have in common. */
#ifndef PD0NC_CURRENTS_CHECKS_CHECKER_H
#define PD0NC_CURRENTS_CHECKS_CHECKER_H

#include "currents/checks/legs.h"

/* Fills in the checks of a plan that has its method and variables, and warns of those that fail. */
bool checks_make(struct currents_plan *plan, const struct recording_view *view,
                 struct error *error);

/* What a check's function is given. */
struct checker {
    const struct check_row *row;
    const struct currents_method *method;
    const struct recording_view *view;
    struct legs *legs;                /* measured by that method; a fixed platform has none */
    bool *failed;                     /* set it if memory is short */
    const struct currents_plan *plan; /* NULL while a remedy is on trial, which gets none itself */
};

/* What a check measured. */
struct evidence {
    double value;
    double error; /* its standard error */
    double limit; /* 0 for the row's */
};

/* A value fails if it is past the limit and three errors from the ideal, and passes if it is
 * within a limit of at least two errors. Otherwise, or for NAN, there is no verdict. */
struct check check_judge(const struct check_row *row, struct evidence evidence);

/* Judges their median; no verdict if there are fewer than `fewest`. `limit` is as above. */
struct check check_judge_median(const struct check_row *row, struct numbers *numbers, size_t fewest,
                                double limit);

/* A line of metadata that may settle a check. */
struct remedy;

/* Makes the check again with each of its row's remedies. Returns the one that passes and comes
 * nearest to the ideal, or NULL. */
const struct remedy *checker_find_remedy(const struct checker *checker);

void check_explain_remedy(struct check *check, const struct remedy *remedy);

#endif

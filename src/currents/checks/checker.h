/* Makes the checks, and gives their functions what they have in common. */
#ifndef PD0NC_CURRENTS_CHECKS_CHECKER_H
#define PD0NC_CURRENTS_CHECKS_CHECKER_H

#include "base/quantiles.h"
#include "currents/currents.h"

/* Fills in the checks of a plan that has its method and logbook, and warns of those that fail. One
 * that fails and marks no moment is of the whole recording, and they are all marked for it. */
bool checks_make(struct currents_plan *plan, const struct recording_view *view,
                 struct error *error);

/* What a check's function is given. */
struct checker {
    const struct check_row *row;
    const struct currents_method *method;
    const struct recording_view *view;
    const struct logbook *logbook; /* kept by that method; the check marks its moments */
    bool *failed;                  /* set it if memory is short */
    bool on_trial;                 /* the method is a remedy's, and gets no remedy itself */
    const struct check *earlier; /* by enum check_id, those before it in the table; NULL on trial */
};

/* What a check measured. */
struct evidence {
    double value;
    double error; /* its standard error */
    double limit; /* 0 for the row's */
};

#define ERRORS_TO_FAIL 3

/* A value fails if it is past the limit and three errors from the ideal, and passes if it is
 * within a limit of at least two errors. Otherwise, or for NAN, there is no verdict. */
struct check check_judge(const struct check_row *row, struct evidence evidence);

struct check check_failure(double value);

/* For a check that finds its faults by other means: marks the moments from `first` to before `end`,
 * and then gives the verdict, whose value is the percentage of the time in the water. */
void check_mark(const struct checker *checker, size_t first, size_t end);
struct check check_judge_marks(const struct checker *checker);

/* Ends the figure in a warning with how much of the recording failed, and from when; then "; ". */
void check_explain_where(struct check *check, const struct checker *checker);

/* For a fault that no key mends: offers a start or an end, if that would leave out its marks. */
void check_explain_spell(struct check *check, const struct checker *checker);

/* The share of the moments in the water that the check has marked. */
double check_marked_share(const struct checker *checker);

/* A line of metadata that may settle a check. */
struct remedy;

/* Makes the check again with each of its row's remedies. Returns the one that passes and comes
 * nearest to the ideal, or NULL. */
const struct remedy *checker_find_remedy(const struct checker *checker);

void check_explain_remedy(struct check *check, const struct remedy *remedy);

/* For a ratio of speeds by Doppler and by `witness`: offers a remedy, or says `otherwise`. */
void check_explain_ratio(struct check *check, const struct checker *checker, const char *witness,
                         const char *otherwise);

#endif

/* A surveyed recording, and the means to go through it again. */
#ifndef PD0NC_CURRENTS_SUBJECT_H
#define PD0NC_CURRENTS_SUBJECT_H

#include "pd0/survey.h"

typedef void ensemble_visitor(void *state, const struct pd0_ensemble *ensemble);

struct subject {
    const struct pd0_survey *survey;
    const struct pd0_columns *columns;
    /* Reads every ensemble once more. It is called only if the survey's sample is not whole. */
    bool (*reread)(const void *recording, ensemble_visitor *visit, void *state,
                   struct error *error);
    const void *recording;
};

void subject_visit_sample(const struct subject *subject, ensemble_visitor *visit, void *state);
bool subject_visit_all(const struct subject *subject, ensemble_visitor *visit, void *state,
                       struct error *error);

/* NULL unless the recording holds the column. */
const struct pd0_column *subject_column(const struct subject *subject, const char *name);

/* NULL unless it also comes from a sensor. */
const struct pd0_column *subject_measured(const struct subject *subject, const char *name);

/* PD0_NO_COUNT unless the recording holds the column, and always with the same count. */
int64_t subject_setting(const struct subject *subject, const char *name);

/* A column that is no profile, in its units. NAN if it is missing or NULL. */
static inline double reading(const struct pd0_column *column, const struct pd0_ensemble *ensemble)
{
    int64_t count = column ? pd0_column_count(column, ensemble) : PD0_NO_COUNT;
    return count == PD0_NO_COUNT ? (double)NAN : (double)count * column->scale;
}

#endif

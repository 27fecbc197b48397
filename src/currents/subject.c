#include "currents/subject.h"

void subject_visit_sample(const struct subject *subject, ensemble_visitor *visit, void *state)
{
    const struct pd0_batch *sample = &subject->survey->sample.batch;
    for (size_t row = 0; row < sample->count; row++)
        visit(state, &sample->rows[row]);
}

bool subject_visit_all(const struct subject *subject, ensemble_visitor *visit, void *state,
                       struct error *error)
{
    if (!pd0_sample_is_whole(&subject->survey->sample))
        return subject->reread(subject->recording, visit, state, error);
    subject_visit_sample(subject, visit, state);
    return true;
}

const struct pd0_column *subject_column(const struct subject *subject, const char *name)
{
    const struct pd0_column *column = pd0_column_named(subject->columns, name);
    return column && pd0_survey_has(subject->survey, column) ? column : NULL;
}

const struct pd0_column *subject_measured(const struct subject *subject, const char *name)
{
    const struct pd0_column *column = subject_column(subject, name);
    return column && pd0_survey_is_measured(subject->survey, column) ? column : NULL;
}

int64_t subject_setting(const struct subject *subject, const char *name)
{
    const struct pd0_column *column = subject_column(subject, name);
    int64_t count;
    return column && pd0_survey_constant(subject->survey, column, &count) ? count : PD0_NO_COUNT;
}

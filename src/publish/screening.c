#include "publish/screening.h"

#include "currents/quality/tests.h"

VECTORISED static void take_flags(int8_t *restrict grades, const int8_t *restrict flags,
                                  size_t count)
{
    for (size_t i = 0; i < count; i++) {
        int grade = flags[i] == QC_PASS ? GRADE_PASS : GRADE_MISSING;
        grade = flags[i] == QC_NOT_EVALUATED ? GRADE_NOT_EVALUATED : grade;
        grade = flags[i] == QC_SUSPECT ? GRADE_SUSPECT : grade;
        grades[i] = (int8_t)(flags[i] == QC_FAIL ? GRADE_FAIL : grade);
    }
}

/* `kept` is a grade whose values stay all the same, or GRADES. */
VECTORISED static void withhold(float *restrict values, int8_t *restrict grades, size_t count,
                                float least, float most, int kept)
{
    for (size_t i = 0; i < count; i++) {
        float value = values[i];
        bool valid = value >= least && value <= most;
        int grade = (uint8_t)grades[i];
        grade = valid ? grade : GRADE_FAIL;
        grade = fabsf(value) < BEYOND_VALUES ? grade : GRADE_MISSING;
        grades[i] = (int8_t)grade;
        values[i] = has_value(grade) || grade == kept ? value : NAN;
    }
}

/* A value that was a float is held against floats, as a reader of the file would. */
static void withhold_number(double *number, int8_t *grade, const struct column_source *source,
                            int kept)
{
    bool valid =
        source->binding.type == VALUE_FLOAT
            ? (float)*number >= (float)source->least && (float)*number <= (float)source->most
            : *number >= source->least && *number <= source->most;
    if (!valid)
        *grade = GRADE_FAIL;
    if (!(fabs(*number) < (double)BEYOND_VALUES))
        *grade = GRADE_MISSING;
    if (!has_value(*grade) && *grade != kept)
        *number = NAN;
}

void screen_values(const struct publish_plan *plan, size_t column, const int8_t *flags,
                   const struct column *values, size_t count)
{
    const struct column_source *source = &plan->sources[column];
    int kept = plan->rules[column].keeps_failed ? GRADE_FAIL : GRADES;
    if (flags)
        take_flags(values->grades, flags, count);
    else
        memset(values->grades, GRADE_NOT_EVALUATED, count);
    if (!values->is_series)
        withhold(values->values, values->grades, count, (float)source->least, (float)source->most,
                 kept);
    for (size_t i = 0; values->is_series && i < count; i++)
        withhold_number(values->number + i, values->grades + i, source, kept);
}

bool fails_out_of_water(const struct publish_plan *plan, size_t column)
{
    const struct column_source *source = &plan->sources[column];
    enum averaging averaging = plan->rules[column].averaging;
    if (column < plan->format.profiles)
        return source->binding.row->published.tested;
    return !source->is_scalar && (averaging == BY_MEAN || is_circular(averaging));
}

void screen_out_of_water(const struct publish_plan *plan, struct row *row)
{
    for (size_t column = 0; column < plan->format.columns; column++) {
        const struct column values = row_column(&plan->format, row, column);
        if (!fails_out_of_water(plan, column))
            continue;
        for (size_t i = 0; i < column_length(&plan->format, column, row->levels); i++) {
            if (has_value(values.grades[i]))
                values.grades[i] = GRADE_FAIL;
            if (!plan->rules[column].keeps_failed)
                column_set(&values, i, NAN);
        }
    }
}

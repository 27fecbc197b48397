/* The values of one time in a published file, which are an ensemble's, a mean of several or a
 * dive's, and the arithmetic that puts them on fixed depths and averages them. */
#ifndef PD0NC_PUBLISH_ROWS_H
#define PD0NC_PUBLISH_ROWS_H

#include "base/buffer.h"
#include "pd0/averaging.h"

/* Of a file's vertical axis. */
#define MOST_FILE_LEVELS 20000

/* A flag's meaning. Each is worse than the one before. */
enum grade { GRADE_PASS, GRADE_NOT_EVALUATED, GRADE_SUSPECT, GRADE_MISSING, GRADE_FAIL, GRADES };

static inline bool has_value(int grade)
{
    return grade < GRADE_MISSING;
}

struct column_rule {
    enum averaging averaging;
    bool keeps_failed; /* a value that failed is still there, where it was measured */
};

/* What all the rows of a file hold. Its first columns are the profiles, with a value for each
 * level; the series follow, with one value each. */
struct row_format {
    size_t profiles, columns;
    bool means;
    const struct column_rule *rules; /* for each column */
};

/* Its values follow it in memory, so rows can be kept end to end and written as they are. */
struct row {
    int64_t start, end; /* ticks; the same for an ensemble */
    int64_t number;     /* of the first ensemble; a dive's place among the dives */
    double latitude, longitude;
    uint32_t first, levels; /* on a grid, the first is at that many steps of depth */
    uint32_t size;          /* in bytes, with its values */
    /* Of an ensemble: */
    bool wild_clock, facing_up, has_profile, has_depth;
    /* And of the currents of its cells, before any gridding: */
    bool any_passed, any_good, any_failed;
    uint16_t flagging_all; /* the marks of the tests that fired for every one of them */
};

/* One variable's part of a row. A value is NAN unless its grade has one, or it failed and is
 * kept. */
struct column {
    union {
        float *values;  /* of a profile */
        double *number; /* of a series, which may be a clock or a count of 32 bits */
    };
    int8_t *grades; /* enum grade */
    float *errors;  /* these two are NULL unless it is a mean */
    int32_t *counts;
    bool is_series;
};

static inline double column_get(const struct column *column, size_t index)
{
    return column->is_series ? column->number[index] : (double)column->values[index];
}

static inline void column_set(const struct column *column, size_t index, double value)
{
    if (column->is_series)
        column->number[index] = value;
    else
        column->values[index] = (float)value;
}

static inline size_t column_length(const struct row_format *format, size_t column, size_t levels)
{
    return column < format->profiles ? levels : 1;
}

/* Values in the columns before this one. */
static inline size_t column_start(const struct row_format *format, size_t column, size_t levels)
{
    size_t profiles = LESSER(column, format->profiles);
    return profiles * levels + (column - profiles);
}

/* The series come first, then the profiles, then any errors and counts, and then the grades. */
static inline struct column row_column(const struct row_format *format, struct row *row,
                                       size_t column)
{
    size_t count = column_start(format, format->columns, row->levels);
    size_t start = column_start(format, column, row->levels);
    double *numbers = (double *)(row + 1);
    float *values = (float *)(numbers + (format->columns - format->profiles));
    float *rest = values + format->profiles * row->levels;
    struct column part = {.grades = (int8_t *)rest + start,
                          .is_series = column >= format->profiles};
    if (format->means) {
        part.errors = rest + start;
        part.counts = (int32_t *)(rest + count) + start;
        part.grades = (int8_t *)(rest + 2 * count) + start;
    }
    if (column < format->profiles)
        part.values = values + start;
    else
        part.number = numbers + (column - format->profiles);
    return part;
}

static inline struct row *row_after(struct row *row)
{
    return (struct row *)((uint8_t *)row + row->size);
}

/* The middle of its time, in ticks. */
static inline double row_time(const struct row *row)
{
    return (double)(row->start + row->end) / 2;
}

/* Appends a row like `head` to `rows`, and leaves its values to be filled in. Returns it; NULL if
 * memory is short. */
struct row *row_add(struct buffer *rows, const struct row_format *format, const struct row *head);

/* Likewise, with the values of `cells`, which has each of the format's columns. */
struct row *row_add_cells(struct buffer *rows, const struct row_format *format,
                          const struct row *head, const struct column *cells);

/* Level n lies at n steps of depth. */
struct grid {
    double step;                  /* m */
    uint32_t shallowest, deepest; /* levels outside these are not made */
};

/* As a file holds it. `volatile` keeps the rounding from a fault of GCC 12: once its vectoriser has
 * paired two such conversions, from double to float and back, it removes both as if they were
 * exact. */
static inline double grid_depth(const struct grid *grid, uint32_t level)
{
    volatile float depth = (float)(level * grid->step);
    return (double)depth;
}

/* Likewise, with the levels that the head's cells span by their `depths`. A level takes a cell that
 * lies exactly on it, or else a straight line between the two around it, and the worse of their
 * grades. What has no mean is made of those two as of two ensembles. A row of more than
 * MOST_FILE_LEVELS says which they are, but has no values. */
struct row *row_add_gridded(struct buffer *rows, const struct row_format *format,
                            const struct row *head, const struct column *cells,
                            const struct grid *grid, const float *depths);

/* Degrees clockwise from north, from 0 to under 360 even as a float. */
double bearing_of(double east, double north);

/* The mean of consecutive rows, level by level, and each column by its rule. Failed values that are
 * kept make the mean only where there is no other; its count is then 0. */
struct mean;

/* For ensembles of that format, within `levels` levels from `first`. Memory is touched only where
 * they lie. NULL if it is short. */
struct mean *mean_new(const struct row_format *format, uint32_t first, size_t levels);
void mean_free(struct mean *mean);

void mean_add(struct mean *mean, struct row *row);
bool mean_is_empty(const struct mean *mean);

/* Appends the mean of what was added to `rows`, and starts afresh. Its start and end are the first
 * row's and the last's. NULL if memory is short. */
struct row *mean_take(struct mean *mean, struct buffer *rows);

#endif

#include "publish/rows.h"

#include "currents/geometry/rotation.h"
#include "currents/quality/tests.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct row *row_add(struct buffer *rows, const struct row_format *format, const struct row *head)
{
    const size_t unit = _Alignof(struct row);
    size_t count =
        head->levels > MOST_FILE_LEVELS ? 0 : column_start(format, format->columns, head->levels);
    size_t each =
        sizeof(float) + sizeof(int8_t) + format->means * (sizeof(float) + sizeof(int32_t));
    size_t wider = (format->columns - format->profiles) * (sizeof(double) - sizeof(float));
    size_t size = (sizeof *head + count * each + wider + unit - 1) / unit * unit;
    uint8_t *bytes = buffer_reserve(rows, size);
    if (!bytes)
        return NULL;
    rows->length += size;
    memset(bytes + size - unit, 0, unit);
    struct row *row = (struct row *)bytes;
    *row = *head;
    row->size = (uint32_t)size;
    return row;
}

static void copy_columns(const struct row_format *format, struct row *row,
                         const struct column *cells, size_t first)
{
    for (size_t i = first; i < format->columns; i++) {
        struct column to = row_column(format, row, i);
        size_t length = column_length(format, i, row->levels);
        if (to.is_series)
            *to.number = *cells[i].number;
        else
            memcpy(to.values, cells[i].values, length * sizeof *to.values);
        memcpy(to.grades, cells[i].grades, length * sizeof *to.grades);
    }
}

struct row *row_add_cells(struct buffer *rows, const struct row_format *format,
                          const struct row *head, const struct column *cells)
{
    struct row *row = row_add(rows, format, head);
    if (row)
        copy_columns(format, row, cells, 0);
    return row;
}

/* For what has no mean: the one value that stands for two. */
static double combine(enum averaging averaging, double first, double second)
{
    if (isnan(first) || isnan(second))
        return NAN;
    if (averaging == BY_ANY_BIT)
        return (double)((int64_t)first | (int64_t)second);
    if (averaging == BY_WORST)
        return first == QC_MISSING || second == QC_MISSING ? fmin(first, second)
                                                           : fmax(first, second);
    return averaging == BY_FIRST || first == second ? first : (double)NAN;
}

/* Gridding */

/* The cells that have a depth, from the shallowest down. */
struct cell_order {
    const float *depths;
    size_t top;
    size_t down; /* 1, or -1 as it wraps */
    size_t count;
};

static struct cell_order order_cells(const float *depths, size_t cells)
{
    size_t count = cells;
    while (count > 0 && isnan(depths[count - 1]))
        count--;
    bool rising = count > 1 && depths[count - 1] < depths[0];
    return (struct cell_order){depths, rising ? count - 1 : 0, rising ? SIZE_MAX : 1, count};
}

static double nth_depth(const struct cell_order *order, size_t index)
{
    return (double)order->depths[order->top + index * order->down];
}

static void find_levels(const struct grid *grid, const struct cell_order *order, struct row *head)
{
    head->first = grid->shallowest;
    head->levels = 0;
    if (order->count == 0)
        return;
    double top = nth_depth(order, 0);
    double bottom = nth_depth(order, order->count - 1);
    if (!(bottom >= grid_depth(grid, grid->shallowest) && top <= grid_depth(grid, grid->deepest)))
        return;
    uint32_t first = (uint32_t)fmax(floor(top / grid->step), grid->shallowest);
    uint32_t last = (uint32_t)fmin(ceil(bottom / grid->step), grid->deepest);
    first += grid_depth(grid, first) < top;
    head->first = first;
    head->levels = last + (grid_depth(grid, last) <= bottom) - first;
    if (head->levels > last + 1)
        head->levels = 0;
}

struct row *row_add_gridded(struct buffer *rows, const struct row_format *format,
                            const struct row *head, const struct column *cells,
                            const struct grid *grid, const float *depths)
{
    const struct cell_order order = order_cells(depths, head->levels);
    struct row gridded = *head;
    find_levels(grid, &order, &gridded);
    struct row *row = row_add(rows, format, &gridded);
    if (!row || row->levels > MOST_FILE_LEVELS)
        return row;
    copy_columns(format, row, cells, format->profiles);
    const struct column to = row_column(format, row, 0);
    size_t profiles = format->profiles;
    size_t index = 0;
    bool all_means = true;
    for (size_t i = 0; i < profiles; i++)
        all_means &= format->rules[i].averaging == BY_MEAN;
    for (uint32_t level = 0; level < gridded.levels; level++) {
        double depth = grid_depth(grid, gridded.first + level);
        while (index + 1 < order.count && nth_depth(&order, index + 1) <= depth)
            index++;
        double above = nth_depth(&order, index);
        bool between = depth > above && index + 1 < order.count;
        double weight = between ? (depth - above) / (nth_depth(&order, index + 1) - above) : 0;
        size_t upper = order.top + index * order.down;
        size_t lower = between ? upper + order.down : upper;
        for (size_t i = 0, at = level; i < profiles; i++, at += gridded.levels) {
            const struct column *from = &cells[i];
            double value = (double)from->values[upper];
            to.values[at] = (float)(value + weight * ((double)from->values[lower] - value));
            to.grades[at] = (int8_t)GREATER(from->grades[upper], from->grades[lower]);
        }
        for (size_t i = 0, at = level; !all_means && i < profiles; i++, at += gridded.levels) {
            enum averaging averaging = format->rules[i].averaging;
            if (averaging != BY_MEAN)
                to.values[at] = (float)combine(averaging, (double)cells[i].values[upper],
                                               (double)cells[i].values[lower]);
            if (isnan(to.values[at]) && has_value(to.grades[at]))
                to.grades[at] = GRADE_MISSING;
        }
    }
    return row;
}

/* Averaging */

struct level_sum {
    double values, squares; /* of an angle, its sines and cosines */
    int32_t grades[GRADES];
    int32_t failed; /* values in the sums that failed, which stay only until a good one comes */
};

struct mean {
    struct row_format format;
    uint32_t origin;          /* the level of each column's first sum */
    size_t levels;            /* that there is room for */
    uint32_t shallowest, end; /* of the levels in use */
    struct row head;          /* the first row's, but for its end */
    size_t rows;
    double north, east; /* sums of degrees from the first position */
    struct level_sum sums[];
};

static void restart(struct mean *mean)
{
    mean->shallowest = UINT32_MAX;
    mean->end = 0;
    mean->rows = 0;
    mean->north = mean->east = 0;
}

struct mean *mean_new(const struct row_format *format, uint32_t first, size_t levels)
{
    size_t count = column_start(format, format->columns, levels);
    struct mean *mean = calloc(1, sizeof *mean + count * sizeof *mean->sums);
    if (!mean)
        return NULL;
    mean->format = *format;
    mean->origin = first;
    mean->levels = levels;
    restart(mean);
    return mean;
}

void mean_free(struct mean *mean)
{
    free(mean);
}

bool mean_is_empty(const struct mean *mean)
{
    return mean->rows == 0;
}

/* The same direction, within half a turn of 0. */
static double wrap(double degrees)
{
    return fabs(degrees) > 180 ? degrees - copysign(360, degrees) : degrees;
}

static struct level_sum *sums_of(struct mean *mean, size_t column, const struct row *row)
{
    bool offset = column < mean->format.profiles && row->levels > 0;
    return mean->sums + column_start(&mean->format, column, mean->levels) +
           (offset ? row->first - mean->origin : 0);
}

static int32_t count_good(const struct level_sum *sum)
{
    return sum->grades[GRADE_PASS] + sum->grades[GRADE_NOT_EVALUATED] + sum->grades[GRADE_SUSPECT];
}

static void add_by_rule(struct level_sum *sum, enum averaging averaging, double value, int grade)
{
    int32_t good = count_good(sum);
    sum->grades[grade]++;
    if (isnan(value) || (!has_value(grade) && good > 0))
        return;
    int32_t before = has_value(grade) ? good : sum->failed++;
    if (before == 0)
        sum->values = sum->squares = 0;
    if (averaging == BY_MEAN) {
        sum->values += value;
        sum->squares += value * value;
    } else if (is_circular(averaging)) {
        sum->values += sin(value * RADIANS_PER_DEGREE);
        sum->squares += cos(value * RADIANS_PER_DEGREE);
    } else {
        sum->values = before == 0 ? value : combine(averaging, sum->values, value);
    }
}

/* The same, quickly, for the arithmetic mean of a profile that keeps no failed value. */
static void add_plainly(struct level_sum *sums, const struct column *from, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double value = has_value(from->grades[i]) ? (double)from->values[i] : 0;
        sums[i].values += value;
        sums[i].squares += value * value;
        sums[i].grades[from->grades[i]]++;
    }
}

void mean_add(struct mean *mean, struct row *row)
{
    if (mean->rows++ == 0)
        mean->head = *row;
    mean->head.end = row->end;
    mean->north += row->latitude - mean->head.latitude;
    mean->east += wrap(row->longitude - mean->head.longitude);
    if (row->levels > 0) {
        mean->shallowest = LESSER(mean->shallowest, row->first);
        mean->end = GREATER(mean->end, row->first + row->levels);
    }
    for (size_t column = 0; column < mean->format.columns; column++) {
        const struct column from = row_column(&mean->format, row, column);
        struct level_sum *sums = sums_of(mean, column, row);
        const struct column_rule rule = mean->format.rules[column];
        size_t count = column_length(&mean->format, column, row->levels);
        if (!from.is_series && rule.averaging == BY_MEAN && !rule.keeps_failed)
            add_plainly(sums, &from, count);
        else
            for (size_t i = 0; i < count; i++)
                add_by_rule(&sums[i], rule.averaging, column_get(&from, i), from.grades[i]);
    }
}

/* A mean is suspect if fewer than half of the cells that were measured are beyond suspicion. */
static enum grade grade_of(const int32_t grades[GRADES])
{
    int64_t sound = (int64_t)grades[GRADE_PASS] + grades[GRADE_NOT_EVALUATED];
    if (sound + grades[GRADE_SUSPECT] == 0)
        return grades[GRADE_FAIL] > 0 ? GRADE_FAIL : GRADE_MISSING;
    if (sound < (int64_t)grades[GRADE_SUSPECT] + grades[GRADE_FAIL])
        return GRADE_SUSPECT;
    return grades[GRADE_PASS] >= grades[GRADE_NOT_EVALUATED] ? GRADE_PASS : GRADE_NOT_EVALUATED;
}

double bearing_of(double east, double north)
{
    double degrees = atan2(east, north) / RADIANS_PER_DEGREE;
    degrees += degrees < 0 ? 360 : 0;
    return (float)degrees < 360 && (east != 0 || north != 0) ? degrees : 0;
}

static double mean_of(const struct level_sum *sum, enum averaging averaging, int32_t count)
{
    /* Unit vectors that cancel leave only their rounding, which has no direction. */
    const double shortest = 1e-9;
    if (count == 0 ||
        (is_circular(averaging) && hypot(sum->values, sum->squares) < shortest * count))
        return NAN;
    if (averaging == BY_BEARING)
        return bearing_of(sum->values, sum->squares);
    if (averaging == BY_ANGLE)
        return atan2(sum->values, sum->squares) / RADIANS_PER_DEGREE;
    return averaging == BY_MEAN ? sum->values / count : sum->values;
}

static void finish(struct level_sum *sum, enum averaging averaging, const struct column *to,
                   size_t index)
{
    int32_t count = count_good(sum);
    double value = mean_of(sum, averaging, count > 0 ? count : sum->failed);
    double scatter = fmax(sum->squares - sum->values * value, 0);
    column_set(to, index, value);
    to->grades[index] = (int8_t)(count > 0 && isnan(value) ? GRADE_MISSING : grade_of(sum->grades));
    to->errors[index] =
        count > 1 && averaging == BY_MEAN ? (float)sqrt(scatter / (count - 1) / count) : NAN;
    to->counts[index] = count;
    *sum = (struct level_sum){0};
}

struct row *mean_take(struct mean *mean, struct buffer *rows)
{
    struct row_format format = mean->format;
    format.means = true;
    struct row head = mean->head;
    head.latitude += mean->north / (double)mean->rows;
    head.longitude = wrap(head.longitude + mean->east / (double)mean->rows);
    head.first = mean->end > 0 ? mean->shallowest : mean->origin;
    head.levels = mean->end > 0 ? mean->end - mean->shallowest : 0;
    struct row *row = row_add(rows, &format, &head);
    for (size_t column = 0; row && column < format.columns; column++) {
        const struct column to = row_column(&format, row, column);
        struct level_sum *sums = sums_of(mean, column, row);
        enum averaging averaging = format.rules[column].averaging;
        for (size_t i = 0, count = column_length(&format, column, row->levels); i < count; i++)
            finish(sums + i, averaging, &to, i);
    }
    restart(mean);
    return row;
}

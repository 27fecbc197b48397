#include "publish/statistics.h"

#include <inttypes.h>

struct statistics statistics_empty(void)
{
    return (struct statistics){.time = EMPTY_SPAN,
                               .good_time = EMPTY_SPAN,
                               .latitude = EMPTY_SPAN,
                               .longitude = EMPTY_SPAN,
                               .turned_longitude = EMPTY_SPAN,
                               .good_levels = EMPTY_SPAN,
                               .cell_depth = EMPTY_SPAN,
                               .instrument_depth = EMPTY_SPAN};
}

static void note_depth(struct statistics *statistics, struct column depth)
{
    double count = depth.counts ? *depth.counts : 1;
    if (!has_value(*depth.grades))
        return;
    span_include(&statistics->instrument_depth, (double)(float)*depth.number);
    statistics->depth_sum += count * *depth.number;
    statistics->depth_count += count;
}

void statistics_note_row(struct statistics *statistics, const struct publish_plan *plan,
                         struct row *row)
{
    const struct row_format format = plan_spooled_format(plan);
    const int8_t *grades = row_column(&format, row, plan->east_column).grades;
    statistics->rows++;
    statistics->most_levels = GREATER(statistics->most_levels, row->levels);
    span_include(&statistics->time, row_time(row));
    span_include(&statistics->latitude, row->latitude);
    span_include(&statistics->longitude, row->longitude);
    span_include(&statistics->turned_longitude, row->longitude + (row->longitude < 0 ? 360 : 0));
    if (plan->depth_column != NO_COLUMN)
        note_depth(statistics, row_column(&format, row, plan->depth_column));
    if (plan->level_column != NO_COLUMN) {
        const float *depths = row_column(&format, row, plan->level_column).values;
        for (uint32_t i = 0; i < row->levels; i++)
            span_include(&statistics->cell_depth, (double)depths[i]);
    }
    uint32_t top = 0;
    uint32_t end = row->levels;
    while (top < end && !has_value(grades[top]))
        top++;
    while (top < end && !has_value(grades[end - 1]))
        end--;
    if (top < end) {
        span_include(&statistics->good_time, row_time(row));
        span_include(&statistics->good_levels, row->first + top);
        span_include(&statistics->good_levels, row->first + end - 1);
    }
}

void statistics_note_omission(struct statistics *statistics, enum omission omission, uint64_t place)
{
    if (statistics->omitted[omission].count++ == 0)
        statistics->omitted[omission].first = place;
}

void statistics_describe_omission(const struct publish_plan *plan,
                                  const struct statistics *statistics, enum omission omission,
                                  struct buffer *out)
{
    static const char *const reasons[OMISSIONS] = {
        [OMITTED_OUT_OF_WATER] = "from outside the time in the water",
        [OMITTED_INVALID_CLOCK] = "whose clock gives no valid time",
        [OMITTED_LEAP] = "whose clock had leapt ahead of the others, or behind them",
        [OMITTED_SETBACK] = "whose clock repeats or runs back",
        [OMITTED_NO_PROFILE] = "without a velocity profile",
        [OMITTED_NO_POSITION] = "without a position",
        [OMITTED_NO_DEPTH] = "without a depth",
        [OMITTED_OTHER_WAY_UP] = "for which the head faced the other way",
        [OMITTED_OVERLAP] = "whose time overlaps that of another",
    };
    const struct omitted *omitted = &statistics->omitted[omission];
    buffer_printf(out, "%" PRIu64 " %s%s %s (first at place %" PRIu64 " in the recording)",
                  omitted->count, rows_of(plan->file)->word, plural(omitted->count),
                  reasons[omission], omitted->first + 1);
}

bool statistics_show_bursts(const struct statistics *statistics)
{
    return statistics->bursts > 2 &&
           2 * (double)statistics->time_in_gaps > statistics->time.most - statistics->time.least;
}

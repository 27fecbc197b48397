#include "publish/yield.h"

#include <inttypes.h>
#include <math.h>

struct yield yield_start(void)
{
    const struct span none = {HUGE_VAL, -HUGE_VAL};
    return (struct yield){.time = none,
                          .latitude = none,
                          .longitude = none,
                          .turned_longitude = none,
                          .good_levels = none,
                          .cell_depth = none,
                          .instrument_depth = none};
}

void span_include(struct span *span, double value)
{
    span->least = value < span->least ? value : span->least;
    span->most = value > span->most ? value : span->most;
}

void yield_note_cells(struct yield *yield, const struct strip *cells)
{
    const int8_t *grades = cells->lanes[HOLDS_EAST].grades;
    yield->ensembles++;
    for (uint32_t i = 0; !yield->any_good && i < cells->head.levels; i++) {
        yield->any_good = has_value(grades[i]);
        yield->any_failed |= grades[i] == GRADE_FAIL;
    }
}

void yield_note(struct yield *yield, const struct strip *strip)
{
    const struct strip_head *head = &strip->head;
    const int8_t *grades = strip->lanes[HOLDS_EAST].grades;
    const float *depths = strip->lanes[HOLDS_LEVEL].values;
    const float *depth = strip->lanes[HOLDS_INSTRUMENT_DEPTH].values;
    yield->strips++;
    span_include(&yield->time, strip_time(head));
    span_include(&yield->latitude, head->latitude);
    span_include(&yield->longitude, head->longitude);
    span_include(&yield->turned_longitude, head->longitude + (head->longitude < 0 ? 360 : 0));
    if (depth)
        span_include(&yield->instrument_depth, (double)*depth);
    for (uint32_t i = 0; i < head->levels; i++) {

        if (has_value(grades[i]))
            span_include(&yield->good_levels, head->first + i);
        if (depths)
            span_include(&yield->cell_depth, (double)depths[i]);
    }
}

void yield_describe_omission(const struct yield *yield, enum omission omission, struct buffer *out)
{
    static const char *const reasons[OMISSIONS] = {
        [OMITTED_OUT_OF_WATER] = "from outside the time in the water",
        [OMITTED_INVALID_CLOCK] = "whose clock gives no valid time",
        [OMITTED_LEAP] = "whose clock had leapt ahead of those that follow",
        [OMITTED_SETBACK] = "whose clock repeats or runs back",
        [OMITTED_NO_POSITION] = "without a position",
        [OMITTED_NO_DEPTH] = "without a depth",
        [OMITTED_OTHER_WAY_UP] = "for which the head faced the other way",
    };
    const struct omitted *omitted = &yield->omitted[omission];
    buffer_printf(out, "%" PRIu64 " ensemble%s %s (first at place %" PRIu64 " in the recording)",
                  omitted->count, plural(omitted->count), reasons[omission], omitted->first + 1);
}

bool yield_is_in_bursts(const struct yield *yield)
{
    return yield->bursts > 2 &&
           2 * (double)yield->time_in_gaps > yield->time.most - yield->time.least;
}

#include "pd0/wild_clocks.h"

#include "base/calendar.h"

#include <stdlib.h>
#include <string.h>

/* No instrument can be set to wait longer between two ensembles or bursts. */
#define LONGEST_WAIT TICKS_PER_DAY
/* A few test pings may come long before or after a deployment, but hardly by more than this. */
#define LONGEST_STORAGE (366 * TICKS_PER_DAY)
/* A clock that is being kept in step with another moves by less. */
#define SMALLEST_LEAP (300 * TICKS_PER_SECOND)
/* A leap at an end is this many times the recording's longest pause, or more. */
#define LEAP_TO_PAUSE 4
/* The wild ensembles at one end are at most one in this many. */
#define WILD_SHARE 5

bool pd0_wild_clocks_include(const struct pd0_wild_clocks *wild, uint64_t row)
{
    for (size_t i = 0; i < wild->count; i++)
        if (row >= wild->runs[i].first && row <= wild->runs[i].last)
            return true;
    return false;
}

static void mark(struct pd0_clock_search *search, uint64_t first, uint64_t last)
{
    search->found.runs[search->found.count++] = (struct pd0_wild_run){first, last};
}

static int64_t step_after(const struct pd0_stamp *stamp)
{
    return llabs(stamp[1].time - stamp[0].time);
}

/* The numbers start again, or run back: another deployment, or files that overlap. */
static bool is_joint(const struct pd0_stamp *before, const struct pd0_stamp *after)
{
    return (after->number == 1 || after->number < before->number) &&
           llabs(after->time - before->time) <= LONGEST_STORAGE;
}

/* Whether the first `count` of the waiting stamps lie far outside the times on either side. */
static bool is_excursion(const struct pd0_stamp *before, const struct pd0_stamp *waiting,
                         size_t count)
{
    const struct pd0_stamp *after = &waiting[count];
    int64_t between = after->time - before->time;
    if (between <= 0 || between > (int64_t)(count + 1) * LONGEST_WAIT)
        return false;
    int64_t margin = between + SMALLEST_LEAP;
    for (size_t i = 0; i < count; i++)
        if (waiting[i].time >= before->time - margin && waiting[i].time <= after->time + margin)
            return false;
    return !is_joint(before, waiting) && !is_joint(after - 1, after);
}

/* How many of the waiting stamps, from the first on, are wild. */
static size_t count_wild(const struct pd0_clock_search *search)
{
    if (search->ends_count == 0 || search->found.count == PD0_MOST_WILD_RUNS)
        return 0;
    const struct pd0_stamp *before = &search->ends[search->ends_count - 1];
    if (llabs(search->waiting[0].time - before->time) <= SMALLEST_LEAP)
        return 0;
    for (size_t count = 1; count < search->waiting_count; count++)
        if (is_excursion(before, search->waiting, count))
            return count;
    return 0;
}

static void let_pass(struct pd0_clock_search *search, struct pd0_stamp stamp)
{
    if (search->ends_count == COUNT_OF(search->ends)) {
        struct pd0_stamp *oldest = &search->ends[PD0_MOST_WILD + 1];
        if (search->passed == COUNT_OF(search->ends))
            search->longest_step = step_after(oldest - 1);
        search->longest_step = GREATER(search->longest_step, step_after(oldest));
        memmove(oldest, oldest + 1, PD0_MOST_WILD * sizeof *oldest);
        search->ends_count--;
    }
    search->ends[search->ends_count++] = stamp;
    search->passed++;
}

static void judge_first_waiting(struct pd0_clock_search *search)
{
    struct pd0_stamp *waiting = search->waiting;
    size_t wild = count_wild(search);
    size_t judged = GREATER(wild, 1);
    if (wild > 0)
        mark(search, waiting[0].row, waiting[wild - 1].row);
    else
        let_pass(search, waiting[0]);
    search->waiting_count -= judged;
    memmove(waiting, waiting + judged, search->waiting_count * sizeof *waiting);
}

void pd0_clock_search_add(struct pd0_clock_search *search, struct pd0_stamp stamp)
{
    search->waiting[search->waiting_count++] = stamp;
    if (search->waiting_count == COUNT_OF(search->waiting))
        judge_first_waiting(search);
}

/* Of the steps that are not within `few` stamps of an end. */
static int64_t longest_pause(const struct pd0_clock_search *search, size_t few)
{
    int64_t longest = search->longest_step;
    for (size_t i = few; i + 1 + few < search->ends_count; i++)
        if (i != PD0_MOST_WILD || search->passed == search->ends_count)
            longest = GREATER(longest, step_after(&search->ends[i]));
    return longest;
}

/* Whether neither the recording's habits nor its numbers account for the step after the stamp. */
static bool leaps_after(const struct pd0_stamp *stamp, int64_t pause)
{
    int64_t waits = GREATER(stamp[1].number - stamp[0].number, 1);
    return step_after(stamp) > LESSER(waits * LONGEST_WAIT, LONGEST_STORAGE) &&
           step_after(stamp) > LEAP_TO_PAUSE * pause && !is_joint(stamp, stamp + 1);
}

void pd0_clock_search_finish(struct pd0_clock_search *search)
{
    while (search->waiting_count > 0)
        judge_first_waiting(search);
    const struct pd0_stamp *ends = search->ends;
    size_t count = search->ends_count;
    size_t few = (size_t)LESSER(search->passed / WILD_SHARE, PD0_MOST_WILD);
    int64_t pause = longest_pause(search, few);
    size_t first = few;
    size_t last = few;
    while (first > 0 && !leaps_after(&ends[first - 1], pause))
        first--;
    while (last > 0 && !leaps_after(&ends[count - last - 1], pause))
        last--;
    if (first > 0)
        mark(search, ends[0].row, ends[first - 1].row);
    if (last > 0)
        mark(search, ends[count - last].row, ends[count - 1].row);
}

#include "publish/leaps.h"

/* Past these, the simple rule decides. */
#define MOST_RUNS (256 * KIB)
#define FURTHEST_LOOK 256

/* With nothing before them to show a leap, the first ensembles give way only to this many times
 * their number. */
#define OUTNUMBERED_AT_START 10

#define NO_RUN SIZE_MAX

/* Ensembles whose clock rises steadily. */
struct clock_run {
    uint64_t first_row, last_row, count;
    int64_t first, last;
    size_t before; /* the last run that was kept, and that moved the time on */
    bool leapt;
};

static size_t run_count(const struct leaps *leaps)
{
    return leaps->runs.length / sizeof(struct clock_run);
}

void leaps_note(struct leaps *leaps, uint64_t row, int64_t time)
{
    size_t count = run_count(leaps);
    struct clock_run *run = count > 0 ? (struct clock_run *)leaps->runs.data + count - 1 : NULL;
    if (run && time >= run->last && time - run->last <= leaps->longest_step) {
        run->count += time > run->last;
        run->last = time;
        run->last_row = row;
    } else if (count < MOST_RUNS) {
        buffer_append(&leaps->runs, &(struct clock_run){row, row, 1, time, time},
                      sizeof(struct clock_run));
    }
}

/* About how many ensembles, from run `next` on, would be shut out by a time of `limit`. */
static double count_shut_out(const struct clock_run *runs, size_t next, size_t count, int64_t limit)
{
    double lost = 0;
    for (size_t i = next; i < LESSER(count, next + FURTHEST_LOOK); i++) {
        const struct clock_run *run = &runs[i];
        if (run->last <= limit)
            lost += (double)run->count;
        else if (run->first <= limit)
            lost += 1 + (double)(run->count - 1) * (double)(limit - run->first) /
                            (double)(run->last - run->first);
    }
    return lost;
}

/* Gives up the kept runs that lie wholly ahead of run `next`, if that loses fewer ensembles.
 * Returns the last run that is still kept. */
static size_t give_way(struct clock_run *runs, size_t top, size_t next, size_t count)
{
    size_t below = top;
    double ahead = 0;
    for (size_t looked = 0;
         looked < FURTHEST_LOOK && below != NO_RUN && runs[below].first > runs[next].first;
         looked++) {
        ahead += (double)runs[below].count;
        below = runs[below].before;
    }
    if (below == top || (below != NO_RUN && runs[below].last >= runs[next].first) ||
        count_shut_out(runs, next, count, runs[top].last) <=
            ahead * (below == NO_RUN ? OUTNUMBERED_AT_START : 1))
        return top;
    for (; top != below; top = runs[top].before)
        runs[top].leapt = true;
    return below;
}

bool leaps_settle(struct leaps *leaps)
{
    struct clock_run *runs = (struct clock_run *)leaps->runs.data;
    size_t count = run_count(leaps);
    size_t top = NO_RUN;
    for (size_t next = 0; next < count; next++) {
        top = give_way(runs, top, next, count);
        runs[next].before = top;
        if (top == NO_RUN || runs[next].last > runs[top].last)
            top = next;
    }
    return !leaps->runs.failed;
}

bool leaps_include(struct leaps *leaps, uint64_t row)
{
    const struct clock_run *runs = (const struct clock_run *)leaps->runs.data;
    size_t count = run_count(leaps);
    while (leaps->asked < count && runs[leaps->asked].last_row < row)
        leaps->asked++;
    return leaps->asked < count && runs[leaps->asked].leapt && runs[leaps->asked].first_row <= row;
}

void leaps_free(struct leaps *leaps)
{
    buffer_free(&leaps->runs);
}

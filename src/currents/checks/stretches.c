#include "currents/checks/stretches.h"

#include <stdlib.h>

#define NARROWEST 3 /* stretches, so that one wild value fails none */
#define WIDENING 3

void stretches_add_noisy(struct stretches *stretches, struct stretch stretch)
{
    if (!isnan(stretch.value))
        buffer_append(&stretches->list, &stretch, sizeof stretch);
}

void stretches_add(struct stretches *stretches, size_t first, size_t end, double value,
                   double limit)
{
    stretches_add_noisy(
        stretches, (struct stretch){(uint32_t)first, (uint32_t)end, (float)value, (float)limit});
}

void stretches_free(struct stretches *stretches)
{
    buffer_free(&stretches->list);
}

/* A step in the value, or a slow change, hardly moves the median of these differences. */
static double noise_between_neighbours(const struct stretch *all, size_t count, bool *failed)
{
    struct numbers steps = numbers_start(failed);
    for (size_t i = 1; i < count; i++)
        numbers_add(&steps, fabsf(all[i].value - all[i - 1].value));
    return fmax(numbers_take_median(&steps), 0) / (NORMAL_QUARTILE * M_SQRT2);
}

static double limit_of(const struct check_row *row, const struct stretch *stretch)
{
    return stretch->limit > 0 ? stretch->limit : row->limit;
}

/* Errors for each unit of noise, and the noise that every value has. */
struct doubt {
    double errors, noise;
};

static double bound_of(const struct stretch *stretch, struct doubt doubt)
{
    return doubt.errors * GREATER(doubt.noise, (double)stretch->noise);
}

/* 1 or -1 if the value lies beyond its limit, and beyond doubt, on that side. */
static int side_of(const struct check_row *row, const struct stretch *stretch, struct doubt doubt)
{
    double miss = stretch->value - row->ideal;
    if (fabs(miss) <= limit_of(row, stretch) || fabs(miss) <= bound_of(stretch, doubt))
        return 0;
    return miss > 0 ? 1 : -1;
}

/* A median lies beyond a bound if most of the values do, so counting takes the place of sorting. */
static void fail_by_medians(const struct check_row *row, struct stretch *all, size_t count,
                            size_t width, struct doubt doubt)
{
    size_t beyond[3] = {0};
    size_t first = 0;
    size_t end = 0;
    for (size_t i = 0; i < count; i++) {
        for (; end < GREATER(width, LESSER(i + width / 2 + 1, count)); end++)
            beyond[1 + side_of(row, &all[end], doubt)]++;
        for (; first + width < end; first++)
            beyond[1 + side_of(row, &all[first], doubt)]--;
        all[i].failed |= 2 * GREATER(beyond[0], beyond[2]) > width;
    }
}

static void find_failures(const struct check_row *row, struct stretch *all, size_t count,
                          double noise)
{
    for (size_t width = LESSER(NARROWEST, count);; width = LESSER(WIDENING * width, count)) {
        struct doubt doubt = {ERRORS_TO_FAIL * median_error(1, width), noise};
        bool wider_can_tell = false;
        fail_by_medians(row, all, count, width, doubt);
        for (size_t i = 0; i < count && !wider_can_tell; i++)
            wider_can_tell = bound_of(&all[i], doubt) > limit_of(row, &all[i]);
        if (width == count || !wider_can_tell)
            return;
    }
}

/* A fault is taken to reach into the time that could not be judged, for as long again as it was
 * seen, or to the next stretch. */
static void mark_failures(const struct checker *checker, const struct stretch *all, size_t count)
{
    for (size_t first = 0, last; first < count; first = last + 1) {
        for (last = first; all[first].failed && last + 1 < count && all[last + 1].failed;)
            last++;
        if (!all[first].failed)
            continue;
        size_t start = all[first].first;
        size_t end = all[last].end;
        size_t from =
            GREATER(start - LESSER(start, end - start), first > 0 ? all[first - 1].end : 0);
        size_t to = LESSER(2 * end - start, last + 1 < count ? all[last + 1].first : SIZE_MAX);
        check_mark(checker, LESSER(from, start), GREATER(to, end));
    }
}

/* Once a setting is shown to be wrong, only the stretches that passed are known to be right. */
static void mark_all_but_passes(const struct checker *checker, const struct stretch *all,
                                size_t count)
{
    size_t done = 0;
    for (size_t i = 0; i < count; i++) {
        if (all[i].failed)
            continue;
        bool follows_pass = i > 0 && !all[i - 1].failed;
        size_t gap = all[i].first - LESSER(all[i].first, done);
        if (!follows_pass || gap > all[i].end - all[i].first + (size_t)NARROWEST)
            check_mark(checker, done, all[i].first);
        done = all[i].end;
    }
    check_mark(checker, done, SIZE_MAX);
}

/* Of the values that are past their limits. Where they lie on both sides of the ideal, it is that
 * of the side with more. */
static double median_past_limits(const struct checker *checker, const struct stretch *all,
                                 size_t count, bool only_failed)
{
    struct numbers sides[2] = {numbers_start(checker->failed), numbers_start(checker->failed)};
    for (size_t i = 0; i < count; i++)
        if ((all[i].failed || !only_failed) &&
            side_of(checker->row, &all[i], (struct doubt){0}) != 0)
            numbers_add(&sides[all[i].value > checker->row->ideal], all[i].value);
    bool above = numbers_count(&sides[1]) >= numbers_count(&sides[0]);
    numbers_free(&sides[!above]);
    return numbers_take_median(&sides[above]);
}

double stretches_median(const struct checker *checker, const struct stretches *stretches)
{
    struct numbers values = numbers_start(checker->failed);
    for (size_t i = 0; i < stretches_count(stretches); i++)
        numbers_add(&values, stretches_all(stretches)[i].value);
    return numbers_take_median(&values);
}

/* The verdict where too few stretches have failed to fail the check. */
static struct check judge_as_one(const struct checker *checker, const struct stretches *stretches,
                                 double noise)
{
    size_t count = stretches_count(stretches);
    double limits = 0;
    for (size_t i = 0; i < count; i++)
        limits += limit_of(checker->row, &stretches_all(stretches)[i]);
    struct check check = check_judge(
        checker->row, (struct evidence){stretches_median(checker, stretches),
                                        median_error(noise, count), limits / (double)count});
    return check.failed ? (struct check){0} : check;
}

struct check stretches_judge(const struct checker *checker, struct stretches *stretches,
                             size_t fewest)
{
    struct stretch *all = stretches_all(stretches);
    size_t count = stretches_count(stretches);
    size_t failures = 0;
    *checker->failed |= stretches->list.failed;
    if (count < GREATER(fewest, 1))
        return (struct check){0};
    double noise = stretches->noise > 0 ? stretches->noise
                                        : noise_between_neighbours(all, count, checker->failed);
    find_failures(checker->row, all, count, noise);
    mark_failures(checker, all, count);
    for (size_t i = 0; i < count; i++)
        failures += all[i].failed;
    if (2 * failures < count && check_marked_share(checker) <= SMALL_PART)
        return judge_as_one(checker, stretches, noise);
    if (2 * failures >= count)
        mark_all_but_passes(checker, all, count);
    double value = median_past_limits(checker, all, count, true);
    /* A stretch can fail by its neighbours' values alone. */
    return check_failure(isnan(value) ? median_past_limits(checker, all, count, false) : value);
}

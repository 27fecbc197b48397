/* The first estimate is the difference of the positions at the ensemble's start and end. If the
 * fixes scatter too much for that, lines are fitted to ever wider spans, until one is precise
 * enough or departs from the narrower ones, as it does in a turn. */
#include "track/velocity.h"

#include "track/scatter.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

/* In m/s: about what the instrument itself achieves. */
#define PRECISE_ENOUGH 0.01
#define WIDEST_SPAN (120 * TICKS_PER_SECOND)
/* Fixes further apart say nothing of an ensemble, unless it lasts for half of the time between. */
#define LONGEST_STEP (60 * TICKS_PER_SECOND)
/* In m/s2: how fast a velocity is taken to change before the fixes begin or after they end. */
#define USUAL_ACCELERATION 0.005
/* In variances: a difference of three standard errors is taken to be real. */
#define BEYOND_CHANCE 9
/* In m/s, and in variances. Once the velocity is known this well, little is lost if widening stops
 * too early, so a smaller difference stops it. */
#define FAIRLY_PRECISE 0.1
#define UNLIKELY_BY_CHANCE 5
/* Two steps share a fix, so their difference varies this many times as much as if they did not. */
#define SHARED_FIX 1.5
/* A line through a random walk varies this many times as much as the difference of its ends. */
#define LINE_THROUGH_WALK 1.2

/* The scatter is measured once for each block, when it is first needed. Blocks go by the clock, so
 * a part of a track, as an archive keeps it, gives the same velocities as the whole. */
#define BLOCK_LENGTH (256 * TICKS_PER_SECOND)

struct block_scatter {
    struct scatter scatter;
    size_t first_jump, after_jumps; /* the steps that jump are among these */
};

enum { UNMEASURED, BEING_STORED, MEASURED };

struct fix_block {
    int64_t time; /* of its first fix */
    size_t first;
    atomic_int state;
    struct block_scatter measured;
};

struct motion {
    struct fix_series fixes; /* without the stale ones */
    struct fix *copy;        /* holds those, if any was stale */
    int64_t max_gap;
    size_t block_count;
    struct fix_block *blocks; /* and one more, for its `first` */
};

/* Of a position that was repeated for want of a new one, only the first fix is true. */
static bool drop_stale(struct motion *motion)
{
    const struct fix_series all = motion->fixes;
    size_t kept = 0;
    for (size_t first = 0, last = 0; first < all.count; first = ++last) {
        while (last + 1 < all.count && fix_repeats(all.at + last + 1))
            last++;
        bool is_stale = last > first && scatter_ends_stale(all, last);
        if (is_stale && !motion->copy) {
            if (!(motion->copy = malloc(all.count * sizeof *all.at)))
                return false;
            for (; kept < first; kept++)
                motion->copy[kept] = all.at[kept];
        }
        for (size_t i = first; motion->copy && i <= (is_stale ? first : last); i++)
            motion->copy[kept++] = all.at[i];
    }
    if (motion->copy)
        motion->fixes = (struct fix_series){motion->copy, kept};
    return true;
}

static bool starts_block(struct fix_series fixes, size_t index)
{
    return index == 0 ||
           fixes.at[index].time / BLOCK_LENGTH != fixes.at[index - 1].time / BLOCK_LENGTH;
}

static bool make_blocks(struct motion *motion)
{
    const struct fix_series fixes = motion->fixes;
    for (size_t i = 0; i < fixes.count; i++)
        motion->block_count += starts_block(fixes, i);
    struct fix_block *block = motion->blocks = calloc(motion->block_count + 1, sizeof *block);
    if (!block)
        return false;
    for (size_t i = 0; i < fixes.count; i++)
        if (starts_block(fixes, i)) {
            block->time = fixes.at[i].time;
            block++->first = i;
        }
    block->first = fixes.count;
    return true;
}

struct motion *motion_new(const struct fix *fixes, size_t count, int64_t max_gap)
{
    struct motion *motion = calloc(1, sizeof *motion);
    if (!motion)
        return NULL;
    *motion = (struct motion){{fixes, count}, .max_gap = max_gap};
    if (drop_stale(motion) && make_blocks(motion))
        return motion;
    motion_free(motion);
    return NULL;
}

void motion_free(struct motion *motion)
{
    if (!motion)
        return;
    free(motion->copy);
    free(motion->blocks);
    free(motion);
}

static struct block_scatter measure_block(struct fix_series fixes, const struct fix_block *block)
{
    struct block_scatter measured = {scatter_measure(fixes, block->first, block[1].first - 1),
                                     SIZE_MAX};
    struct displacement degree = degree_at(fixes.at[block->first].latitude);
    for (size_t i = block->first; i < block[1].first; i++)
        if (squared_length(scatter_jump(&measured.scatter, fixes, i, degree)) > 0) {
            measured.first_jump = LESSER(measured.first_jump, i);
            measured.after_jumps = i + 1;
        }
    return measured;
}

/* Threads that come at once each measure it, and find the same. */
static struct block_scatter scatter_of(const struct motion *motion, struct fix_block *block)
{
    if (atomic_load_explicit(&block->state, memory_order_acquire) == MEASURED)
        return block->measured;
    struct block_scatter measured = measure_block(motion->fixes, block);
    if (atomic_compare_exchange_strong(&block->state, &(int){UNMEASURED}, BEING_STORED)) {
        block->measured = measured;
        atomic_store_explicit(&block->state, MEASURED, memory_order_release);
    }
    return measured;
}

/* The last block that starts at or before `time`, or else the first. */
static struct fix_block *block_at(const struct motion *motion, int64_t time)
{
    struct fix_block *block = motion->blocks;
    for (size_t count = motion->block_count; count > 1; count -= count / 2)
        block += block[count / 2].time <= time ? count / 2 : 0;
    return block;
}

/* The same for fixes. `near` is a block that is not far from it. */
static const struct fix *fix_at(const struct motion *motion, const struct fix_block *near,
                                int64_t time)
{
    while (near > motion->blocks && near->time > time)
        near--;
    while (near[1].first < motion->fixes.count && near[1].time <= time)
        near++;
    const struct fix *fix = motion->fixes.at + near->first;
    for (size_t count = near[1].first - near->first; count > 1; count -= count / 2)
        fix += fix[count / 2].time <= time ? count / 2 : 0;
    return fix;
}

/* The ensemble whose velocity is asked for, and the fixes around it. */
struct ensemble {
    const struct motion *motion;
    const struct fix *earliest, *latest; /* of the track */
    struct fix_block *block;
    int64_t start, end;             /* as far as fixes cover it */
    const struct fix *first, *last; /* at or before the start, and at or after the end */
    struct displacement degree;
    struct scatter scatter;
    bool is_near_jump;
};

struct estimate {
    struct displacement velocity;
    double noise; /* the variance from scatter */
    double doubt; /* and from all else */
    const struct fix *first, *last;
};

static double variance_of(const struct estimate *estimate)
{
    return estimate->noise + estimate->doubt;
}

static double squared_difference(struct displacement a, struct displacement b)
{
    return squared_length((struct displacement){a.east - b.east, a.north - b.north});
}

static bool is_step(const struct ensemble *ensemble, const struct fix *from, const struct fix *to,
                    int64_t longest)
{
    return to->time - from->time <= LESSER(longest, ensemble->motion->max_gap) &&
           !from->interpolated && !to->interpolated;
}

static bool has_step_before(const struct ensemble *ensemble, const struct fix *fix, int64_t longest)
{
    return fix > ensemble->earliest && is_step(ensemble, fix - 1, fix, longest);
}

static bool has_step_after(const struct ensemble *ensemble, const struct fix *fix, int64_t longest)
{
    return fix < ensemble->latest && is_step(ensemble, fix, fix + 1, longest);
}

/* Finds the fixes around the ensemble. An end that has none is moved in to the nearest fix. */
static bool bracket(struct ensemble *ensemble)
{
    int64_t length = ensemble->end - ensemble->start;
    int64_t longest = GREATER(LONGEST_STEP, 2 * length);
    const struct fix *first = fix_at(ensemble->motion, ensemble->block, ensemble->start);
    const struct fix *last =
        length > 0 ? fix_at(ensemble->motion, ensemble->block, ensemble->end) : first;
    if (first->time < ensemble->start && !has_step_after(ensemble, first, longest)) {
        if (first++ == last)
            return false;
    }
    if (last->time > ensemble->end)
        return false;
    last += last->time < ensemble->end && has_step_after(ensemble, last, longest);
    ensemble->start = GREATER(ensemble->start, first->time);
    ensemble->end = LESSER(ensemble->end, last->time);
    if (length - (ensemble->end - ensemble->start) > GREATER(LONGEST_STEP, length / 2))
        return false;
    if (first == last) {
        first -= has_step_before(ensemble, first, longest);
        last += has_step_after(ensemble, last, longest);
    }
    ensemble->first = first;
    ensemble->last = last;
    return first < last && !first->interpolated && !last->interpolated;
}

/* Takes the scatter at the ensemble's middle, and looks for jumps as far as any span reaches. */
static void take_scatter(struct ensemble *ensemble)
{
    const struct motion *motion = ensemble->motion;
    int64_t from = LESSER(ensemble->first->time, ensemble->start - WIDEST_SPAN);
    int64_t to = GREATER(ensemble->last->time, ensemble->end + WIDEST_SPAN);
    struct fix_block *block = ensemble->block;
    ensemble->degree = degree_at((ensemble->first->latitude + ensemble->last->latitude) / 2);
    ensemble->scatter = scatter_of(motion, block).scatter;
    while (block > motion->blocks && block->time > from)
        block--;
    for (; block->first < motion->fixes.count && block->time <= to; block++)
        ensemble->is_near_jump |= scatter_of(motion, block).after_jumps > 0;
}

/* The square of what jumps add to an estimate. A fix that leaps away and back adds little. */
static double jumps_within(const struct ensemble *ensemble, const struct estimate *estimate,
                           bool is_line)
{
    const struct motion *motion = ensemble->motion;
    if (!ensemble->is_near_jump)
        return 0;
    bool is_whole = is_line || ensemble->start == ensemble->end;
    int64_t start = is_whole ? estimate->first->time : ensemble->start;
    int64_t end = is_whole ? estimate->last->time : ensemble->end;
    size_t first = (size_t)(estimate->first - motion->fixes.at);
    size_t last = (size_t)(estimate->last - motion->fixes.at);
    struct displacement sum = {0};
    for (struct fix_block *block = block_at(motion, start); block->first < last; block++) {
        struct block_scatter measured = scatter_of(motion, block);
        for (size_t i = GREATER(first, measured.first_jump); i < LESSER(last, measured.after_jumps);
             i++) {
            const struct fix *fix = motion->fixes.at + i;
            struct displacement jump =
                scatter_jump(&measured.scatter, motion->fixes, i, ensemble->degree);
            int64_t from = GREATER(start, fix->time);
            int64_t to = LESSER(end, fix[1].time);
            /* A line weighs the steps by a parabola. */
            double place = (double)(from - start + to - end) / (double)(end - start);
            double weight = is_line ? 1.5 * (1 - place * place)
                                    : (double)(to - from) / (double)(fix[1].time - fix->time);
            sum.east += weight * jump.east;
            sum.north += weight * jump.north;
        }
    }
    return squared_length(sum) / (seconds_in(end - start) * seconds_in(end - start));
}

/* The square of the change of velocity at a fix, within the length of `own` seconds. Between dense
 * fixes, only what their scatter does not explain. */
static double change_at(const struct ensemble *ensemble, const struct fix *fix, double own)
{
    const double steps[] = {seconds_in(fix->time - fix[-1].time),
                            seconds_in(fix[1].time - fix->time)};
    double change = squared_difference(fix_velocity(fix - 1, ensemble->degree),
                                       fix_velocity(fix, ensemble->degree));
    for (size_t i = 0; i < 2; i++)
        if (steps[i] <= DENSE_STEP)
            change -= SHARED_FIX * BEYOND_CHANCE * scatter_between(&ensemble->scatter, steps[i]) /
                      (steps[i] * steps[i]);
    double part = LESSER(1, 2 * own / (steps[0] + steps[1]));
    return GREATER(0, change) * part * part;
}

/* The square of how much the velocity may change within the step that starts at `fix`. */
static double change_within(const struct ensemble *ensemble, const struct fix *fix)
{
    double seconds = seconds_in(fix[1].time - fix->time);
    bool before = has_step_before(ensemble, fix, INT64_MAX);
    bool after = has_step_after(ensemble, fix + 1, INT64_MAX);
    if (!before && !after)
        return USUAL_ACCELERATION * seconds * USUAL_ACCELERATION * seconds;
    double earlier = before ? change_at(ensemble, fix, seconds) : 0;
    double later = after ? change_at(ensemble, fix + 1, seconds) : 0;
    return GREATER(earlier, later);
}

/* The variance from what the fixes cannot see. If the velocity is a random walk that changes by c
 * from step to step, a position at the part p of a step of h seconds is out by c h p (1 - p) / √2,
 * and the velocity at one moment by c / 2. */
static double unseen(const struct ensemble *ensemble, int64_t whole_length)
{
    const struct fix *steps[] = {ensemble->first, ensemble->last - 1};
    const int64_t times[] = {ensemble->start, ensemble->end};
    double length = seconds_in(ensemble->end - ensemble->start);
    double change = 0;
    double largest = 0;
    double positions = 0;
    for (size_t i = 0; i < 2; i++) {
        const struct fix *fix = steps[i];
        double lever = seconds_in(times[i] - fix->time) * (double)(fix[1].time - times[i]) /
                       (double)(fix[1].time - fix->time);
        if (i == 0 || steps[1] != steps[0])
            change = change_within(ensemble, fix);
        largest = GREATER(largest, change);
        positions += change * lever * lever / 2;
    }
    double variance = length > 0 ? LESSER(largest / 4, positions / (length * length)) : largest / 4;
    if (whole_length == ensemble->end - ensemble->start)
        return variance;
    double missing = seconds_in(whole_length) - length;
    double part = missing / seconds_in(whole_length);
    double drift = USUAL_ACCELERATION * missing / 2;
    return variance + part * part * (largest + drift * drift);
}

static struct estimate difference_of_ends(const struct ensemble *ensemble)
{
    const struct fix *first = ensemble->first;
    const struct fix *last = ensemble->last;
    struct displacement way = fix_step(first, last, ensemble->degree);
    double seconds = seconds_in(last->time - first->time);
    double apart = seconds;
    if (last > first + 1 && ensemble->start < ensemble->end) {
        struct displacement entering = fix_velocity(first, ensemble->degree);
        struct displacement leaving = fix_velocity(last - 1, ensemble->degree);
        double before = seconds_in(ensemble->start - first->time);
        double after = seconds_in(last->time - ensemble->end);
        way.east -= entering.east * before + leaving.east * after;
        way.north -= entering.north * before + leaving.north * after;
        seconds = seconds_in(ensemble->end - ensemble->start);
        apart = GREATER(
            seconds, seconds_in(LESSER(first[1].time - first->time, last->time - last[-1].time)));
    }
    return (struct estimate){{way.east / seconds, way.north / seconds},
                             scatter_between(&ensemble->scatter, apart) / (apart * apart),
                             .first = first,
                             .last = last};
}

/* For a least-squares line, in ticks and degrees. */
struct line_sums {
    double weight, time, time_squared;
    struct displacement place, moment;
};

static inline void add_fix(struct line_sums *sums, const struct fix *origin, const struct fix *fix,
                           double weight)
{
    struct displacement place = fix_step(origin, fix, (struct displacement){1, 1});
    double time = (double)(fix->time - origin->time);
    sums->weight += weight;
    sums->time += weight * time;
    sums->time_squared += weight * time * time;
    sums->place.east += weight * place.east;
    sums->place.north += weight * place.north;
    sums->moment.east += weight * time * place.east;
    sums->moment.north += weight * time * place.north;
}

/* A span that grows from one fix. */
struct line_span {
    const struct fix *origin;
    const struct fix *ends[2];
    struct line_sums sums;
};

/* Takes in the fixes up to `edge` on one side. Returns the next, if it may be used. */
static inline const struct fix *extend(const struct ensemble *ensemble, struct line_span *span,
                                       bool forward, int64_t edge)
{
    const ptrdiff_t sign = forward ? 1 : -1;
    const ptrdiff_t stride = (ptrdiff_t)ensemble->scatter.stride;
    const struct fix *limit = forward ? ensemble->latest : ensemble->earliest;
    const int64_t longest = LESSER(LONGEST_STEP, ensemble->motion->max_gap);
    const struct fix *fix = span->ends[forward];
    const struct fix *beyond = NULL;
    struct line_sums sums = span->sums;
    while (!beyond && sign * (limit - fix) >= stride) {
        const struct fix *next = fix + sign * stride;
        if (sign * (next->time - fix->time) > longest || next->interpolated)
            break;
        if (sign * (next->time - edge) > 0)
            beyond = next;
        else
            add_fix(&sums, span->origin, fix = next, 1);
    }
    span->ends[forward] = fix;
    span->sums = sums;
    return beyond;
}

/* The fix beyond each edge counts in part, which keeps the line centred on the ensemble. */
static bool fit_line(const struct ensemble *ensemble, struct line_span *span, int64_t width,
                     struct estimate *line)
{
    int64_t middle = ensemble->start + (ensemble->end - ensemble->start) / 2;
    const int64_t edges[] = {middle - width / 2, middle + width / 2};
    const struct fix *beyond[] = {extend(ensemble, span, false, edges[0]),
                                  extend(ensemble, span, true, edges[1])};
    const struct fix *ends[] = {span->ends[0], span->ends[1]};
    struct line_sums sums = span->sums;
    for (size_t i = 0; i < 2; i++) {
        if (!beyond[i])
            continue;
        double part =
            (double)(edges[i] - ends[i]->time) / (double)(beyond[i]->time - ends[i]->time);
        if (part > 0)
            add_fix(&sums, span->origin, ends[i] = beyond[i], part);
    }
    if (ends[0]->time > ensemble->start || ends[1]->time < ensemble->end || ends[0] == ends[1])
        return false;
    double mean_time = sums.time / sums.weight;
    double per_spread = (double)TICKS_PER_SECOND / (sums.time_squared - mean_time * sums.time);
    double seconds = seconds_in(LESSER(width, ends[1]->time - ends[0]->time));
    struct scatter lasting = ensemble->scatter;
    lasting.white = 0;
    *line = (struct estimate){
        {(sums.moment.east - mean_time * sums.place.east) * per_spread * ensemble->degree.east,
         (sums.moment.north - mean_time * sums.place.north) * per_spread * ensemble->degree.north},
        ensemble->scatter.white * per_spread * (double)TICKS_PER_SECOND +
            LINE_THROUGH_WALK * scatter_between(&lasting, seconds) / (seconds * seconds),
        .first = ends[0],
        .last = ends[1]};
    return true;
}

static void keep_better(struct estimate *best, const struct estimate *other)
{
    if (variance_of(other) < variance_of(best))
        *best = *other;
}

/* The best of `narrow` and the lines through wider spans. Where the path bends, a line's bias grows
 * as the square of its span. So a line that departs from the one of half its span is out by about
 * as much, and that one by a third of it. */
static struct estimate widen(const struct ensemble *ensemble, struct estimate narrow)
{
    int64_t length = ensemble->end - ensemble->start;
    const struct fix *origin =
        length > 0 ? fix_at(ensemble->motion, ensemble->block, ensemble->start + length / 2)
                   : ensemble->first;
    struct line_span span = {origin, {origin, origin}, {.weight = 1}};
    struct estimate best = narrow;
    struct estimate line;
    int64_t width = GREATER(length, (int64_t)(2 * ensemble->scatter.step * TICKS_PER_SECOND));
    for (; width < 2 * WIDEST_SPAN && !origin->interpolated; width *= 2) {
        if (!fit_line(ensemble, &span, LESSER(width, WIDEST_SPAN), &line))
            continue;
        double departure = squared_difference(line.velocity, narrow.velocity);
        narrow.doubt += departure / (3 * 3);
        keep_better(&best, &narrow);
        bool is_fair = narrow.noise < FAIRLY_PRECISE * FAIRLY_PRECISE;
        if (departure > (is_fair ? UNLIKELY_BY_CHANCE : BEYOND_CHANCE) * narrow.noise ||
            variance_of(&best) <= PRECISE_ENOUGH * PRECISE_ENOUGH)
            return best;
        line.doubt = GREATER(0, departure - narrow.noise) + jumps_within(ensemble, &line, true);
        narrow = line;
    }
    keep_better(&best, &narrow);
    return best;
}

bool motion_velocity(struct motion *motion, int64_t start, int64_t end,
                     struct track_velocity *velocity)
{
    const struct fix_series fixes = motion->fixes;
    if (start > end || end < fixes.at->time || start > fixes.at[fixes.count - 1].time)
        return false;
    struct ensemble ensemble = {
        motion, fixes.at, fixes.at + fixes.count - 1, block_at(motion, start + (end - start) / 2),
        start,  end};
    if (!bracket(&ensemble))
        return false;
    take_scatter(&ensemble);
    struct estimate best = difference_of_ends(&ensemble);
    best.doubt = jumps_within(&ensemble, &best, false);
    if (variance_of(&best) > PRECISE_ENOUGH * PRECISE_ENOUGH && end - start < WIDEST_SPAN)
        best = widen(&ensemble, best);
    *velocity = (struct track_velocity){best.velocity.east, best.velocity.north,
                                        sqrt(variance_of(&best) + unseen(&ensemble, end - start)),
                                        best.first->time, best.last->time};
    return true;
}

void motion_reach(const struct motion *motion, int64_t *start, int64_t *end)
{
    const struct fix_block *blocks = motion->blocks;
    size_t count = motion->fixes.count;
    /* The fixes around an ensemble may lie in the blocks next to those of its widest span. */
    size_t earliest = (size_t)(block_at(motion, *start - WIDEST_SPAN) - blocks);
    size_t latest = (size_t)(block_at(motion, *end + WIDEST_SPAN) - blocks);
    size_t first = blocks[earliest - LESSER(earliest, 1)].first;
    size_t last = blocks[LESSER(latest + 2, motion->block_count)].first + SCATTER_REACH;
    *start = first > SCATTER_REACH ? motion->fixes.at[first - SCATTER_REACH].time : INT64_MIN;
    *end = last < count ? motion->fixes.at[last].time : INT64_MAX;
}

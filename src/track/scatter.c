#include "track/scatter.h"

#include <math.h>

/* Fixes that are added on either side, so that a sparse track has enough. */
#define NEIGHBOURS 32
#define MOST_SAMPLES 160

/* In m2: an ordinary receiver's 2 m. It stands in where the fixes cannot tell. */
#define ORDINARY_SCATTER 4.0
/* In m2: a receiver's error wanders, but stays within about 5 m. */
#define WIDEST_WANDER 25.0

/* An error that lasts shows in fixes this far apart, while most manoeuvres do not yet. */
#define LONG_LAG_SECONDS 8.0
#define LEAST_LONG_LAG 4
/* Chance mostly keeps the roughness at one lag between these multiples of that at another. */
#define CLEARLY_SMOOTHER 0.85
#define CLEARLY_ROUGHER 1.25
/* The roughness of a random walk that gains a variance of 1 from fix to fix. */
#define ROUGHNESS_OF_WALK 0.3
/* At a steady speed, rounding can be this many times as rough as its variance. */
#define ROUGHEST_ROUNDING 2.4

/* In variances of a fix: three standard deviations of the difference between two steps. */
#define LEAST_JUMP (3 * 3 * 6)

/* The steps that positions are rounded to, in degrees: decimals of degrees, minutes and seconds. */
static const double grids[] = {1e-2,       0.1 / 60,   1e-3, 1.0 / 3600,  0.01 / 60, 1e-4,
                               0.1 / 3600, 0.001 / 60, 1e-5, 0.01 / 3600, 1e-4 / 60, 1e-6};
/* Minutes may have been turned into degrees with six decimals. */
#define GRID_TOLERANCE 6e-7

static bool is_on_grid(double degrees, double grid)
{
    return fabs(degrees - grid * rint(degrees / grid)) <= LESSER(GRID_TOLERANCE, grid / 25);
}

/* The coarsest that all lie on, or 0. */
static double find_grid(struct fix_series fixes)
{
    for (size_t g = 0; g < COUNT_OF(grids); g++) {
        size_t i = 0;
        while (i < fixes.count && is_on_grid(fixes.at[i].latitude, grids[g]) &&
               is_on_grid(fixes.at[i].longitude, grids[g]))
            i++;
        if (i == fixes.count)
            return grids[g];
    }
    return 0;
}

/* Rounding makes some steps longer than others. Where all are alike, the numbers are round because
 * the path is, unless the platform is too slow to reach the next. */
static double find_rounding(struct fix_series fixes)
{
    const struct displacement in_degrees = {1, 1};
    double grid = find_grid(fixes);
    if (fixes.count <= NEIGHBOURS)
        return grid;
    struct displacement first = fix_step(fixes.at, fixes.at + 1, in_degrees);
    for (size_t i = 2; i < fixes.count; i++) {
        struct displacement step = fix_step(fixes.at + i - 1, fixes.at + i, in_degrees);
        if (fabs(step.east - first.east) + fabs(step.north - first.north) > grid / 2)
            return grid;
    }
    return fix_repeats(fixes.at + 1) && grid < grids[0] ? grid : 0;
}

static double mean_up_to(const double *values, size_t count, double limit)
{
    double sum = 0;
    size_t taken = 0;
    for (size_t i = 0; i < count; i++) {
        sum += values[i] <= limit ? values[i] : 0;
        taken += values[i] <= limit;
    }
    return sum / (double)taken;
}

/* The mean without the values that stand out. A tight limit finds the bulk of them, and a loose one
 * then takes in its tail. NAN if there are none. */
static double usual(const double *values, size_t count)
{
    double mean = INFINITY;
    for (int round = 0; round < 6; round++)
        mean = mean_up_to(values, count, 4 * mean);
    return mean_up_to(values, count, 10 * mean);
}

/* The square of the third difference of four fixes, which a steady acceleration does not enter. It
 * is scaled so that for white noise its mean is the variance. */
static double third_difference(const struct fix *first, size_t lag, struct displacement degree)
{
    struct displacement sum = {0};
    double gain = 0;
    for (size_t i = 0; i < 4; i++) {
        double product = 1;
        for (size_t k = 1; k < 4; k++)
            product *= (double)(first[i * lag].time - first[(i + k) % 4 * lag].time);
        double weight = 1 / product;
        struct displacement step = fix_step(first, first + i * lag, degree);
        sum.east += weight * step.east;
        sum.north += weight * step.north;
        gain += weight * weight;
    }
    return squared_length(sum) / gain;
}

/* The usual third difference of fixes `lag` apart, around those of `part`; or NAN. */
static double roughness(struct fix_series fixes, struct fix_series part, size_t lag)
{
    double samples[MOST_SAMPLES];
    size_t count = 0;
    struct displacement degree = degree_at(part.at[part.count / 2].latitude);
    for (size_t i = 0; i < part.count; i += part.count / MOST_SAMPLES + 1) {
        const struct fix *fix = part.at + i;
        size_t index = (size_t)(fix - fixes.at);
        if (index >= lag && index + 2 * lag < fixes.count && !fix->interpolated)
            samples[count++] = third_difference(fix - lag, lag, degree);
    }
    return count > 0 ? usual(samples, count) : NAN;
}

static double usual_step(struct fix_series fixes)
{
    double samples[MOST_SAMPLES];
    size_t count = 0;
    for (size_t i = 1; i < fixes.count; i += fixes.count / MOST_SAMPLES + 1)
        samples[count++] = seconds_in(fixes.at[i].time - fixes.at[i - 1].time);
    return count > 0 ? usual(samples, count) : DENSE_STEP;
}

/* How much of the roughness between neighbours, `near`, is that of a random walk, which grows in
 * proportion to the lag. A long lag must show it, and since a manoeuvre would do the same, a
 * shorter one must allow it. Where the track is too short to tell, all of it is. */
static double find_walk(struct fix_series fixes, struct fix_series part,
                        const struct scatter *scatter, double near)
{
    size_t lag = (size_t)GREATER(LEAST_LONG_LAG, lrint(LONG_LAG_SECONDS / scatter->step));
    const size_t lags[] = {lag, LESSER(4 * lag, SCATTER_REACH / 3 / scatter->stride)};
    const double chance[] = {CLEARLY_SMOOTHER * near,
                             CLEARLY_ROUGHER * near + ROUGHEST_ROUNDING * scatter->rounding};
    double walk = near - scatter->rounding;
    for (size_t i = 0; i < 2 && walk > 0; i++) {
        double far = roughness(fixes, part, scatter->stride * lags[i]);
        walk = fmin(walk, (far - chance[i]) / (double)(lags[i] - 1));
    }
    return GREATER(0, walk);
}

struct scatter scatter_measure(struct fix_series fixes, size_t first, size_t last)
{
    first -= LESSER(first, NEIGHBOURS);
    struct fix_series part = {fixes.at + first, LESSER(last + NEIGHBOURS + 1, fixes.count) - first};
    double step = usual_step(part);
    double grid = find_rounding(part);
    struct scatter scatter = {.stride = (size_t)GREATER(1, lrint(1 / step))};
    scatter.step = step * (double)scatter.stride;
    scatter.rounding = grid * grid / 12 * squared_length(degree_at(part.at->latitude));
    double near = roughness(fixes, part, scatter.stride);
    if (isnan(near) || step > DENSE_STEP)
        near = fmin(near, ORDINARY_SCATTER);
    double walk = find_walk(fixes, part, &scatter, near);
    scatter.white = GREATER(0, near - scatter.rounding - walk);
    scatter.wander = walk / (ROUGHNESS_OF_WALK * scatter.step);
    return scatter;
}

double scatter_between(const struct scatter *scatter, double seconds)
{
    return 2 * (scatter->white + scatter->rounding) +
           LESSER(scatter->wander * seconds, 2 * WIDEST_WANDER);
}

struct displacement scatter_jump(const struct scatter *scatter, struct fix_series fixes,
                                 size_t index, struct displacement degree)
{
    const struct displacement none = {0};
    if (fixes.count < 4 || index + 1 >= fixes.count)
        return none;
    /* The first and the last step have both their witnesses on one side. */
    size_t witnesses[] = {index > 0 ? index - 1 : 2,
                          index + 2 < fixes.count ? index + 1 : index - 2};
    const struct fix *fix = fixes.at + index;
    struct displacement own = fix_velocity(fix, degree);
    struct displacement excess[2];
    double seconds = seconds_in(fix[1].time - fix->time);
    double gentle = GENTLE_ACCELERATION * seconds * seconds;
    for (size_t i = 0; i < 2; i++) {
        const struct fix *witness = fixes.at + witnesses[i];
        struct displacement other = fix_velocity(witness, degree);
        double longer = GREATER(1, seconds / seconds_in(witness[1].time - witness->time));
        double least = LEAST_JUMP * scatter_between(scatter, scatter->step) / 2 * longer * longer;
        excess[i] = (struct displacement){(own.east - other.east) * seconds,
                                          (own.north - other.north) * seconds};
        if (squared_length(excess[i]) <= GREATER(least, gentle * gentle))
            return none;
    }
    if (excess[0].east * excess[1].east + excess[0].north * excess[1].north <= 0)
        return none;
    return excess[squared_length(excess[1]) < squared_length(excess[0])];
}

bool scatter_ends_stale(struct fix_series fixes, size_t index)
{
    const struct displacement in_degrees = {1, 1};
    const struct fix *fix = fixes.at + index;
    if (index + 2 >= fixes.count)
        return false;
    /* Making up for one lost fix doubles the speed, and rounding moves by one step of its grid. */
    struct displacement leap = fix_step(fix, fix + 1, in_degrees);
    struct fix_series ahead = {fix, LESSER(fixes.count - index, NEIGHBOURS)};
    return squared_length(fix_velocity(fix, in_degrees)) >
               1.5 * 1.5 * squared_length(fix_velocity(fix + 1, in_degrees)) &&
           GREATER(fabs(leap.east), fabs(leap.north)) > 2.5 * find_grid(ahead);
}

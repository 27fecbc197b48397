#include "currents/near_cells.h"

#define MOST_SLOWED 4 /* cells */

/* A stretch has so many moments. That of a fixed platform also lasts a lunar day, in seconds, since
 * at some phase of the tide the shear can take any shape. */
#define STRETCH_MOMENTS ((size_t)32)
#define FIXED_STRETCH 89400.0

/* A cell that lags by less than this, in m/s, is sound. So are all, unless the first has lost so
 * many m/s, and so many standard errors of a step. */
#define HARMLESS_LAG 0.05F
#define HARMFUL_LOSS 0.08F
#define ERRORS_OF_A_LOSS 5

/* The sea's own shear may take this share from the first cell's speed, as friction at the bed does.
 * A moving platform's speed has no part in that, so there it is also at most so many m/s a cell. */
#define SHEAR_SHARE 0.25F
#define STEEPEST_SHEAR 0.1F

#define FEWEST_FOR_NOISE 8

/* The first cell's speed and the steps from each cell to the next, over some moments. */
struct mean_profile {
    float first;
    float steps[LAYER_CELLS - 1], counts[LAYER_CELLS - 1];
    float noise; /* of one step, where that is least; NAN if there are too few */
};

static struct mean_profile average(const struct moment *moments, size_t count)
{
    struct mean_profile mean = {.noise = NAN};
    for (size_t cell = 0; cell + 1 < LAYER_CELLS; cell++) {
        float known = 0;
        float speeds = 0;
        float steps = 0;
        float squares = 0;
        for (const struct moment *at = moments; at < moments + count; at++) {
            float step = at->speeds[cell + 1] - at->speeds[cell];
            if (isnan(step))
                continue;
            known++;
            speeds += at->speeds[cell];
            steps += step;
            squares += step * step;
        }
        mean.counts[cell] = known;
        mean.steps[cell] = known > 0 ? steps / known : NAN;
        if (cell == 0 && known > 0)
            mean.first = speeds / known;
        if (known >= FEWEST_FOR_NOISE)
            mean.noise = fminf(mean.noise, sqrtf(fabsf(squares - steps * steps / known) / known));
    }
    return mean;
}

/* A cell lags if it is slower than the shear of the next two would make it. The slowed cells end
 * with the last that lags, or with one after it that has no next cell to bear it out. */
static uint8_t count_slowed(const struct mean_profile *mean, float noise, bool moving)
{
    uint8_t slowed = 0;
    float rise = 0; /* of the speed, from the first cell */
    for (uint8_t cell = 0; cell < MOST_SLOWED; cell++) {
        if (mean->counts[cell] == 0)
            return slowed > 0 ? cell + 1 : 0;
        float doubt = ERRORS_OF_A_LOSS * noise / sqrtf(mean->counts[cell]);
        float lag = mean->steps[cell] - fmaxf(mean->steps[cell + 1], 0);
        float loss = rise + lag;
        bool beyond_shear = loss > SHEAR_SHARE * (mean->first + loss) ||
                            (moving && loss > STEEPEST_SHEAR * (float)(cell + 1));
        bool starts = lag > HARMLESS_LAG && loss > HARMFUL_LOSS && loss > doubt && beyond_shear;
        bool goes_on = slowed > 0 && slowed == cell &&
                       (lag > HARMLESS_LAG || mean->steps[cell] > STEEPEST_SHEAR);
        if (starts || goes_on)
            slowed = cell + 1;
        /* Both fade with range, so the speed rises all the way, unless nothing is left of it. */
        else if (mean->steps[cell] < HARMLESS_LAG && mean->first + rise > HARMLESS_LAG + noise)
            break;
        rise += mean->steps[cell];
    }
    return slowed;
}

static void drop_slowed_water(struct moment *moment)
{
    int balance = 0;
    for (size_t cell = 1; cell < LAYER_CELLS; cell++)
        if (!isnan(moment->speeds[cell]))
            balance += cell < moment->slowed_cells ? -1 : 1;
    if (moment->slowed_cells == 0 || balance > 0)
        return;
    moment->through_water = NO_HORIZONTAL;
    moment->rise_through_water = NAN;
}

/* Where the water is too shallow to compare the cells, what holds as a rule is `usual`. */
static void judge_stretch(struct moment *moments, size_t count, uint8_t usual,
                          const struct currents_method *method)
{
    struct mean_profile mean = average(moments, count);
    uint8_t slowed = isnan(mean.noise) ? usual : count_slowed(&mean, mean.noise, method->moving);
    for (struct moment *at = moments; at < moments + count; at++) {
        at->step_noise = mean.noise;
        at->slowed_cells = slowed;
        /* Bubbles come and go from ping to ping. */
        if (method->options.platform == PLATFORM_VESSEL) {
            struct mean_profile own = average(at, 1);
            uint8_t alone = count_slowed(&own, mean.noise, false);
            at->slowed_cells = GREATER(slowed, alone);
        }
        drop_slowed_water(at);
    }
}

void near_cells_judge(struct logbook *logbook, const struct currents_method *method)
{
    if (logbook->count == 0)
        return;
    struct mean_profile whole = average(logbook->moments, logbook->count);
    uint8_t usual = count_slowed(&whole, whole.noise, method->moving);
    size_t length = STRETCH_MOMENTS;
    if (!method->moving && logbook->step > 0)
        length = GREATER(length, (size_t)fmin(FIXED_STRETCH / logbook->step, MOST_MOMENTS));
    size_t stretches = GREATER(logbook->count / length, 1);
    for (size_t i = 0, first = 0, end; i < stretches; i++, first = end) {
        end = i + 1 < stretches ? first + length : logbook->count;
        judge_stretch(logbook->moments + first, end - first, usual, method);
    }
}

#include "publish/mean.h"

#include <math.h>
#include <stdlib.h>

struct sum {
    double values, squares;
    int32_t grades[GRADES];
};

struct mean {
    uint32_t origin;          /* the level of each lane's first sum */
    uint32_t shallowest, end; /* of the levels in use */
    struct strip_head head;   /* the first strip's, but for its end */
    size_t strips;
    double north, east; /* sums of degrees from the first position */
    struct sum *sums[LANES];
};

static void restart(struct mean *mean)
{
    mean->shallowest = UINT32_MAX;
    mean->end = 0;
    mean->strips = 0;
    mean->north = mean->east = 0;
}

struct mean *mean_new(const bool carried[LANES], uint32_t first, size_t levels)
{
    struct mean *mean = calloc(1, sizeof *mean);
    for (enum holding holding = 0; mean && holding < LANES; holding++) {
        if (!carried[holding])
            continue;
        mean->sums[holding] = calloc(lane_length(holding, levels), sizeof(struct sum));
        if (!mean->sums[holding]) {
            mean_free(mean);
            return NULL;
        }
    }
    if (mean) {
        mean->origin = first;
        restart(mean);
    }
    return mean;
}

void mean_free(struct mean *mean)
{
    for (size_t i = 0; mean && i < LANES; i++)
        free(mean->sums[i]);
    free(mean);
}

bool mean_is_empty(const struct mean *mean)
{
    return mean->strips == 0;
}

/* The same direction, within half a turn of 0. */
static double wrap(double degrees)
{
    return fabs(degrees) > 180 ? degrees - copysign(360, degrees) : degrees;
}

static struct sum *sums_of(const struct mean *mean, enum holding holding,
                           const struct strip_head *head)
{
    bool offset = is_per_level(holding) && head->levels > 0;
    return mean->sums[holding] + (offset ? head->first - mean->origin : 0);
}

void mean_add(struct mean *mean, const struct strip *strip)
{
    const struct strip_head *head = &strip->head;
    if (mean->strips++ == 0)
        mean->head = *head;
    mean->head.end = head->end;
    mean->north += head->latitude - mean->head.latitude;
    mean->east += wrap(head->longitude - mean->head.longitude);
    if (head->levels > 0) {
        mean->shallowest = LESSER(mean->shallowest, head->first);
        mean->end = GREATER(mean->end, head->first + head->levels);
    }
    for (enum holding holding = 0; holding < LANES; holding++) {
        const struct lane *lane = &strip->lanes[holding];
        if (!mean->sums[holding])
            continue;
        struct sum *sums = sums_of(mean, holding, head);
        for (size_t i = 0, count = lane_length(holding, head->levels); i < count; i++) {
            double value = has_value(lane->grades[i]) ? (double)lane->values[i] : 0;
            sums[i].values += value;
            sums[i].squares += value * value;
            sums[i].grades[lane->grades[i]]++;
        }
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

static void finish(struct sum *sum, const struct lane *lane, size_t index)
{
    int32_t count =
        sum->grades[GRADE_PASS] + sum->grades[GRADE_NOT_EVALUATED] + sum->grades[GRADE_SUSPECT];
    double value = count > 0 ? sum->values / count : (double)NAN;
    double scatter = fmax(sum->squares - sum->values * value, 0);
    lane->values[index] = (float)value;
    lane->grades[index] = (int8_t)grade_of(sum->grades);
    lane->errors[index] = count > 1 ? (float)sqrt(scatter / (count - 1) / count) : NAN;
    lane->counts[index] = count;
    *sum = (struct sum){0};
}

void mean_take(struct mean *mean, struct strip *to)
{
    struct strip_head *head = &to->head;
    *head = mean->head;
    head->latitude += mean->north / (double)mean->strips;
    head->longitude = wrap(head->longitude + mean->east / (double)mean->strips);
    head->first = mean->end > 0 ? mean->shallowest : mean->origin;
    head->levels = mean->end > 0 ? mean->end - mean->shallowest : 0;
    for (enum holding holding = 0; holding < LANES; holding++)
        for (size_t i = 0; mean->sums[holding] && i < lane_length(holding, head->levels); i++)
            finish(sums_of(mean, holding, head) + i, &to->lanes[holding], i);
    restart(mean);
}

#include "currents/checks/legs.h"

#include "base/earth.h"

/* A leg over the ground ends when bottom track has gone so far for so long, or is given up. */
#define LEG_METRES 10.0
#define LEG_SECONDS 5.0
#define LEG_STEPS 4
#define LONGEST_LEG_BRIDGES 8
/* It counts if the platform was under way, and not swinging about an anchor. */
#define LEAST_GPS_METRES 5.0
#define LEAST_STRAIGHTNESS 0.8
/* Bottom track that stands still ends no leg, so the GPS does, well beyond its own wander. */
#define FAR_BY_GPS_METRES 50.0

struct ground_leg {
    bool started;
    struct moment last;
    unsigned steps;
    double seconds, path, gps_path, longest_gps_step, by_bottom[2], by_gps[2];
};

/* False if the GPS does not tell. */
static bool step_by_gps(const struct moment *from, const struct moment *to, double step[2])
{
    double seconds = to->seconds - from->seconds;
    step[0] = seconds * (crealf(from->by_navigation) + crealf(to->by_navigation)) / 2;
    step[1] = seconds * (cimagf(from->by_navigation) + cimagf(to->by_navigation)) / 2;
    if (isnan(step[0])) {
        struct displacement moved =
            earth_displacement(from->latitude, from->longitude, to->latitude, to->longitude);
        step[0] = moved.east;
        step[1] = moved.north;
    }
    return !isnan(step[0]);
}

/* A fix that jumps is no motion. */
static bool went_far_by_gps(const struct ground_leg *leg)
{
    double metres = hypot(leg->by_gps[0], leg->by_gps[1]);
    return metres >= FAR_BY_GPS_METRES && metres >= LEAST_STRAIGHTNESS * leg->gps_path &&
           metres >= 2 * leg->longest_gps_step;
}

static void follow_ground(struct legs *legs, struct ground_leg *leg, const struct moment *now,
                          double bridge)
{
    double seconds = now->seconds - leg->last.seconds;
    double step[2];
    if (isnan(((const float *)&now->by_bottom)[0]) ||
        (isnan(crealf(now->by_navigation)) && isnan(now->latitude)))
        return;
    if (!leg->started || !(seconds > 0 && seconds <= bridge) ||
        leg->seconds > LONGEST_LEG_BRIDGES * bridge || !step_by_gps(&leg->last, now, step)) {
        *leg = (struct ground_leg){true, *now};
        return;
    }
    for (size_t i = 0; i < 2; i++) {
        leg->by_bottom[i] +=
            seconds *
            (((const float *)&leg->last.by_bottom)[i] + ((const float *)&now->by_bottom)[i]) / 2;
        leg->by_gps[i] += step[i];
    }
    leg->seconds += seconds;
    leg->steps++;
    leg->path +=
        seconds *
        (hypotf(((const float *)&leg->last.by_bottom)[0],
                ((const float *)&leg->last.by_bottom)[1]) +
         hypotf(((const float *)&now->by_bottom)[0], ((const float *)&now->by_bottom)[1])) /
        2;
    leg->gps_path += hypot(step[0], step[1]);
    leg->longest_gps_step = fmax(leg->longest_gps_step, hypot(step[0], step[1]));
    leg->last = *now;
    const double *ours = leg->by_bottom;
    const double *theirs = leg->by_gps;
    bool far = hypot(ours[0], ours[1]) >= LEG_METRES;
    if (leg->seconds < LEG_SECONDS || leg->steps < LEG_STEPS || !(far || went_far_by_gps(leg)))
        return;
    if (!far) {
        numbers_add(&legs->ratios, hypot(ours[0], ours[1]) / hypot(theirs[0], theirs[1]));
    } else if (hypot(theirs[0], theirs[1]) >= LEAST_GPS_METRES &&
               hypot(ours[0], ours[1]) >= LEAST_STRAIGHTNESS * leg->path) {
        numbers_add(&legs->turns, atan2(ours[0] * theirs[1] - ours[1] * theirs[0],
                                        ours[0] * theirs[0] + ours[1] * theirs[1]) /
                                      RADIANS_PER_DEGREE);
        numbers_add(&legs->ratios, hypot(ours[0], ours[1]) / hypot(theirs[0], theirs[1]));
    }
    *leg = (struct ground_leg){true, *now};
}

struct legs legs_measure(const struct logbook *logbook, bool *failed)
{
    struct legs legs = {numbers_start(failed), numbers_start(failed)};
    struct ground_leg leg = {0};
    for (size_t i = 0; i < logbook->count; i++)
        follow_ground(&legs, &leg, &logbook->moments[i], logbook->bridge);
    return legs;
}

void legs_free(struct legs *legs)
{
    numbers_free(&legs->turns);
    numbers_free(&legs->ratios);
}

#include "currents/checks/legs.h"

#include "base/earth.h"
#include "currents/motion.h"
#include "currents/quality/tests.h"

#define CHUNK ((size_t)128) /* rows that are computed at once */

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

/* A climb ends once its rate stands so far above the noise of the depth, or is given up. */
#define CLIMB_SECONDS 20.0
#define LONGEST_CLIMB_SECONDS 60.0
#define SHORTEST_CLIMB_SECONDS 4.0 /* where fast pings make the sample's stretches short */
#define CLIMB_ERRORS 8.0
#define SLOWEST_CLIMB 0.05   /* m/s; the water itself may rise nearly as fast */
#define SHALLOWEST_CLIMB 2.0 /* m; at the surface a vehicle rides the waves */

/* What one ensemble shows; NAN where it does not. */
struct moment {
    double seconds;
    double depth, up; /* the platform's speed upward, by Doppler */
    float bottom[3];  /* its velocity by bottom track */
    struct pd0_fix fix;
};

struct ground_leg {
    bool started;
    struct moment last;
    unsigned steps;
    double seconds, path, gps_path, longest_gps_step, by_bottom[2], by_gps[2];
};

/* Sums for two straight lines against time: of the height by depth, and of that by Doppler. */
struct climb {
    double count, t, tt, z, zz, tz, w, tw;
    struct moment first, last;
    double risen;
};

/* False if the GPS does not tell. */
static bool step_by_gps(const struct moment *from, const struct moment *to, double step[2])
{
    double seconds = to->seconds - from->seconds;
    step[0] = seconds * (from->fix.east + to->fix.east) / 2;
    step[1] = seconds * (from->fix.north + to->fix.north) / 2;
    if (isnan(step[0])) {
        struct displacement moved = earth_displacement(from->fix.latitude, from->fix.longitude,
                                                       to->fix.latitude, to->fix.longitude);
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
    if (isnan(now->bottom[0]) || (isnan(now->fix.east) && isnan(now->fix.latitude)))
        return;
    if (!leg->started || !(seconds > 0 && seconds <= bridge) ||
        leg->seconds > LONGEST_LEG_BRIDGES * bridge || !step_by_gps(&leg->last, now, step)) {
        *leg = (struct ground_leg){true, *now};
        return;
    }
    for (size_t i = 0; i < 2; i++) {
        leg->by_bottom[i] += seconds * (leg->last.bottom[i] + now->bottom[i]) / 2;
        leg->by_gps[i] += step[i];
    }
    leg->seconds += seconds;
    leg->steps++;
    leg->path += seconds *
                 (hypotf(leg->last.bottom[0], leg->last.bottom[1]) +
                  hypotf(now->bottom[0], now->bottom[1])) /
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

static void add_to_climb(struct climb *climb, const struct moment *now)
{
    if (climb->count == 0)
        climb->first = climb->last = *now;
    double t = now->seconds - climb->first.seconds;
    double z = climb->first.depth - now->depth;
    climb->risen += (now->seconds - climb->last.seconds) * (climb->last.up + now->up) / 2;
    climb->last = *now;
    climb->count++;
    climb->t += t;
    climb->tt += t * t;
    climb->z += z;
    climb->zz += z * z;
    climb->tz += t * z;
    climb->w += climb->risen;
    climb->tw += t * climb->risen;
}

static void follow_climb(struct climbs *climbs, struct climb *climb, const struct moment *now,
                         double bridge, double shortest)
{
    double seconds = now->seconds - climb->last.seconds;
    if (isnan(now->up) || !(now->depth >= SHALLOWEST_CLIMB))
        return;
    if (!(seconds > 0 && seconds <= bridge))
        *climb = (struct climb){0};
    add_to_climb(climb, now);
    double n = climb->count;
    double elapsed = now->seconds - climb->first.seconds;
    if (elapsed < shortest || n < 4)
        return;
    double spread = climb->tt - climb->t * climb->t / n;
    double rate = (climb->tz - climb->t * climb->z / n) / spread;
    double residue = fmax(0, climb->zz - climb->z * climb->z / n - rate * rate * spread);
    bool clear = fabs(rate) >= fmax(SLOWEST_CLIMB, CLIMB_ERRORS * sqrt(residue / (n - 2) / spread));
    if (clear) {
        double doppler = (climb->tw - climb->t * climb->w / n) / spread;
        climbs->count++;
        climbs->dd += rate * rate;
        climbs->dw += rate * doppler;
        climbs->ww += doppler * doppler;
    }
    if (clear || elapsed >= LONGEST_CLIMB_SECONDS) {
        *climb = (struct climb){0};
        add_to_climb(climb, now);
    }
}

/* The platform rises as fast as the water that passes its tests sinks past it. */
static double rise_through_water(const struct currents_work *work, size_t row, size_t cells)
{
    const float *up = (const float *)currents_output(work, OUT_RELATIVE_UP) + row * cells;
    const int8_t *flags = (const int8_t *)currents_output(work, OUT_RELATIVE_QC) + row * cells;
    double sum = 0;
    double count = 0;
    for (size_t cell = 0; cell < cells; cell++) {
        if (flags[cell] == QC_PASS || flags[cell] == QC_NOT_EVALUATED) {
            sum -= up[cell];
            count++;
        }
    }
    return count > 0 ? sum / count : (double)NAN;
}

static struct moment read_moment(const struct currents_method *method,
                                 const struct pd0_ensemble *ensemble, bool tracked,
                                 struct declination_memo *memo)
{
    struct moment moment = {(double)ensemble->time / TICKS_PER_SECOND,
                            depth_read(&method->depth, ensemble),
                            NAN,
                            {NAN, NAN, NAN},
                            ensemble->fix};
    struct pose pose;
    /* Between a track's distant fixes, a position is a guess. */
    if (tracked && isnan(moment.fix.east))
        moment.fix.latitude = NAN;
    if (reference_has_lock(method, ensemble)) {
        pose_read(&pose, method, ensemble, memo);
        if (reference_by_bottom_track(method, &pose, ensemble, moment.bottom))
            moment.up = moment.bottom[2];
    }
    return moment;
}

static bool dives(const struct currents_method *method)
{
    return method->options.platform != PLATFORM_VESSEL && depth_is_measured(&method->depth);
}

/* Seconds; a climb must fit into a stretch of the sample. */
static double shortest_climb(const struct pd0_survey *survey)
{
    double stretch = (double)survey->sample.stretch * (double)survey->usual_step / TICKS_PER_SECOND;
    return pd0_sample_is_whole(&survey->sample)
               ? CLIMB_SECONDS
               : fmin(CLIMB_SECONDS, fmax(SHORTEST_CLIMB_SECONDS, 0.75 * stretch));
}

/* `work` is NULL if the water is not needed. */
static void follow_run(struct legs *legs, const struct currents_method *method, struct pd0_rows run,
                       struct currents_work *work, const struct pd0_survey *survey)
{
    bool tracked = survey->context.track != NULL;
    double shortest = shortest_climb(survey);
    double bridge = (double)method->longest_bridge / TICKS_PER_SECOND;
    struct declination_memo memo = {0};
    struct ground_leg ground = {0};
    struct climb climbs[2] = {0};
    for (size_t row = 0; row < run.count; row++) {
        const struct pd0_ensemble *ensemble = &run.list[row];
        if (work && row % CHUNK == 0)
            currents_compute(work, run, row, LESSER(CHUNK, run.count - row));
        if (ensemble->time == NO_TIME || !options_in_water(&method->options, ensemble->time))
            continue;
        struct moment now = read_moment(method, ensemble, tracked, &memo);
        if (!method_is_on_a_wire(method))
            follow_ground(legs, &ground, &now, bridge);
        if (dives(method))
            follow_climb(&legs->by_bottom, &climbs[0], &now, bridge, shortest);
        if (work) {
            now.up = rise_through_water(work, row % CHUNK, method->cells);
            follow_climb(&legs->by_water, &climbs[1], &now, bridge, shortest);
        }
    }
}

struct legs legs_measure(const struct currents_plan *plan, const struct currents_method *method,
                         const struct pd0_survey *survey, bool *failed)
{
    struct legs legs = {numbers_start(failed), numbers_start(failed)};
    /* Tilts that are wrong must not hide the cells that would show it. */
    struct currents_method lenient = *method;
    lenient.qc.rules[QC_tilt].not_run = "";
    struct currents_plan trial = *plan;
    trial.method = &lenient;
    struct currents_work *work = NULL;
    if (dives(method) && method->frames) {
        work = currents_work_new(&trial, plan->rows_before + CHUNK + plan->rows_after);
        *failed |= !work;
    }
    for (size_t first = 0; first < survey->sample.batch.count;) {
        struct pd0_rows run = pd0_sample_run(&survey->sample, first);
        follow_run(&legs, &lenient, run, work, survey);
        first += run.count;
    }
    currents_work_free(work);
    return legs;
}

void legs_free(struct legs *legs)
{
    numbers_free(&legs->turns);
    numbers_free(&legs->ratios);
}

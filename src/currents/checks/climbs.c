/* The check of a diving platform's vertical velocity. Single ensembles are too noisy to compare, so
 * the logbook is cut into climbs and descents of some seconds. */
#include "currents/checks/stretches.h"

#define FEWEST_CLIMBS 4

/* A climb ends once its rate stands so far above the noise of the depth, or is given up. */
#define CLIMB_SECONDS 20.0
#define LONGEST_CLIMB_SECONDS 60.0
#define CLIMB_ERRORS 8.0
#define SLOWEST_CLIMB 0.05   /* m/s; the water itself may rise nearly as fast */
#define SHALLOWEST_CLIMB 2.0 /* m; at the surface a vehicle rides the waves */

/* Sums over the climbs, of their rates by depth (d) and by Doppler (w). */
struct climbs {
    double count, dd, dw, ww;
};

struct height {
    double seconds, depth, up;
};

/* Sums for two straight lines against time: of the height by depth, and of that by Doppler. */
struct climb {
    double count, t, tt, z, zz, tz, w, tw;
    struct height first, last;
    double risen;
};

static void add_to_climb(struct climb *climb, const struct height *now)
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

static void follow_climb(struct climbs *climbs, struct climb *climb, const struct height *now,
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

static bool dives(const struct currents_method *method)
{
    return method->options.platform != PLATFORM_VESSEL && depth_is_measured(&method->depth);
}

/* The slope of a line through the origin, so that steep climbs count most. */
static struct check judge_climbs(const struct check_row *row, const struct climbs *climbs)
{
    if (climbs->count < FEWEST_CLIMBS)
        return (struct check){0};
    double slope = climbs->dw / climbs->dd;
    double variance = fmax(0, climbs->ww - slope * climbs->dw) / (climbs->count - 1);
    return check_judge(row, (struct evidence){slope, sqrt(variance / climbs->dd)});
}

static struct check judge_by(const struct checker *checker, bool bottom)
{
    const struct logbook *logbook = checker->logbook;
    struct climbs climbs = {0};
    struct climb climb = {0};
    for (size_t i = 0; dives(checker->method) && i < logbook->count; i++) {
        const struct moment *now = &logbook->moments[i];
        struct height height = {now->seconds, now->depth,
                                bottom ? now->rise_by_bottom : now->rise_through_water};
        if (!isnan(now->seconds))
            follow_climb(&climbs, &climb, &height, logbook->bridge, CLIMB_SECONDS);
    }
    return judge_climbs(checker->row, &climbs);
}

struct check check_vertical_velocity(const struct checker *checker)
{
    struct check check = judge_by(checker, true);
    /* The water is the weaker witness: it may rise or sink itself. */
    if (!check.made)
        check = judge_by(checker, false);
    if (check.failed)
        check_explain_ratio(
            &check, checker, "the vertical speed that the depth shows",
            "neither 'tilts_applied' nor 'orientation' under deployment would settle it, "
            "so probably the pitch, the depth or the 'heading_alignment' is wrong");
    return check;
}

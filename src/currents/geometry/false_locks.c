#include "currents/geometry/false_locks.h"

#include "base/log.h"

/* A cast ends on coming above this many metres from twice as deep. */
#define NEAR_SURFACE 20.0F
/* The bed may be so much shallower where the ship has drifted to. */
#define DRIFT_METRES 50.0F
#define DRIFT_SHARE 0.1F

static void end_cast(struct logbook *logbook, size_t first, size_t end, float deepest)
{
    for (size_t i = first; i < end; i++)
        logbook->moments[i].least_bed = deepest - fmaxf(DRIFT_METRES, DRIFT_SHARE * deepest);
}

/* A "bed" that a lowered instrument passed through on the same cast is a layer. */
static void judge_by_casts(struct logbook *logbook, const struct sounding *soundings)
{
    size_t first = 0;
    float deepest = 0;
    float last_deepest = NAN;
    float last_depth = 0;
    for (size_t i = 0; i < logbook->count; i++) {
        float depth = logbook->moments[i].depth;
        if (isnan(depth))
            continue;
        /* Two in a row, since one may be a glitch. */
        deepest = fmaxf(deepest, fminf(depth, last_depth));
        if (fmaxf(depth, last_depth) < NEAR_SURFACE && deepest > 2 * NEAR_SURFACE) {
            end_cast(logbook, first, i + 1, deepest);
            first = i + 1;
            last_deepest = deepest;
            deepest = 0;
        }
        last_depth = depth;
    }
    end_cast(logbook, first, logbook->count, deepest > 2 * NEAR_SURFACE ? deepest : last_deepest);
    for (size_t i = 0; i < logbook->count; i++) {
        struct moment *moment = &logbook->moments[i];
        moment->false_lock |= moment->depth + soundings[i].altitude < moment->least_bed;
    }
}

/* A glider has turned once it has gone back by so many metres. */
#define TURN_METRES 2.0F
/* It travels as it dives. A bed that falls at 14 degrees, under a glide of 26, is met after twice
 * its first range; these metres more allow for steeper places. */
#define GLIDE_METRES 10.0F

/* A "bed" that a glider lost, and then went far below on the same slant, is a layer. The walk goes
 * from the deep end of each slant upward: back in time for a dive, and on for a climb. */
static void judge_by_glides(struct logbook *logbook, const struct sounding *soundings,
                            bool backward)
{
    float deepest = NAN;
    float shallowest = NAN;
    float reached = NAN; /* the greatest depth before the present run of locks */
    bool run_is_false = false;
    for (size_t n = 0, last = 0; n < logbook->count; n++) {
        size_t i = backward ? logbook->count - 1 - n : n;
        struct moment *moment = &logbook->moments[i];
        float range = soundings[i].altitude;
        if (moment->facing_up)
            continue;
        if (!soundings_join(logbook, i, last) || !(moment->depth < shallowest + TURN_METRES))
            deepest = shallowest = reached = NAN;
        if (!sounding_agrees(&soundings[i], range, soundings[last].altitude)) {
            reached = deepest;
            run_is_false = false;
        }
        run_is_false = !isnan(range + reached) &&
                       (run_is_false || reached > moment->depth + 2 * range + GLIDE_METRES);
        moment->false_lock |= run_is_false;
        /* Two in a row, since one may be a glitch. */
        if (!isnan(shallowest))
            deepest = fmaxf(deepest, fminf(moment->depth, logbook->moments[last].depth));
        shallowest = fminf(shallowest, moment->depth);
        last = i;
    }
}

/* The beams lie so far apart that no real bed takes all of them to this share of their range, or
 * back, while the platform moves by less than half of that range. */
#define JUMP_SHARE 0.75F

static float farthest_of(const float ranges[BEAMS])
{
    float farthest = 0;
    for (size_t beam = 0; beam < BEAMS; beam++)
        farthest = ranges[beam] > farthest ? ranges[beam] : farthest;
    return farthest;
}

static bool lies_well_before(const struct sounding *near, float range)
{
    float farthest = farthest_of(near->ranges);
    return farthest < JUMP_SHARE * range && !sounding_agrees(near, farthest, range);
}

static bool shows_bed_at_lock(const struct sounding *sounding)
{
    return sounding->clarity >= ECHO_CLEAR &&
           sounding_agrees(sounding, sounding->echo, sounding->altitude);
}

static bool jumps(const struct logbook *logbook, const struct sounding *soundings, size_t near,
                  size_t far)
{
    const struct moment *grounded = &logbook->moments[far];
    float range = nearest_of(soundings[far].ranges);
    if (!lies_well_before(&soundings[near], range))
        return false;
    double seconds = fabs(grounded->seconds - logbook->moments[near].seconds);
    return !(seconds * horizontal_size(grounded->by_bottom) > range / 2);
}

/* The far range may be the false one: a stray reading, or the bed's second echo. So each lock at
 * that range speaks against no more than so many ensembles. */
#define DENIED_PER_LOCK 20

/* Locks that jump up from the bed and later back down to it, unless the echo shows a wreck or a
 * ledge there. */
static void judge_by_jumps(struct logbook *logbook, const struct sounding *soundings)
{
    size_t last = SIZE_MAX;
    size_t risen = SIZE_MAX; /* the first lock after a jump up */
    size_t far_locks = 0;    /* before that */
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        if (isnan(soundings[i].altitude) || moment->false_lock || moment->facing_up)
            continue;
        if (last == SIZE_MAX || !soundings_join(logbook, last, i)) {
            risen = SIZE_MAX;
            far_locks = 0;
        } else if (jumps(logbook, soundings, i, last)) {
            risen = LESSER(risen, i);
        } else if (lies_well_before(&soundings[last], nearest_of(soundings[i].ranges))) {
            bool returns = risen < i && i - risen <= DENIED_PER_LOCK * far_locks &&
                           jumps(logbook, soundings, last, i);
            for (; returns && risen < i; risen++)
                logbook->moments[risen].false_lock |=
                    !isnan(soundings[risen].altitude) && !shows_bed_at_lock(&soundings[risen]);
            risen = SIZE_MAX;
            far_locks = returns ? far_locks : 0;
        }
        far_locks += risen == SIZE_MAX;
        last = i;
    }
}

/* An echo that is flat, or the same in every ensemble, is no witness. */
static bool echo_is_witness(const struct sounding *soundings, size_t count, size_t at)
{
    size_t beside = at > 0 ? at - 1 : LESSER(1, count - 1);
    return !soundings[at].flat && soundings[at].echo_sum != soundings[beside].echo_sum;
}

static bool echo_denies_lock(const struct sounding *soundings, size_t count, size_t at)
{
    const struct sounding *own = &soundings[at];
    if (own->clarity == ECHO_SURE && own->lock_in_view && lies_well_before(own, own->nearest_echo))
        return true;
    return own->water_beyond_lock && echo_is_witness(soundings, count, at);
}

/* One ping's echo is noisy, so the locks around it that are at the same range have a say: so many
 * on either side, of which three quarters must be denied too. */
#define VOTERS 8

static void judge_by_echoes(struct logbook *logbook, const struct sounding *soundings)
{
    for (size_t at = 0; at < logbook->count; at++) {
        const struct sounding *own = &soundings[at];
        size_t asked = 0;
        size_t denied = 0;
        if (!echo_denies_lock(soundings, logbook->count, at))
            continue;
        for (size_t i = at - LESSER(at, VOTERS); i < LESSER(at + VOTERS + 1, logbook->count); i++) {
            if (!sounding_agrees(own, own->altitude, soundings[i].altitude))
                continue;
            asked++;
            denied += echo_denies_lock(soundings, logbook->count, i);
        }
        logbook->moments[at].false_lock |= 4 * denied >= 3 * asked;
    }
}

/* No bed keeps its distance, to a fifth, from a glider that sinks or climbs by so many metres. */
#define ESCORT_METRES 8.0F

static bool moves_with_glider(const struct logbook *logbook, const struct sounding *soundings,
                              size_t first, size_t last)
{
    float range = soundings[first].altitude;
    float sunk = logbook->moments[last].depth - logbook->moments[first].depth;
    for (size_t i = first; i <= last; i++)
        if (!sounding_agrees(&soundings[i], range, soundings[i].altitude))
            return false;
    return fabsf(sunk) > fmaxf(ESCORT_METRES, 5 * fabsf(soundings[last].altitude - range)) &&
           echo_is_witness(soundings, logbook->count, last);
}

static bool continues_run(const struct logbook *logbook, const struct sounding *soundings,
                          size_t at)
{
    const struct sounding *own = &soundings[at];
    float sunk = logbook->moments[at].depth - logbook->moments[at - 1].depth;
    return soundings_join(logbook, at - 1, at) &&
           sounding_agrees(own, own->altitude + (isnan(sunk) ? 0 : sunk), own[-1].altitude);
}

/* An unbroken run of locks is on one thing, so it is false if half of them are. */
static void judge_by_runs(struct logbook *logbook, const struct sounding *soundings, bool glides)
{
    for (size_t first = 0, end = 0; first < logbook->count; first = end) {
        size_t denied = logbook->moments[first].false_lock;
        for (end = first + 1; end < logbook->count && continues_run(logbook, soundings, end); end++)
            denied += logbook->moments[end].false_lock;
        if (2 * denied >= end - first ||
            (glides && moves_with_glider(logbook, soundings, first, end - 1)))
            for (size_t i = first; i < end; i++)
                logbook->moments[i].false_lock = true;
    }
}

static void forget_velocity(struct moment *moment)
{
    moment->by_bottom = NO_HORIZONTAL;
    moment->rise_by_bottom = NAN;
}

#define FEWEST_REPEATS 8 /* which are more than chance, as when one head rolls over */

/* A vehicle with a head for each way repeats the lower one's bottom track in the ensembles of the
 * upper. */
static bool has_two_heads(const struct logbook *logbook, const struct sounding *soundings)
{
    size_t upward = 0;
    size_t repeated = 0;
    for (size_t i = 1; i < logbook->count; i++) {
        if (!logbook->moments[i].facing_up || isnan(soundings[i].altitude))
            continue;
        upward++;
        repeated +=
            !logbook->moments[i - 1].facing_up &&
            sounding_agrees(&soundings[i], soundings[i].altitude, soundings[i - 1].altitude);
    }
    return repeated >= FEWEST_REPEATS && 2 * repeated > upward;
}

/* What a head that faces up has locked on still ends the water. Unless that is the surface, its
 * velocity stays in the logbook, where it gives away a head that in truth faces down. */
static void leave_out_upward(struct moment *moment, const struct sounding *sounding, bool is_ground)
{
    moment->false_lock = sounding->locked && !is_ground;
    if (moment->false_lock && sounding_agrees(sounding, sounding->altitude, moment->depth))
        forget_velocity(moment);
}

static void leave_out_downward(struct moment *moment, struct sounding *sounding)
{
    forget_velocity(moment);
    /* The echo has found the same layer. */
    if (sounding_agrees(sounding, sounding->altitude, sounding->echo))
        sounding->clarity = ECHO_FAINT;
    sounding->altitude = NAN;
    for (size_t beam = 0; beam < BEAMS; beam++)
        sounding->ranges[beam] = NAN;
}

void false_locks_find(struct logbook *logbook, struct sounding *soundings,
                      const struct currents_options *options)
{
    logbook->upward_is_ground = options->corrections.reference_source == REFERENCE_BOTTOM_TRACK ||
                                has_two_heads(logbook, soundings);
    if (options->platform == PLATFORM_LOWERED)
        judge_by_casts(logbook, soundings);
    if (options->platform == PLATFORM_GLIDER) {
        judge_by_glides(logbook, soundings, true);
        judge_by_glides(logbook, soundings, false);
    }
    judge_by_echoes(logbook, soundings);
    judge_by_jumps(logbook, soundings);
    judge_by_runs(logbook, soundings, options->platform == PLATFORM_GLIDER);
    for (size_t i = 0; i < logbook->count; i++) {
        struct moment *moment = &logbook->moments[i];
        if (moment->facing_up)
            leave_out_upward(moment, &soundings[i], logbook->upward_is_ground);
        else if (moment->false_lock)
            leave_out_downward(moment, &soundings[i]);
        logbook->false_locks += moment->false_lock;
        logbook->true_locks += !moment->false_lock && horizontal_known(moment->by_bottom);
    }
}

void false_locks_report(const struct logbook *logbook, bool facing_up)
{
    uint64_t count = logbook->false_locks * logbook->stride;
    if (count > 0)
        diagnose_fully((struct diagnostic){DIAG_false_locks, .count = count},
                       "bottom track is left out in %s%llu ensemble%s, where it has locked on %s",
                       logbook->stride > 1 ? "about " : "", (unsigned long long)count,
                       plural(count),
                       facing_up ? "something above the head; if that is fast ice, give "
                                   "'reference_source: bottom_track' under deployment"
                                 : "a layer or the surface, and not on the bed");
}

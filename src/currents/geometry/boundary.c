#include "currents/geometry/boundary.h"

/* A boundary is forgotten after so many ensembles whose echo should have shown it. */
#define MOST_SILENT 5
/* Where the echo cannot tell, a moving platform also keeps it for so many seconds. */
#define BLIND_SECONDS 120
/* A lock of three beams or more has this weight, and any other evidence has 1. Until the weights
 * add up to the second, the boundary may be a stray reading, and is kept for one ensemble for each.
 */
#define LOCK_WEIGHT 3
#define FIRM_WEIGHT 9
/* Side lobes reach back to this share of the range, with beams at 30 degrees and some tilt. */
#define SIDE_LOBE_SHARE 0.8F
/* Metres by which a vehicle's depth may be wrong, before it has passed through the bed. */
#define DEPTH_SLACK 1.0F

/* What is carried from one ensemble to the next, in either direction. */
struct memory {
    float range, depth; /* when it was last shown; the range is NAN if nothing is remembered */
    unsigned weight;    /* of the evidence for it */
    bool echo_tells;    /* the echo would show it, if it were among the cells */
    unsigned missed;    /* ensembles since, in which it mattered */
    double blind_seconds;
    /* Each beam's range, and when bottom track last gave it. */
    float ranges[BEAMS];
    double range_times[BEAMS];
};

#define NO_MEMORY ((struct memory){NAN, NAN, .ranges = {NAN, NAN, NAN, NAN}})

struct walk {
    struct memory memory;
    bool facing_up; /* a vehicle may have a head for each way, whose ensembles take turns */
    bool fixed;
    bool dives; /* so that the boundary keeps its depth, rather than its range */
};

/* On a slope the beam that lacks its range may be the nearest. It keeps its proportion to the
 * others. Returns the nearest range. */
static float complete_lock(struct memory *memory, const struct sounding *sounding, double seconds)
{
    float now = 0;
    float before = 0;
    for (size_t beam = 0; beam < BEAMS; beam++) {
        if (isnan(sounding->ranges[beam] + memory->ranges[beam]))
            continue;
        now += sounding->ranges[beam];
        before += memory->ranges[beam];
    }
    for (size_t beam = 0; beam < BEAMS; beam++) {
        if (!isnan(sounding->ranges[beam])) {
            memory->ranges[beam] = sounding->ranges[beam];
            memory->range_times[beam] = seconds;
        } else if (fabs(seconds - memory->range_times[beam]) > BLIND_SECONDS) {
            memory->ranges[beam] = NAN;
        } else if (before > 0) {
            memory->ranges[beam] *= now / before;
        }
    }
    return nearest_of(memory->ranges);
}

static float expected_range(const struct walk *walk, const struct moment *moment)
{
    const struct memory *memory = &walk->memory;
    float sunk = moment->depth - memory->depth;
    if (!walk->dives || isnan(sunk))
        return memory->range;
    return memory->range + (moment->facing_up ? sunk : -sunk);
}

/* Without lock, a boundary that is too near for the echo may be nearer still. */
static float at_worst(const struct sounding *sounding, float range)
{
    return sounding_too_near(sounding, range) ? 0 : GREATER(range, 0);
}

static bool echo_follows(const struct sounding *sounding, float expected)
{
    return sounding_follows(sounding, expected, sounding->echo) ||
           sounding_follows(sounding, expected, sounding->nearest_echo);
}

/* Shares of a lock's range: an echo at about half of it, and a bed that it has jumped away from. */
#define FIRST_ECHO_SHARE 0.6F
#define JUMPED_SHARE 0.8F

/* Bottom track may lock on the echo that has been to the bed twice. A lock that is past the last
 * cell may as well be on a bed under a layer, unless it has just jumped there. One that goes on
 * from the last is believed, since another sounder can mimic a bed for a few pings. */
static bool locks_beyond_echo(const struct sounding *sounding, float expected)
{
    float nearest = nearest_of(sounding->ranges);
    if (!(sounding->nearest_echo < FIRST_ECHO_SHARE * nearest) ||
        sounding_agrees(sounding, expected, nearest))
        return false;
    return (sounding->clarity == ECHO_SURE && sounding->lock_in_view) ||
           (sounding_agrees(sounding, sounding->nearest_echo, nearest / 2) &&
            (echo_follows(sounding, expected) || expected < JUMPED_SHARE * nearest));
}

static size_t beams_of(const struct sounding *sounding)
{
    size_t beams = 0;
    for (size_t beam = 0; beam < BEAMS; beam++)
        beams += isnan(sounding->ranges[beam]) ? 0 : 1;
    return beams;
}

/* Returns false if the ensemble shows no boundary. One beam alone does not move it far off. */
static bool observe(struct walk *walk, struct sounding *sounding, const struct moment *moment)
{
    struct memory *memory = &walk->memory;
    float expected = expected_range(walk, moment);
    float range = sounding->nearest_echo;
    size_t beams = isnan(sounding->altitude) ? 0 : beams_of(sounding);
    unsigned weight = 1;
    bool echo_tells = true;
    if (beams == 1 && sounding->altitude > 2 * expected)
        beams = 0;
    if (beams > 0 && !locks_beyond_echo(sounding, expected)) {
        weight = beams >= 3 ? LOCK_WEIGHT : 1;
        range = complete_lock(memory, sounding, moment->seconds);
        echo_tells = sounding->lock_in_view ? sounding->lock_shown : !sounding->flat;
    } else if (beams == 0 && sounding->clarity != ECHO_SURE && !echo_follows(sounding, expected)) {
        return false;
    }
    sounding->boundary = fminf(sounding->boundary, beams > 0 ? range : at_worst(sounding, range));
    memory->range = range;
    memory->depth = moment->depth;
    memory->weight = LESSER(memory->weight + weight, FIRM_WEIGHT);
    memory->echo_tells = echo_tells;
    memory->missed = 0;
    memory->blind_seconds = 0;
    return true;
}

/* Whether a boundary that should be at `range`, and is not shown, is still believed in. */
static bool outlasts(struct walk *walk, const struct sounding *sounding, float range,
                     double seconds)
{
    struct memory *memory = &walk->memory;
    if (range < -DEPTH_SLACK)
        return false;
    if (memory->weight < FIRM_WEIGHT)
        return ++memory->missed <= LESSER(memory->weight, MOST_SILENT);
    if (sounding_too_near(sounding, range) ||
        !(SIDE_LOBE_SHARE * range < sounding->last_cell + sounding->cell_length))
        return true;
    /* Over a rugged bed the echo's range is too unsteady to follow, but is no silence. */
    if (sounding_agrees(sounding, range, sounding->echo) ||
        sounding_agrees(sounding, range, sounding->nearest_echo))
        return true;
    bool in_view = memory->echo_tells && range <= sounding->last_cell;
    if (!in_view && walk->fixed)
        return true;
    memory->blind_seconds += seconds > 0 ? seconds : 1;
    return ++memory->missed <= MOST_SILENT || (!in_view && memory->blind_seconds <= BLIND_SECONDS);
}

static void walk_through(struct logbook *logbook, struct sounding *soundings, struct walk walk,
                         bool backward)
{
    for (size_t n = 0, last = 0; n < logbook->count; n++) {
        size_t i = backward ? logbook->count - 1 - n : n;
        struct moment *moment = &logbook->moments[i];
        const struct moment *previous = &logbook->moments[last];
        if (!moment->in_water || moment->facing_up != walk.facing_up)
            continue;
        if (!walk.fixed && !soundings_join(logbook, i, last))
            walk.memory = NO_MEMORY;
        last = i;
        if (observe(&walk, &soundings[i], moment) || isnan(walk.memory.range))
            continue;
        float range = expected_range(&walk, moment);
        if (outlasts(&walk, &soundings[i], range, fabs(moment->seconds - previous->seconds)))
            moment->boundary = fminf(moment->boundary, at_worst(&soundings[i], range));
        else
            walk.memory = NO_MEMORY;
    }
}

void boundary_follow(struct logbook *logbook, struct sounding *soundings, enum platform platform)
{
    bool fixed = platform_is_fixed(platform);
    for (size_t up = 0; up < 2; up++) {
        struct walk walk = {NO_MEMORY, up, fixed, !fixed && platform != PLATFORM_VESSEL};
        walk_through(logbook, soundings, walk, false);
        walk_through(logbook, soundings, walk, true);
    }
    for (size_t i = 0; i < logbook->count; i++) {
        struct moment *moment = &logbook->moments[i];
        /* What one way showed stands against what the other only remembered. */
        if (!isnan(soundings[i].boundary) && beams_of(&soundings[i]) != 1)
            moment->boundary = NAN;
        moment->boundary = fminf(moment->boundary, soundings[i].boundary);
        logbook->bounded |= !isnan(moment->boundary);
        logbook->echo_bounded |= !isnan(soundings[i].boundary) && isnan(soundings[i].altitude);
    }
}

#include "currents/motion.h"

#include "base/bytes.h"
#include "base/log.h"
#include "base/quantiles.h"
#include "currents/geometry/profile.h"

/* An error velocity of bottom track that is so many times the usual one shows a wild beam. */
#define WILD_BEAM 3

/* Metres; a vehicle that is deeper has its antenna under water. */
#define AFLOAT 1.5F

/* Metres. A true fix may seem to be taken this deep, where the recorded depth lags or leads. */
#define LATE_FIX_DEPTH 5.0F

static struct recorded_cells locate_bottom(const struct currents_method *method,
                                           const struct pd0_ensemble *ensemble)
{
    size_t frame = ensemble->shape->frame;
    return frame < PD0_FRAMES ? profile_locate(method->columns.bottom_velocity[frame], ensemble)
                              : (struct recorded_cells){ensemble->bytes, 0};
}

bool reference_has_lock(const struct currents_method *method, const struct pd0_ensemble *ensemble)
{
    struct recorded_cells recorded = locate_bottom(method, ensemble);
    size_t valid = 0;
    for (size_t i = 0; recorded.count > 0 && i < BEAMS; i++)
        valid += le_to_i16(recorded.bytes + 2 * i) != PD0_NO_CELL;
    return valid >= 3;
}

bool reference_by_bottom_track(const struct currents_method *method, const struct pose *pose,
                               const struct pd0_ensemble *ensemble, float velocity[BEAMS])
{
    if (pose->false_lock || !reference_has_lock(method, ensemble))
        return false;
    struct recorded_cells recorded = locate_bottom(method, ensemble);
    struct quartet bottom;
    for (size_t i = 0; i < BEAMS; i++) {
        int16_t count = le_to_i16(recorded.bytes + 2 * i);
        bottom.at[i][0] = count == PD0_NO_CELL ? NAN : (float)count;
    }
    /* The instrument's own three-beam solution rests on each beam that found the bed. */
    if (pose->left_out && pose->frame != PD0_BEAM_FRAME && isnan(bottom.at[3][0]) &&
        reading(method->columns.bottom_range[__builtin_ctz(pose->left_out)], ensemble) > 0)
        return false;
    profile_to_earth(&bottom, pose, 1);
    /* It is recorded as the bottom's motion past the instrument. */
    for (size_t axis = 0; axis < BEAMS; axis++)
        velocity[axis] = -bottom.at[axis][0];
    return !isnan(velocity[0]);
}

static double span_of(const struct currents_method *method, const struct pd0_ensemble *ensemble)
{
    return ensemble_span(method->columns.pings, method->columns.time_between_pings,
                         method->usual_step, ensemble);
}

struct navigation navigation_by_track(const struct currents_method *method, double from, double to)
{
    return method->read_track(method->tracked, llround(from * TICKS_PER_SECOND),
                              llround(to * TICKS_PER_SECOND));
}

struct navigation navigation_read(const struct currents_method *method,
                                  const struct pd0_ensemble *ensemble)
{
    if (!method->tracked)
        return (struct navigation){horizontal_of(ensemble->fix.east, ensemble->fix.north)};
    if (ensemble->time == NO_TIME)
        return (struct navigation){NO_HORIZONTAL};
    double start = (double)ensemble->time / TICKS_PER_SECOND;
    return navigation_by_track(method, start, start + span_of(method, ensemble));
}

bool navigation_is_guessed(const struct currents_method *method, const struct pose *pose)
{
    return method->tracked && method->options.platform != PLATFORM_VESSEL &&
           !method->options.corrections.track_under_water && !(pose->depth <= AFLOAT);
}

static bool may_use_bottom_track(const struct currents_method *method)
{
    return method->options.corrections.reference_source != REFERENCE_NAVIGATION;
}

static bool rests_on_bottom(const struct currents_method *method, const struct moment *moment)
{
    return may_use_bottom_track(method) && horizontal_known(moment->by_bottom) &&
           !moment->false_lock && !moment->partial_lock;
}

bool rests_on_navigation(const struct currents_method *method, const struct moment *moment)
{
    return method->navigation && horizontal_known(moment->by_navigation) &&
           !rests_on_bottom(method, moment);
}

horizontal reference_of_moment(const struct currents_method *method, const struct moment *moment)
{
    if (rests_on_bottom(method, moment))
        return moment->by_bottom;
    return method->navigation ? moment->by_navigation : NO_HORIZONTAL;
}

static void warn_of_no_reference(struct currents_method *method, const struct pd0_survey *survey)
{
    enum reference_source given = method->options.corrections.reference_source;
    if (may_use_bottom_track(method) && survey->lock.velocities > 0)
        method->absence = "no lock of bottom track is on the ground, and nothing else gives the "
                          "platform's motion";
    else if (method_is_on_a_wire(method))
        method->absence = "only bottom track gives the motion of a lowered instrument, and it has "
                          "no lock";
    else if (given == REFERENCE_BOTTOM_TRACK)
        method->absence = "reference_source is bottom_track, and that has no lock";
    else if (method->navigated)
        method->absence = "there is no bottom track, and navigation gives the platform's motion "
                          "only with a heading by true north";
    else if (given == REFERENCE_NAVIGATION)
        method->absence = "reference_source is navigation, and that gives no velocity";
    else if (method->tracked && survey->positions > 0)
        method->absence = "neither bottom track nor navigation gives the platform's motion (the "
                          "track's fixes are too far apart)";
    else
        method->absence = "neither bottom track nor navigation gives the platform's motion";
    if (method->options.dives_only)
        return;
    bool dives = platform_dives(method->options.platform);
    diagnose(DIAG_no_platform_motion, NULL,
             "%s, so the currents %sare missing; an archive has relative_velocity_east, _north and "
             "_up%s",
             method->absence, dives ? "of single ensembles " : "",
             dives && !method->tracked
                 ? "; a track of fixes at the surface would give each dive's current"
                 : "");
}

static bool find_usual_span(struct currents_method *method, const struct pd0_batch *sample)
{
    bool failed = false;
    struct numbers spans = numbers_start(&failed);
    for (size_t row = 0; row < sample->count; row++)
        numbers_add(&spans, span_of(method, &sample->rows[row]));
    method->usual_span = numbers_take_median(&spans);
    return !failed;
}

/* A course is by true north. Taken from a velocity by any other north, it would leave a share of
 * the platform's speed in the current. */
bool reference_choose(struct currents_method *method, const struct pd0_survey *survey)
{
    const struct logbook *logbook = &method->logbook;
    enum north north = method->heading.north;
    bool wanted = method->options.corrections.reference_source != REFERENCE_BOTTOM_TRACK;
    uint64_t guesses = 0;
    method->navigated = survey->velocities > 0 && !method_is_on_a_wire(method);
    for (size_t i = 0; i < logbook->count; i++) {
        const struct moment *moment = &logbook->moments[i];
        method->navigated |= moment->track_is_guessed || horizontal_known(moment->by_navigation);
        guesses += moment->track_is_guessed && !rests_on_bottom(method, moment) &&
                   !(moment->depth < LATE_FIX_DEPTH);
    }
    method->navigation = wanted && method->navigated && north == NORTH_TRUE;
    if (wanted && method->navigated && !method->navigation && north != NORTH_UNMEASURED)
        diagnose(DIAG_navigation_not_used, NULL,
                 "navigation is by true north and the heading may be magnetic, so "
                 "only bottom track gives currents; give magnetic_declination "
                 "under deployment (0 if the heading is true) to use both");
    if (method->navigation && guesses > 0)
        diagnose_fully(
            (struct diagnostic){DIAG_track_is_guessed, .count = guesses * logbook->stride},
            "the track has positions under water, which are taken to be interpolated, so the "
            "currents that rest on them fail; if they were measured, as by acoustics, "
            "give 'track_under_water: true' under deployment");
    bool locked = logbook->false_locks > 0 ? logbook->true_locks > 0 : survey->lock.velocities > 0;
    if (!method->navigation && !(may_use_bottom_track(method) && locked))
        warn_of_no_reference(method, survey);
    return find_usual_span(method, &survey->sample.batch);
}

bool navigation_is_of_all_pings(const struct currents_method *method,
                                const struct pd0_ensemble *ensemble)
{
    return ensemble->shape->blocks[PD0_VMDAS].length &&
           reading(method->columns.pings, ensemble) > 1;
}

bool lock_was_partial(const struct currents_method *method, horizontal by_bottom,
                      horizontal by_navigation)
{
    return method->navigation &&
           horizontal_size(by_navigation - method->steady_factor * by_bottom) >
               method->partial_lock_bound;
}

static struct reference rate(struct reference reference, const struct currents_method *method,
                             float noise, float miss)
{
    reference.uncertainty = sqrtf(noise * noise + miss * miss);
    reference.harm = noise > method->cell_noise ? reference.uncertainty : miss;
    return reference;
}

static const struct reference none = {REFERENCE_NONE, {NAN, NAN, NAN}, NAN, NAN};

static struct reference find_bottom(const struct currents_method *method, const struct pose *pose,
                                    const struct pd0_ensemble *ensemble, float miss)
{
    float found[BEAMS];
    if (!may_use_bottom_track(method) || !reference_by_bottom_track(method, pose, ensemble, found))
        return none;
    float noise = bottom_track_error(found);
    struct reference bottom = {REFERENCE_BOTTOM_TRACK, {found[0], found[1], found[2]}};
    if (noise > WILD_BEAM * method->bottom_noise)
        return rate(bottom, method, noise, miss);
    bottom = rate(bottom, method, method->bottom_noise, miss);
    bottom.harm = miss;
    return bottom;
}

static float miss_around(struct moment_pair around)
{
    return fmaxf(around.before->reference_miss, around.after->reference_miss);
}

struct reference reference_find(const struct currents_method *method, const struct pose *pose,
                                const struct pd0_ensemble *ensemble)
{
    struct moment_pair around = logbook_around(&method->logbook, ensemble->row);
    float miss = miss_around(around);
    if (pose->cells == 0)
        return none;
    struct reference bottom = find_bottom(method, pose, ensemble, miss);
    bool locked = bottom.source == REFERENCE_BOTTOM_TRACK;
    if (!method->navigation || (locked && !navigation_is_of_all_pings(method, ensemble)))
        return bottom;

    struct navigation navigation = navigation_read(method, ensemble);
    horizontal by_bottom = horizontal_of(bottom.velocity[0], bottom.velocity[1]);
    bool guessed = navigation_is_guessed(method, pose);
    if (!horizontal_known(navigation.velocity) ||
        (locked && (guessed || !lock_was_partial(method, by_bottom, navigation.velocity))))
        return bottom;
    /* A vessel stays at the surface; a position tells nothing of a vehicle's climb. */
    struct reference found = {REFERENCE_NAVIGATION,
                              {crealf(navigation.velocity), cimagf(navigation.velocity),
                               method->options.platform == PLATFORM_VESSEL ? 0 : NAN},
                              NAN,
                              INFINITY};
    return guessed ? found
                   : rate(found, method,
                          fmaxf(navigation.uncertainty, around.before->reference_noise), miss);
}

horizontal reference_by_sound_lock(const struct currents_method *method, const struct pose *pose,
                                   const struct pd0_ensemble *ensemble)
{
    float miss = miss_around(logbook_around(&method->logbook, ensemble->row));
    struct reference bottom = find_bottom(method, pose, ensemble, miss);
    return (double)bottom.harm <= method->options.qc.limits[QC_reference][LIMIT_suspect]
               ? horizontal_of(bottom.velocity[0], bottom.velocity[1])
               : NO_HORIZONTAL;
}

void reckon(struct reckoning *reckoning, const struct currents_method *method,
            struct pd0_ensemble *ensemble)
{
    struct pose pose;
    float velocity[BEAMS];
    if (!method->track || ensemble->time == NO_TIME || !reference_has_lock(method, ensemble))
        return;
    pose_read(&pose, method, ensemble, &reckoning->memo);
    if (!reference_by_bottom_track(method, &pose, ensemble, velocity))
        return;
    int64_t step = reckoning->started ? ensemble->time - reckoning->time : 0;
    double seconds =
        step > 0 && step <= method->longest_bridge ? (double)step / TICKS_PER_SECOND : 0;
    for (size_t i = 0; i < 2; i++) {
        reckoning->made_good[i] += seconds * (reckoning->velocity[i] + velocity[i]) / 2;
        reckoning->velocity[i] = velocity[i];
        ensemble->made_good[i] = (float)reckoning->made_good[i];
    }
    reckoning->started = true;
    reckoning->time = ensemble->time;
}

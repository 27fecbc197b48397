/* A moving platform's velocity over the ground, and the track that it makes good. */
#ifndef PD0NC_CURRENTS_MOTION_H
#define PD0NC_CURRENTS_MOTION_H

#include "currents/geometry/pose.h"
#include "currents/method.h"

struct reference {
    enum reference_source source;
    float velocity[3]; /* east, north and up in m/s; NAN where unknown */
    /* In m/s, of the first two together: the likely error; and the part of it that can spoil a
     * cell, which is infinite for a guess. Noise does not while it is less than the cell's own. */
    float uncertainty, harm;
};

/* Decides from the logbook whether navigation can serve, and warns if nothing can. False if memory
 * is short. */
bool reference_choose(struct currents_method *method, const struct pd0_survey *survey);

/* Across the ensemble, if a track gives it; else as it was recorded. */
struct navigation navigation_read(const struct currents_method *method,
                                  const struct pd0_ensemble *ensemble);

/* Between two times, in seconds since 1970. The method must have a track. */
struct navigation navigation_by_track(const struct currents_method *method, double from, double to);

/* No fix reaches a vehicle under water, so a track there is a guess unless the user knows better.
 */
bool navigation_is_guessed(const struct currents_method *method, const struct pose *pose);

/* VmDas averages the water and the navigation over all pings, but bottom track over those with lock
 * alone, and does not say how many they were. In such an ensemble, a difference shows it. */
bool navigation_is_of_all_pings(const struct currents_method *method,
                                const struct pd0_ensemble *ensemble);
bool lock_was_partial(const struct currents_method *method, horizontal by_bottom,
                      horizontal by_navigation);

/* The reference of a moment, as reference_find would choose it. */
bool rests_on_navigation(const struct currents_method *method, const struct moment *moment);
horizontal reference_of_moment(const struct currents_method *method, const struct moment *moment);

/* A quick look, which spares the pose where bottom track has no velocity. */
bool reference_has_lock(const struct currents_method *method, const struct pd0_ensemble *ensemble);

/* East, north, up and error in m/s; three beams give no error. False without lock. */
bool reference_by_bottom_track(const struct currents_method *method, const struct pose *pose,
                               const struct pd0_ensemble *ensemble, float velocity[BEAMS]);

/* The horizontal error that goes with its error velocity, if one beam or noise is the cause. */
static inline float bottom_track_error(const float velocity[BEAMS])
{
    return (float)M_SQRT2 * fabsf(velocity[3]);
}

struct reference reference_find(const struct currents_method *method, const struct pose *pose,
                                const struct pd0_ensemble *ensemble);

/* By bottom track, where the quality test `reference` would pass that; else NO_HORIZONTAL. */
horizontal reference_by_sound_lock(const struct currents_method *method, const struct pose *pose,
                                   const struct pd0_ensemble *ensemble);

/* Dead reckoning by bottom track, the one step that must see the ensembles in order. Start from
 * {0}. */
struct reckoning {
    bool started;
    int64_t time; /* of the last lock */
    float velocity[2];
    double made_good[2];
    struct declination_memo memo;
};

/* Fills in the ensemble's `made_good`, if the method has a track and the ensemble has lock. */
void reckon(struct reckoning *reckoning, const struct currents_method *method,
            struct pd0_ensemble *ensemble);

#endif

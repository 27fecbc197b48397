#include "currents/motion.h"

#include "base/bytes.h"
#include "currents/geometry/profile.h"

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
                               const struct pd0_ensemble *ensemble, float velocity[3])
{
    if (pose->false_lock || !reference_has_lock(method, ensemble))
        return false;
    struct recorded_cells recorded = locate_bottom(method, ensemble);
    struct quartet bottom;
    for (size_t i = 0; i < BEAMS; i++) {
        int16_t count = le_to_i16(recorded.bytes + 2 * i);
        bottom.at[i][0] = count == PD0_NO_CELL ? NAN : (float)count;
    }
    profile_to_earth(&bottom, pose, 1);
    /* It is recorded as the bottom's motion past the instrument. */
    for (size_t axis = 0; axis < 3; axis++)
        velocity[axis] = -bottom.at[axis][0];
    return !isnan(velocity[0]);
}

struct reference reference_find(const struct currents_method *method, const struct pose *pose,
                                const struct pd0_ensemble *ensemble)
{
    const struct pd0_fix *fix = &ensemble->fix;
    struct reference bottom = {REFERENCE_BOTTOM_TRACK};
    if (pose->cells > 0 && reference_by_bottom_track(method, pose, ensemble, bottom.velocity))
        return bottom;
    if (pose->cells == 0 || !method->navigation || isnan(fix->east) || isnan(fix->north))
        return (struct reference){REFERENCE_NONE, {NAN, NAN, NAN}};
    /* A vessel stays at the surface; a position tells nothing of a vehicle's climb. */
    float up = method->options.platform == PLATFORM_VESSEL ? 0 : NAN;
    return (struct reference){REFERENCE_NAVIGATION, {fix->east, fix->north, up}};
}

void reckon(struct reckoning *reckoning, const struct currents_method *method,
            struct pd0_ensemble *ensemble)
{
    struct pose pose;
    float velocity[3];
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

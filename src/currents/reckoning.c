#include "currents/reckoning.h"

#include "currents/reference.h"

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

#include "publish/positions.h"

#include <stdlib.h>

void positions_note(struct positions *positions, const struct pd0_ensemble *ensemble)
{
    bool in_gap = isnan(ensemble->fix.latitude);
    if (!in_gap) {
        positions->last =
            (struct fix){ensemble->time, ensemble->fix.latitude, ensemble->fix.longitude};
        positions->last_unused = true;
    }
    if (in_gap != positions->in_gap && positions->last_unused) {
        buffer_append(&positions->fixes, &positions->last, sizeof positions->last);
        positions->last_unused = false;
    }
    positions->in_gap = in_gap;
}

bool positions_settle(struct positions *positions, int64_t max_gap, struct error *error)
{
    if (positions->fixes.length == 0 && !positions->fixes.failed)
        return true;
    positions->track = track_adopt(&positions->fixes, max_gap, error);
    return positions->track != NULL;
}

static const struct fix *nearest_fix(const struct track *track, int64_t time)
{
    size_t count;
    const struct fix *fixes = track_fixes(track, time, time, 1, &count);
    const struct fix *nearest = fixes;
    for (size_t i = 1; i < count; i++)
        if (llabs(fixes[i].time - time) < llabs(nearest->time - time))
            nearest = &fixes[i];
    return nearest;
}

struct pd0_fix positions_find(const struct positions *positions,
                              const struct pd0_ensemble *ensemble)
{
    struct pd0_fix fix = ensemble->fix;
    struct track_point point;
    if (!isnan(fix.latitude) || !positions->track || ensemble->time == NO_TIME)
        return fix;
    if (!track_locate(positions->track, ensemble->time, &point)) {
        const struct fix *nearest = nearest_fix(positions->track, ensemble->time);
        if (llabs(nearest->time - ensemble->time) > FIX_HOLDS_SECONDS * TICKS_PER_SECOND)
            return fix;
        point = (struct track_point){nearest->latitude, nearest->longitude};
    }
    fix.latitude = point.latitude;
    fix.longitude = point.longitude;
    return fix;
}

void positions_free(struct positions *positions)
{
    buffer_free(&positions->fixes);
    track_free(positions->track);
}

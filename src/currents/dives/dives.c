#include "currents/dives/dives.h"

#include "base/calendar.h"
#include "base/earth.h"
#include "currents/quality/tests.h"

#include <math.h>

/* Positions are rounded to this many degrees, which is 7 mm. Finer digits would only fill the
 * file. */
#define FINEST_POSITION 0x1p-24

const struct refusal_row refusal_rows[REFUSALS] = {
    {"none"},
#define REFUSAL(name, ...) {#name, __VA_ARGS__},
#include "currents/dives/refusals.def"
};

struct refusal_counts dives_count_refusals(const struct dives *dives)
{
    struct refusal_counts counts = {{0}};
    for (size_t i = 0; i < dives_count(dives); i++) {
        counts.of_currents[dives_at(dives, i)->current_refusal]++;
        counts.of_profiles[dives_at(dives, i)->profile_refusal]++;
    }
    return counts;
}

bool dives_give_currents(const struct dives *dives)
{
    const struct refusal_counts counts = dives_count_refusals(dives);
    return counts.of_currents[NOT_REFUSED] + counts.of_profiles[NOT_REFUSED] > 0;
}

struct dive_node dives_node(const struct dives *dives, const struct dive *dive, size_t index)
{
    return index < dive->node_count
               ? ((const struct dive_node *)dives->nodes.data)[dive->first_node + index]
               : NO_NODE;
}

/* The first that ends in that row or later, or else the count. */
static size_t find_dive(const struct dives *dives, uint64_t row)
{
    size_t low = 0;
    for (size_t high = dives_count(dives); low < high;) {
        size_t middle = low + (high - low) / 2;
        if (dives_at(dives, middle)->last_row < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The waypoint that starts the step in which that time lies. Most often it follows the last. */
static size_t find_step(const struct waypoint *waypoints, size_t count, float elapsed, size_t last)
{
    if (last + 2 < count && waypoints[last].seconds <= elapsed &&
        elapsed < waypoints[last + 2].seconds)
        return last + (waypoints[last + 1].seconds <= elapsed);
    size_t first = 0;
    for (size_t steps = count - 1; steps > 1; steps -= steps / 2)
        first += waypoints[first + steps / 2].seconds <= elapsed ? steps / 2 : 0;
    return first;
}

static double locate_in_dive(const struct dives *dives, const struct dive *dive, double seconds,
                             enum position_part part, size_t *last_step)
{
    if (dive->waypoint_count < 2 || seconds < dive->start || seconds > dive->end)
        return NAN;
    const struct waypoint *from =
        (const struct waypoint *)dives->waypoints.data + dive->first_waypoint;
    float elapsed = (float)(seconds - dive->start);
    *last_step = find_step(from, dive->waypoint_count, elapsed, *last_step);
    from += *last_step;
    float step = from[1].seconds - from->seconds;
    float share = step > 0 ? (elapsed - from->seconds) / step : 0;
    if (part == POSITION_LATITUDE)
        return dive->origin_latitude +
               (double)(from->latitude + share * (from[1].latitude - from->latitude));
    return earth_wrap(dive->origin_longitude +
                      (double)(from->longitude + share * (from[1].longitude - from->longitude)));
}

void dives_locate(const struct dives *dives, struct pd0_rows rows, enum position_part part,
                  double *degrees)
{
    size_t index = rows.count > 0 ? find_dive(dives, rows.list->row) : 0;
    size_t step = 0;
    for (size_t i = 0; i < rows.count; i++) {
        const struct pd0_ensemble *ensemble = &rows.list[i];
        int64_t time = pd0_sound_time(ensemble);
        while (index < dives_count(dives) && dives_at(dives, index)->last_row < ensemble->row)
            index++;
        bool in_dive =
            index < dives_count(dives) && dives_at(dives, index)->first_row <= ensemble->row;
        double found = in_dive && time != NO_TIME
                           ? locate_in_dive(dives, dives_at(dives, index),
                                            (double)time / TICKS_PER_SECOND, part, &step)
                           : (double)NAN;
        degrees[i] = rint(found / FINEST_POSITION) * FINEST_POSITION;
    }
}

void dives_free(struct dives *dives)
{
    buffer_free(&dives->list);
    buffer_free(&dives->nodes);
    buffer_free(&dives->waypoints);
    *dives = (struct dives){0};
}

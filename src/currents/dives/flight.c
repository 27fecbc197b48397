#include "currents/dives/flight.h"

#include "base/earth.h"

/* The flow is the mean of so many cells. */
#define NEAREST_CELLS 3

/* Three days at one ensemble a second, in 12 MB. It is even. */
#define MOST_POINTS (256 * KIB)

void flight_point_read(struct flight_point *point, const struct dive_ensemble *ensemble,
                       bool is_steered)
{
    size_t count = LESSER(ensemble->cell_count, NEAREST_CELLS);
    float radians = is_steered ? ensemble->heading * (float)RADIANS_PER_DEGREE : 0;
    *point = (struct flight_point){ensemble->seconds,
                                   ensemble->depth,
                                   horizontal_of(sinf(radians), cosf(radians)),
                                   count > 0 ? 0 : NO_HORIZONTAL,
                                   .lock = ensemble->lock,
                                   .check_failed = ensemble->check_failed,
                                   .flow_is_filled = count == 0};
    for (size_t i = 0; i < count; i++) {
        point->flow += ensemble->cells[i].velocity / (float)count;
        point->flow_below += (ensemble->cells[i].depth - ensemble->depth) / (float)count;
    }
}

void flight_add(struct flight *flight, const struct flight_point *point)
{
    struct flight_point *points = flight_points(flight);
    if (flight_count(flight) == MOST_POINTS) {
        for (size_t i = 0; i < MOST_POINTS / 2; i++)
            points[i] = points[2 * i];
        flight->points.length /= 2;
        flight->halvings++;
    }
    if (flight->offered++ % (UINT64_C(1) << flight->halvings) == 0)
        buffer_append(&flight->points, point, sizeof *point);
}

void flight_end_with(struct flight *flight, const struct flight_point *point)
{
    while (flight_count(flight) > 0 &&
           flight_points(flight)[flight_count(flight) - 1].seconds >= point->seconds)
        flight->points.length -= sizeof *point;
    buffer_append(&flight->points, point, sizeof *point);
}

void flight_clear(struct flight *flight)
{
    flight->points.length = 0;
    *flight = (struct flight){flight->points};
}

double flight_weight(const struct flight *flight, size_t index)
{
    const struct flight_point *points = flight_points(flight);
    size_t last = flight_count(flight) - 1;
    return (points[LESSER(index + 1, last)].seconds - points[index - (index > 0)].seconds) /
           (2 * (points[last].seconds - points->seconds));
}

/* A point without a heading keeps that of its neighbour. */
static void fill_headings(struct flight *flight)
{
    struct flight_point *points = flight_points(flight);
    size_t count = flight_count(flight);
    for (size_t i = 1; i < count; i++)
        if (!horizontal_known(points[i].ahead))
            points[i].ahead = points[i - 1].ahead;
    for (size_t i = count - 1; i-- > 0;)
        if (!horizontal_known(points[i].ahead))
            points[i].ahead = points[i + 1].ahead;
}

enum motion_kind { BY_FLOW, BY_LOCK };

static horizontal *velocity_of(struct flight_point *point, enum motion_kind kind)
{
    return kind == BY_FLOW ? &point->flow : &point->lock;
}

/* A vehicle keeps its speed as it turns, so a velocity is interpolated along its own axes. At the
 * ends of a dive, `before` and `after` are one point. */
static void fill_point(struct flight_point *point, struct flight_point *before,
                       struct flight_point *after, enum motion_kind kind)
{
    float share =
        before == after
            ? 0
            : (float)((point->seconds - before->seconds) / (after->seconds - before->seconds));
    horizontal along = (1 - share) * *velocity_of(before, kind) * conjf(before->ahead) +
                       share * *velocity_of(after, kind) * conjf(after->ahead);
    *velocity_of(point, kind) = along * point->ahead;
    if (kind == BY_FLOW)
        point->flow_below = before->flow_below + share * (after->flow_below - before->flow_below);
}

/* Returns the seconds of the longest gap. */
static double fill_gaps(struct flight *flight, enum motion_kind kind)
{
    struct flight_point *points = flight_points(flight);
    size_t count = flight_count(flight);
    double longest = 0;
    for (size_t first = 0, end; first < count; first = end + 1) {
        for (end = first; end < count && !horizontal_known(*velocity_of(&points[end], kind));)
            end++;
        struct flight_point *before = &points[first - (first > 0)];
        struct flight_point *after = &points[LESSER(end, count - 1)];
        longest = fmax(longest, after->seconds - before->seconds);
        for (size_t i = first; i < end; i++)
            fill_point(&points[i], first > 0 ? before : after, end < count ? after : before, kind);
    }
    return longest;
}

struct flight_summary flight_complete(struct flight *flight)
{
    const struct flight_point *points = flight_points(flight);
    size_t count = flight_count(flight);
    struct flight_summary summary = {0};
    for (size_t i = 0; i < count; i++)
        summary.flow_share += !points[i].flow_is_filled;
    summary.flow_share /= (double)count;
    fill_headings(flight);
    summary.longest_gap = fill_gaps(flight, BY_FLOW);
    for (size_t i = 0; i < count; i++) {
        double weight = flight_weight(flight, i);
        summary.mean_flow += weight * (horizontal_sum)points[i].flow;
        summary.locked_share += weight * horizontal_known(points[i].lock);
        summary.failed_share += weight * points[i].check_failed;
    }
    return summary;
}

static horizontal_sum over_ground(const struct flight_point *point, horizontal_sum current)
{
    return horizontal_known(point->lock) ? (horizontal_sum)point->lock
                                         : current - (horizontal_sum)point->flow;
}

/* Metres from the point before. */
static horizontal_sum step_to(const struct flight_point *point, horizontal_sum current)
{
    return (point->seconds - point[-1].seconds) / 2 *
           (over_ground(point - 1, current) + over_ground(point, current));
}

/* Each step is turned into degrees where it is taken, since a long run leaves the plane. */
static struct displacement degrees_of_step(const struct flight_point *point, horizontal_sum current,
                                           double latitude)
{
    horizontal_sum step = step_to(point, current);
    struct displacement degree = earth_degree(latitude);
    return (struct displacement){creal(step) / degree.east, cimag(step) / degree.north};
}

double flight_reckon(struct flight *flight, struct dive_ties ties, horizontal_sum current,
                     size_t stride, struct buffer *waypoints)
{
    const struct flight_point *points = flight_points(flight);
    size_t last = flight_count(flight) - 1;
    size_t first_waypoint = waypoints->length / sizeof(struct waypoint);
    struct displacement run = {0}; /* in degrees */
    if (isnan(creal(current)))
        fill_gaps(flight, BY_LOCK);
    buffer_append(waypoints, &(struct waypoint){0}, sizeof(struct waypoint));
    for (size_t i = 1; i <= last; i++) {
        struct displacement step =
            degrees_of_step(&points[i], current, ties.start.latitude + run.north);
        run = (struct displacement){run.east + step.east, run.north + step.north};
        const struct waypoint waypoint = {(float)(points[i].seconds - points->seconds),
                                          (float)run.north, (float)run.east};
        if (i % stride == 0 || i == last)
            buffer_append(waypoints, &waypoint, sizeof waypoint);
    }
    double latitude = ties.start.latitude + run.north;
    double longitude = ties.start.longitude + run.east;
    for (size_t i = first_waypoint; i < waypoints->length / sizeof(struct waypoint); i++) {
        struct waypoint *waypoint = (struct waypoint *)waypoints->data + i;
        double share = (double)waypoint->seconds / (points[last].seconds - points->seconds);
        waypoint->latitude += (float)(share * (ties.end.latitude - latitude));
        waypoint->longitude += (float)(share * earth_wrap(ties.end.longitude - longitude));
    }
    return cabs(ties_displacement((struct dive_ties){{latitude, longitude}, ties.end}));
}

#include "currents/checks/depth_offset.h"

#include "currents/checks/depth_sensor.h"

#include <stdlib.h>

/* The speed of sound differs along the path; and depths are worked out for sea water. */
#define PATH_SHARE 0.015
#define FRESH_SHARE 0.025

#define ROUGH_TOLERANCES 1.5

#define MOST_POINTS 64
#define FEWEST_IN_POINT 5
#define MOST_IN_POINT 64
#define PARTS 8 /* of a recording, for the witnesses that need much of it for one figure */

/* What a witness says, in the order of time. */
struct points {
    size_t count;
    struct knot at[MOST_POINTS];
    double error; /* of one */
    unsigned offered, stride;
};

/* When it is full, every second one is dropped. */
static void add_point(struct points *points, double seconds, double metres)
{
    if (isnan(seconds + metres) ||
        (points->count > 0 && seconds <= points->at[points->count - 1].seconds) ||
        points->offered++ % (1U << points->stride) != 0)
        return;
    if (points->count == MOST_POINTS) {
        points->count /= 2;
        points->stride++;
        for (size_t i = 0; i < points->count; i++)
            points->at[i] = points->at[2 * i];
    }
    points->at[points->count++] = (struct knot){seconds, metres};
}

bool depth_is_vouched_for(const struct currents_method *method)
{
    return method->depth.offset.given || method->options.corrections.depth_source != DEPTH_UNKNOWN;
}

double depth_past_surface(const struct currents_method *method, const struct moment *moment)
{
    double metres = moment->depth - moment->surface;
    bool believed = method->sensor.surface_heard && !moment->depth_fault &&
                    (!method->moving || metres < LARGEST_OFFSET);
    return believed ? metres : (double)NAN;
}

double depth_surface_limit(const struct checker *checker, double distance)
{
    const struct currents_method *method = checker->method;
    return method->sensor.tolerance +
           (PATH_SHARE + (method->sensor.fresh ? FRESH_SHARE : 0)) * distance;
}

/* Each point is a median of neighbouring echoes. Returns the limit. */
static double hear_surface(struct points *points, const struct checker *checker,
                           struct depth_series all)
{
    struct numbers errors = numbers_start(checker->failed);
    struct numbers distances = numbers_start(checker->failed);
    size_t length = GREATER(all.count / MOST_POINTS + 1, FEWEST_IN_POINT);
    for (size_t first = 0; first + FEWEST_IN_POINT <= all.count; first += length) {
        struct numbers misses = numbers_start(checker->failed);
        struct numbers times = numbers_start(checker->failed);
        double distance = 0;
        for (size_t i = first; i < LESSER(first + length, all.count);
             i += length / MOST_IN_POINT + 1) {
            double miss = depth_past_surface(checker->method, all.at[i]);
            numbers_add(&misses, miss);
            numbers_add(&times, isnan(miss) ? miss : all.at[i]->seconds);
            distance += isnan(miss) ? 0 : all.at[i]->surface;
        }
        if (2 * numbers_count(&misses) > FEWEST_IN_POINT) {
            add_point(points, numbers_median(&times), numbers_median(&misses));
            numbers_add(&errors, numbers_error(&misses));
            numbers_add(&distances, distance / (double)numbers_count(&misses));
        }
        numbers_free(&misses);
        numbers_free(&times);
    }
    points->error = numbers_take_median(&errors);
    return depth_surface_limit(checker, numbers_take_median(&distances));
}

#define FEWEST_IN_AIR 3

/* The median of the readings from `first` to before `end`, or NAN. In air they are steady, so a
 * head that sinks through water without an echo gives none. */
static double reading_in_air(const struct checker *checker, const struct moment *first,
                             const struct moment *end)
{
    struct numbers readings = numbers_start(checker->failed);
    for (; first < end; first++)
        numbers_add(&readings, first->sensed_depth);
    bool enough = numbers_count(&readings) >= FEWEST_IN_AIR;
    const struct sensor_review *sensor = &checker->method->sensor;
    bool steady = numbers_quantile(&readings, 0.75) - numbers_quantile(&readings, 0.25) <=
                  sensor->tolerance / 2 + ERRORS_TO_FAIL * sensor->noise;
    double median = numbers_take_median(&readings);
    return enough && steady && fabs(median) < LARGEST_OFFSET ? median : (double)NAN;
}

/* A head whose battery fails is silent too, but then it lies at its usual depth. Of a long time in
 * air, the end that is next to the water counts. */
static void hear_air(struct points *points, const struct checker *checker, struct depth_series all)
{
    const struct currents_method *method = checker->method;
    const struct moment *start = checker->logbook->moments;
    const struct moment *end = start + checker->logbook->count;
    size_t next = 0;
    for (const struct moment *first = start, *last; method->sensor.water_heard && first < end;
         first = last + 1) {
        for (last = first; last < end && moment_is_silent(last);)
            last++;
        while (next < all.count && all.at[next] < first)
            next++;
        if (last > first && (method->moving || next == 0 || next == all.count)) {
            size_t count = LESSER((size_t)(last - first), MOST_IN_POINT);
            const struct moment *from = next == 0 ? last - count : first;
            double metres = reading_in_air(checker, from, from + count);
            if (metres < method->sensor.sound_depth - 2 * method->sensor.tolerance)
                add_point(points, all.at[LESSER(next, all.count - 1)]->seconds, metres);
        }
        if (last == end)
            break;
    }
}

/* A glider cannot hover. So if it stays at one shallow depth for this long, and is much deeper a
 * minute before or after, it lies at the surface. */
#define SHORTEST_SURFACING 180.0 /* s */
#define DIVE_SECONDS 60.0
#define DIVE_METRES 4.0

static double depth_a_minute_off(struct depth_series all, size_t from, bool later)
{
    size_t i = from;
    while (fabs(all.at[i]->seconds - all.at[from]->seconds) < DIVE_SECONDS &&
           (later ? i + 1 < all.count : i > 0))
        i = later ? i + 1 : i - 1;
    return all.at[i]->depth;
}

/* A pause shows nothing: many gliders stop recording a few metres down, and start there again. */
static double seconds_recorded(const struct checker *checker, struct depth_series all, size_t first,
                               size_t end)
{
    double seconds = 0;
    for (size_t i = first + 1; i < end; i++)
        if (logbook_joins(checker->logbook, all.at[i - 1], all.at[i]))
            seconds += all.at[i]->seconds - all.at[i - 1]->seconds;
    return seconds;
}

static void hear_surfacings(struct points *points, const struct checker *checker,
                            struct depth_series all)
{
    double band = 2 * STILL_BAND + fmin(ERRORS_TO_FAIL * checker->method->sensor.noise, STILL_BAND);
    for (size_t first = 0, end; first < all.count; first = end) {
        end = depth_series_still_until(all, first, band);
        size_t middle = (first + end) / 2;
        if (seconds_recorded(checker, all, first, end) < SHORTEST_SURFACING ||
            end - first < FEWEST_IN_AIR)
            continue;
        double depth = depth_series_smoothed(all, middle);
        double before = depth_a_minute_off(all, first, false) - depth;
        double after = depth_a_minute_off(all, end - 1, true) - depth;
        if (fabs(depth) < LARGEST_OFFSET && fmin(before, after) >= -2 * band &&
            fmax(before, after) > DIVE_METRES)
            add_point(points, all.at[middle]->seconds, depth);
    }
}

#define AT_SURFACE 3.0 /* m; a platform that is afloat has its sensor no deeper */

static void hear_negative_depths(struct points *points, const struct checker *checker,
                                 struct depth_series all)
{
    const struct sensor_review *sensor = &checker->method->sensor;
    for (size_t part = 0; part < PARTS; part++) {
        struct knot least = {NAN, -sensor->tolerance - ERRORS_TO_FAIL * sensor->noise};
        for (size_t i = part * all.count / PARTS; i < (part + 1) * all.count / PARTS; i++)
            if (all.at[i]->depth < least.metres && depth_series_smoothed(all, i) < least.metres)
                least = (struct knot){all.at[i]->seconds, depth_series_smoothed(all, i)};
        /* A dive that starts at about 0 shows that the offset came later. */
        if (part > 0 && points->count == 0 && !isnan(least.seconds) &&
            depth_series_smoothed(all, 0) < AT_SURFACE)
            add_point(points, all.at[0]->seconds, 0);
        add_point(points, least.seconds, least.metres);
    }
}

/* Dives that start and end at just the weight of the air, and never come shallower, start and end
 * at the surface. One that keeps to 10 m, or only soaks there, shows nothing. */
static void hear_shallowest(struct points *points, const struct checker *checker,
                            struct depth_series all)
{
    const struct currents_method *method = checker->method;
    double air = ATMOSPHERE - STILL_BAND - ERRORS_TO_FAIL * method->sensor.noise;
    double ends[] = {depth_series_smoothed(all, 0), depth_series_smoothed(all, all.count - 1)};
    /* A glider neither soaks nor cruises, so one end is enough. */
    double end = (method->options.platform == PLATFORM_GLIDER ? fmin : fmax)(ends[0], ends[1]);
    if (method->depth.source != DEPTH_PRESSURE || method->options.platform == PLATFORM_ROV ||
        !method->sensor.water_heard ||
        !(method->sensor.deepest - method->sensor.shallowest > ATMOSPHERE) ||
        end > ATMOSPHERE + AT_SURFACE)
        return;
    for (size_t i = 0; i < all.count; i++)
        if (all.at[i]->depth < air && depth_series_smoothed(all, i) < air)
            return;
    add_point(points, all.at[0]->seconds, ATMOSPHERE / DBAR_PER_METRE);
}

#define HALF_TIDAL_RANGE 2.0       /* m; more than in most seas */
#define TIDE_SECONDS (12.4 * 3600) /* its usual period */
#define FEW_TIDES 3 /* over fewer, a daily tide might still move one way from part to part */
#define STRONGER_CURRENT 0.1 /* m/s */

/* A mooring at rest, and the current then. */
struct rest {
    double depth, speed;
    double median; /* of all its depths */
    double bed;    /* the depth of that, if it is heard; else NAN */
};

/* A current only ever knocks a mooring down, so it rests at its shallower depths. */
static struct rest find_rest(const struct checker *checker, struct depth_series all, size_t first,
                             size_t end)
{
    struct numbers depths = numbers_start(checker->failed);
    struct numbers speeds = numbers_start(checker->failed);
    struct numbers beds = numbers_start(checker->failed);
    for (size_t i = first; i < end; i += (end - first) / (MOST_POINTS * PARTS) + 1) {
        numbers_add(&depths, all.at[i]->depth);
        if (!all.at[i]->facing_up)
            numbers_add(&beds, all.at[i]->depth + all.at[i]->boundary);
        numbers_add(&speeds, horizontal_size(all.at[i]->through_water));
    }
    double shallow = numbers_quantile(&depths, 0.1) + HALF_TIDAL_RANGE;
    double median = numbers_take_median(&depths);
    return (struct rest){fmin(shallow, median), numbers_take_median(&speeds), median,
                         numbers_take_median(&beds)};
}

/* The points are the depths at which a mooring rests, less the first; none unless they move one way
 * all along, by more than the tide or a rising current explains. Returns the first depth. */
static double hear_own_start(struct points *points, const struct checker *checker,
                             struct depth_series all, double limit)
{
    struct rest rests[PARTS];
    if (all.count < (size_t)PARTS * FEWEST_IN_POINT)
        return NAN;
    double seconds = all.at[all.count - 1]->seconds - all.at[0]->seconds;
    /* Each part takes in a whole tide if there are a few, even though they then overlap. */
    double tides = seconds / TIDE_SECONDS;
    size_t length = (size_t)((double)all.count / (tides > FEW_TIDES ? fmin(tides, PARTS) : PARTS));
    size_t stride = (all.count - length) / (PARTS - 1);
    for (size_t part = 0; part < PARTS; part++)
        rests[part] = find_rest(checker, all, part * stride, part * stride + length);
    double first = rests[0].depth;
    /* No knock-down changes the depth of the bed. */
    bool by_bed = true;
    for (size_t part = 0; part < PARTS; part++)
        by_bed &= !isnan(rests[part].bed);
    for (size_t part = 0; by_bed && part < PARTS; part++) {
        rests[part].depth = rests[part].median = first + rests[part].bed - rests[0].bed;
        rests[part].speed = 0;
    }
    double change = rests[PARTS - 1].depth - rests[0].depth;
    /* In a longer time the tide would have turned. */
    double tide = tides < 2 ? tide_reach(seconds) : 0;
    double quickening = copysign(1, change) * (rests[PARTS - 1].speed - rests[0].speed);
    bool knocked =
        checker->method->options.platform == PLATFORM_MOORING && quickening > STRONGER_CURRENT;
    bool drifts = !knocked && fabs(change) > fmax(fmax(limit, HALF_TIDAL_RANGE), tide);
    /* From neaps to springs the low waters fall, but the mean level stays. */
    drifts &= (rests[PARTS - 1].median - rests[0].median) / change > 0.5;
    /* A mooring that is dragged changes its depth in one step. */
    for (size_t part = 1; part < PARTS; part++) {
        double share = (rests[part].depth - rests[part - 1].depth) / change;
        drifts &= share > -0.25 && share < 0.6;
    }
    double slope = (rests[3].depth - first) / (double)(3 * stride);
    double start = first - slope * (double)length / 2;
    for (size_t part = 0; drifts && part < PARTS; part++)
        add_point(points, all.at[part * stride + length / 2]->seconds, rests[part].depth - start);
    return start;
}

/* How far a mooring may lie from its plan, the tide included. */
#define NOMINAL_METRES 3.0
#define NOMINAL_SHARE 0.05

/* If a sensor that lives is very far from it, the plan was changed or mistyped; unless it reads in
 * bar, psi or kPa. */
static bool nominal_depth_is_witness(const struct currents_method *method)
{
    static const double per_dbar[] = {0.1, 1.45, 10};
    const struct sensor_review *sensor = &method->sensor;
    double nominal = method->options.nominal_depth;
    bool credible = fabs(sensor->sound_depth - nominal) < LARGEST_OFFSET;
    for (size_t i = 0; i < COUNT_OF(per_dbar); i++)
        credible |= fabs(sensor->sound_depth / (per_dbar[i] * nominal) - 1) < 2 * NOMINAL_SHARE;
    return !isnan(nominal) && (sensor_is_lifeless(sensor) || (sensor->water_heard && credible));
}

/* One reading in air, or else the nominal depth, tells the offset at one time. */
static void hear_mooring(struct points *points, struct depth_offset *offset,
                         const struct checker *checker, struct depth_series all)
{
    struct points air = *points;
    double nominal = checker->method->options.nominal_depth;
    double share = checker->method->sensor.frozen ? 0 : NOMINAL_SHARE;
    double allowance = fmax(offset->limit, NOMINAL_METRES + share * nominal);
    *points = (struct points){0};
    double start = hear_own_start(points, checker, all, offset->limit);
    if (points->count > 0) {
        double shift =
            nominal_depth_is_witness(checker->method) && fabs(start - nominal) > allowance
                ? start - nominal
                : 0;
        if (air.count > 0)
            shift = air.at[0].metres - (air.at[0].seconds > points->at[0].seconds
                                            ? points->at[points->count - 1].metres
                                            : 0);
        for (size_t i = 0; i < points->count; i++)
            points->at[i].metres += shift;
        offset->witness = BY_OWN_START;
    } else if (air.count > 0) {
        *points = air;
    } else if (nominal_depth_is_witness(checker->method)) {
        points->at[points->count++].metres = find_rest(checker, all, 0, all.count).depth - nominal;
        offset->witness = BY_NOMINAL_DEPTH;
        offset->limit = allowance;
    }
}

static void hear_rough_witnesses(struct points *points, struct depth_offset *offset,
                                 const struct checker *checker, struct depth_series all)
{
    const struct currents_method *method = checker->method;
    offset->limit = ROUGH_TOLERANCES * method->sensor.tolerance;
    offset->witness = BY_AIR;
    *points = (struct points){.error = median_error(method->sensor.noise, FEWEST_IN_POINT)};
    if (method->options.platform == PLATFORM_GLIDER)
        hear_surfacings(points, checker, all);
    if (points->count > 0)
        offset->witness = BY_SURFACINGS;
    else
        hear_air(points, checker, all);
    if (!method->moving && points->count < 2)
        hear_mooring(points, offset, checker, all);
    if (method->moving && points->count == 0) {
        offset->witness = BY_SHALLOWEST;
        hear_shallowest(points, checker, all);
    }
    if (points->count == 0) {
        offset->witness = BY_NEGATIVE_DEPTHS;
        hear_negative_depths(points, checker, all);
    }
}

double depth_offset_at(const struct depth_offset *offset, double seconds)
{
    const struct knot *knot = offset->knots;
    const struct knot *last = knot + offset->count - 1;
    if (knot == last || !(seconds > knot->seconds))
        return knot->metres;
    if (seconds >= last->seconds)
        return last->metres;
    while (knot[1].seconds < seconds)
        knot++;
    return knot->metres + (knot[1].metres - knot->metres) * (seconds - knot->seconds) /
                              (knot[1].seconds - knot->seconds);
}

/* By least squares. It is drawn out to the recording's ends if the points span half of that. */
static void fit_line(struct depth_offset *offset, const struct points *points, const double ends[2])
{
    struct knot mean = {0};
    double spread = 0;
    double product = 0;
    for (size_t i = 0; i < points->count; i++) {
        mean.seconds += (points->at[i].seconds - ends[0]) / (double)points->count;
        mean.metres += points->at[i].metres / (double)points->count;
    }
    mean.seconds += ends[0];
    for (size_t i = 0; i < points->count; i++) {
        spread += pow(points->at[i].seconds - mean.seconds, 2);
        product += (points->at[i].seconds - mean.seconds) * (points->at[i].metres - mean.metres);
    }
    const double own[2] = {points->at[0].seconds, points->at[points->count - 1].seconds};
    const double *times = 2 * (own[1] - own[0]) >= ends[1] - ends[0] ? ends : own;
    offset->count = 2;
    for (size_t i = 0; i < 2; i++)
        offset->knots[i] =
            (struct knot){times[i], mean.metres + product / spread * (times[i] - mean.seconds)};
}

/* NULL if all lie within `near` of the knots' line. */
static const struct knot *furthest_point(const struct depth_offset *offset,
                                         const struct points *points, double near)
{
    const struct knot *furthest = NULL;
    for (const struct knot *point = points->at; point < points->at + points->count; point++) {
        double miss = fabs(point->metres - depth_offset_at(offset, point->seconds));
        if (miss > near) {
            near = miss;
            furthest = point;
        }
    }
    return furthest;
}

/* From the outer points, it bends the line to the furthest one until all are near. */
static void fit_bends(struct depth_offset *offset, const struct points *points, double near)
{
    offset->knots[0] = points->at[0];
    offset->knots[1] = points->at[points->count - 1];
    const struct knot *point;
    while (offset->count < MOST_KNOTS && (point = furthest_point(offset, points, near))) {
        size_t at = offset->count++;
        for (; offset->knots[at - 1].seconds > point->seconds; at--)
            offset->knots[at] = offset->knots[at - 1];
        offset->knots[at] = *point;
    }
}

/* Where there are many, one that stands alone is a witness's slip. */
static void drop_strays(struct points *points)
{
    const struct points raw = *points;
    for (size_t i = 1; raw.count > PARTS && i + 1 < raw.count; i++) {
        double before = raw.at[i - 1].metres;
        double after = raw.at[i + 1].metres;
        points->at[i].metres =
            fmin(fmax(raw.at[i].metres, fmin(before, after)), fmax(before, after));
    }
}

static void fit(struct depth_offset *offset, struct points *points, const struct checker *checker,
                const double ends[2])
{
    struct numbers all = numbers_start(checker->failed);
    double near = fmax(offset->limit / 2, ERRORS_TO_FAIL * points->error);
    drop_strays(points);
    for (size_t i = 0; i < points->count; i++)
        numbers_add(&all, points->at[i].metres);
    offset->count = 1;
    offset->knots[0] = (struct knot){ends[0], numbers_take_median(&all)};
    offset->limit = fmax(offset->limit, ERRORS_TO_FAIL * points->error);
    if (points->count < 2 || !furthest_point(offset, points, near))
        return;
    fit_line(offset, points, ends);
    if (furthest_point(offset, points, near))
        fit_bends(offset, points, near);
}

struct depth_offset depth_offset_find(const struct checker *checker)
{
    struct depth_series all = depth_series_of(checker->logbook, checker->failed);
    struct depth_offset offset = {BY_SURFACE};
    struct points points = {0};
    offset.limit = hear_surface(&points, checker, all);
    if (points.count == 0 && all.count > 0 && !depth_is_vouched_for(checker->method))
        hear_rough_witnesses(&points, &offset, checker, all);
    if (points.count > 0) {
        double ends[2] = {INFINITY, -INFINITY};
        for (size_t i = 0; i < all.count; i++) {
            ends[0] = fmin(ends[0], all.at[i]->seconds);
            ends[1] = fmax(ends[1], all.at[i]->seconds);
        }
        fit(&offset, &points, checker, ends);
    }
    free((void *)all.at);
    return points.count > 0 ? offset : (struct depth_offset){NO_WITNESS};
}

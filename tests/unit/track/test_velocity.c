/* Velocities from fixes along paths whose truth is a formula. */
#include "base/common.h"
#include "track/track.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define EPOCH (INT64_C(1700000000) * TICKS_PER_SECOND)
#define MAX_GAP (6 * 3600 * TICKS_PER_SECOND)

/* The lengths of a degree at 45 N on WGS 84, from the tables. The paths keep near it. */
#define METRES_EAST 78846.8
#define METRES_NORTH 111131.7

/* In m/s: what those lengths are out by along the paths. */
#define TABLE_ERROR 2e-4

/* In metres, at a time in seconds. */
typedef void path(double time, double place[2]);

static void steady(double time, double place[2])
{
    place[0] = 4.13 * time;
    place[1] = 3 * sin(time / 900);
}

static void drifting(double time, double place[2])
{
    place[0] = 0.031 * time;
    place[1] = 0.017 * time;
}

/* At 3 m/s and 1 degree a second. */
static void circling(double time, double place[2])
{
    place[0] = 172 * sin(time * 3 / 172);
    place[1] = 172 * cos(time * 3 / 172);
}

/* Lines of 10 minutes at 2 m/s, joined by turning back within a minute. */
static void surveying(double time, double place[2])
{
    double within = fmod(time, 660);
    double turned = fmax(0, within - 600) / 60 * M_PI;
    double along = 2 * fmin(within, 600) - 600 + 120 / M_PI * sin(turned);
    bool is_back = fmod(time, 1320) >= 660;
    place[0] = is_back ? -along : along;
    place[1] = (is_back ? 1 : -1) * 120 / M_PI * cos(turned);
}

static void weaving(double time, double place[2])
{
    place[0] = 2 * time + 30 * sin(time / 97);
    place[1] = 20 * sin(time / 61) + 4 * sin(time / 23);
}

static void in_waves(double time, double place[2])
{
    place[0] = 2 * time + 0.3 * sin(time * 0.7);
    place[1] = 0.3 * sin(time * 0.6);
}

struct receiver {
    double step;           /* seconds */
    double noise, lasting; /* metres on each axis, and its time constant in seconds */
    double grid;           /* degrees */
    double white;          /* metres on each axis, on top of that noise */
    int renewal;           /* a new position comes with every so many fixes */
};

static double uniform(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return ((double)(*seed >> 11) + 0.5) / 0x1p53;
}

static double normal(uint64_t *seed)
{
    double size = sqrt(-2 * log(uniform(seed)));
    return size * cos(2 * M_PI * uniform(seed));
}

static int64_t at(double seconds)
{
    return EPOCH + llround(seconds * TICKS_PER_SECOND);
}

static struct buffer sail(path *way, struct receiver receiver, size_t count)
{
    struct buffer fixes = {0};
    uint64_t seed = 17;
    double error[2] = {0};
    double kept = receiver.lasting > 0 ? exp(-receiver.step / receiver.lasting) : 0;
    struct fix fix = {0};
    for (size_t i = 0; i < count; i++) {
        double place[2];
        way((double)i * receiver.step, place);
        for (size_t k = 0; k < 2; k++) {
            error[k] = kept * error[k] + sqrt(1 - kept * kept) * receiver.noise * normal(&seed);
            place[k] += receiver.white * normal(&seed);
            place[k] = (place[k] + error[k]) / (k ? METRES_NORTH : METRES_EAST) + (k ? 45 : 179.99);
            if (receiver.grid > 0)
                place[k] = receiver.grid * round(place[k] / receiver.grid);
        }
        if (receiver.renewal == 0 || i % (size_t)receiver.renewal == 0)
            fix = (struct fix){0, place[1], remainder(place[0], 360)};
        fix.time = at((double)i * receiver.step);
        buffer_append(&fixes, &fix, sizeof fix);
    }
    return fixes;
}

static struct fix *fixes_in(struct buffer fixes)
{
    return (struct fix *)fixes.data;
}

static struct track *adopt(struct buffer fixes)
{
    struct error error;
    struct track *track = track_adopt(&fixes, MAX_GAP, &error);
    assert_non_null(track);
    return track;
}

static double error_of(path *way, double start, double end, struct track_velocity found)
{
    double from[2];
    double to[2];
    double pad = start == end ? 1e-3 : 0;
    way(start - pad, from);
    way(end + pad, to);
    return hypot(found.east - (to[0] - from[0]) / (end - start + 2 * pad),
                 found.north - (to[1] - from[1]) / (end - start + 2 * pad));
}

static struct track_velocity velocity_of(const struct track *track, double start, double end)
{
    struct track_velocity found;
    assert_true(track_velocity(track, at(start), at(end), &found));
    return found;
}

static bool has_velocity(const struct track *track, double start, double end)
{
    struct track_velocity found;
    return track_velocity(track, at(start), at(end), &found);
}

static const struct trial {
    const char *name;
    path *way;
    struct receiver receiver;
    double length; /* of an ensemble */
    double limit;  /* for the median uncertainty, so that a large one cannot pass for honest */
} trials[] = {
    {"white, pings", steady, {1, 1}, 0, 0.02},
    {"white, minutes", steady, {1, 2}, 60, 0.02},
    {"white, 5 minutes", steady, {1, 2}, 300, 0.02},
    {"white, 10 Hz", steady, {0.1, 0.5}, 0, 0.02},
    {"white, every 20 s", steady, {20, 1}, 0, 0.2},
    {"lasting, pings", steady, {1, 1.5, 60}, 0, 0.06},
    {"lasting, minutes", steady, {1, 1.5, 60}, 60, 0.06},
    {"lasting, 5 minutes", steady, {1, 1.5, 300}, 300, 0.02},
    {"lasting briefly", steady, {1, 1, 5}, 0, 0.08},
    {"lasting, 10 Hz", steady, {0.1, 1, 100}, 0, 0.04},
    {"lasting, every 15 s", steady, {15, 1.5, 60}, 60, 0.08},
    {"lasting and white", steady, {1, 1.5, 100, .white = 0.5}, 0, 0.06},
    {"lasting and white, minutes", steady, {1, 2, 60, 1e-6, 1}, 60, 0.08},
    {"5 decimals", steady, {1, .grid = 1e-5}, 0, 0.015},
    {"5 decimals, slow", drifting, {1, .grid = 1e-5}, 0, 0.015},
    {"4 decimals", steady, {1, .grid = 1e-4}, 10, 0.08},
    {"0.001 minute", steady, {1, 0.2, 30, 0.001 / 60}, 0, 0.03},
    {"0.01 minute, slow", drifting, {2, .grid = 0.01 / 60}, 0, 0.12},
    {"stale", steady, {1, 0.1, .renewal = 10}, 0, 0.03},
    {"stale and rounded", steady, {1, .grid = 1e-5, .renewal = 2}, 0, 0.03},
    {"circle, precise", circling, {1, 0.01}, 0, 0.03},
    {"circle, white", circling, {1, 1}, 0, 0.4},
    {"circle, rounded", circling, {1, .grid = 1e-5}, 5, 0.2},
    {"survey, white", surveying, {1, 1}, 0, 0.03},
    {"survey, minutes", surveying, {1, 1}, 60, 0.04},
    {"survey, rounded", surveying, {1, .grid = 1e-5}, 0, 0.02},
    {"survey, every minute", surveying, {60}, 0, 0.5},
    {"weaving, white", weaving, {1, 0.5}, 0, 0.08},
    {"weaving, every minute", weaving, {60}, 0, 0.3},
    {"weaving, every 2 minutes", weaving, {120, 1}, 300, 0.08},
    {"waves, pings", in_waves, {1, 0.01}, 0, 0.15},
    {"waves, minutes", in_waves, {1, 0.01}, 60, 0.015},
};

static void errors_lie_within_twice_the_uncertainty(void **state)
{
    enum { ENSEMBLES = 1500 };
    bool all_pass = true;
    (void)state;
    for (const struct trial *trial = trials; trial < trials + COUNT_OF(trials); trial++) {
        double duration = 20000;
        struct track *track =
            adopt(sail(trial->way, trial->receiver, (size_t)(duration / trial->receiver.step)));
        uint64_t seed = 3;
        int within = 0;
        int useful = 0;
        for (int i = 0; i < ENSEMBLES; i++) {
            double start = round(uniform(&seed) * (duration - 500) * 100) / 100;
            struct track_velocity found = velocity_of(track, start, start + trial->length);
            within += error_of(trial->way, start, start + trial->length, found) <=
                      2 * found.uncertainty + TABLE_ERROR;
            useful += found.uncertainty <= trial->limit;
        }
        if (within < 0.93 * ENSEMBLES || useful < ENSEMBLES / 2) {
            print_error("%s: %d within, %d useful\n", trial->name, within, useful);
            all_pass = false;
        }
        track_free(track);
    }
    assert_true(all_pass);
}

static void a_jump_is_never_a_precise_velocity(void **state)
{
    const double lengths[] = {0, 10, 60, 300};
    const struct receiver receivers[] = {{1}, {1, 0.5}, {0.2, .grid = 1e-5}, {10, 0.3}};
    (void)state;
    for (size_t kind = 0; kind < 8; kind++) {
        struct receiver receiver = receivers[kind / 2];
        size_t count = (size_t)(2000 / receiver.step);
        struct buffer fixes = sail(steady, receiver, count);
        for (size_t i = count / 2; i < (kind % 2 ? count : count / 2 + 1); i++)
            fixes_in(fixes)[i].latitude += 0.00023;
        struct track *track = adopt(fixes);
        for (size_t k = 0; k < 4; k++)
            for (int half = 1200; half < 2400; half++) {
                double start = half / 2.0;
                struct track_velocity found = velocity_of(track, start, start + lengths[k]);
                double error = error_of(steady, start, start + lengths[k], found);
                if (error > 0.03 && error > 3.5 * found.uncertainty)
                    fail_msg("kind %zu, %g s from %g: %g against %g", kind, lengths[k], start,
                             error, found.uncertainty);
            }
        track_free(track);
    }
}

static void a_frozen_position_is_no_standstill(void **state)
{
    struct buffer fixes = sail(steady, (struct receiver){1, 0.1}, 2000);
    (void)state;
    for (size_t i = 700; i < 1300; i++) {
        fixes_in(fixes)[i].latitude = fixes_in(fixes)[699].latitude;
        fixes_in(fixes)[i].longitude = fixes_in(fixes)[699].longitude;
    }
    struct track *track = adopt(fixes);
    assert_false(has_velocity(track, 1000, 1010));
    assert_true(error_of(steady, 690, 690, velocity_of(track, 690, 690)) < 0.05);
    track_free(track);
}

static void sparse_fixes_suit_long_ensembles_only(void **state)
{
    struct track *track = adopt(sail(steady, (struct receiver){120}, 50));
    (void)state;
    assert_false(has_velocity(track, 1000, 1000));
    assert_false(has_velocity(track, 1200, 1200));
    assert_false(has_velocity(track, 1195, 1205));
    assert_true(error_of(steady, 1000, 1300, velocity_of(track, 1000, 1300)) < 0.001);
    track_free(track);
}

static void ensembles_may_fall_on_any_fix(void **state)
{
    struct track *track = adopt(sail(steady, (struct receiver){60}, 41));
    (void)state;
    for (int time = 0; time <= 2400; time += 60) {
        assert_true(error_of(steady, time, time, velocity_of(track, time, time)) < 0.001);
        struct track_velocity found = velocity_of(track, time, time + 60);
        assert_true(error_of(steady, time, time + 60, found) < 0.001);
        assert_int_equal(found.first, at(LESSER(time, 2340)));
        assert_int_equal(found.last, at(LESSER(time + 60, 2400)));
        assert_true(time < 2400 ? found.uncertainty < 0.01 : found.uncertainty > 0.1);
        assert_true(has_velocity(track, time - 30, time + 30));
    }
    assert_false(has_velocity(track, -1, -1));
    assert_false(has_velocity(track, 2401, 2461));
    assert_false(has_velocity(track, 2390, 2690));
    track_free(track);
}

static void interpolated_and_lone_fixes_give_none(void **state)
{
    struct buffer fixes = sail(steady, (struct receiver){1, 1}, 600);
    (void)state;
    for (size_t i = 200; i < 400; i++)
        fixes_in(fixes)[i].interpolated = true;
    struct track *track = adopt(fixes);
    assert_false(has_velocity(track, 300, 300));
    assert_false(has_velocity(track, 199.5, 199.5));
    assert_false(has_velocity(track, 250.5, 310.5));
    assert_int_equal(velocity_of(track, 195, 195).last, at(199));
    track_free(track);
    track = adopt(sail(steady, (struct receiver){1}, 1));
    assert_false(has_velocity(track, 0, 0));
    assert_false(has_velocity(track, -5, 5));
    track_free(track);
}

/* With a frozen stretch, a gap and jumps, each of which the cut may fall into. */
static struct buffer flawed(struct receiver receiver, size_t count)
{
    struct buffer fixes = sail(weaving, receiver, count);
    struct fix *all = fixes_in(fixes);
    for (size_t i = 1; i < count; i++) {
        if (i % 5000 > 4200)
            all[i] = (struct fix){all[i].time, all[i - 1].latitude, all[i - 1].longitude};
        all[i].latitude += i % 701 == 0 ? 0.0003 : 0;
        all[i].time += (int64_t)(i / 3100) * 90 * TICKS_PER_SECOND;
    }
    return fixes;
}

static void the_fixes_that_are_kept_give_the_very_same_velocities(void **state)
{
    enum { COUNT = 40000 };
    const struct receiver receivers[] = {{0.02, 0.3, 20}, {0.1, 1, .renewal = 7},
                                         {1, 1.5, 60},    {1, .grid = 1e-5},
                                         {20, 2},         {120, 2}};
    uint64_t seed = 5;
    (void)state;
    for (size_t kind = 0; kind < COUNT_OF(receivers); kind++) {
        struct track *whole = adopt(flawed(receivers[kind], COUNT));
        int found = 0;
        int cut = 0;
        for (int round = 0; round < 12; round++) {
            double first = uniform(&seed) * COUNT * receivers[kind].step;
            int64_t offset = (int64_t)(round % 3 - 1) * 4500;
            struct buffer fixes = {0};
            size_t count;
            track_set_offset(whole, offset);
            const struct fix *kept =
                track_fixes_to_keep(whole, at(first), at(first + 400), 0, &count);
            buffer_append(&fixes, kept, count * sizeof *kept);
            struct track *part = adopt(fixes);
            track_set_offset(part, offset);
            cut += count < COUNT;
            for (int i = 0; i < 300; i++) {
                double length = i % 3 * (i % 3) * 75;
                double start = first + (i < 6 ? i % 2 : uniform(&seed)) * (400 - length);
                struct track_velocity a = {0};
                struct track_velocity b = {0};
                found += track_velocity(whole, at(start), at(start + length), &a);
                track_velocity(part, at(start), at(start + length), &b);
                assert_memory_equal(&a, &b, sizeof a);
            }
            track_free(part);
        }
        assert_true(found > 1000 && cut > 0);
        track_free(whole);
    }
}

static void an_offset_shifts_what_is_asked_and_answered(void **state)
{
    struct track *track = adopt(sail(circling, (struct receiver){1}, 600));
    struct track_point point;
    double place[2];
    (void)state;
    track_set_offset(track, 45 * TICKS_PER_SECOND);
    struct track_velocity found = velocity_of(track, 100, 110);
    assert_true(error_of(circling, 145, 155, found) < 0.001);
    assert_int_equal(found.first, at(100));
    assert_int_equal(found.last, at(110));
    circling(145, place);
    assert_true(track_locate(track, at(100), &point));
    assert_true(fabs((point.latitude - 45) * METRES_NORTH - place[1]) < 0.001);
    assert_true(has_velocity(track, -45, -45) && !has_velocity(track, 555, 555));
    track_free(track);
}

/* Steps from a tick to hours, repeats, leaps and interpolated fixes, in any mixture. */
static void any_track_gives_finite_numbers_or_none(void **state)
{
    uint64_t seed = 11;
    int found = 0;
    (void)state;
    for (int round = 0; round < 600; round++) {
        struct buffer fixes = {0};
        struct fix fix = {EPOCH, 89 * (2 * uniform(&seed) - 1), 179.9999};
        double widest = 14 * uniform(&seed);
        for (int count = (int)exp(6 * uniform(&seed)); count > 0; count--) {
            double leap = uniform(&seed) < 0.3 ? 0 : exp(-7 - 9 * uniform(&seed));
            fix.time += (int64_t)exp(widest * uniform(&seed));
            fix.latitude += leap * normal(&seed);
            fix.longitude = remainder(fix.longitude + leap * normal(&seed), 360);
            fix.interpolated = uniform(&seed) < 0.03;
            buffer_append(&fixes, &fix, sizeof fix);
        }
        struct track *track = adopt(fixes);
        for (int i = 0; i < 100; i++) {
            int64_t start = EPOCH - 2 + (int64_t)(uniform(&seed) * (double)(fix.time - EPOCH + 5));
            int64_t end = start + (int64_t)exp(12 * uniform(&seed) - 2);
            struct track_velocity got;
            if (!track_velocity(track, start, end, &got))
                continue;
            found++;
            assert_true(isfinite(got.east) && isfinite(got.north) && isfinite(got.uncertainty));
            assert_true(got.first < got.last && got.first <= end && got.last >= start);
        }
        track_free(track);
    }
    assert_true(found > 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(errors_lie_within_twice_the_uncertainty),
        cmocka_unit_test(a_jump_is_never_a_precise_velocity),
        cmocka_unit_test(a_frozen_position_is_no_standstill),
        cmocka_unit_test(sparse_fixes_suit_long_ensembles_only),
        cmocka_unit_test(ensembles_may_fall_on_any_fix),
        cmocka_unit_test(interpolated_and_lone_fixes_give_none),
        cmocka_unit_test(the_fixes_that_are_kept_give_the_very_same_velocities),
        cmocka_unit_test(an_offset_shifts_what_is_asked_and_answered),
        cmocka_unit_test(any_track_gives_finite_numbers_or_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Bin mapping, cell depths, and the platform's own motion. */
#include "currents/geometry/profile.h"
#include "unit/currents/rig.h"

static void assert_slopes(struct attitude attitude, double spread, const double expected[4])
{
    struct rotation level = rotation_to_level(&attitude);
    float slopes[4];
    rotation_beam_slopes(&level, attitude.facing_up, spread, slopes);
    for (size_t beam = 0; beam < 4; beam++)
        assert_near(slopes[beam], expected[beam], 1e-6);
}

static void slopes_of_the_worked_example(void **state)
{
    struct attitude attitude = {.pitch = 5, .roll = -10, .alignment = 45, .pendulum = true};
    double spread = tan(20 * M_PI / 180);
    (void)state;
    assert_slopes(attitude, spread, (const double[]){1.044142, 0.918203, 0.949929, 1.012416});
    assert_slopes(attitude, -spread, (const double[]){0.918203, 1.044142, 1.012416, 0.949929});
    attitude.facing_up = true;
    assert_slopes(attitude, spread, (const double[]){1.044142, 0.918203, 1.012416, 0.949929});
}

/* Each beam reads the number of its cell. */
static struct ping numbered(void)
{
    struct ping ping = ping_of(0, 0, 0, 0);
    for (size_t cell = 0; cell < RIG_CELLS; cell++)
        for (size_t beam = 0; beam < 4; beam++)
            ping.velocity[cell][beam] = (int16_t)(cell + 1);
    ping.pitch = 5;
    ping.roll = -10;
    return ping;
}

static void assert_picks(const struct rig *rig, size_t level, const int32_t expected[4])
{
    struct pose pose;
    struct cell_map map;
    pose_read(&pose, rig->plan.method, rig->decoded.batch.rows, &(struct declination_memo){0});
    profile_map(&map, &pose);
    for (size_t beam = 0; beam < 4; beam++)
        assert_int_equal(map.cells[beam][level - 1], expected[beam] ? expected[beam] - 1 : 256);
}

static void each_level_takes_the_nearest_cells(void **state)
{
    struct rig *rig = *state;
    struct ping ping = numbered();
    rig->options.bin_mapping = BIN_MAPPING_NEAREST;
    rig_run(rig, &ping, 1);
    assert_picks(rig, 19, (const int32_t[]){18, 21, 20, 19});
    assert_near(rig_value(rig, "current_error", 0, 18), 0, 1e-9);
    assert_near(rig_value(rig, "current_up", 0, 18),
                1.461902e-3 * (-3 * 0.173007 - 0.085841) + 78 * 0.266044e-3 * 0.981173, 1e-7);
    /* At 24 m beam 2 needs a cell at 26.1 m; at 25 m beam 3 needs one at 26.3 m. */
    assert_picks(rig, 23, (const int32_t[]){22, 0, 24, 23});
    assert_true(fabs(rig_value(rig, "current_east", 0, 22)) < 1);
    assert_current(rig, 0, 23, NAN, NAN, NAN, NAN);

    /* Beam 3 points above the horizon. */
    ping.pitch = 75;
    ping.roll = 0;
    rig_run(rig, &ping, 1);
    assert_picks(rig, 1, (const int32_t[]){7, 7, 0, 2});

    rig->options.bin_mapping = BIN_MAPPING_NONE;
    rig_run(rig, &ping, 1);
    assert_picks(rig, 19, (const int32_t[]){19, 19, 19, 19});
}

static void only_beams_are_mapped(void **state)
{
    struct rig *rig = *state;
    struct ping ping = numbered();
    rig->options.bin_mapping = BIN_MAPPING_NEAREST;
    ping.transform = EARTH | TILTS;
    rig_run(rig, &ping, 1);
    assert_current(rig, 0, 18, 19, 19, 19, 19);
    ping.transform = BEAM;
    ping.cell_length = 0;
    rig_run(rig, &ping, 1);
    assert_picks(rig, 19, (const int32_t[]){19, 19, 19, 19});
}

static void a_pathfinders_zeros_are_no_measurement(void **state)
{
    struct rig *rig = *state;
    struct ping ping = numbered();
    memset(ping.velocity[20], 0, sizeof ping.velocity[20]);
    ping.velocity[2][0] = 0;
    rig_run(rig, &ping, 1);
    assert_current(rig, 0, 20, 0, 0, 0, 0);

    ping.firmware = PATHFINDER;
    rig_run(rig, &ping, 1);
    assert_current(rig, 0, 20, NAN, NAN, NAN, NAN);
    assert_int_equal(rig_value(rig, "current_qc", 0, 20), 9);
    assert_true(fabs(rig_value(rig, "current_error", 0, 2)) < 1);

    /* Level 19 would take beam 2 from that cell. */
    rig->options.bin_mapping = BIN_MAPPING_NEAREST;
    rig_run(rig, &ping, 1);
    assert_near(rig_value(rig, "current_error", 0, 18), NAN, 0);
    assert_true(fabs(rig_value(rig, "current_east", 0, 18)) < 1);
}

static void depth_follows_the_mapping(void **state)
{
    struct rig *rig = *state;
    struct ping pings[5];
    for (size_t i = 0; i < COUNT_OF(pings); i++) {
        pings[i] = ping_of(1, 2, 3, 4);
        pings[i].roll = 60;
    }
    pings[0].transform = BEAM | MAPPED;
    pings[1].configuration |= UP;
    pings[2].transform = EARTH | TILTS | MAPPED;
    pings[3].transform = pings[4].transform = EARTH | TILTS;
    pings[4].cells = 8;
    pings[4].cell_length = 2;
    /* Cell 9 is at 10 m. */
    const double depths[2][5] = {{105, 95, 110, 105, NAN}, {110, 90, 110, 105, NAN}};
    for (size_t mapped = 0; mapped < 2; mapped++) {
        rig->options.bin_mapping = mapped ? BIN_MAPPING_NEAREST : BIN_MAPPING_NONE;
        rig_run(rig, pings, COUNT_OF(pings));
        for (size_t row = 0; row < COUNT_OF(pings); row++)
            assert_near(rig_value(rig, "cell_depth", row, 8), depths[mapped][row], 1e-4);
    }
    assert_near(rig_value(rig, "cell_depth", 4, 7), 108, 1e-4);
    assert_current(rig, 4, 8, NAN, NAN, NAN, NAN);
}

static void a_typed_depth_counts_only_on_a_vessel(void **state)
{
    struct rig *rig = *state;
    struct ping ping = ping_of(1, 2, 3, 4);
    ping.sensors_fitted = 0x1D;
    rig_run(rig, &ping, 1);
    assert_null(rig_variable(rig, "cell_depth"));
    ping.sensors_fitted = 0;
    ping.sensors = 0xDF;
    rig_run(rig, &ping, 1);
    assert_null(rig_variable(rig, "cell_depth"));
    rig->options.platform = PLATFORM_VESSEL;
    ping.depth = 25;
    rig_run(rig, &ping, 1);
    assert_near(rig_value(rig, "cell_depth", 0, 0), 27, 1e-4);
    /* No ship has such a draught. */
    ping.depth = 100;
    rig_run(rig, &ping, 1);
    assert_near(rig_value(rig, "cell_depth", 0, 0), 2, 1e-4);
}

static struct ping over_the_bottom(int a, int b, int c, int d)
{
    struct ping ping = ping_of(100, -900, 30, 5);
    const int16_t bottom[4] = {(int16_t)a, (int16_t)b, (int16_t)c, (int16_t)d};
    ping.transform = EARTH | TILTS;
    ping.bottom_track = true;
    memcpy(ping.bottom_velocity, bottom, sizeof bottom);
    return ping;
}

static void bottom_track_comes_before_navigation(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {over_the_bottom(-50, -1000, 10, BAD),
                           over_the_bottom(BAD, BAD, BAD, BAD)};
    rig_run(rig, pings, 2);
    assert_current(rig, 0, 0, 100, -900, 30, 5);
    assert_null(rig_variable(rig, "relative_velocity_east"));

    rig->options.platform = PLATFORM_VESSEL;
    rig_run(rig, pings, 2);
    assert_current(rig, 0, 0, 150, 100, 20, 5);
    assert_current(rig, 1, 0, NAN, NAN, NAN, 5);
    assert_int_equal(rig_value(rig, "current_reference", 0, 0), 1);
    assert_int_equal(rig_value(rig, "current_reference", 1, 0), 0);
    assert_near(rig_value(rig, "relative_velocity_north", 1, 0), -0.9, 1e-6);
    assert_int_equal(rig_value(rig, "current_qc", 1, 0), 9);
    assert_int_equal(rig_value(rig, "relative_velocity_qc", 1, 0), 1);

    rig->course[0] = 0.25F;
    rig->course[1] = 1.5F;
    rig_run(rig, pings, 2);
    assert_current(rig, 1, 0, NAN, NAN, NAN, 5);
    assert_true(rig_warned(rig, "magnetic_declination"));

    rig->options.declination = 0;
    rig_run(rig, pings, 2);
    assert_current(rig, 0, 0, 150, 100, 20, 5);
    assert_current(rig, 1, 0, 350, 600, 30, 5);
    assert_int_equal(rig_value(rig, "current_reference", 1, 0), 2);

    rig->options.platform = PLATFORM_AUV;
    rig_run(rig, pings, 2);
    assert_current(rig, 1, 0, 350, 600, NAN, 5);
    assert_int_equal(rig_value(rig, "current_qc", 1, 0), 4);
    assert_true(rig_warned(rig, "track_under_water"));

    rig->options.corrections.track_under_water = true;
    rig_run(rig, pings, 2);
    assert_current(rig, 1, 0, 350, 600, NAN, 5);
    assert_int_equal(rig_value(rig, "current_qc", 1, 0), 1);
}

static void bottom_track_is_rotated_like_the_profile(void **state)
{
    struct rig *rig = *state;
    struct ping ping = ping_of(0, 0, 0, 0);
    ping.heading = 30;
    ping.alignment = 45;
    ping.pitch = 5;
    ping.roll = -10;
    rig->options.platform = PLATFORM_ROV;
    rig_run(rig, &ping, 1);
    assert_true(rig_warned(rig, "neither bottom track nor navigation"));
    ping.bottom_track = true;
    memcpy(ping.bottom_velocity, (const int16_t[]){250, -130, BAD, 410}, 8);
    rig_run(rig, &ping, 1);
    assert_current(rig, 0, 0, -1110.327, 257.392, -246.602, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slopes_of_the_worked_example),
        RIG_TEST(each_level_takes_the_nearest_cells),
        RIG_TEST(only_beams_are_mapped),
        RIG_TEST(a_pathfinders_zeros_are_no_measurement),
        RIG_TEST(depth_follows_the_mapping),
        RIG_TEST(a_typed_depth_counts_only_on_a_vessel),
        RIG_TEST(bottom_track_comes_before_navigation),
        RIG_TEST(bottom_track_is_rotated_like_the_profile),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

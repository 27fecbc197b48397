/* From every frame to east, north and up. Most figures come from one worked example: a convex
 * 20 degree head, beams of 250, -130, -310 and 410 mm/s, heading 30, alignment 45, pitch 5 and
 * roll -10 degrees. */
#include "unit/currents/rig.h"

#define DOWN_CURRENT 1139.138, -250.629, 243.891, 20.674
#define UP_CURRENT 886.764, 793.468, -63.183, 20.674

static struct ping level_example(void)
{
    return ping_of(250, -130, -310, 410);
}

static struct ping posed(struct ping ping, uint8_t transform)
{
    ping.transform = transform;
    ping.heading = 30;
    ping.alignment = 45;
    ping.pitch = 5;
    ping.roll = -10;
    return ping;
}

static struct ping facing_up(struct ping ping)
{
    ping.configuration |= UP;
    return ping;
}

/* The recorded frames hold whole mm/s, so their results are good to 1 mm/s. */
static void assert_roughly(const struct rig *rig, size_t row, const double expected[4])
{
    assert_near(1000 * rig_value(rig, "current_east", row, 0), expected[0], 1);
    assert_near(1000 * rig_value(rig, "current_north", row, 0), expected[1], 1);
    assert_near(1000 * rig_value(rig, "current_up", row, 0), expected[2], 1);
    assert_near(1000 * rig_value(rig, "current_error", row, 0), expected[3], 1);
}

static void worked_example(void **state)
{
    struct ping tilted = posed(level_example(), BEAM);
    struct ping pings[] = {
        level_example(), level_example(),   level_example(), tilted, facing_up(tilted),
        tilted,          facing_up(tilted), level_example(), tilted};
    pings[1].configuration = ANGLE_20;
    pings[2].alignment = 45;
    pings[3].heading = pings[4].heading = 0;
    pings[7].velocity[0][2] = pings[8].velocity[0][2] = BAD;
    rig_run(*state, pings, COUNT_OF(pings));
    assert_current(*state, 0, 0, 555.523, 1052.570, 58.530, 20.674);
    assert_current(*state, 1, 0, -555.523, -1052.570, 58.530, 20.674);
    assert_current(*state, 2, 0, 1137.093, 351.465, 58.530, 20.674);
    assert_current(*state, 3, 0, 1111.837, 352.518, 243.891, 20.674);
    assert_current(*state, 4, 0, 371.226, 1130.545, -63.183, 20.674);
    assert_current(*state, 5, RIG_CELLS - 1, DOWN_CURRENT);
    assert_current(*state, 6, 0, UP_CURRENT);
    assert_current(*state, 7, 0, 555.523, 1023.332, 63.851, NAN);
    assert_current(*state, 8, 0, 1110.327, -257.392, 246.602, NAN);
}

static void any_three_beams_suffice_and_two_do_not(void **state)
{
    /* 100 + 300 = 150 + 250, so each beam follows from the other three. */
    struct ping ping = ping_of(100, 300, 150, 250);
    ping.configuration = CONVEX | ANGLE_30;
    for (size_t beam = 0; beam < 4; beam++)
        ping.velocity[beam][beam] = BAD;
    ping.velocity[4][0] = ping.velocity[4][1] = BAD;
    rig_run(*state, &ping, 1);
    for (size_t beam = 0; beam < 4; beam++)
        assert_current(*state, 0, beam, -200, 100, 800 * 0.288675, NAN);
    assert_current(*state, 0, 4, NAN, NAN, NAN, NAN);
    assert_current(*state, 0, 5, -200, 100, 800 * 0.288675, 0);
}

static void every_frame_gives_the_same_current(void **state)
{
    struct ping down[] = {
        posed(ping_of(556, 1053, 59, 21), INSTRUMENT | TILTS),
        posed(ping_of(1137, 351, 59, 21), SHIP),
        posed(ping_of(1112, 353, 244, 21), SHIP | TILTS),
        /* The untilted ship frame, turned by 30 degrees. */
        posed(ping_of(1160, -264, 59, 21), EARTH),
        posed(ping_of(1139, -251, 244, 21), EARTH | TILTS),
    };
    rig_run(*state, down, COUNT_OF(down));
    for (size_t row = 0; row < COUNT_OF(down); row++)
        assert_roughly(*state, row, (const double[]){DOWN_CURRENT});
    assert_true(rig_value(*state, "current_east", 4, 0) == 1.139F);

    struct ping up[] = {
        facing_up(down[0]),
        facing_up(posed(ping_of(351, 1137, -59, 21), SHIP)),
        facing_up(posed(ping_of(371, 1131, -63, 21), SHIP | TILTS)),
        facing_up(posed(ping_of(887, 793, -63, 21), EARTH | TILTS)),
    };
    rig_run(*state, up, COUNT_OF(up));
    for (size_t row = 0; row < COUNT_OF(up); row++)
        assert_roughly(*state, row, (const double[]){UP_CURRENT});
}

static void the_metadata_turns_the_head_over(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {
        posed(level_example(), BEAM),
        posed(ping_of(1137, 351, 59, 21), SHIP),
        posed(ping_of(1112, 353, 244, 21), SHIP | TILTS),
        posed(ping_of(1139, -251, 244, 21), EARTH | TILTS),
        facing_up(posed(ping_of(887, 793, -63, 21), EARTH | TILTS)),
    };
    rig->options.orientation_given = rig->options.facing_up = true;
    rig_run(rig, pings, COUNT_OF(pings));
    for (size_t row = 0; row < COUNT_OF(pings); row++)
        assert_roughly(rig, row, (const double[]){UP_CURRENT});
    assert_true(rig_warned(rig, "as facing down"));
    rig_run(rig, pings + 4, 1);
    assert_int_equal(rig->listener.found.packed.length, 0);
}

static void only_a_measured_pitch_gets_the_gimbal_correction(void **state)
{
    struct ping pings[] = {ping_of(0, 1000, 0, 0), ping_of(0, 1000, 0, 0)};
    for (size_t i = 0; i < 2; i++) {
        pings[i].transform = INSTRUMENT;
        pings[i].pitch = 45;
        pings[i].roll = 60;
    }
    pings[1].sensors = 0xF7;
    rig_run(*state, pings, 2);
    /* tan P = tan 45 cos 60 = 1/2 */
    assert_current(*state, 0, 0, 0, 2000 / sqrt(5), 1000 / sqrt(5), 0);
    assert_current(*state, 1, 0, 0, 1000 / sqrt(2), 1000 / sqrt(2), 0);
}

/* Beam 3 points to starboard and the water flows along it, with the bow 30 degrees up. */
static void a_dvl_aligns_before_it_tilts(void **state)
{
    struct ping ping = ping_of(0, 1000, 0, 0);
    ping.transform = INSTRUMENT;
    ping.alignment = 90;
    ping.pitch = 30;
    rig_run(*state, &ping, 1);
    assert_current(*state, 0, 0, 866.025, 0, 500, 0);
    ping.firmware = PATHFINDER;
    rig_run(*state, &ping, 1);
    assert_current(*state, 0, 0, 1000, 0, 0, 0);

    uint8_t environment[47] = {0x00, 0x30, [13] = 1, [22] = 1};
    ping.extra = BLOCK(environment);
    rig_run(*state, &ping, 1);
    assert_current(*state, 0, 0, 1000, 0, 0, 0);
    assert_false(rig_warned(*state, "environment"));
    environment[22] = 0; /* the tilts are the instrument's */
    environment[14] = 50;
    rig_run(*state, &ping, 1);
    assert_current(*state, 0, 0, 866.025, 0, 500, 0);
    assert_true(rig_warned(*state, "roll_misalignment"));
}

static void a_pathfinder_takes_its_steps_in_order(void **state)
{
    struct ping ping = posed(level_example(), BEAM);
    ping.firmware = PATHFINDER;
    ping.configuration = CONVEX | ANGLE_30;
    rig_run(*state, &ping, 1);
    const double degree = M_PI / 180;
    double z = 220 / (4 * cos(30 * degree));
    double starboard = (380 + 720) / sqrt(2);
    double forward = (720 - 380) / sqrt(2);
    double s = starboard * cos(-10 * degree) + z * sin(-10 * degree);
    double m = -starboard * sin(-10 * degree) + z * cos(-10 * degree);
    double f = forward * cos(5 * degree) - m * sin(5 * degree);
    assert_current(*state, 0, 0, s * cos(30 * degree) + f / 2, -s / 2 + f * cos(30 * degree),
                   forward * sin(5 * degree) + m * cos(5 * degree), 20 / sqrt(2));
}

static void the_units_own_matrix_is_used(void **state)
{
    static const int16_t own[] = {11000, -12000, 0,    100,  0,    0,    -11000, 12000,
                                  2500,  2500,   2500, 3000, 8000, 9000, -8000,  -10000};
    static const int16_t blank[16] = {0};
    struct ping pings[] = {ping_of(100, 200, 300, 400), ping_of(100, 200, 300, BAD)};
    pings[0].firmware = pings[1].firmware = SENTINEL_V;
    pings[0].matrix = own;
    rig_run(*state, pings, 2);
    assert_current(*state, 0, 0, 110 - 240 + 4, -330 + 480, 150 + 120, 80 + 180 - 240 - 400);
    /* The error row is 0 if beam 4 is 20. */
    assert_current(*state, 1, 0, 110 - 240 + 0.2, -330 + 24, 150 + 6, NAN);

    pings[0].matrix = blank;
    rig_run(*state, pings, 1);
    assert_current(*state, 0, 0, -118.3101, 118.3101, 275.844, -400 * 0.836579);
    assert_true(rig_warned(*state, "makes no sense"));
}

static void declination_replaces_the_bias(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {ping_of(0, 1000, 0, 0), ping_of(0, 1000, 0, 0)};
    pings[0].transform = INSTRUMENT;
    pings[1].transform = EARTH | TILTS;
    rig_run(rig, pings, 2);
    assert_string_equal(rig_text(rig, "current_east", "north_reference"), "magnetic");

    pings[0].bias = pings[1].bias = -10;
    rig_run(rig, pings, 2);
    assert_current(rig, 0, 0, 0, 1000, 0, 0);
    assert_current(rig, 1, 0, 0, 1000, 0, 0);
    assert_string_equal(rig_text(rig, "current_north", "north_reference"), "true");

    rig->options.declination = 20;
    rig_run(rig, pings, 2);
    assert_current(rig, 0, 0, 500, 866.025, 0, 0);
    assert_current(rig, 1, 0, 500, 866.025, 0, 0);
    assert_string_equal(rig_text(rig, "current_east", "north_reference"), "true");
}

static void one_file_has_one_north(void **state)
{
    struct ping pings[] = {ping_of(0, 1000, 0, 0), ping_of(500, 866, 0, 0)};
    pings[0].transform = pings[1].transform = EARTH | TILTS;
    pings[1].bias = 30;
    rig_run(*state, pings, 2);
    assert_roughly(*state, 1, (const double[]){0, 1000, 0, 0});
    assert_string_equal(rig_text(*state, "current_east", "north_reference"), "magnetic");
    assert_true(rig_warned(*state, "bias changes"));
}

static void a_typed_heading_claims_no_north(void **state)
{
    struct ping ping = level_example();
    rig_run(*state, &ping, 1);
    assert_string_equal(rig_text(*state, "current_east", "standard_name"), "");
    assert_non_null(strstr(rig_text(*state, "current_east", "long_name"), "magnetic north"));
    ping.bias = 3;
    rig_run(*state, &ping, 1);
    assert_string_equal(rig_text(*state, "current_east", "standard_name"),
                        "eastward_sea_water_velocity");
    ping.sensors = 0xEF;
    rig_run(*state, &ping, 1);
    assert_true(rig_warned(*state, "never measured"));
    assert_string_equal(rig_text(*state, "current_east", "standard_name"), "");
    assert_string_equal(rig_text(*state, "current_north", "north_reference"), "unknown");
}

static void a_ships_heading_may_be_true_or_magnetic(void **state)
{
    struct rig *rig = *state;
    struct ping ping = level_example();
    ping.firmware = OCEAN_SURVEYOR;
    rig_run(rig, &ping, 1);
    assert_string_equal(rig_text(rig, "current_east", "north_reference"), "unknown");
    rig->options.declination = 0;
    rig_run(rig, &ping, 1);
    assert_string_equal(rig_text(rig, "current_east", "north_reference"), "true");
}

static void no_attitude_no_current_unless_it_is_rotated_already(void **state)
{
    struct ping pings[] = {level_example(), level_example(), level_example(), level_example()};
    pings[0].heading = 400;
    pings[1].no_variable_leader = pings[2].no_variable_leader = true;
    pings[2].transform = EARTH | TILTS;
    pings[3].pitch = -327.68;
    rig_run(*state, pings, COUNT_OF(pings));
    assert_current(*state, 0, 0, NAN, NAN, NAN, NAN);
    assert_current(*state, 1, 0, NAN, NAN, NAN, NAN);
    assert_current(*state, 2, 0, 250, -130, -310, 410);
    assert_current(*state, 3, 0, NAN, NAN, NAN, NAN);
}

static void unknown_heads_are_not_guessed_at_silently(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {posed(level_example(), BEAM), level_example()};
    pings[0].firmware = UNHEARD_OF;
    rig_run(rig, pings, 1);
    assert_current(rig, 0, 0, DOWN_CURRENT);
    assert_true(rig_warned(rig, "Workhorse"));

    pings[0].firmware = WORKHORSE;
    pings[0].configuration = pings[1].configuration = CONVEX | ANGLE_OTHER;
    pings[1].transform = INSTRUMENT;
    rig_run(rig, pings, 2);
    assert_current(rig, 0, 0, NAN, NAN, NAN, NAN);
    assert_current(rig, 1, 0, 250, -130, -310, 410);
    rig_run(rig, pings, 1);
    assert_int_equal(rig->schema.count, 0);
    assert_true(rig_warned(rig, "beam angle"));

    pings[1].firmware = H_ADCP;
    pings[1].configuration |= KHZ_300;
    rig_run(rig, pings + 1, 1);
    assert_int_equal(rig->schema.count, 0);
    assert_true(rig_warned(rig, "sideways"));

    pings[0].cells = 0;
    rig_run(rig, pings, 1);
    assert_int_equal(rig->schema.count, 0);
    assert_true(rig_warned(rig, "no velocity profile"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(worked_example),
        RIG_TEST(any_three_beams_suffice_and_two_do_not),
        RIG_TEST(every_frame_gives_the_same_current),
        RIG_TEST(the_metadata_turns_the_head_over),
        RIG_TEST(only_a_measured_pitch_gets_the_gimbal_correction),
        RIG_TEST(a_dvl_aligns_before_it_tilts),
        RIG_TEST(a_pathfinder_takes_its_steps_in_order),
        RIG_TEST(the_units_own_matrix_is_used),
        RIG_TEST(declination_replaces_the_bias),
        RIG_TEST(one_file_has_one_north),
        RIG_TEST(a_typed_heading_claims_no_north),
        RIG_TEST(a_ships_heading_may_be_true_or_magnetic),
        RIG_TEST(no_attitude_no_current_unless_it_is_rotated_already),
        RIG_TEST(unknown_heads_are_not_guessed_at_silently),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

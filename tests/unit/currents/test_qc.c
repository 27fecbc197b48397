/* Each quality test on either side of a mooring's default thresholds. */
#include "base/calendar.h"
#include "unit/currents/rig.h"

/* One flag for each cell of a row, or for each row of a cell, as digits. */
#define assert_cells(rig, row, test, flags) assert_true(has_flags(rig, row, false, test, flags))
#define assert_rows(rig, cell, test, flags) assert_true(has_flags(rig, cell, true, test, flags))

/* The mask must name the test, and no other, wherever the flag is 3 or 4. */
static bool has_flags(const struct rig *rig, size_t where, bool down, enum qc_test test,
                      const char *flags)
{
    bool all = true;
    for (size_t i = 0; flags[i]; i++) {
        size_t row = down ? i : where;
        size_t cell = down ? where : i;
        unsigned mask = flags[i] == '3' || flags[i] == '4' ? 1U << test : 0;
        if (rig_value(rig, "current_qc", row, cell) != flags[i] - '0' ||
            rig_value(rig, "current_qc_tests", row, cell) != mask) {
            print_error("place %zu has flag %g and mask %g\n", i,
                        rig_value(rig, "current_qc", row, cell),
                        rig_value(rig, "current_qc_tests", row, cell));
            all = false;
        }
    }
    return all;
}

static struct ping earth(int east, int north)
{
    struct ping ping = ping_of(east, north, 0, 0);
    ping.transform = EARTH | TILTS;
    return ping;
}

static void correlation_needs_three_beams(void **state)
{
    static const uint8_t counts[][4] = {
        {80, 80, 80, 0}, {79, 128, 79, 128}, {64, 64, 64, 0}, {128, 63, 63, 128}, {255, 0, 99, 99}};
    struct ping ping = ping_of(10, 10, 10, 10);
    memcpy(ping.correlation, counts, sizeof counts);
    ping.velocity[4][0] = BAD;
    rig_run(*state, &ping, 1);
    assert_cells(*state, 0, QC_correlation, "133441");
}

static void an_ocean_surveyor_correlates_on_another_scale(void **state)
{
    struct ping pings[] = {earth(1, 2), earth(3, 4)};
    pings[0].firmware = pings[1].firmware = OCEAN_SURVEYOR;
    memset(pings[0].correlation[0], 160, 4);
    memset(pings[0].correlation[2], 127, 4);
    pings[1].mode = 10;
    rig_run(*state, pings, 2);
    assert_cells(*state, 0, QC_correlation, "134");
    assert_cells(*state, 1, QC_correlation, "111");
    const struct attributes *list = &rig_variable(*state, "current_qc")->attributes;
    assert_near(attributes_find(list, "correlation_fail")->numbers[0], 128, 0);
    rig_run(*state, pings + 1, 1);
    assert_non_null(strstr(rig_text(*state, "current_qc", "tests_not_run"), "narrowband"));
}

static void percent_good_depends_on_the_frame(void **state)
{
    static const uint8_t percent[][4] = {
        {30, 0, 0, 45}, {0, 26, 0, 74}, {24, 76, 0, 0}, {75, 75, 75, 0}, {0, 25, 25, 25}};
    struct ping pings[] = {earth(1, 2), ping_of(1, 2, 3, 4)};
    for (size_t i = 0; i < 2; i++)
        memcpy(pings[i].percent_good, percent, sizeof percent);
    rig_run(*state, pings, 2);
    assert_cells(*state, 0, QC_percent_good, "13413");
    assert_cells(*state, 1, QC_percent_good, "44413");
}

static void velocities_have_limits(void **state)
{
    static const struct {
        enum qc_test test;
        int16_t cells[5][4];
    } cases[] = {
        {QC_error_velocity,
         {{0, 0, 0, 150}, {0, 0, 0, -151}, {0, 0, 0, 300}, {0, 0, 0, -301}, {0, 0, 0, BAD}}},
        {QC_vertical_velocity, {{0, 0, -150}, {0, 0, 151}, {0, 0, -500}, {0, 0, 501}}},
        {QC_speed, {{1500, -2000}, {-1501, 2000}, {3000, 4000}, {-3000, -4001}}},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct ping ping = earth(BAD, BAD);
        memcpy(ping.velocity, cases[i].cells, sizeof cases[i].cells);
        rig_run(*state, &ping, 1);
        assert_cells(*state, 0, cases[i].test, "133419");
    }
}

static void tilt_counts_on_either_axis(void **state)
{
    struct ping pings[] = {earth(1, 1), earth(2, 2), earth(3, 3), earth(4, 4)};
    pings[0].pitch = pings[0].roll = 15;
    pings[1].pitch = -15.01;
    pings[2].roll = 22;
    pings[3].roll = -22.01;
    rig_run(*state, pings, COUNT_OF(pings));
    assert_rows(*state, 0, QC_tilt, "1334");
}

static void two_odd_echoes_end_the_profile(void **state)
{
    struct ping pings[] = {earth(1, 1), earth(2, 2)};
    pings[0].echo[1][0] = 130;
    pings[0].echo[3][1] = 131;
    pings[0].echo[5][1] = pings[0].echo[5][3] = 131;
    pings[1].echo[0][2] = 19;
    for (size_t cell = 1; cell < RIG_CELLS; cell++)
        memset(pings[1].echo[cell], 20, 4);
    pings[1].echo[4][0] = pings[1].echo[4][1] = 19;
    rig_run(*state, pings, 1);
    assert_cells(*state, 0, QC_echo_intensity, "11131444");
    rig_run(*state, pings + 1, 1);
    assert_cells(*state, 0, QC_echo_intensity, "31114444");
}

static void a_rise_fails_what_lies_beyond_only_at_a_boundary(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {earth(1, 1), earth(2, 2), earth(3, 3)};
    rig->options.qc.off[QC_side_lobe] = true;
    pings[1].echo[5][1] = pings[1].echo[5][3] = 131;
    /* No boundary is known. In one ensemble it is another sounder's ping; in two, perhaps the bed.
     */
    rig_run(rig, pings, 3);
    assert_cells(rig, 1, QC_echo_intensity, "11111311");
    pings[2].echo[7][0] = pings[2].echo[7][1] = 131;
    rig_run(rig, pings, 3);
    assert_cells(rig, 1, QC_echo_intensity, "11111444");
    /* The cell is at 7 m: three cells short of 10.6 m cos 20, and more than that of 10.7 m. */
    for (size_t i = 0; i < COUNT_OF(pings); i++) {
        pings[i].configuration |= UP;
        pings[i].depth = 10.7;
    }
    rig_run(rig, pings, 3);
    assert_cells(rig, 1, QC_echo_intensity, "11111311");
    pings[1].depth = 10.6;
    rig_run(rig, pings, 3);
    assert_cells(rig, 1, QC_echo_intensity, "11111444");
}

static void side_lobes_come_from_the_surface_or_the_bed(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {earth(1, 1), earth(2, 2), earth(3, 3), earth(4, 4), earth(5, 5)};
    rig->options.qc.limits[QC_side_lobe][LIMIT_margin] = 0.5;
    /* 10 m cos 20 less half a cell is 8.9 m, and cell 8 is at 9 m. */
    for (size_t i = 0; i < COUNT_OF(pings); i++)
        pings[i].depth = 10;
    pings[0].configuration |= UP;
    pings[1].bottom_track = true;
    memcpy(pings[1].bottom_range, (const double[]){12, 0, 10, 11}, sizeof pings[1].bottom_range);
    /* Under a roll of 14 degrees the flattest beam sinks 0.882 m a metre: 8.9 m becomes 7.85. */
    pings[3] = pings[0];
    pings[3].roll = 14;
    pings[3].transform |= MAPPED;
    /* Beam 1 then meets the bed 8.82 m down, which gives 7.79. */
    pings[4].roll = 14;
    pings[4].bottom_track = true;
    pings[4].bottom_range[0] = 10;
    rig_run(rig, pings, COUNT_OF(pings));
    assert_cells(rig, 0, QC_side_lobe, "111111144");
    assert_cells(rig, 1, QC_side_lobe, "111111144");
    /* Without lock, it has the nearer of the beds on either side. */
    assert_cells(rig, 2, QC_side_lobe, "111111444");
    assert_cells(rig, 3, QC_side_lobe, "111111444");
    /* Beam 3 keeps its proportion to beam 1: 10 / 12 of 8.82 m gives 6.41. */
    assert_cells(rig, 4, QC_side_lobe, "111114444");
    rig_run(rig, pings + 4, 1);
    assert_cells(rig, 0, QC_side_lobe, "111111444");
    rig_run(rig, pings + 2, 1);
    assert_non_null(strstr(rig_text(rig, "current_qc", "tests_not_run"), "side_lobe"));
}

static void a_spike_needs_both_neighbours(void **state)
{
    static const int series[] = {1000, 0, 0, 500, 0, 501, 0, 0, 1001, 0, 0, BAD, 2000, 1000, 0};
    struct ping pings[COUNT_OF(series)];
    for (size_t i = 0; i < COUNT_OF(series); i++) {
        pings[i] = earth(series[i], (int)i);
        pings[i].velocity[1][0] = (int16_t)i;
        pings[i].velocity[1][1] = (int16_t)series[i];
    }
    rig_run(*state, pings, COUNT_OF(pings));
    assert_rows(*state, 0, QC_spike, "111133134319111");
    assert_rows(*state, 1, QC_spike, "111133134319111");
    /* Cells of another length lie elsewhere, and are no neighbours. */
    pings[8].cell_length = 2;
    rig_run(*state, pings, COUNT_OF(pings));
    assert_rows(*state, 0, QC_spike, "111133111119111");
}

static void a_flat_line_needs_an_unbroken_run(void **state)
{
    static const int series[] = {7, 7, 7, 7, 7, 7, 7, 8, 8, BAD, 8, 8, 8, 8, 9};
    struct ping pings[COUNT_OF(series)];
    for (size_t i = 0; i < COUNT_OF(series); i++)
        pings[i] = earth((int)i, series[i]);
    rig_run(*state, pings, COUNT_OF(pings));
    assert_rows(*state, 0, QC_flat_line, "111334411911131");
}

static void start_and_end_are_in_the_water(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {earth(1, 1), earth(2, 2), earth(3, 3), earth(4, 4)};
    rig->options.start = calendar_parse("2020-01-01T00:00:01");
    rig_run(rig, pings, COUNT_OF(pings));
    assert_rows(rig, 0, QC_out_of_water, "4111");
    rig->options.end = calendar_parse("2020-01-01T00:00:02");
    rig_run(rig, pings, COUNT_OF(pings));
    assert_rows(rig, 0, QC_out_of_water, "4114");
    assert_current(rig, 0, 0, 1, 1, 0, 0);
    assert_string_equal(rig_text(rig, "current_qc", "out_of_water_after"), "2020-01-01T00:00:02Z");
}

static void a_cell_that_no_test_reaches_is_not_evaluated(void **state)
{
    struct rig *rig = *state;
    struct ping pings[] = {earth(9000, 1), earth(9000, 2), earth(9000, 3)};
    for (size_t i = 0; i < COUNT_OF(pings); i++)
        pings[i].velocity_only = true;
    for (size_t test = 0; test < QC_TESTS; test++)
        rig->options.qc.off[test] = test != QC_spike && test != QC_correlation;
    rig_run(rig, pings, COUNT_OF(pings));
    assert_rows(rig, 0, QC_spike, "212");
    assert_string_equal(rig_text(rig, "current_qc", "tests_run"), "spike");
    assert_non_null(strstr(rig_text(rig, "current_qc", "tests_not_run"),
                           "correlation: not recorded; percent_good: turned off"));
}

static unsigned draw(uint32_t *seed, unsigned choices)
{
    *seed = *seed * 1664525 + 1013904223;
    return (*seed >> 16) % choices;
}

static void assert_same_rows(const struct rig *rig, const struct currents_work *part, size_t first,
                             size_t count)
{
    for (enum currents_output output = 0; output < OUTPUTS; output++) {
        size_t size = rig->plan.row_sizes[output];
        if (size == 0)
            continue;
        const uint8_t *whole = currents_output(rig->work, output);
        assert_memory_equal(currents_output(part, output), whole + first * size, count * size);
    }
}

static void batches_do_not_show(void **state)
{
    enum { ROWS = 60 };
    static const int16_t speeds[] = {0, 0, 0, 0, 0, 0, 1200, BAD};
    struct rig *rig = *state;
    struct ping *pings = test_calloc(ROWS, sizeof *pings);
    uint32_t seed = 1;
    for (size_t row = 0; row < ROWS; row++) {
        pings[row] = earth(0, (int)row);
        pings[row].bottom_track = draw(&seed, 20) > 0;
        pings[row].cells = (uint8_t)(draw(&seed, 10) ? RIG_CELLS : draw(&seed, RIG_CELLS));
        pings[row].cell_length = draw(&seed, 20) ? 1 : 2;
        for (size_t cell = 0; cell < RIG_CELLS; cell++)
            pings[row].velocity[cell][0] = speeds[draw(&seed, COUNT_OF(speeds))];
    }
    rig->options.platform = PLATFORM_GLIDER;
    rig_run(rig, pings, ROWS);
    test_free(pings);

    const struct currents_plan *plan = &rig->plan;
    for (size_t size = 1; size <= 6; size++) {
        struct currents_work *part =
            currents_work_new(plan, plan->rows_before + size + plan->rows_after);
        for (size_t first = 0; first < ROWS; first += size) {
            size_t before = LESSER(first, plan->rows_before);
            size_t end = LESSER(first + size + plan->rows_after, ROWS);
            struct pd0_rows rows = {rig->decoded.batch.rows + first - before, end - first + before};
            currents_compute(part, rows, before, size);
            assert_same_rows(rig, part, first, size);
        }
        currents_work_free(part);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        RIG_TEST(correlation_needs_three_beams),
        RIG_TEST(an_ocean_surveyor_correlates_on_another_scale),
        RIG_TEST(percent_good_depends_on_the_frame),
        RIG_TEST(velocities_have_limits),
        RIG_TEST(tilt_counts_on_either_axis),
        RIG_TEST(two_odd_echoes_end_the_profile),
        RIG_TEST(a_rise_fails_what_lies_beyond_only_at_a_boundary),
        RIG_TEST(side_lobes_come_from_the_surface_or_the_bed),
        RIG_TEST(a_spike_needs_both_neighbours),
        RIG_TEST(a_flat_line_needs_an_unbroken_run),
        RIG_TEST(start_and_end_are_in_the_water),
        RIG_TEST(a_cell_that_no_test_reaches_is_not_evaluated),
        RIG_TEST(batches_do_not_show),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

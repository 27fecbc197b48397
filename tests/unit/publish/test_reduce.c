/* Gridding, means and the clock, against arithmetic that is written out here. */
#include "publish/leaps.h"
#include "publish/rows.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const struct column_rule plain = {BY_MEAN};
static const struct row_format one_profile = {1, 1, false, &plain};
static const struct row_format its_mean = {1, 1, true, &plain};

static void assert_near(double found, double expected)
{
    assert_true(isnan(expected) ? isnan(found) : fabs(found - expected) < 1e-6);
}

static void levels_lie_between_cells_or_on_them(void **state)
{
    float depths[] = {16, 13, 10, 7, NAN};
    float values[] = {4, 1, NAN, 5, NAN};
    int8_t grades[] = {GRADE_PASS, GRADE_SUSPECT, GRADE_FAIL, GRADE_PASS, GRADE_MISSING};
    const double expected[] = {5, NAN, NAN, NAN, NAN, NAN, 1, 2, 3, 4};
    struct buffer rows = {0};
    struct row *row = row_add_gridded(&rows, &one_profile, &(struct row){.levels = 5},
                                      &(struct column){.values = values, .grades = grades},
                                      &(struct grid){1, 0, 100}, depths);
    const struct column east = row_column(&one_profile, row, 0);
    (void)state;
    assert_int_equal(row->first, 7);
    assert_int_equal(row->levels, COUNT_OF(expected));
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        assert_near((double)east.values[i], expected[i]);
    assert_int_equal(east.grades[1], GRADE_FAIL);
    assert_int_equal(east.grades[8], GRADE_SUSPECT);
    assert_int_equal(east.grades[9], GRADE_PASS);
    buffer_free(&rows);
}

static void no_level_lies_outside_the_cells_or_the_limits(void **state)
{
    static const struct {
        float top, bottom;
        struct grid grid;
        uint32_t first, levels;
    } cases[] = {
        {-5, 3, {2, 0, 100}, 0, 2},       {-5, -1, {2, 0, 100}, 0, 0},
        {2.1F, 3.9F, {2, 0, 100}, 2, 0},  {1, 99, {2, 5, 7}, 5, 3},
        {300, 400, {2, 0, 100}, 0, 0},    {NAN, NAN, {2, 0, 100}, 0, 0},
        {0.3F, 0.7F, {0.1, 0, 99}, 3, 5}, {-1e29F, 1e29F, {2, 0, 9}, 0, 10},
    };
    float values[2] = {0};
    int8_t grades[2] = {0};
    struct buffer rows = {0};
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        float depths[] = {cases[i].top, cases[i].bottom};
        const struct row *to = row_add_gridded(&rows, &one_profile, &(struct row){.levels = 2},
                                               &(struct column){.values = values, .grades = grades},
                                               &cases[i].grid, depths);
        assert_int_equal(to->first, cases[i].first);
        assert_int_equal(to->levels, cases[i].levels);
    }
    buffer_free(&rows);
}

static void add(struct mean *mean, uint32_t level, float value, int8_t grade, double longitude)
{
    const struct row head = {.longitude = longitude, .first = level, .levels = 1};
    struct buffer rows = {0};
    mean_add(mean, row_add_cells(&rows, &one_profile, &head,
                                 &(struct column){.values = &value, .grades = &grade}));
    buffer_free(&rows);
}

static void a_mean_has_a_count_and_a_standard_error(void **state)
{
    struct mean *mean = mean_new(&one_profile, 10, 20);
    struct buffer rows = {0};
    (void)state;
    for (int round = 0; round < 2; round++) {
        add(mean, 12, 1, GRADE_PASS, 179);
        add(mean, 12, 2, GRADE_PASS, -179);
        add(mean, 12, 6, GRADE_SUSPECT, -178);
        add(mean, 12, NAN, GRADE_FAIL, -178);
        add(mean, 14, 7, GRADE_SUSPECT, -179);
        struct row *to = mean_take(mean, &rows);
        const struct column east = row_column(&its_mean, to, 0);
        assert_true(mean_is_empty(mean));
        assert_int_equal(to->first, 12);
        assert_int_equal(to->levels, 3);
        assert_near(to->longitude, (179 + 181 + 182 + 182 + 181) / 5.0 - 360);
        assert_near((double)east.values[0], 3);
        assert_near((double)east.errors[0], sqrt((4 + 1 + 9) / 2.0 / 3));
        assert_near((double)east.values[1], NAN);
        assert_near((double)east.errors[2], NAN);
        assert_memory_equal(east.counts, ((int32_t[]){3, 0, 1}), 3 * sizeof(int32_t));
        assert_memory_equal(east.grades, ((int8_t[]){GRADE_PASS, GRADE_MISSING, GRADE_SUSPECT}), 3);
    }
    buffer_free(&rows);
    mean_free(mean);
}

/* A digit is the next second and a letter the same a year ahead; '<' sets the clock back a year. */
static void assert_leaps(const char *clock, bool letters_go)
{
    const int64_t year = 31536000;
    struct leaps leaps = {.longest_step = 4};
    int64_t offset = 0;
    for (size_t row = 0; clock[row]; row++) {
        offset -= clock[row] == '<' ? year : 0;
        leaps_note(&leaps, row, offset + (int64_t)row + (clock[row] >= 'a' ? year : 0));
    }
    assert_true(leaps_settle(&leaps));
    for (size_t row = 0; clock[row]; row++)
        assert_int_equal(leaps_include(&leaps, row), letters_go && clock[row] >= 'a');
    leaps_free(&leaps);
}

static void a_leap_goes_only_if_that_saves_more_than_it_costs(void **state)
{
    (void)state;
    assert_leaps("000a000", true);
    assert_leaps("00ab000a00a000", true);
    assert_leaps("a00000000000", true);
    assert_leaps("000abcdef00", false);
    assert_leaps("000abc", false);
    /* A clock that was reset does not displace the good times before it. */
    assert_leaps("000<0000000000", false);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(levels_lie_between_cells_or_on_them),
        cmocka_unit_test(no_level_lies_outside_the_cells_or_the_limits),
        cmocka_unit_test(a_mean_has_a_count_and_a_standard_error),
        cmocka_unit_test(a_leap_goes_only_if_that_saves_more_than_it_costs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

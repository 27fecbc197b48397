#include "plot/ticks.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>
#include <math.h>

/* 2022-02-24 00:00:00 UTC, a Thursday. */
#define MIDNIGHT 1645660800.0
#define DAY 86400.0

static void times_are_round_and_named(void **state)
{
    static const struct {
        double from, length, first;
        const char *label, *context, *next;
    } cases[] = {
        {0.03, 0.5, 0.05, "00:00:00.05", "24 Feb 2022", "00:00:00.10"},
        {7, 100, 10, "00:00:10", "24 Feb 2022", "00:00:20"},
        {-4000, 8 * 3600, -3600, "23:00", "23 Feb 2022", "00:00"},
        {1, 60 * DAY, 4 * DAY, "28 Feb", "2022", "7 Mar"},
        {0, 300 * DAY, 5 * DAY, "Mar", "2022", "Apr"},
        {0, 3000 * DAY, 311 * DAY, "2023", "", "2024"},
        {-MIDNIGHT - 90, 600, -MIDNIGHT - 60, "23:59", "31 Dec 1969", "00:00"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        double from = MIDNIGHT + cases[i].from;
        struct ticks ticks = ticks_of_times((struct interval){from, from + cases[i].length});
        assert_true(fabs(ticks.list[0].value - MIDNIGHT - cases[i].first) < 1e-3);
        assert_string_equal(ticks.list[0].label, cases[i].label);
        assert_string_equal(ticks.list[0].context, cases[i].context);
        assert_string_equal(ticks.list[1].label, cases[i].next);
    }
}

static void every_span_has_a_few_ticks(void **state)
{
    (void)state;
    for (int power = 0; power < 300; power++) {
        double length = 0.05 * pow(1.1, power);
        struct ticks ticks = ticks_of_times((struct interval){MIDNIGHT + 1, MIDNIGHT + 1 + length});
        assert_true(ticks.count >= 3 && ticks.count <= 12);
    }
}

static void the_date_is_named_where_it_changes(void **state)
{
    struct ticks ticks = ticks_of_times((struct interval){MIDNIGHT - 7200, MIDNIGHT + 30000});
    (void)state;
    assert_string_equal(ticks.list[1].context, "");
    assert_string_equal(ticks.list[2].context, "24 Feb 2022");
    assert_string_equal(ticks.list[3].context, "");
}

static void numbers_reach_both_ends_with_the_decimals_of_the_step(void **state)
{
    static const char *const labels[] = {"-0.30", "-0.15", "0", "0.15", "0.30"};
    struct ticks ticks = ticks_of_numbers((struct interval){-0.3, 0.3}, 0.15);
    (void)state;
    assert_int_equal(ticks.count, COUNT_OF(labels));
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        assert_string_equal(ticks.list[i].label, labels[i]);
    assert_string_equal(ticks_of_numbers((struct interval){-0.4, 9}, 2).list[0].label, "0");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(times_are_round_and_named),
        cmocka_unit_test(every_span_has_a_few_ticks),
        cmocka_unit_test(the_date_is_named_where_it_changes),
        cmocka_unit_test(numbers_reach_both_ends_with_the_decimals_of_the_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

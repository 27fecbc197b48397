/* Prints docs/quality.md from the table of quality tests. */
#include "currents/quality/limits.h"

#include <stdio.h>

static const char introduction[] =
    "# Quality tests\n\n"
    "[`--currents`](currents.md) puts every cell through these tests. `current_qc` is the worst\n"
    "verdict of those that could be made on the cell, and `current_qc_tests` has a bit for each "
    "test\n"
    "that found it suspect or failed it. The attributes of `current_qc` hold the limits that were\n"
    "used, `tests_run`, and `tests_not_run` with the reasons.\n\n"
    "You can change a limit, or turn a test off, in the [metadata](metadata.md):\n\n"
    "```yaml\n"
    "qc:\n"
    "  tilt: {suspect: 40, fail: 55}\n"
    "  flat_line: false\n"
    "```\n\n"
    "The defaults depend on the platform. *Fixed* is a mooring or a lander, *vessel* includes\n"
    "`lowered`, and *vehicle* is a glider, an AUV or an ROV. A limit that you give is used\n"
    "as it stands. Where the default of the other limit depends on the instrument or on the\n"
    "number of pings, and would cross yours, it is moved to the same value.\n\n"
    "`make reference` writes this page from the table in `src/currents/quality/table.def`.\n\n"
    "| Test | Key | Fixed | Vessel | Vehicle | Units | Range | Fires if |\n"
    "|---|---|---|---|---|---|---|---|\n";

static void print_limits(const struct qc_test_row *test)
{
    for (const struct qc_limit *limit = test->limits; limit < test->limits + QC_KEYS; limit++)
        if (limit->key)
            printf("| `%s` | `%s` | %g | %g | %g | %s | %g to %g | %s |\n", test->name, limit->key,
                   limit->fixed, limit->vessel, limit->vehicle, limit->units, limit->least,
                   limit->most, limit->help);
}

static void print_section(enum qc_test id)
{
    const struct qc_test_row *test = &qc_tests[id];
    printf("\n## %s\n\n%s\n\nIts bit in `current_qc_tests` has the value %u.", test->name,
           test->help, 1U << id);
    if (test->on_current)
        fputs(" It has no say in `relative_velocity_qc`.", stdout);
    if (test->noisy)
        printf(
            " With fewer than %d pings to an ensemble, its defaults are at least those of a fixed "
            "platform times √(%d / pings).",
            ENOUGH_PINGS, ENOUGH_PINGS);
    putchar('\n');
}

int main(void)
{
    fputs(introduction, stdout);
    for (size_t test = 0; test < QC_TESTS; test++)
        print_limits(&qc_tests[test]);
    for (enum qc_test test = 0; test < QC_TESTS; test++)
        print_section(test);
    return fflush(stdout) != 0;
}

/* Prints docs/checks.md from the table of checks. */
#include "currents/checks/checks.h"

#include <stdio.h>
#include <string.h>

static const char introduction[] =
    "# Checks\n\n"
    "An instrument's settings can be wrong, but its recording often holds other measurements that\n"
    "show it. With `--currents`, pd0nc makes every check that the recording allows. A failed "
    "check\n"
    "gives one warning, with the figure, the likely cause and the line of\n"
    "[metadata](corrections.md) that would settle it:\n\n"
    "```\n"
    "the course check failed: bottom track runs 9.6 degrees to the right of the GPS course; "
    "probably the\n"
    "heading alignment or the declination is wrong, and 'heading_alignment: 45.4' or\n"
    "'magnetic_declination: -9.6' under deployment would settle it\n"
    "```\n\n"
    "A failed check changes no value and no exit code. But the cells that it concerns no longer "
    "pass,\n"
    "and `pd0nc publish` refuses the recording, until the cause is settled or you\n"
    "[accept](settings.md#publish) the check. [Faults](faults.md) lists what can go wrong at sea, "
    "and\n"
    "what becomes of each.\n"
    "[What the checks catch](checks-tried.md) shows them at work on real recordings.\n\n"
    "`make reference` writes this page from the table in `src/currents/checks/table.def`.\n\n"
    "| Check | Value | Should be | Give or take | Needs |\n|---|---|---|---|---|\n";

static const char method[] =
    "\n## Verdicts\n\n"
    "A fault often lasts for only a part of a recording, so a check measures its value again and\n"
    "again, over short stretches. A stretch fails if the median of the 3, 9, 27 or more around it "
    "is\n"
    "beyond the limit, and three standard errors from what it should be. A gross fault is thus "
    "found\n"
    "within a few stretches, and a slight one if it lasts.\n\n"
    "The variable `failed_checks` has a bit for each check that failed in an ensemble's stretch, "
    "and\n"
    "the quality test `cross_check` fails those cells. A fault is taken to reach into a time that\n"
    "could not be judged, for as long again as it was seen.\n\n"
    "The check itself fails if that marks over 5 % of the time in the water. It also fails if half "
    "of\n"
    "its stretches do, and then marks all that it did not see to be right. Its value is then the\n"
    "median of the stretches that failed, and otherwise that of all. To pass, the standard error "
    "must\n"
    "be at most half the limit. Noisy data gives no verdict, and the check is then not listed.\n\n"
    "The checks look at every ensemble of a recording of up to 65,536. Of a longer one they look "
    "at\n"
    "every second, third or nth, all through. `beams` does that from 16,384 on.\n"
    "Ensembles before `start` or after `end` are left out.\n\n"
    "`--report` lists the verdicts under `checks`, for `convert` and `ingest`:\n\n"
    "```json\n"
    "\"checks\": [{\"name\": \"course\", \"value\": 9.581, \"units\": \"degree\", \"verdict\": "
    "\"fail\"}]\n"
    "```\n\n"
    "| Global attribute | Holds |\n|---|---|\n"
    "| `currents_checks` | A line for each check that was made: `course: fail, 9.581 degree` |\n"
    "| `currents_checks_failed` | The names of those that failed |\n"
    "| `currents_checks_warnings` | A line for each of their warnings |\n";

static void print_row(const struct check_row *row)
{
    printf("| [`%s`](#%s) | %s | %g | %g", row->name, row->name, row->value, row->ideal,
           row->limit);
    if (strcmp(row->units, "1") != 0)
        printf(" %s", row->units);
    if (row->allowance)
        printf(", and %s", row->allowance);
    printf(" | %s |\n", row->needs);
}

static void print_remedies(unsigned remedies)
{
    static const struct {
        enum remedy_kind kind;
        const char *key;
    } keys[] = {{OTHER_HEADING, "heading_source"},
                {OTHER_TILTS, "tilts_applied"},
                {OTHER_WAY_UP, "orientation"},
                {OTHER_BEAM_ANGLE, "beam_angle"}};
    const char *joint = "\nTo find the cause of a failure, it is made again with other values of ";
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        if (!(remedies & keys[i].kind))
            continue;
        remedies -= keys[i].kind;
        printf("%s`%s`", joint, keys[i].key);
        joint = remedies & (remedies - 1) ? ", " : " and ";
    }
    puts(". The warning names the one with which it passes.");
}

int main(void)
{
    fputs(introduction, stdout);
    for (size_t id = 0; id < CHECKS; id++)
        print_row(&check_rows[id]);
    fputs(method, stdout);
    for (size_t id = 0; id < CHECKS; id++) {
        printf("\n## %s\n\n%s\n", check_rows[id].name, check_rows[id].help);
        if (check_rows[id].remedies)
            print_remedies(check_rows[id].remedies);
    }
    return fflush(stdout) != 0;
}

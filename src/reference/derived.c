/* Prints docs/derived.md from the table of variables. It is built for the tests, and not installed.
 */
#include "deployment/variables.h"

#include <stdio.h>

static const char archives[] =
    "# Coordinates and derived variables\n\n"
    "`make reference` writes this page from the table of variables. The\n"
    "[variable reference](variables.md) lists the fields that an instrument records.\n\n"
    "## In an archive\n\n"
    "An archive has a variable if the deployment has what the last column names. Those marked \\*\n"
    "also need [`--currents`](currents.md). None of them changes with `--pack`.\n\n"
    "The dimension `time` is called `ensemble` if the clock does not always rise, and `range` is\n"
    "called `cell` if the cells change. Any further axis of cells has its own `range` or `cell`,\n"
    "with a prefix such as `beam5_`.\n\n"
    "| Variable | Dimensions | Type | Units | Meaning | [Average](#averages) | Needs |\n"
    "|---|---|---|---|---|---|---|\n";

static const char profiles[] =
    "\n## In a published file\n\n"
    "A variable of a [profile](profiles.md#variables) can hold any of these words, or any\n"
    "variable of an archive by its name. The first of the units\n"
    "is the default. Values are converted to the units that the profile names, and others are\n"
    "refused. Only a measurement is screened and gridded, and can have companions.\n\n"
    "| `holds` | Meaning | From | `units` | In an average | In a file of dives "
    "|\n|---|---|---|---|---|---|\n";

static const char averages_heading[] =
    "\n## Averages\n\n"
    "A [published file](publish.md#averages) averages each variable in the way that this page or "
    "the\n"
    "[variable reference](variables.md) gives it. Values that are missing have no part in it. "
    "Between\n"
    "two cells, a mean is interpolated, and anything else is made of the two in the same way.\n\n"
    "| Average | It has |\n|---|---|\n";

static const char refusals[] =
    "\n## Why a dive lacks a result\n\n"
    "These are the values of `dive_current_refusal` and `dive_profile_refusal`, in which 0 means "
    "that\n"
    "the [dive](dives.md) has that result. The name is also the topic of the note that tells of "
    "it.\n\n"
    "| Value | Name | There is none because | Limit and remedy |\n|---|---|---|---|\n";

static const char *average_of(const struct variable_row *row)
{
    enum role role = row->published.role;
    if (role == AS_TIME || role == AS_LONGITUDE)
        return "[see below](#in-a-published-file)";
    return row->dimensions & BY_TIME ? averaging_rows[row->averaging].name : "";
}

static void print_archived(const struct variable_row *row)
{
    static const char *const dimensions[] = {[SCALAR] = "",
                                             [BY_TIME] = "time",
                                             [BY_CELL] = "range",
                                             [BY_TIME_AND_CELL] = "time, range",
                                             [BY_DIVE] = "dive",
                                             [BY_DIVE_DEPTH] = "dive_depth",
                                             [BY_DIVE_AND_DEPTH] = "dive, dive_depth"};
    static const char *const types[] = {
        [VALUE_TEXT] = "text",   [VALUE_I8] = "byte",      [VALUE_U8] = "ubyte",
        [VALUE_I16] = "short",   [VALUE_I32] = "int",      [VALUE_I64] = "int64",
        [VALUE_FLOAT] = "float", [VALUE_DOUBLE] = "double"};
    printf("| `%s`%s | %s | %s | %s | %s.", row->name,
           row->origin == FROM_CURRENTS || row->origin == FROM_DIVES ? "\\*" : "",
           dimensions[row->dimensions], types[row->type], row->units ? row->units->name : "flags",
           row->long_name);
    if (row->comment)
        printf(" %s", row->comment);
    printf(" | %s | %s", average_of(row), row->when ? row->when : "");
    if (row->needs)
        printf("%s`%s`", row->when ? ", and " : "", row->needs);
    puts(" |");
}

static void print_published(const struct variable_row *row)
{
    static const char *const averages[ROLES] = {
        [AS_MEASUREMENT] = "a measurement: the arithmetic mean",
        [AS_TIME] = "the middle of the period",
        [AS_ORDER] = "the middle of the period",
        [AS_LATITUDE] = "the mean",
        [AS_LONGITUDE] = "the mean, the short way round",
        [AS_PROFILE_NUMBER] = "the first ensemble's",
        [AS_TIME_TEXT] = "the middle of the period",
        [AS_SPEED] = "that of the mean components",
        [AS_DIRECTION] = "that of the mean components",
    };
    static const char *const scalars[ROLES] = {
        [AS_TEXT] = "a scalar: the text that its `value` gives",
        [AS_NUMBER] = "a scalar: the number that its `value` gives",
        [AS_NOTHING] = "a scalar that only carries attributes"};
    enum role role = row->published.role;
    const char *source = row->name ? row->name : row->needs;
    printf("| `%s` | %s.", row->published.holds,
           row->published.long_name ? row->published.long_name : scalars[role]);
    if (row->published.comment)
        printf(" %s", row->published.comment);
    fputs(" | ", stdout);
    if (source)
        printf("`%s`%s", source, row->name ? "" : " and others");
    fputs(" | ", stdout);
    for (const struct spelt_unit *unit = row->units; unit && unit->name; unit++)
        printf("%s`%s`", unit == row->units ? "" : ", ", unit->name);
    const char *average = averages[role] ? averages[role] : "unchanged";
    printf("%s | %s | ", role == AS_TIME ? "; or `minutes`, `hours` or `days`, since any time" : "",
           row->origin == FROM_DIVES ? "only in a file of dives" : average);
    if (row->published.of_dives)
        printf("`%s` |\n", row->published.of_dives);
    else
        puts(variable_of_dives(row) ? "yes |" : "no |");
}

int main(void)
{
    fputs(archives, stdout);
    for (size_t i = 0; i < variable_row_count; i++)
        if (variable_rows[i].long_name)
            print_archived(&variable_rows[i]);
    fputs(refusals, stdout);
    for (int i = NOT_REFUSED + 1; i < REFUSALS; i++)
        printf("| %d | `%s` | %s | %s |\n", i, refusal_rows[i].name, refusal_rows[i].cause,
               refusal_rows[i].help);
    fputs(profiles, stdout);
    for (size_t i = 0; i < variable_row_count; i++)
        if (variable_rows[i].published.holds)
            print_published(&variable_rows[i]);
    fputs(averages_heading, stdout);
    for (enum averaging averaging = 0; averaging < AVERAGINGS; averaging++)
        printf("| %s | %s |\n", averaging_rows[averaging].name, averaging_rows[averaging].meaning);
    return fflush(stdout) != 0;
}

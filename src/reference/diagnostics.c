/* Prints docs/diagnostics.md from the table of diagnostics. */
#include "base/diagnostic.h"

#include <stdio.h>

static const char introduction[] =
    "# Errors, warnings and notes\n\n"
    "Each has a code that never changes, although the wording of its message may. Scripts should\n"
    "read the codes, which are in the `diagnostics` of a [report](usage.md#json). An archive "
    "keeps\n"
    "the warnings and notes of its conversion in the attribute `pd0nc_diagnostics`.\n\n"
    "An **error** means that the work was not done, and the number beside it is the exit code. A\n"
    "**warning** means that it was done, but the result may not be what you expect. A **note** "
    "needs\n"
    "no action, and `ingest` does not print it.\n\n"
    "`make reference` writes this page from the table in `src/base/diagnostics/`.\n";

static void print_heading(const char *title)
{
    printf("\n## %s\n\n| Code | Level | Meaning | Remedy |\n|---|---|---|---|\n", title);
}

static void print_row(enum diagnostic_code code)
{
    const struct diagnostic_row *row = &diagnostic_rows[code];
    printf("| `%s` | %s", row->code, diagnostic_level_name(code));
    if (row->fault != FAULT_NONE)
        printf(" %d", (int)row->fault);
    printf(" | %s", row->meaning);
    if (row->topic)
        printf(" The topic is %s.", row->topic);
    printf(" | %s |\n", row->remedy);
}

int main(void)
{
    fputs(introduction, stdout);
#define SECTION(title) print_heading(title);
#define ROW(code, ...) print_row(DIAG_##code);
#include "base/diagnostics/all.def"
    return fflush(stdout) != 0;
}

#include "ingest/run_summary.h"

#include "base/log.h"
#include "base/text.h"

#include <unistd.h>

/* Of the warnings, so that they take one line. */
#define MOST_NAMED 5

void run_summary_add(struct run_summary *summary, const struct verdict *verdict)
{
    const enum diagnostic_code *warnings = (const enum diagnostic_code *)verdict->warnings.data;
    summary->outcomes[verdict->summary.outcome]++;
    summary->causes[verdict->summary.outcome][verdict->summary.cause]++;
    for (size_t i = 0; i < verdict->warnings.length / sizeof *warnings; i++)
        summary->warnings[warnings[i]]++;
}

static void print_outcomes(const size_t counts[OUTCOMES])
{
    struct buffer line = {0};
    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        if (counts[outcome] > 0)
            buffer_printf(&line, "%s%zu %s", line.length > 0 ? ", " : "", counts[outcome],
                          outcome_names[outcome]);
    if (line.length > 0)
        log_result("%s", buffer_text(&line));
    buffer_free(&line);
}

/* These two are true if they printed anything. */
static bool print_causes(enum outcome outcome, size_t counts[DIAGNOSTIC_CODES])
{
    bool any = false;
    for (enum diagnostic_code code; (code = commonest_code(counts)); counts[code] = 0) {
        struct buffer meaning = {0};
        diagnostic_put_unlinked(diagnostic_rows[code].meaning, &meaning);
        log_result("  %zu %s (%s): %s", counts[code], outcome_names[outcome],
                   diagnostic_rows[code].code, buffer_text(&meaning));
        buffer_free(&meaning);
        any = true;
    }
    return any;
}

static bool print_warnings(size_t counts[DIAGNOSTIC_CODES])
{
    struct buffer line = {0};
    size_t kinds = 0;
    for (enum diagnostic_code code; (code = commonest_code(counts)); counts[code] = 0)
        if (++kinds <= MOST_NAMED)
            buffer_printf(&line, "%s%zu with %s", kinds > 1 ? ", " : "", counts[code],
                          diagnostic_rows[code].code);
    if (kinds > MOST_NAMED)
        buffer_printf(&line, ", and %zu more kind%s", kinds - MOST_NAMED,
                      plural(kinds - MOST_NAMED));
    if (kinds > 0)
        log_result("  warnings in this run: %s", buffer_text(&line));
    buffer_free(&line);
    return kinds > 0;
}

void run_summary_print(struct run_summary *summary, const char *archive)
{
    struct buffer word = {0};
    bool has_causes = false;
    if (!isatty(STDERR_FILENO) && !log_shows(LOG_DETAIL))
        return;
    print_outcomes(summary->outcomes);
    for (enum outcome outcome = 0; outcome < OUTCOMES; outcome++)
        has_causes |= print_causes(outcome, summary->causes[outcome]);
    has_causes |= print_warnings(summary->warnings);
    if (summary->left_out > 0)
        log_result("  %zu file%s in no archive; --dry-run names each", summary->left_out,
                   plural(summary->left_out));
    text_put_shell_word(&word, archive);
    if (has_causes)
        log_result("'pd0nc catalog %s' shows which, with the remedies", buffer_text(&word));
    buffer_free(&word);
}

/* One table of options serves the parser and --help. */
#include "base/log.h"
#include "base/pipeline.h"
#include "base/text.h"
#include "cli/cli.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#define MOST_JOBS 1024
#define MOST_SHARDS 1000000
#define DEFAULT_SETTLE 60

enum long_only {
    PACK = 256,
    COMPRESS,
    CURRENTS,
    ATTACH,
    NO_RESIDUE,
    STRICT,
    REPORT,
    JSON,
    SETTLE,
    SHARD,
    PLOT,
    REFRESH,
    ORIGINAL,
    PROFILE,
    PUBLISH,
    FORMAT,
    HTML,
    PUBLISH_TO,
};

static const struct option_row {
    const char *name;
    int key;
    unsigned bit; /* 0 for every command */
    const char *argument;
    const char *help;
} rows[] = {
    {"profile", PROFILE, TAKES_PROFILE, "NAME|FILE",
     "ncei, imos, oceansites, ios, dives, or a profile's path"},
    {"metadata", 'm', TAKES_METADATA, "FILE", "YAML metadata; repeat it, and later files win"},
    {"output", 'o', TAKES_OUTPUT, "FILE", "the file to write"},
    {"directory", 'd', TAKES_FOLDER, "DIR", "the folder to write in (default: the current one)"},
    {"pack", PACK, TAKES_CONVERSION, NULL, "store integers with scale_factor, not floats"},
    {"compress", COMPRESS, TAKES_CONVERSION, "HOW", "fast (default), small or none"},
    {"currents", CURRENTS, TAKES_CONVERSION, NULL, "add earth-frame currents with quality flags"},
    {"attach", ATTACH, TAKES_CONVERSION, "FILE", "keep a side file or a folder too; repeat it"},
    {"no-residue", NO_RESIDUE, TAKES_CONVERSION, NULL, "leave out what verify and restore need"},
    {"strict", STRICT, TAKES_CONVERSION, NULL, "refuse a recording with any damaged byte"},
    {"report", REPORT, TAKES_CONVERSION, "FILE", "write a JSON line per output (- for stdout)"},
    {"settle", SETTLE, TAKES_INGEST, "SECONDS", "leave files modified this lately (default: 60)"},
    {"dry-run", 'n', TAKES_INGEST, NULL, "say what would happen and why; write nothing"},
    {"shard", SHARD, TAKES_INGEST, "I/N", "do part I of N, counting from 0"},
    {"plot", PLOT, TAKES_INGEST, NULL, "draw a PNG beside each output"},
    {"refresh", REFRESH, TAKES_INGEST, NULL, "also rebuild what an earlier version wrote"},
    {"publish", PUBLISH, TAKES_INGEST, "NAME|FILE", "keep a published file beside each output"},
    {"publish-to", PUBLISH_TO, TAKES_INGEST, "DIR", "keep them in a tree of their own instead"},
    {"original", ORIGINAL, TAKES_ORIGINAL, NULL, "give a text log as it was, not the binary in it"},
    {"format", FORMAT, TAKES_CATALOG, "NAME", "table (default), csv, json or stac"},
    {"html", HTML, TAKES_CATALOG, "DIR", "write a static site, DIR/index.html, instead"},
    {"plot", PLOT, TAKES_CATALOG, NULL, "draw all of the site's plots, however many"},
    {"json", JSON, TAKES_JSON, NULL, "print JSON, for programs"},
    {"jobs", 'j', TAKES_JOBS, "N", "cores to use (default: all that are allowed)"},
    {"force", 'f', TAKES_FORCE, NULL, "replace what exists"},
    {"quiet", 'q', 0, NULL, "print errors only"},
    {"verbose", 'v', 0, NULL, "say what is being done"},
    {"help", 'h', 0, NULL, "print this help"},
};

static bool takes(const struct command *command, const struct option_row *row)
{
    return row->bit == 0 || command->takes & row->bit;
}

void print_command_help(const struct command *command)
{
    printf("Usage: pd0nc %s %s\n\n%s\n\nOptions:\n", command->name, command->usage,
           command->details);
    for (const struct option_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        char letter[] = "    ";
        char spelling[40];
        if (row->key < PACK)
            snprintf(letter, sizeof letter, "-%c, ", row->key);
        snprintf(spelling, sizeof spelling, "%s--%s %s", letter, row->name,
                 row->argument ? row->argument : "");
        if (takes(command, row))
            printf("  %-23s %s\n", spelling, row->help);
    }
    printf("\nExamples:\n%s", command->examples);
}

/* Reads a whole number below `limit`, and moves past it. */
static bool read_whole(const char **text, unsigned limit, unsigned *value)
{
    size_t digits = strspn(*text, "0123456789");
    if (digits == 0 || digits > 9)
        return false;
    *value = (unsigned)strtoul(*text, NULL, 10);
    *text += digits;
    return *value < limit;
}

static bool set_value(int key, const char *text, struct call *call, struct error *error)
{
    const char *rest = text;
    int found;
    switch (key) {
    case 'j':
        return (read_whole(&rest, MOST_JOBS + 1, &call->convert.jobs) && !*rest &&
                call->convert.jobs > 0) ||
               FAIL(error, DIAG_bad_option, "--jobs takes a number from 1 to %d, not '%s'",
                    MOST_JOBS, text);
    case COMPRESS:
        found = text_find(text, compression_names);
        call->convert.compression = (enum compression)GREATER(found, 0);
        return found >= 0 ||
               FAIL(error, DIAG_bad_option, "--compress takes fast, small or none, not '%s'", text);
    case SETTLE:
        return (text_to_number(text, &call->settle) && call->settle >= 0 && call->settle < 1e9) ||
               FAIL(error, DIAG_bad_option, "--settle takes a number of seconds, not '%s'", text);
    case SHARD:
        return (read_whole(&rest, MOST_SHARDS, &call->shard) && *rest++ == '/' &&
                read_whole(&rest, MOST_SHARDS + 1, &call->shards) && !*rest &&
                call->shard < call->shards) ||
               FAIL(error, DIAG_bad_option, "--shard takes I/N with I from 0 to N-1, not '%s'",
                    text);
    case 'm':
        call->metadata[call->metadata_count++] = text;
        break;
    case ATTACH:
        call->attach[call->attach_count++] = text;
        break;
    case 'o':
        call->output = text;
        break;
    case PROFILE:
    case PUBLISH:
        call->profile = text;
        break;
    case FORMAT:
        call->format = text;
        return true;
    case 'd':
    case HTML:
    case PUBLISH_TO:
        call->folder = text;
        break;
    default:
        call->report = text;
    }
    return *text || FAIL(error, DIAG_bad_option, "an option was given an empty file name");
}

static void set_switch(int key, struct call *call)
{
    call->convert.pack |= key == PACK;
    call->convert.currents |= key == CURRENTS;
    call->convert.no_residue |= key == NO_RESIDUE;
    call->convert.strict |= key == STRICT;
    call->force |= key == 'f';
    call->json |= key == JSON;
    call->dry_run |= key == 'n';
    call->refresh |= key == REFRESH;
    call->original |= key == ORIGINAL;
    call->plot |= key == PLOT;
    if (key == 'q' || key == 'v')
        log_set_level(key == 'q' ? LOG_ERROR : LOG_DETAIL);
}

static bool refuse_option(const struct command *command, int key, const char *word,
                          struct error *error)
{
    char letter[] = {'-', (char)optopt, '\0'};
    if (key == ':')
        return FAIL(error, DIAG_bad_option, "%s needs a value; see 'pd0nc %s --help'", word,
                    command->name);
    return FAIL(error, DIAG_bad_option, "%s has no option %s; see 'pd0nc %s --help'", command->name,
                text_starts_with(word, "--") || !optopt ? word : letter, command->name);
}

static bool take_operands(const struct command *command, size_t count, char **operands,
                          struct call *call, struct error *error)
{
    call->operands = (const char *const *)operands;
    call->operand_count = count;
    return (count >= command->least_operands && count <= command->most_operands) ||
           FAIL(error, DIAG_bad_option, "too %s arguments; the usage is: pd0nc %s %s",
                count < command->least_operands ? "few" : "many", command->name, command->usage);
}

enum parsed parse_options(const struct command *command, int argc, char **argv, struct call *call,
                          struct error *error)
{
    struct option longs[COUNT_OF(rows) + 1] = {0};
    char shorts[2 * COUNT_OF(rows) + 2] = ":";
    size_t count = 0;
    for (const struct option_row *row = rows; row < rows + COUNT_OF(rows); row++) {
        if (!takes(command, row))
            continue;
        longs[count++] = (struct option){row->name, row->argument != NULL, NULL, row->key};
        if (row->key < PACK)
            snprintf(shorts + strlen(shorts), 3, "%c%s", row->key, row->argument ? ":" : "");
    }
    call->convert.jobs = LESSER(usable_cores(), MOST_JOBS);
    call->settle = DEFAULT_SETTLE;
    call->shards = 1;
    for (int key; (optarg = NULL, key = getopt_long(argc, argv, shorts, longs, NULL)) != -1;) {
        if (key == 'h')
            return PARSED_HELP;
        if (key == '?' || key == ':') {
            refuse_option(command, key, argv[optind - 1], error);
            return PARSE_FAILED;
        }
        if (!optarg)
            set_switch(key, call);
        else if (!set_value(key, optarg, call, error))
            return PARSE_FAILED;
    }
    return take_operands(command, (size_t)(argc - optind), argv + optind, call, error)
               ? PARSED
               : PARSE_FAILED;
}

/* What the commands share: their options, and the way that they end. */
#ifndef PD0NC_CLI_CLI_H
#define PD0NC_CLI_CLI_H

#include "convert/convert.h"

/* One bit for each option, so that a command can list those that it takes. */
enum option_bit {
    TAKES_METADATA = 1 << 0,
    TAKES_OUTPUT = 1 << 1,
    TAKES_CONVERSION = 1 << 2, /* --pack, --compress, --currents, --attach and the like */
    TAKES_JOBS = 1 << 3,
    TAKES_FORCE = 1 << 4,
    TAKES_JSON = 1 << 5,
    TAKES_FOLDER = 1 << 6,
    TAKES_INGEST = 1 << 7, /* --settle, --dry-run, --shard, --plot, --refresh, --publish */
    TAKES_ORIGINAL = 1 << 8,
    TAKES_PROFILE = 1 << 9,
    TAKES_CATALOG = 1 << 10,
};

/* A parsed command line. The strings are those of argv. */
struct call {
    const char *command_line; /* as a shell would need it typed */
    const char *const *operands;
    size_t operand_count;
    const char **metadata;
    size_t metadata_count;
    const char **attach;
    size_t attach_count;
    const char *output, *report;
    const char *folder;  /* of --directory, --publish-to or --html */
    const char *profile; /* of --profile or --publish */
    const char *format;  /* of a catalogue */
    struct convert_options convert;
    bool force, json, dry_run, plot, refresh, original;
    double settle;
    unsigned shard, shards;
};

struct command {
    const char *name;
    const char *usage;   /* what follows the name */
    const char *summary; /* one line */
    const char *details; /* for --help, before the options */
    const char *examples;
    unsigned takes;
    size_t least_operands, most_operands;
    enum fault (*run)(const struct call *call);
};

extern const struct command convert_command, info_command, init_command, verify_command,
    restore_command, ingest_command, plot_command, publish_command, erddap_command, catalog_command;

enum parsed { PARSED, PARSED_HELP, PARSE_FAILED };

/* `argv[0]` is the command's name. `call->metadata` and `call->attach` must have room for `argc`
 * paths. */
enum parsed parse_options(const struct command *command, int argc, char **argv, struct call *call,
                          struct error *error);
void print_command_help(const struct command *command);

/* The deployment that the operands and the -m files make. */
struct deployment_inputs inputs_of(const struct call *call);

/* Logs the error unless `ok`, and gives the exit code. */
enum fault conclude(bool ok, const struct error *error);

/* Writes `text` to standard output, and frees it. */
bool print_buffer(struct buffer *text, struct error *error);

#endif

#include "base/files.h"
#include "base/interrupt.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/cli.h"
#include "input/side_files.h"
#include "netcdf/fast_deflate.h"
#include "netcdf/libraries.h"
#include "plot/plot.h"

#include <libdeflate.h>
#include <openssl/crypto.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <yaml.h>
#include <zlib.h>

static const struct command *const commands[] = {
    &convert_command, &info_command,   &init_command,   &verify_command,  &restore_command,
    &publish_command, &erddap_command, &ingest_command, &catalog_command, &plot_command};

struct deployment_inputs inputs_of(const struct call *call)
{
    return (struct deployment_inputs){call->operands,
                                      call->operand_count,
                                      call->metadata,
                                      call->metadata_count,
                                      call->convert.jobs,
                                      .attach = call->attach,
                                      .attach_count = call->attach_count,
                                      .outputs = {call->output, call->report}};
}

enum fault conclude(bool ok, const struct error *error)
{
    if (ok)
        return FAULT_NONE;
    log_error(error);
    return error->fault;
}

bool print_buffer(struct buffer *text, struct error *error)
{
    bool ok = !text->failed || FAIL_MEMORY(error);
    if (ok && text->length > 0)
        fwrite(text->data, 1, text->length, stdout);
    buffer_free(text);
    return ok;
}

static void print_overview(FILE *to)
{
    fputs("Usage: pd0nc COMMAND [OPTION]... [FILE]...\n\n"
          "Converts Teledyne RDI PD0 recordings to CF NetCDF, and back.\n\nCommands:\n",
          to);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(to, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nExamples:\n"
          "  pd0nc init dive.pd0 > dive.yaml\n"
          "  pd0nc convert -m dive.yaml dive.pd0\n"
          "  pd0nc verify dive.nc\n"
          "  pd0nc publish --profile ncei -m ncei.yaml dive.nc\n\n"
          "Exit codes: 0 done, 1 bad data, 2 bad call or metadata, 3 system fault.\n"
          "'pd0nc COMMAND --help' says more; 'pd0nc --version' lists the libraries.\n",
          to);
}

static enum fault print_version(void)
{
    struct buffer text = {0};
    struct error error;
    buffer_puts(&text, PACKAGE_STRING "\n");
    archive_libraries_describe(&text);
    buffer_printf(&text, "libyaml %s\n%s\nzlib %s\nlibdeflate %s\n", yaml_get_version_string(),
                  OpenSSL_version(OPENSSL_VERSION), zlibVersion(), LIBDEFLATE_VERSION_STRING);
    plot_library_describe(&text);
    buffer_printf(&text, "fast deflate: %s\n", fast_deflate_name());
    return conclude(print_buffer(&text, &error), &error);
}

static const struct command *find_command(const char *name, struct error *error)
{
    const char *meant = NULL;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (strcmp(name, commands[i]->name) == 0)
            return commands[i];
        if (!meant && text_resembles(name, commands[i]->name))
            meant = commands[i]->name;
    }
    if (meant)
        error_set(error, DIAG_unknown_command, "'%s' is no command; did you mean '%s'?", name,
                  meant);
    else
        error_set(error, DIAG_unknown_command, "'%s' is no command; 'pd0nc --help' lists them",
                  name);
    return NULL;
}

/* The names of side files can be those of people, and the history reaches published files. */
static void put_word(const struct call *call, const char *word, struct buffer *line)
{
    buffer_put(line, ' ');
    for (size_t i = 0; i < call->attach_count; i++) {
        size_t before = strlen(word) - LESSER(strlen(word), strlen(call->attach[i]));
        if (word + before == call->attach[i]) {
            buffer_printf(line, "%.*s...", (int)before, word);
            return;
        }
    }
    /* Any other side file among the inputs has a recording's name. */
    if (name_has_extension(path_base(word), "mmt"))
        buffer_puts(line, "...");
    else
        text_put_shell_word(line, word);
}

static enum fault run_command(const struct command *command, int argc, char **argv)
{
    struct error error = {0};
    struct buffer line = {0};
    struct buffer typed = {0}; /* parsing reorders the words */
    struct call call = {.metadata = calloc((size_t)argc, sizeof *call.metadata),
                        .attach = calloc((size_t)argc, sizeof *call.attach)};
    enum parsed parsed = PARSE_FAILED;
    buffer_append(&typed, argv, (size_t)argc * sizeof *argv);
    if (call.metadata && call.attach && !typed.failed)
        parsed = parse_options(command, argc, argv, &call, &error);
    else
        (void)FAIL_MEMORY(&error);
    buffer_puts(&line, "pd0nc");
    for (int i = 0; parsed == PARSED && i < argc; i++)
        put_word(&call, ((char **)typed.data)[i], &line);
    call.command_line = buffer_text(&line);
    if (parsed == PARSED_HELP)
        print_command_help(command);
    enum fault fault = parsed == PARSED && (!line.failed || FAIL_MEMORY(&error))
                           ? command->run(&call)
                           : conclude(parsed == PARSED_HELP, &error);
    free(call.metadata);
    free(call.attach);
    buffer_free(&typed);
    buffer_free(&line);
    return fault;
}

static enum fault dispatch(int argc, char **argv)
{
    struct error error;
    if (argc < 2) {
        print_overview(stderr);
        return FAULT_USAGE;
    }
    if (text_find(argv[1], (const char *[]){"--version", "-V", NULL}) >= 0)
        return print_version();
    bool help = text_find(argv[1], (const char *[]){"--help", "-h", "help", NULL}) >= 0;
    if (help && argc == 2) {
        print_overview(stdout);
        return FAULT_NONE;
    }
    const struct command *command = find_command(argv[1 + help], &error);
    if (command && help)
        print_command_help(command);
    return command && !help ? run_command(command, argc - 1, argv + 1) : conclude(command, &error);
}

int main(int argc, char **argv)
{
    struct error error;
    archive_libraries_start();
    interrupt_install();
    enum fault fault = dispatch(argc, argv);
    if (fflush(stdout) != 0 || ferror(stdout))
        fault = conclude(FAIL_ERRNO(&error, "standard output", "write"), &error);
    /* Now that temporary files are gone, let the caller see the signal. */
    if (interrupt_signal() && fault != FAULT_NONE) {
        signal(interrupt_signal(), SIG_DFL);
        raise(interrupt_signal());
    }
    return (int)fault;
}

#include "base/files.h"
#include "base/log.h"
#include "base/text.h"
#include "cli/cli.h"
#include "convert/inherit.h"
#include "convert/report.h"

#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

static bool is_input(const struct call *call, const struct metadata *metadata, const char *path)
{
    for (size_t i = 0; i < call->operand_count; i++)
        if (same_file(path, strcmp(call->operands[i], "-") == 0 ? "/dev/stdin" : call->operands[i]))
            return true;
    for (size_t i = 0; i < call->metadata_count; i++)
        if (same_file(path, call->metadata[i]))
            return true;
    return metadata->deployment.track && same_file(path, metadata->deployment.track);
}

static bool check_output(const struct call *call, const struct metadata *metadata,
                         const char *output, struct error *error)
{
    if (strcmp(output, "-") == 0)
        return FAIL(error, FAULT_USAGE, "NetCDF cannot go to standard output; name a file with -o");
    if (is_input(call, metadata, output))
        return FAIL(error, FAULT_USAGE,
                    "%s: is an input, which is never replaced; name another file with -o", output);
    return safe_file_check(output, call->force, error);
}

/* True if both name one file, even one that does not exist yet. */
static bool same_place(const char *a, const char *b)
{
    char *first = path_folder(a);
    char *second = path_folder(b);
    bool same = same_file(a, b) || (first && second && same_file(first, second) &&
                                    strcmp(path_base(a), path_base(b)) == 0);
    free(first);
    free(second);
    return same;
}

static bool check_report(const struct call *call, const struct metadata *metadata,
                         const char *output, struct error *error)
{
    if (!call->report || strcmp(call->report, "-") == 0)
        return true;
    if (is_input(call, metadata, call->report) || same_place(call->report, output))
        return FAIL(error, FAULT_USAGE, "%s: is an input or the output, so cannot take the report",
                    call->report);
    char *folder = path_folder(call->report);
    bool ok = !folder || access(call->report, W_OK) == 0 || access(folder, W_OK) == 0 ||
              FAIL_PATH(error, call->report, "write");
    free(folder);
    return ok && report_check_place(call->report, error);
}

static void note_result(const struct recording *recording, const struct metadata *metadata,
                        const char *output)
{
    struct buffer missing = {0};
    metadata_list_missing(metadata, &missing);
    if (missing.length > 0)
        log_message(
            LOG_NOTE,
            "ACDD attributes are missing: %s; 'pd0nc init' writes a file to fill in, for -m",
            buffer_text(&missing));
    buffer_free(&missing);
    struct buffer caveats = {0};
    if (recording->checks.absence)
        buffer_printf(&caveats, "; no currents, as %s", recording->checks.absence);
    for (enum check_id id = 0; id < CHECKS; id++)
        if (recording->checks.at[id].failed)
            buffer_printf(&caveats, "; the %s check failed", check_names[id]);
    log_message(LOG_NOTE, "wrote %s: %" PRIu64 " ensemble%s%s", output, recording->survey.ensembles,
                plural(recording->survey.ensembles), buffer_text(&caveats));
    buffer_free(&caveats);
}

/* Archives bring metadata, so they are opened before it is read. Recordings wait until it has
 * passed. */
static bool load_metadata(const struct call *call, struct metadata *metadata,
                          struct recording *recording, const char *output, struct error *error)
{
    bool has_archive = false;
    *metadata = (struct metadata){0};
    for (size_t i = 0; i < call->operand_count; i++)
        has_archive |= seems_archive(call->operands[i]);
    return (!has_archive || (check_output(call, metadata, output, error) &&
                             recording_open_any(recording, call->operands, call->operand_count,
                                                call->convert.jobs, error))) &&
           inherit_metadata(metadata, recording, call->metadata, call->metadata_count, error);
}

static bool write_output(const struct call *call, const struct metadata *metadata,
                         struct recording *recording, const char *output, struct error *error)
{
    const struct conversion conversion = {call->convert, metadata, call->command_line};
    struct safe_file file = {0};
    bool ok = convert_check(&conversion, error) && check_output(call, metadata, output, error) &&
              (recording->count > 0 ||
               recording_open(recording, call->operands, call->operand_count, error)) &&
              safe_file_open(&file, output, error) &&
              convert(&conversion, recording, &file, error) &&
              safe_file_commit(&file, call->force, error);
    safe_file_discard(&file);
    if (ok)
        note_result(recording, metadata, output);
    return ok;
}

static bool write_report(const char *path, const struct report *report, struct error *error)
{
    struct buffer line = {0};
    report_write(report, &line);
    if (line.failed || strcmp(path, "-") == 0)
        return print_buffer(&line, error);
    bool ok = safe_file_write(path, line.data, line.length, error);
    buffer_free(&line);
    return ok;
}

static enum fault run(const struct call *call)
{
    struct error error = {0};
    struct error report_error = {0};
    struct metadata metadata;
    struct recording recording = {0};
    struct buffer warnings = {0};
    const char *first = strcmp(call->operands[0], "-") == 0 ? "stdin" : call->operands[0];
    char *output = call->output ? strdup(call->output) : path_with_extension(first, ".nc");
    if (!output)
        return conclude(FAIL_MEMORY(&error), &error);

    log_collect_warnings(&warnings);
    bool ok = load_metadata(call, &metadata, &recording, output, &error);
    bool may_report = check_report(call, &metadata, output, &report_error);
    if (may_report)
        ok = ok && write_output(call, &metadata, &recording, output, &error);
    log_collect_warnings(NULL);
    enum fault fault = conclude(ok, &error);

    const struct report report = {ok ? "converted" : "failed",
                                  NULL,
                                  call->operands,
                                  call->operand_count,
                                  output,
                                  &error,
                                  &warnings,
                                  &recording};
    if (!may_report || (call->report && !write_report(call->report, &report, &report_error)))
        fault = GREATER(fault, report_error.fault);
    conclude(report_error.fault == FAULT_NONE, &report_error);
    recording_close(&recording);
    metadata_free(&metadata);
    buffer_free(&warnings);
    free(output);
    return fault;
}

const struct command convert_command = {
    .name = "convert",
    .usage = "[-m META.yaml]... [-o OUT.nc] [OPTION]... INPUT...",
    .summary = "convert one deployment to one NetCDF file",
    .details = "Converts the inputs, in the order given, to one NetCDF file. Without -o it is the\n"
               "first input's base name with .nc, in the current folder. An input may be binary,\n"
               "hexadecimal or PD15, and gzipped; - is standard input. It may also be an\n"
               "archive, which stands for the recordings that it holds and brings its metadata.",
    .examples = "  pd0nc convert dive.pd0\n"
                "  pd0nc convert -m institution.yaml -m glider.yaml --currents dive.pd0\n"
                "  pd0nc convert --pack --compress small -o mooring.nc _RDI_000.0*\n"
                "  pd0nc convert --currents -o new.nc old.nc\n",
    .takes = TAKES_METADATA | TAKES_OUTPUT | TAKES_CONVERSION | TAKES_JOBS | TAKES_FORCE,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};

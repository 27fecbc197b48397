#include "deployment/report.h"

#include "base/calendar.h"
#include "base/files.h"
#include "base/json.h"
#include "base/text.h"

#include <string.h>

bool report_check_place(const char *path, struct error *error)
{
    struct stat status;
    struct source source;
    struct error ignored;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0)
        return true;
    bool is_text = source_open(&source, path, &ignored) && !source.holds_frames && !source.gzip &&
                   source_guess(&source).kind == SEEMS_TEXT;
    source_close(&source);
    return is_text || FAIL(error, DIAG_output_refused,
                           "%s: is not an earlier report, so is not replaced; give --report the "
                           "name of a JSON file",
                           path);
}

bool seems_report(const char *path)
{
    const char *start = "{\"outcome\": ";
    return file_starts_with(path, start, strlen(start));
}

static void put_time(struct buffer *out, const char *key, int64_t ticks, bool known)
{
    char text[CALENDAR_TEXT_SIZE];
    json_string(out, key, known ? calendar_format(ticks, text) : NULL);
}

static void put_source(const struct source *source, const struct pd0_source_survey *found,
                       struct buffer *out)
{
    json_open(out, NULL, '{');
    json_string(out, "path", source->path);
    json_count(out, "size", source->size);
    json_string(out, "encoding", source_encoding(source));
    json_count(out, "ensembles", found->ensembles);
    json_count(out, "skipped_bytes", found->skipped_bytes);
    if (source->sha256.hex[0]) {
        json_string(out, "sha256", source->sha256.hex);
        json_string(out, "pd0_sha256", source->pd0_sha256.hex);
    }
    json_close(out, '}');
}

void report_counts(const struct recording *recording, struct buffer *out)
{
    const struct pd0_survey *survey = &recording->survey;
    json_count(out, "ensembles", survey->ensembles);
    json_count(out, "skipped_bytes", survey->skipped_bytes);
    json_count(out, "skipped_runs", survey->skipped_runs);
    json_count(out, "waves_packets", survey->waves_packets);
    json_count(out, "waves_bytes", survey->waves_bytes);
    json_count(out, "wave_samples", survey->waves.rows[PD0_BY_SAMPLE]);
    json_count(out, "wave_bursts", survey->waves.rows[PD0_BY_BURST]);
    put_time(out, "time_start", survey->time.least, survey->first_time != NO_TIME);
    put_time(out, "time_end", survey->time.most, survey->first_time != NO_TIME);
    json_open(out, "sources", '[');
    for (size_t i = 0; i < recording->count; i++)
        put_source(&recording->sources[i], &survey->sources[i], out);
    json_close(out, ']');
}

void report_attachments(const struct attachments *list, struct buffer *out)
{
    json_open(out, "attachments", '[');
    for (size_t i = 0; list && i < attachments_count(list); i++) {
        const struct attachment *attachment = attachments_at(list, i);
        json_open(out, NULL, '{');
        json_string(out, "path", attachment->name);
        json_count(out, "size", attachment->size);
        json_string(out, "sha256", attachment->sha256.hex);
        json_close(out, '}');
    }
    json_close(out, ']');
}

static void put_message(const char *key, const struct diagnostic *diagnostic, struct buffer *out)
{
    struct buffer message = {0};
    diagnostic_put_message(diagnostic, &message);
    json_string(out, key, buffer_text(&message));
    out->failed |= message.failed;
    buffer_free(&message);
}

void report_diagnostic(const struct diagnostic *diagnostic, struct buffer *out)
{
    json_open(out, NULL, '{');
    json_string(out, "code", diagnostic_rows[diagnostic->code].code);
    json_string(out, "level", diagnostic_level_name(diagnostic->code));
    put_message("message", diagnostic, out);
    json_string(out, "source", diagnostic->source);
    json_count(out, "count", diagnostic->count);
    json_string(out, "topic", diagnostic->topic);
    json_close(out, '}');
}

void report_diagnostics(const struct diagnostics *found, const struct error *error,
                        struct buffer *out)
{
    struct diagnostic diagnostic;
    json_open(out, "warnings", '[');
    for (size_t at = 0; found && diagnostics_next(found, &at, &diagnostic);)
        if (diagnostic_rows[diagnostic.code].level == LOG_WARNING)
            put_message(NULL, &diagnostic, out);
    json_close(out, ']');
    json_open(out, "diagnostics", '[');
    for (size_t at = 0; found && diagnostics_next(found, &at, &diagnostic);)
        report_diagnostic(&diagnostic, out);
    if (error && error->fault != FAULT_NONE)
        report_diagnostic(&(struct diagnostic){error->code, .count = 1, .text = error->message},
                          out);
    json_close(out, ']');
    out->failed |= found && found->packed.failed;
}

void report_write(const struct report *report, struct buffer *out)
{
    enum fault fault = report->error ? report->error->fault : FAULT_NONE;
    size_t start = out->length;
    json_open(out, NULL, '{');
    json_string(out, "outcome", report->outcome);
    json_string(out, "reason", report->reason);
    json_open(out, "inputs", '[');
    for (size_t i = 0; i < report->input_count; i++)
        json_string(out, NULL, report->inputs[i]);
    json_close(out, ']');
    json_string(out, "output", report->output);
    if (report->published)
        json_string(out, "published", report->published);
    json_count(out, "exit_code", fault);
    json_string(out, "error", fault != FAULT_NONE ? report->error->message : NULL);
    report_diagnostics(report->diagnostics, report->error, out);
    if (report->recording && report->recording->surveyed) {
        report_counts(report->recording, out);
        report_attachments(
            report->recording->attachments_are_kept ? &report->recording->attachments : NULL, out);
        checks_put_json(&report->recording->checks, "checks", out);
    } else if (report->checks) {
        report_attachments(report->attachments, out);
        checks_put_json(report->checks, "checks", out);
    }
    json_close(out, '}');
    buffer_put(out, '\n');
    text_escape_json(out, start);
}

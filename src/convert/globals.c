#include "convert/globals.h"

#include "base/calendar.h"
#include "base/text.h"
#include "convert/coverage.h"
#include "convert/inherit.h"

#include <stdlib.h>
#include <time.h>

bool creation_time(int64_t *ticks, struct error *error)
{
    const char *fixed = getenv("SOURCE_DATE_EPOCH");
    *ticks = (int64_t)time(NULL) * TICKS_PER_SECOND;
    if (!fixed || !*fixed)
        return true;
    if (strlen(fixed) > 11 || fixed[strspn(fixed, "0123456789")])
        return FAIL(error, FAULT_USAGE,
                    "SOURCE_DATE_EPOCH is '%s', but must be whole seconds since 1970", fixed);
    *ticks = strtoll(fixed, NULL, 10) * TICKS_PER_SECOND;
    return true;
}

static void add_description(struct layout *layout)
{
    struct attributes *globals = &layout->schema.globals;
    const struct pd0_instrument *instrument = &layout->recording->survey.context.instrument;
    char model[PD0_INSTRUMENT_TEXT_SIZE];
    struct buffer text = {0};
    buffer_printf(&text, "Teledyne RDI %s", pd0_describe_instrument(instrument, model));
    attributes_set_default(globals, "instrument", buffer_text(&text));
    buffer_puts(&text, ": PD0 recording");
    attributes_set_default(globals, "source", buffer_text(&text));
    text.length = 0;
    buffer_printf(&text, "Recording of a Teledyne RDI %s, from ", instrument->model);
    text_put_printable(&text, layout->recording->sources[0].name);
    attributes_set_default(globals, "title", buffer_text(&text));
    globals->items.failed |= text.failed;
    buffer_free(&text);
    enum platform platform = layout->conversion->metadata->deployment.platform;
    if (platform != PLATFORM_UNKNOWN)
        attributes_set_default(globals, "platform", platform_names[platform]);
    attributes_set_default(
        globals, "processing_level",
        layout->currents.count > 0 && layout->currents.method->frames
            ? "Recorded values in physical units, with derived currents and automatic "
              "quality flags"
            : "Recorded values in physical units, without quality control");
    attributes_set_text(globals, "standard_name_vocabulary", "CF Standard Name Table v93");
}

/* One line, or one number, for each source. */
void add_sources(const struct recording *recording, struct attributes *globals)
{
    static const char *const names[] = {"source_files", "source_sha256", "source_encodings",
                                        "source_pd0_sha256"};
    struct buffer lines[COUNT_OF(names)] = {0};
    struct buffer sizes = {0};
    for (size_t i = 0; i < recording->count; i++) {
        const struct source *source = &recording->sources[i];
        const char *texts[] = {source->name, sha256_or_pending(&source->sha256),
                               source_encoding(source), sha256_or_pending(&source->pd0_sha256)};
        for (size_t k = 0; k < COUNT_OF(names); k++) {
            buffer_separate(&lines[k], "\n");
            text_put_printable(&lines[k], texts[k]);
        }
        buffer_append(&sizes, &(double){(double)source->size}, sizeof(double));
    }
    for (size_t k = 0; k < COUNT_OF(names); k++)
        attributes_take_text(globals, names[k], &lines[k]);
    attributes_set_numbers(globals, "source_sizes", VALUE_I64, (const double *)sizes.data,
                           sizes.length / sizeof(double));
    globals->items.failed |= sizes.failed;
    buffer_free(&sizes);
}

static void add_counts(const struct recording *recording, struct attributes *globals)
{
    const struct pd0_survey *survey = &recording->survey;
    struct buffer undecoded = {0};
    attributes_set_number(globals, "ensembles", VALUE_I64, (double)survey->ensembles);
    attributes_set_number(globals, "skipped_bytes", VALUE_I64, (double)survey->skipped_bytes);
    attributes_set_number(globals, "skipped_runs", VALUE_I64, (double)survey->skipped_runs);
    attributes_set_number(globals, "waves_packets", VALUE_I64, (double)survey->waves_packets);
    attributes_set_number(globals, "waves_bytes", VALUE_I64, (double)survey->waves_bytes);
    recording_list_undecoded(recording, &undecoded);
    attributes_take_text(globals, "undecoded_blocks", &undecoded);
}

static void add_history(const struct layout *layout, int64_t now, struct attributes *globals)
{
    char date[CALENDAR_TEXT_SIZE];
    struct buffer line = {0};
    buffer_printf(&line, "%s: ", calendar_format(now, date));
    text_put_printable(&line, layout->conversion->command);
    inherit_history(layout->recording, globals);
    attributes_extend(globals, "history", "\n", buffer_text(&line));
    globals->items.failed |= line.failed;
    buffer_free(&line);
    attributes_set_text(globals, "date_created", date);
    attributes_set_default(globals, "date_modified", date);
    attributes_set_default(globals, "date_metadata_modified", date);
    attributes_set_text(globals, "pd0nc_version", PACKAGE_VERSION);
    attributes_set_number(globals, "pd0nc_format", VALUE_I32, ARCHIVE_FORMAT);
    attributes_set_text(globals, "pd0nc_metadata", layout->conversion->metadata->json);
    if (layout->recording->track)
        attributes_set_text(globals, "pd0nc_track_sha256",
                            track_digest(layout->recording->track).hex);
}

bool add_globals(struct layout *layout, struct error *error)
{
    struct attributes *globals = &layout->schema.globals;
    int64_t now;
    if (!creation_time(&now, error))
        return false;
    attributes_set_text(globals, "Conventions", "CF-1.11, ACDD-1.3");
    attributes_set_all(globals, &layout->conversion->metadata->globals);
    add_description(layout);
    add_coverage(layout);
    attributes_set_all(globals, &layout->currents.globals);
    add_history(layout, now, globals);
    add_sources(layout->recording, globals);
    add_counts(layout->recording, globals);
    if (layout->conversion->extra)
        attributes_set_all(globals, layout->conversion->extra);
    return true;
}

#include "convert/sink.h"

#include "base/digest.h"
#include "convert/decoder.h"
#include "deployment/provenance.h"
#include "deployment/second_pass.h"
#include "deployment/wave_pass.h"
#include "netcdf/writer.h"
#include "residue/fixes.h"
#include "residue/format.h"
#include "residue/transcribe.h"
#include "residue/writer.h"

#include <stdlib.h>

/* Fixes that are kept from before and after the recording, for the day that its clock is corrected.
 * One long track can serve thousands of short files, so they do not each keep all of it. */
#define SPARE_FIXES 10000
#define LONG_ENSEMBLE (600 * TICKS_PER_SECOND)

struct archive_sink {
    const struct layout *layout;
    struct archive_writer *writer;
    struct recipe_contents contents;
};

/* One thread's memory. */
struct archive_encoder {
    struct archive_sink *archive;
    struct filter_engine *engine;
    struct recipe_writer *recipe_writer; /* NULL without a residue */
    struct decoder *decoder;
    struct buffer *constants; /* for each constant variable, its chunks in a whole batch */
    uint32_t *checks;         /* of each variable's values */
    struct buffer chunks, recipe;
};

static void destroy(void *own)
{
    struct archive_encoder *encoder = own;
    filter_engine_free(encoder->engine);
    recipe_writer_free(encoder->recipe_writer);
    decoder_free(encoder->decoder);
    for (size_t i = 0; encoder->constants && i < encoder->archive->layout->schema.count; i++)
        buffer_free(&encoder->constants[i]);
    free(encoder->constants);
    free(encoder->checks);
    buffer_free(&encoder->chunks);
    buffer_free(&encoder->recipe);
    free(encoder);
}

static void *create(void *shared)
{
    struct archive_sink *archive = shared;
    const struct layout *layout = archive->layout;
    struct archive_encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder)
        return NULL;
    encoder->archive = archive;
    encoder->engine = archive_engine_new(archive->writer);
    encoder->decoder = decoder_new(layout, archive->writer);
    encoder->constants = calloc(layout->schema.count, sizeof *encoder->constants);
    encoder->checks = calloc(layout->schema.count, sizeof *encoder->checks);
    bool ok = encoder->engine && encoder->decoder && encoder->constants && encoder->checks;
    if (ok && layout->schema.has_residue) {
        encoder->recipe_writer = recipe_writer_new(&archive->contents);
        ok = encoder->recipe_writer;
    }
    if (ok)
        return encoder;
    destroy(encoder);
    return NULL;
}

static void encode(struct archive_encoder *encoder, const struct batch *batch, size_t index)
{
    const struct layout *layout = encoder->archive->layout;
    const struct binding *binding = layout_binding(layout, index);
    bool repeats =
        binding->constant && batch->rows.count == layout->schema.dimensions[0].batch_rows;
    struct buffer *chunks = repeats ? &encoder->constants[index] : &encoder->chunks;
    if (!repeats || chunks->length == 0)
        archive_encode(encoder->archive->writer, encoder->engine,
                       decoder_values(encoder->decoder, index, &encoder->checks[index]), chunks);
    if (repeats)
        archive_repeat(chunks, batch->first, &encoder->chunks);
}

static bool work(void *own, const struct batch *batch, const struct unframed *unframed,
                 struct error *error)
{
    struct archive_encoder *encoder = own;
    const struct schema *schema = &encoder->archive->layout->schema;
    encoder->chunks.length = encoder->recipe.length = 0;
    if (encoder->recipe_writer)
        recipe_start_batch(encoder->recipe_writer, &unframed->gaps, &encoder->recipe);
    if (!decoder_start(encoder->decoder, batch))
        return FAIL_MEMORY(error);
    for (struct pd0_rows rows;
         batch->rows.count > 0 && (rows = decoder_next_slice(encoder->decoder)).count > 0;)
        if (encoder->recipe_writer)
            recipe_write_rows(encoder->recipe_writer, rows, &encoder->recipe);
    for (size_t i = 0; i < schema->count; i++)
        if (schema->variables[i]->per_row)
            encode(encoder, batch, i);
    if (encoder->recipe_writer)
        recipe_finish_batch(encoder->recipe_writer, encoder->checks, &encoder->recipe);
    return !(encoder->chunks.failed || encoder->recipe.failed) || FAIL_MEMORY(error);
}

static bool store(void *own, const struct batch *batch, struct error *error)
{
    struct archive_encoder *encoder = own;
    (void)batch;
    return archive_store(encoder->archive->writer, &encoder->chunks, error) &&
           archive_append(encoder->archive->writer, RESIDUE_RECIPE, &encoder->recipe, error);
}

static bool keep_unframed(void *shared, const struct buffer *bytes, struct error *error)
{
    const struct archive_sink *archive = shared;
    return archive_append(archive->writer, RESIDUE_UNFRAMED, bytes, error);
}

/* For the variables whose rows are not the ensembles, once pass 2 is over. */
static bool store_other_rows(void *shared, struct archive_rows rows, struct error *error)
{
    struct archive_sink *archive = shared;
    const struct schema *schema = &archive->layout->schema;
    uint32_t *check = &archive->contents.checks[rows.variable];
    *check = crc32_add(*check, rows.values,
                       rows.count * schema_row_size(schema, schema->variables[rows.variable]));
    return archive_write_rows(archive->writer, rows, error);
}

static bool store_dives(struct archive_sink *archive, struct error *error)
{
    const struct layout *layout = archive->layout;
    const struct dimension *dives = &layout->schema.dimensions[layout->dive_dimension];
    struct buffer room = {0};
    bool ok = true;
    for (size_t i = 0; layout->dive_dimension && i < layout->schema.count; i++) {
        const struct variable *variable = layout->schema.variables[i];
        if (variable->row_dimension != layout->dive_dimension)
            continue;
        void *values =
            buffer_reserve(&room, dives->batch_rows * schema_row_size(&layout->schema, variable));
        ok = ok && (values || FAIL_MEMORY(error));
        for (size_t first = 0; ok && first < dives->length; first += dives->batch_rows) {
            size_t count = LESSER(dives->batch_rows, dives->length - first);
            variable_read_dives(layout_binding(layout, i), first, count, values);
            ok = store_other_rows(archive, (struct archive_rows){i, first, count, values}, error);
        }
    }
    buffer_free(&room);
    return ok;
}

static bool reserve_header(const struct archive_sink *archive, struct error *error)
{
    struct buffer header = {0};
    if (archive->layout->schema.has_residue)
        recipe_write_header(&archive->contents, &header);
    bool ok = archive_reserve(archive->writer, &header, error);
    header.length = 0;
    recipe_write_fixes(archive->contents.fixes, archive->contents.fix_count, &header);
    for (enum series_kind kind = 0; kind < SERIES_KINDS; kind++)
        recipe_write_values(archive->contents.values[kind], archive->contents.value_counts[kind],
                            &header);
    ok = ok && archive_append(archive->writer, RESIDUE_RECIPE, &header, error);
    buffer_free(&header);
    return ok;
}

static bool append_to_log(void *writer, const struct buffer *sections, struct error *error)
{
    return archive_append(writer, RESIDUE_LOG, sections, error);
}

static bool keep_logs(const struct archive_sink *archive, struct recording *recording,
                      struct error *error)
{
    return !archive->layout->schema.has_residue ||
           transcribe_logs(recording->sources, recording->count, append_to_log, archive->writer,
                           error);
}

static bool append_attached(void *writer, const struct buffer *bytes, struct error *error)
{
    return archive_append(writer, RESIDUE_ATTACHED, bytes, error);
}

static bool keep_attachments(const struct archive_sink *archive, struct error *error)
{
    const struct attachments *all = archive->contents.attachments;
    bool ok = true;
    for (size_t i = 0; ok && archive->layout->schema.has_residue && i < attachments_count(all); i++)
        ok = attachment_hash(attachments_at(all, i), append_attached, archive->writer, error);
    return ok;
}

/* The hashes were not known when the file was laid out. */
static bool finish(const struct conversion *conversion, struct layout *layout,
                   const struct archive_sink *archive, struct error *error)
{
    struct archive_writer *writer = archive->writer;
    struct attributes *globals = &layout->schema.globals;
    struct buffer header = {0};
    if (!provenance_finish(conversion, &layout->schema, writer, error))
        return false;
    if (layout->schema.has_residue)
        recipe_write_header(&archive->contents, &header);
    bool ok = (!(globals->items.failed || header.failed) || FAIL_MEMORY(error)) &&
              archive_writer_finish(writer, &header, error);
    buffer_free(&header);
    return ok;
}

/* An ensemble reaches beyond its time, by the usual step unless the instrument's setup changed. */
static void keep_fixes(struct recipe_contents *contents, const struct recording *recording)
{
    const struct pd0_survey *survey = &recording->survey;
    struct pd0_interval time =
        survey->first_time == NO_TIME ? (struct pd0_interval){0} : survey->time;
    int64_t beyond = GREATER(survey->usual_step, LONG_ENSEMBLE);
    contents->fixes = track_fixes_to_keep(recording->track, time.least - beyond, time.most + beyond,
                                          SPARE_FIXES, &contents->fix_count);
    for (enum series_kind kind = 0; kind < SERIES_KINDS; kind++)
        contents->values[kind] =
            track_values(recording->track, kind, time.least - beyond, time.most + beyond,
                         SPARE_FIXES, &contents->value_counts[kind]);
}

static uint64_t bytes_to_hold(const struct recording *recording, bool has_residue)
{
    const struct pd0_survey *survey = &recording->survey;
    return survey->ensemble_bytes + survey->skipped_bytes + survey->waves_bytes +
           (has_residue ? attachments_size(&recording->attachments) : 0);
}

bool write_archive(const struct conversion *conversion, struct layout *layout,
                   const struct safe_file *file, struct error *error)
{
    const struct convert_options *options = &conversion->options;
    struct recording *recording = &conversion->deployment->recording;
    const struct pd0_column **columns = calloc(layout->schema.count, sizeof(struct pd0_column *));
    uint32_t *checks = calloc(layout->schema.count, sizeof *checks);
    if (!columns || !checks) {
        free(columns);
        free(checks);
        return FAIL_MEMORY(error);
    }
    for (size_t i = 0; i < layout->schema.count; i++) {
        checks[i] = recipe_check_variable(layout->schema.variables[i]);
        if (layout->schema.variables[i]->per_row && binding_is_field(layout_binding(layout, i)))
            columns[i] = layout_binding(layout, i)->column;
    }
    struct archive_sink archive = {.layout = layout,
                                   .contents = {&layout->schema, columns, recording->sources,
                                                recording->count, &recording->attachments,
                                                .checks = checks}};
    if (recording->track && layout->schema.has_residue)
        keep_fixes(&archive.contents, recording);
    const struct batch_sink sink = {
        .activity = "converting",
        .shared = &archive,
        .first_alone = true, /* it decides how the others are encoded */
        .create = create,
        .destroy = destroy,
        .work = work,
        .store = store,
        .keep_unframed = layout->schema.has_residue ? keep_unframed : NULL,
    };
    archive.writer = archive_writer_new(
        &layout->schema,
        (struct archive_squeeze){options->compression,
                                 bytes_to_hold(recording, layout->schema.has_residue)},
        file, error);
    bool ok =
        archive.writer && reserve_header(&archive, error) &&
        keep_logs(&archive, recording, error) && second_pass(layout, &sink, options->jobs, error) &&
        wave_pass(layout, store_other_rows, &archive, error) && store_dives(&archive, error) &&
        keep_attachments(&archive, error) && finish(conversion, layout, &archive, error);
    free(columns);
    free(checks);
    archive_writer_free(archive.writer);
    return ok;
}

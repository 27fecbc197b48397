#include "convert/second_pass.h"

#include "base/pipeline.h"
#include "base/progress.h"
#include "deployment/decoder.h"
#include "deployment/loader.h"
#include "deployment/provenance.h"
#include "netcdf/writer.h"
#include "residue/fixes.h"
#include "residue/transcribe.h"
#include "residue/writer.h"

#include <stdlib.h>

/* Fixes that are kept from before and after the recording, for the day that its clock is corrected.
 * One long track can serve thousands of short files, so they do not each keep all of it. */
#define SPARE_FIXES 10000

struct pass {
    const struct layout *layout;
    struct archive_writer *writer;
    struct loader *loader;
    struct recipe_contents contents;
    struct progress progress;
};

struct worker {
    struct pass *pass;
    struct load load;
    struct filter_engine *engine;
    struct currents_work *currents;
    struct recipe_writer *recipe_writer; /* NULL without a residue */
    struct decoder *decoder;
    struct buffer *constants; /* for each constant variable, its chunks in a whole batch */
    uint32_t *checks;         /* of each variable's values */
    struct buffer chunks, recipe;
};

static void destroy(void *own)
{
    struct worker *worker = own;
    load_free(&worker->load);
    filter_engine_free(worker->engine);
    if (worker->currents)
        currents_work_free(worker->currents);
    recipe_writer_free(worker->recipe_writer);
    decoder_free(worker->decoder);
    for (size_t i = 0; worker->constants && i < worker->pass->layout->schema.count; i++)
        buffer_free(&worker->constants[i]);
    free(worker->constants);
    free(worker->checks);
    buffer_free(&worker->chunks);
    buffer_free(&worker->recipe);
    free(worker);
}

static void *create(void *shared)
{
    struct pass *pass = shared;
    const struct layout *layout = pass->layout;
    const struct currents_plan *plan = &layout->currents;
    size_t rows = layout->schema.batch_rows;
    struct worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->pass = pass;
    worker->engine = archive_engine_new(pass->writer);
    worker->decoder = decoder_new(layout, pass->writer);
    worker->constants = calloc(layout->schema.count, sizeof *worker->constants);
    worker->checks = calloc(layout->schema.count, sizeof *worker->checks);
    bool ok = worker->engine && worker->decoder && worker->constants && worker->checks;
    if (ok && plan->count > 0) {
        worker->currents = currents_work_new(plan, plan->rows_before + rows + plan->rows_after);
        ok = worker->currents;
    }
    if (ok && layout->schema.has_residue) {
        worker->recipe_writer = recipe_writer_new(&pass->contents);
        ok = worker->recipe_writer;
    }
    if (ok)
        return worker;
    destroy(worker);
    return NULL;
}

static bool load(void *own, uint64_t batch, struct pipeline_turn *turn, struct error *error)
{
    struct worker *worker = own;
    /* The first batch decides how the others are encoded. */
    return loader_next(worker->pass->loader, batch, &worker->load, turn, error) &&
           (batch != 1 || pipeline_wait_for_earlier(turn));
}

static struct archive_rows currents_rows(struct worker *worker, size_t index)
{
    const struct layout *layout = worker->pass->layout;
    const struct variable *variable = layout->schema.variables[index];
    struct archive_rows rows = {
        index, worker->load.first, worker->load.count,
        currents_values(worker->currents, layout_binding(layout, index)->index)};
    if (layout->schema.has_residue)
        worker->checks[index] =
            crc32_add(0, rows.values, rows.count * schema_row_size(&layout->schema, variable));
    return rows;
}

static void encode(struct worker *worker, size_t index)
{
    const struct layout *layout = worker->pass->layout;
    const struct binding *binding = layout_binding(layout, index);
    bool repeats = binding->constant && worker->load.count == layout->schema.batch_rows;
    struct buffer *chunks = repeats ? &worker->constants[index] : &worker->chunks;
    if (!repeats || chunks->length == 0)
        archive_encode(worker->pass->writer, worker->engine,
                       binding->origin == FROM_CURRENTS
                           ? currents_rows(worker, index)
                           : decoder_values(worker->decoder, index, &worker->checks[index]),
                       chunks);
    if (repeats)
        archive_repeat(chunks, worker->load.first, &worker->chunks);
}

static bool work(void *own, struct error *error)
{
    struct worker *worker = own;
    const struct schema *schema = &worker->pass->layout->schema;
    const struct load *loaded = &worker->load;
    struct pd0_rows rows = {loaded->batch.rows + loaded->before, loaded->count};
    worker->chunks.length = worker->recipe.length = 0;
    if (worker->currents)
        currents_compute(worker->currents,
                         (struct pd0_rows){loaded->batch.rows, loaded->batch.count}, loaded->before,
                         loaded->count);
    if (worker->recipe_writer)
        recipe_start_batch(worker->recipe_writer, &loaded->gaps, &worker->recipe);
    if (!decoder_start(worker->decoder, rows, loaded->first))
        return FAIL_MEMORY(error);
    while ((rows = decoder_next_strip(worker->decoder)).count > 0)
        if (worker->recipe_writer)
            recipe_write_rows(worker->recipe_writer, rows, &worker->recipe);
    for (size_t i = 0; i < schema->count; i++)
        if (schema->variables[i]->per_row)
            encode(worker, i);
    if (worker->recipe_writer)
        recipe_finish_batch(worker->recipe_writer, worker->checks, &worker->recipe);
    return !(worker->chunks.failed || worker->recipe.failed) || FAIL_MEMORY(error);
}

static bool store(void *own, struct error *error)
{
    struct worker *worker = own;
    struct pass *pass = worker->pass;
    progress_update(&pass->progress, worker->load.progress);
    return archive_store(pass->writer, &worker->chunks, error) &&
           archive_append(pass->writer, RESIDUE_RECIPE, &worker->recipe, error) &&
           archive_append(pass->writer, RESIDUE_UNFRAMED, &worker->load.unframed, error);
}

static bool reserve_header(const struct pass *pass, struct error *error)
{
    struct buffer header = {0};
    if (pass->layout->schema.has_residue)
        recipe_write_header(&pass->contents, &header);
    bool ok = archive_reserve(pass->writer, &header, error);
    header.length = 0;
    recipe_write_fixes(pass->contents.fixes, pass->contents.fix_count, &header);
    ok = ok && archive_append(pass->writer, RESIDUE_RECIPE, &header, error);
    buffer_free(&header);
    return ok;
}

static bool append_to_log(void *writer, const struct buffer *sections, struct error *error)
{
    return archive_append(writer, RESIDUE_LOG, sections, error);
}

static bool keep_logs(const struct pass *pass, struct recording *recording, struct error *error)
{
    return !pass->layout->schema.has_residue ||
           transcribe_logs(recording->sources, recording->count, append_to_log, pass->writer,
                           error);
}

/* The hashes were not known when the file was laid out. */
static bool finish(struct layout *layout, const struct pass *pass, struct error *error)
{
    struct archive_writer *writer = pass->writer;
    struct attributes *globals = &layout->schema.globals;
    struct buffer header = {0};
    if (!provenance_finish(layout->conversion, &layout->schema, writer, error))
        return false;
    if (layout->schema.has_residue)
        recipe_write_header(&pass->contents, &header);
    bool ok = (!(globals->items.failed || header.failed) || FAIL_MEMORY(error)) &&
              archive_writer_finish(writer, &header, error);
    buffer_free(&header);
    return ok;
}

bool second_pass(struct layout *layout, struct recording *recording, const struct safe_file *file,
                 struct error *error)
{
    const struct convert_options *options = &layout->conversion->options;
    uint64_t total = sources_size(recording->sources, recording->count);
    const struct pd0_column **columns = calloc(layout->schema.count, sizeof(struct pd0_column *));
    if (!columns)
        return FAIL_MEMORY(error);
    for (size_t i = 0; i < layout->schema.count; i++)
        if (layout_binding(layout, i)->origin == FROM_COLUMN)
            columns[i] = layout_binding(layout, i)->column;
    struct pass pass = {
        .layout = layout,
        .contents = {&layout->schema, columns, recording->sources, recording->count},
        .progress = progress_start("converting", total)};
    if (recording->track && layout->schema.has_residue)
        pass.contents.fixes =
            track_fixes(recording->track, recording->survey.time.least, recording->survey.time.most,
                        SPARE_FIXES, &pass.contents.fix_count);
    const struct pipeline pipeline = {
        &pass, schema_batches(&layout->schema), options->jobs, create, destroy, load, work, store};
    pass.writer = archive_writer_new(
        &layout->schema,
        (struct archive_squeeze){options->compression, recording->survey.ensemble_bytes +
                                                           recording->survey.skipped_bytes +
                                                           recording->survey.waves_bytes},
        file, error);
    pass.loader = pass.writer ? loader_new(layout, recording, pass.writer) : NULL;
    bool ok = pass.writer && (pass.loader || FAIL_MEMORY(error)) && reserve_header(&pass, error) &&
              keep_logs(&pass, recording, error) && pipeline_run(&pipeline, error) &&
              finish(layout, &pass, error);
    free(columns);
    progress_finish(&pass.progress);
    loader_free(pass.loader);
    archive_writer_free(pass.writer);
    return ok;
}

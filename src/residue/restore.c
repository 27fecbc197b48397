#include "residue/restore.h"

#include "base/bytes.h"
#include "base/interrupt.h"
#include "base/pipeline.h"
#include "base/progress.h"
#include "netcdf/stored_file.h"
#include "residue/fixes.h"
#include "residue/rebuild.h"
#include "residue/sink.h"

#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>

#define LARGEST_SECTION (128 * MIB)
#define READ_AHEAD (256 * KIB)

struct inverse {
    const struct restoration *request;
    struct archive_reader *reader;
    pthread_mutex_t reading; /* `load` and `store` both use the reader */
    struct recipe recipe;
    size_t *places; /* of the recipe's variables in the schema */
    struct reciter reciter;
    struct sink sink;
    struct progress progress;
    uint64_t rebuilt;
    struct {
        uint8_t bytes[READ_AHEAD];
        size_t at, end;
    } ahead[RESIDUE_PARTS];
};

struct worker {
    struct inverse *inverse;
    struct filter_engine *engine;
    struct archive_rows rows;
    struct buffer section, stored;
    void *values;
    struct rebuild rebuild;
};

static bool judge(const struct inverse *inverse, enum recipe_result result, struct error *error)
{
    if (result == RECIPE_NO_MEMORY)
        return FAIL_MEMORY(error);
    return result == RECIPE_OK ||
           FAIL(error, DIAG_archive_damaged, "%s: its residue is damaged; fetch another copy",
                inverse->request->path);
}

/* Points at up to `*size` more bytes of the residue, and at least one. */
static const uint8_t *take(struct inverse *inverse, enum residue_part part, size_t *size,
                           struct error *error)
{
    size_t *at = &inverse->ahead[part].at;
    size_t *end = &inverse->ahead[part].end;
    if (*at == *end) {
        *at = *end = 0;
        pthread_mutex_lock(&inverse->reading);
        bool ok = archive_read_residue(inverse->reader, part, inverse->ahead[part].bytes,
                                       READ_AHEAD, end, error);
        pthread_mutex_unlock(&inverse->reading);
        if (!ok || !interrupt_check(error) ||
            !judge(inverse, *end > 0 ? RECIPE_OK : RECIPE_BAD, error))
            return NULL;
    }
    *size = LESSER(*size, *end - *at);
    *at += *size;
    return inverse->ahead[part].bytes + *at - *size;
}

static bool read_bytes(struct inverse *inverse, enum residue_part from, size_t size,
                       struct buffer *out, struct error *error)
{
    for (out->length = 0; out->length < size && !out->failed;) {
        size_t part = size - out->length;
        const uint8_t *bytes = take(inverse, from, &part, error);
        if (!bytes)
            return false;
        buffer_append(out, bytes, part);
    }
    return !out->failed || FAIL_MEMORY(error);
}

static bool read_section(struct inverse *inverse, enum residue_part from, struct buffer *section,
                         struct error *error)
{
    if (!read_bytes(inverse, from, RECIPE_SECTION_HEAD, section, error) || !section->data)
        return false;
    uint32_t size = le_to_u32(section->data);
    uint32_t crc = le_to_u32(section->data + 4);
    return judge(inverse, size <= LARGEST_SECTION ? RECIPE_OK : RECIPE_BAD, error) &&
           read_bytes(inverse, from, size, section, error) &&
           judge(inverse, crc32_add(0, section->data, size) == crc ? RECIPE_OK : RECIPE_BAD, error);
}

/* `wanted` may be NULL. */
static bool read_list(struct inverse *inverse, uint64_t total,
                      bool (*read)(struct cursor, size_t, struct buffer *), struct buffer *wanted,
                      struct error *error)
{
    struct buffer section = {0};
    struct buffer unwanted = {0};
    struct buffer *list = wanted ? wanted : &unwanted;
    bool ok = true;
    for (uint64_t left = total; ok && left > 0;) {
        size_t count = (size_t)LESSER(left, FIXES_PER_SECTION);
        left -= count;
        unwanted.length = 0;
        ok = read_section(inverse, RESIDUE_RECIPE, &section, error);
        bool sound =
            ok && read((struct cursor){section.data, section.data + section.length}, count, list);
        ok = ok && judge(inverse, sound ? RECIPE_OK : RECIPE_BAD, error) &&
             (!list->failed || FAIL_MEMORY(error));
    }
    buffer_free(&section);
    buffer_free(&unwanted);
    return ok;
}

static bool read_track(struct inverse *inverse, struct error *error)
{
    const struct restoration *request = inverse->request;
    bool ok =
        read_list(inverse, inverse->recipe.fix_count, recipe_read_fixes, request->fixes, error);
    for (enum series_kind kind = 0; ok && kind < SERIES_KINDS; kind++)
        ok = read_list(inverse, inverse->recipe.value_counts[kind], recipe_read_values,
                       request->values ? &request->values[kind] : NULL, error);
    return ok;
}

static bool read_script(void *inverse, struct buffer *section, struct error *error)
{
    return read_section(inverse, RESIDUE_LOG, section, error);
}

static bool altered(const struct inverse *inverse, const char *what, const char *how,
                    struct error *error)
{
    return fail_as_altered(inverse->request->path, what, how, error);
}

static bool match_variables(struct inverse *inverse, struct error *error)
{
    const struct schema *schema = archive_schema(inverse->reader);
    const struct recipe *recipe = &inverse->recipe;
    if (schema->dimensions[0].length != recipe->rows)
        return altered(inverse, "the number of ensembles", "differs", error);
    if (recipe_check_provenance(&schema->globals) != recipe->provenance)
        return altered(inverse, "a source_* or pd0nc_attached_* attribute", "differs", error);
    for (size_t i = 0; i < recipe->variable_count; i++) {
        const struct recipe_variable *wanted = &recipe->variables[i];
        size_t place = 0;
        while (place < schema->count && strcmp(schema->variables[place]->name, wanted->name) != 0)
            place++;
        if (place == schema->count)
            return altered(inverse, wanted->name, "is missing", error);
        const struct variable *found = schema->variables[place];
        if (found->type != wanted->type || found->per_row != wanted->per_row ||
            recipe_cells(schema, found) != wanted->cells)
            return altered(inverse, wanted->name, "has another type or shape", error);
        uint32_t check = recipe_check_variable(found);
        if (!found->per_row && !archive_add_values(inverse->reader, place, &check, error))
            return false;
        if (check != wanted->check)
            return altered(inverse, wanted->name,
                           found->per_row ? "has other units, scale or missing values"
                                          : "has another value, or other units or scale",
                           error);
        inverse->places[i] = place;
    }
    return true;
}

static void destroy(void *own)
{
    struct worker *worker = own;
    filter_engine_free(worker->engine);
    buffer_free(&worker->section);
    buffer_free(&worker->stored);
    rebuild_free(&worker->rebuild);
    free(worker->values);
    free(worker);
}

static void *create(void *shared)
{
    struct worker *worker = calloc(1, sizeof *worker);
    if (!worker)
        return NULL;
    worker->inverse = shared;
    worker->engine = filter_engine_new(0);
    worker->values = calloc(worker->inverse->recipe.most_values, sizeof(double));
    if (worker->engine && worker->values)
        return worker;
    destroy(worker);
    return NULL;
}

static bool load(void *own, uint64_t batch, struct pipeline_turn *turn, struct error *error)
{
    struct worker *worker = own;
    struct inverse *inverse = worker->inverse;
    const struct recipe *recipe = &inverse->recipe;
    (void)turn;
    worker->rows.first = batch * recipe->batch_rows;
    worker->rows.count = (size_t)LESSER(recipe->batch_rows, recipe->rows - worker->rows.first);
    worker->stored.length = 0;
    bool ok = read_section(inverse, RESIDUE_RECIPE, &worker->section, error);
    pthread_mutex_lock(&inverse->reading);
    for (size_t i = 0; ok && i < recipe->variable_count; i++) {
        worker->rows.variable = inverse->places[i];
        ok = !recipe->variables[i].per_row ||
             archive_fetch(inverse->reader, worker->rows, &worker->stored, error);
    }
    pthread_mutex_unlock(&inverse->reading);
    return ok;
}

static bool add_variable(struct worker *worker, size_t index, uint32_t check,
                         const uint8_t **stored, struct error *error)
{
    const struct inverse *inverse = worker->inverse;
    const struct schema *schema = archive_schema(inverse->reader);
    struct archive_rows rows = {inverse->places[index], worker->rows.first, worker->rows.count};
    const struct variable *variable = schema->variables[rows.variable];
    const struct attribute *fill = attributes_find(&variable->attributes, "_FillValue");
    size_t size = rows.count * schema_row_size(schema, variable);
    if (!archive_decode(inverse->reader, worker->engine, rows, stored, worker->values, error))
        return false;
    if (crc32_add(0, worker->values, size) != check)
        return FAIL(error, DIAG_archive_altered,
                    "%s: has been altered since it was written: a value of %s differs, at an "
                    "index from %" PRIu64 " to %" PRIu64,
                    inverse->request->path, variable->name, rows.first,
                    rows.first + rows.count - 1);
    rebuild_add(&worker->rebuild, &inverse->recipe, index, worker->values,
                fill && fill->count > 0 ? fill->numbers[0] : NAN);
    return true;
}

static bool work(void *own, struct error *error)
{
    struct worker *worker = own;
    const struct recipe *recipe = &worker->inverse->recipe;
    struct cursor section = {worker->section.data, worker->section.data + worker->section.length};
    if (!judge(worker->inverse,
               rebuild_start(&worker->rebuild, recipe, worker->rows.count, section), error))
        return false;
    const uint8_t *stored = worker->stored.data;
    const uint32_t *check = (const uint32_t *)worker->rebuild.checks.data;
    for (size_t i = 0; i < recipe->variable_count; i++)
        if (recipe->variables[i].per_row && !add_variable(worker, i, *check++, &stored, error))
            return false;
    rebuild_finish(&worker->rebuild);
    return true;
}

static bool emit(struct inverse *inverse, const uint8_t *bytes, size_t size, struct error *error)
{
    inverse->rebuilt += size;
    progress_update(&inverse->progress, inverse->rebuilt);
    return sink_write(&inverse->sink, bytes, size, error);
}

static bool emit_residue(struct inverse *inverse, enum residue_part part, uint64_t length,
                         struct error *error)
{
    while (length > 0) {
        size_t size = (size_t)LESSER(length, READ_AHEAD);
        const uint8_t *bytes = take(inverse, part, &size, error);
        if (!bytes || !emit(inverse, bytes, size, error))
            return false;
        length -= size;
    }
    return true;
}

static bool store(void *own, struct error *error)
{
    struct worker *worker = own;
    const struct buffer *frames = &worker->rebuild.frames;
    const struct recipe_gap *gaps = (const struct recipe_gap *)worker->rebuild.gaps.data;
    size_t at = 0;
    for (size_t i = 0; i < worker->rebuild.gaps.length / sizeof *gaps; i++) {
        if (!emit(worker->inverse, frames->data + at, (size_t)gaps[i].row - at, error))
            return false;
        at = (size_t)gaps[i].row;
        if (!emit_residue(worker->inverse, RESIDUE_UNFRAMED, gaps[i].length, error))
            return false;
    }
    return emit(worker->inverse, frames->data + at, frames->length - at, error);
}

static bool read_header(struct inverse *inverse, struct error *error)
{
    if (!archive_schema(inverse->reader)->has_residue)
        return FAIL(error, DIAG_no_residue,
                    "%s: has no residue (it was written with --no-residue, or cut down since), so "
                    "its source cannot be rebuilt",
                    inverse->request->path);
    struct buffer section = {0};
    bool ok = read_section(inverse, RESIDUE_RECIPE, &section, error) &&
              judge(inverse,
                    recipe_read_header(&inverse->recipe, archive_schema(inverse->reader)->format,
                                       section.data, section.length),
                    error) &&
              read_track(inverse, error);
    for (size_t i = 0; ok && inverse->request->variables && i < inverse->recipe.variable_count; i++)
        names_add(inverse->request->variables, inverse->recipe.variables[i].name);
    buffer_free(&section);
    return ok;
}

static bool prepare(struct inverse *inverse, struct error *error)
{
    inverse->places = calloc(inverse->recipe.variable_count, sizeof *inverse->places);
    return (inverse->places || FAIL_MEMORY(error)) &&
           (inverse->request->skips_sources || match_variables(inverse, error)) &&
           sink_start(&inverse->sink, inverse->request, &inverse->recipe, &inverse->reciter, error);
}

static bool run(struct inverse *inverse, struct error *error)
{
    const struct recipe *recipe = &inverse->recipe;
    const struct pipeline pipeline = {inverse,
                                      (GREATER(recipe->rows, 1) - 1) / recipe->batch_rows + 1,
                                      inverse->request->jobs,
                                      create,
                                      destroy,
                                      load,
                                      work,
                                      store};
    uint64_t total = 0;
    for (size_t i = 0; i < recipe->file_count; i++)
        total += recipe->files[i].size;
    inverse->progress = progress_start(inverse->request->folder ? "restoring" : "verifying", total);
    bool ok = (inverse->request->skips_sources || pipeline_run(&pipeline, error)) &&
              sink_reach(&inverse->sink, recipe->source_count, error);
    for (size_t i = recipe->source_count; ok && i < recipe->file_count; i++)
        ok = emit_residue(inverse, RESIDUE_ATTACHED, recipe->files[i].size, error) &&
             sink_reach(&inverse->sink, i + 1, error);
    progress_finish(&inverse->progress);
    return ok;
}

bool restore_from(struct archive_reader *reader, const struct restoration *request,
                  struct error *error)
{
    struct inverse *inverse = calloc(1, sizeof *inverse);
    if (!inverse)
        return FAIL_MEMORY(error);
    inverse->request = request;
    inverse->reader = reader;
    inverse->reciter = (struct reciter){request->path, read_script, inverse};
    pthread_mutex_init(&inverse->reading, NULL);
    bool ok = read_header(inverse, error) && prepare(inverse, error) && run(inverse, error);
    sink_free(&inverse->sink);
    reciter_free(&inverse->reciter);
    recipe_free(&inverse->recipe);
    pthread_mutex_destroy(&inverse->reading);
    free(inverse->places);
    free(inverse);
    return ok;
}

bool restore(const struct restoration *request, struct error *error)
{
    struct archive_reader *reader = archive_reader_new(request->path, error);
    struct buffer fingerprint = {0};
    /* Other damage is worth knowing of, but is no reason to withhold a source. */
    bool ok = reader && restore_from(reader, request, error) &&
              (request->folder || (archive_read_fingerprint(reader, &fingerprint, error) &&
                                   archive_check_dimensions(reader, error)));
    buffer_free(&fingerprint);
    archive_reader_free(reader);
    return ok;
}

#include "deployment/second_pass.h"

#include "base/pipeline.h"
#include "base/progress.h"
#include "currents/motion.h"
#include "input/stream.h"
#include "pd0/logger.h"
#include "residue/format.h"

#include <stdlib.h>

#define MOST_UNFRAMED (2 * MIB)

/* Cuts the stream into batches, for one thread at a time. */
struct batch_loader {
    const struct layout *layout;
    const struct batch_sink *sink;
    bool derives;
    size_t rows_before, rows_after; /* neighbours that a batch's currents depend on */
    struct stream *stream;
    struct pd0_framer *framer;
    struct pd0_parser parser;
    struct reckoning reckoning;
    uint64_t read; /* ensembles so far */
    bool ended;
    struct pd0_batch shared;  /* the rows that the next batch has in common with the last */
    struct buffer gaps;       /* not yet handed on; `row` counts from the start of the recording */
    struct progress progress; /* only storing touches it */
};

/* One thread's batch. */
struct load {
    struct batch_loader *loader;
    struct pd0_batch ensembles; /* with their neighbours */
    struct batch batch;         /* without them */
    struct unframed unframed;
    uint64_t progress;
    struct currents_work *currents;
    void *own; /* the sink's */
};

static void destroy_load(void *opaque)
{
    struct load *load = opaque;
    if (load->own)
        load->loader->sink->destroy(load->own);
    currents_work_free(load->currents);
    pd0_batch_free(&load->ensembles);
    buffer_free(&load->unframed.gaps);
    buffer_free(&load->unframed.bytes);
    free(load);
}

static void *create_load(void *shared)
{
    struct batch_loader *loader = shared;
    size_t rows =
        loader->rows_before + loader->layout->schema.dimensions[0].batch_rows + loader->rows_after;
    struct load *load = calloc(1, sizeof *load);
    if (!load)
        return NULL;
    load->loader = loader;
    load->own = loader->sink->create(loader->sink->shared);
    load->currents = loader->derives ? currents_work_new(&loader->layout->currents, rows) : NULL;
    if (load->own && (load->currents || !loader->derives))
        return load;
    destroy_load(load);
    return NULL;
}

static bool hand_on_unframed(struct load *load, struct error *error)
{
    const struct batch_sink *sink = load->loader->sink;
    bool ok =
        !sink->keep_unframed || sink->keep_unframed(sink->shared, &load->unframed.bytes, error);
    load->unframed.bytes.length = 0;
    return ok;
}

/* A long run goes to the sink at once. */
static bool note_unframed(struct load *load, const struct pd0_piece *piece,
                          struct pipeline_turn *turn, struct error *error)
{
    struct batch_loader *loader = load->loader;
    struct recipe_gap *gaps = (struct recipe_gap *)loader->gaps.data;
    size_t count = loader->gaps.length / sizeof *gaps;
    if (count > 0 && gaps[count - 1].row == loader->read)
        gaps[count - 1].length += piece->length;
    else
        buffer_append(&loader->gaps, &(struct recipe_gap){loader->read, piece->length},
                      sizeof *gaps);
    buffer_append(&load->unframed.bytes, piece->bytes, piece->length);
    return load->unframed.bytes.length < MOST_UNFRAMED ||
           (pipeline_wait_for_earlier(turn) && hand_on_unframed(load, error));
}

/* Ensembles that pass 1 did not see mean a changed source. Its CRC, at its end, names it. */
static bool find_change(struct batch_loader *loader, struct error *error)
{
    struct pd0_piece piece;
    do {
        if (!pd0_framer_next(loader->framer, &piece, error))
            return false;
    } while (piece.kind != PD0_END);
    return source_changed(loader->layout->deployment->recording.sources, error);
}

/* Past the last ensemble, `goal` reads to the end of the stream. */
static bool read_until(struct batch_loader *loader, uint64_t goal, struct load *load,
                       struct pipeline_turn *turn, struct error *error)
{
    const struct pd0_survey *survey = loader->layout->survey;
    while (loader->read < goal && !loader->ended) {
        struct pd0_piece piece;
        struct pd0_ensemble ensemble;
        if (!stream_next_piece(loader->stream, loader->framer, &piece, error))
            return false;
        loader->ended = piece.kind == PD0_END;
        if (piece.kind == PD0_ENSEMBLE) {
            if (++loader->read > survey->ensembles || piece.length > survey->longest_frame)
                return find_change(loader, error);
            pd0_parse(&loader->parser, piece.bytes, &ensemble);
            if (loader->derives && loader->sink->derivation == DERIVE_ALL)
                reckon(&loader->reckoning, loader->layout->currents.method, &ensemble);
            ensemble.logger_time = pd0_logger_time(piece.prefix, &ensemble);
            pd0_batch_add(&load->ensembles, &ensemble);
        } else if (!loader->ended && loader->sink->keep_unframed &&
                   !note_unframed(load, &piece, turn, error)) {
            return false;
        }
    }
    return loader->read >= LESSER(goal, survey->ensembles) || find_change(loader, error);
}

static void hand_on_gaps(struct batch_loader *loader, struct load *load)
{
    struct recipe_gap *gaps = (struct recipe_gap *)loader->gaps.data;
    size_t count = loader->gaps.length / sizeof *gaps;
    size_t taken = 0;
    for (; taken < count && gaps[taken].row <= load->batch.first + load->batch.rows.count; taken++)
        gaps[taken].row -= load->batch.first;
    buffer_append(&load->unframed.gaps, gaps, taken * sizeof *gaps);
    loader->gaps.length -= taken * sizeof *gaps;
    if (taken > 0)
        memmove(gaps, gaps + taken, loader->gaps.length);
}

static void copy_rows(struct pd0_batch *to, const struct pd0_batch *from, size_t first)
{
    pd0_batch_clear(to);
    for (size_t row = first; row < from->count; row++)
        pd0_batch_add(to, &from->rows[row]);
}

static bool load_batch(void *opaque, uint64_t number, struct pipeline_turn *turn,
                       struct error *error)
{
    struct load *load = opaque;
    struct batch_loader *loader = load->loader;
    size_t batch_rows = loader->layout->schema.dimensions[0].batch_rows;
    uint64_t total = loader->layout->survey->ensembles;
    uint64_t first = number * batch_rows;
    size_t count = (size_t)LESSER(batch_rows, total - first);
    size_t before = (size_t)LESSER(loader->rows_before, first);
    uint64_t goal = first + count == total ? total + 1 : first + count + loader->rows_after;
    load->batch = (struct batch){{NULL, count}, first, load->currents};
    load->unframed.gaps.length = 0;
    copy_rows(&load->ensembles, &loader->shared, 0);
    if (!read_until(loader, goal, load, turn, error))
        return false;
    hand_on_gaps(loader, load);
    load->progress = stream_progress(loader->stream);
    if (!pd0_batch_seal(&load->ensembles) || loader->gaps.failed || load->unframed.gaps.failed)
        return FAIL_MEMORY(error);
    /* Without ensembles, the one batch is for the unframed bytes alone. */
    if (count == 0)
        return true;
    load->batch.rows.list = load->ensembles.rows + before;
    copy_rows(&loader->shared, &load->ensembles,
              before + count - LESSER(before + count, loader->rows_before));
    return (pd0_batch_seal(&loader->shared) || FAIL_MEMORY(error)) &&
           (number != 1 || !loader->sink->first_alone || pipeline_wait_for_earlier(turn));
}

static bool work_on_batch(void *opaque, struct error *error)
{
    struct load *load = opaque;
    const struct batch_sink *sink = load->loader->sink;
    const struct pd0_rows all = {load->ensembles.rows, load->ensembles.count};
    if (load->currents)
        (sink->derivation == DERIVE_ALL ? currents_compute : currents_compute_for_dives)(
            load->currents, all, (size_t)(load->batch.rows.list - all.list),
            load->batch.rows.count);
    return !sink->work || sink->work(load->own, &load->batch, &load->unframed, error);
}

static bool store_batch(void *opaque, struct error *error)
{
    struct load *load = opaque;
    progress_update(&load->loader->progress, load->progress);
    return load->loader->sink->store(load->own, &load->batch, error) &&
           hand_on_unframed(load, error);
}

bool second_pass(const struct layout *layout, const struct batch_sink *sink, unsigned jobs,
                 struct error *error)
{
    const struct recording *recording = &layout->deployment->recording;
    bool derives = layout->currents.derives && sink->derivation != DERIVE_NOTHING;
    struct batch_loader loader = {
        .layout = layout,
        .sink = sink,
        .derives = derives,
        .rows_before = derives ? layout->currents.rows_before : 0,
        .rows_after = derives ? layout->currents.rows_after : 0,
        .stream = stream_new(recording->sources, recording->count, STREAM_MEASURE),
        .progress =
            progress_start(sink->activity, sources_size(recording->sources, recording->count)),
    };
    const struct pipeline pipeline = {.shared = &loader,
                                      .batches = dimension_batches(layout->schema.dimensions),
                                      .jobs = jobs,
                                      .create = create_load,
                                      .destroy = destroy_load,
                                      .load = load_batch,
                                      .work = work_on_batch,
                                      .store = store_batch};
    loader.framer = loader.stream ? pd0_framer_new(stream_read, loader.stream) : NULL;
    pd0_parser_start(&loader.parser, &layout->survey->context);
    bool ok = (loader.framer || FAIL_MEMORY(error)) && pipeline_run(&pipeline, error);
    progress_finish(&loader.progress);
    pd0_framer_free(loader.framer);
    stream_free(loader.stream);
    pd0_batch_free(&loader.shared);
    buffer_free(&loader.gaps);
    return ok;
}

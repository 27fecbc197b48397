#include "deployment/loader.h"

#include "currents/motion.h"
#include "input/stream.h"
#include "pd0/logger.h"
#include "residue/format.h"

#include <stdlib.h>

#define MOST_UNFRAMED (2 * MIB)

struct loader {
    const struct layout *layout;
    struct archive_writer *writer;
    struct stream *stream;
    struct pd0_framer *framer;
    struct pd0_parser parser;
    struct reckoning reckoning;
    uint64_t read; /* ensembles so far */
    bool ended;
    struct pd0_batch shared; /* the rows that the next batch has in common with the last */
    struct buffer gaps;      /* not yet handed on; `row` counts from the start of the recording */
};

void load_free(struct load *load)
{
    pd0_batch_free(&load->batch);
    buffer_free(&load->gaps);
    buffer_free(&load->unframed);
}

struct loader *loader_new(const struct layout *layout, struct recording *recording,
                          struct archive_writer *writer)
{
    struct loader *loader = calloc(1, sizeof *loader);
    if (!loader)
        return NULL;
    loader->layout = layout;
    loader->writer = writer;
    loader->stream = stream_new(recording->sources, recording->count, STREAM_MEASURE);
    loader->framer = loader->stream ? pd0_framer_new(stream_read, loader->stream) : NULL;
    pd0_parser_start(&loader->parser, &recording->survey.context);
    if (loader->framer)
        return loader;
    loader_free(loader);
    return NULL;
}

void loader_free(struct loader *loader)
{
    if (!loader)
        return;
    pd0_framer_free(loader->framer);
    stream_free(loader->stream);
    pd0_batch_free(&loader->shared);
    buffer_free(&loader->gaps);
    free(loader);
}

static bool keep_unframed(struct loader *loader, const struct pd0_piece *piece, struct load *load,
                          struct pipeline_turn *turn, struct error *error)
{
    struct recipe_gap *gaps = (struct recipe_gap *)loader->gaps.data;
    size_t count = loader->gaps.length / sizeof *gaps;
    if (count > 0 && gaps[count - 1].row == loader->read)
        gaps[count - 1].length += piece->length;
    else
        buffer_append(&loader->gaps, &(struct recipe_gap){loader->read, piece->length},
                      sizeof *gaps);
    buffer_append(&load->unframed, piece->bytes, piece->length);
    if (load->unframed.length < MOST_UNFRAMED)
        return true;
    bool ok = pipeline_wait_for_earlier(turn) &&
              archive_append(loader->writer, RESIDUE_UNFRAMED, &load->unframed, error);
    load->unframed.length = 0;
    return ok;
}

/* Ensembles that pass 1 did not see mean a changed source. Its CRC, at its end, names it. */
static bool find_change(struct loader *loader, struct error *error)
{
    struct pd0_piece piece;
    do {
        if (!pd0_framer_next(loader->framer, &piece, error))
            return false;
    } while (piece.kind != PD0_END);
    return source_changed(loader->layout->recording->sources, error);
}

/* Past the last ensemble, `goal` reads to the end of the stream. */
static bool read_until(struct loader *loader, uint64_t goal, struct load *load,
                       struct pipeline_turn *turn, struct error *error)
{
    const struct pd0_survey *survey = &loader->layout->recording->survey;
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
            if (loader->layout->currents.count > 0)
                reckon(&loader->reckoning, loader->layout->currents.method, &ensemble);
            ensemble.logger_time = pd0_logger_time(piece.prefix, &ensemble);
            pd0_batch_add(&load->batch, &ensemble);
        } else if (!loader->ended && loader->layout->schema.has_residue &&
                   !keep_unframed(loader, &piece, load, turn, error)) {
            return false;
        }
    }
    return loader->read >= LESSER(goal, survey->ensembles) || find_change(loader, error);
}

static void hand_on_gaps(struct loader *loader, struct load *load)
{
    struct recipe_gap *gaps = (struct recipe_gap *)loader->gaps.data;
    size_t count = loader->gaps.length / sizeof *gaps;
    size_t taken = 0;
    for (; taken < count && gaps[taken].row <= load->first + load->count; taken++)
        gaps[taken].row -= load->first;
    buffer_append(&load->gaps, gaps, taken * sizeof *gaps);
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

bool loader_next(struct loader *loader, uint64_t batch, struct load *load,
                 struct pipeline_turn *turn, struct error *error)
{
    const struct layout *layout = loader->layout;
    uint64_t total = layout->recording->survey.ensembles;
    load->first = batch * layout->schema.batch_rows;
    load->count = (size_t)LESSER(layout->schema.batch_rows, total - load->first);
    load->before = (size_t)LESSER(layout->currents.rows_before, load->first);
    load->gaps.length = load->unframed.length = 0;
    copy_rows(&load->batch, &loader->shared, 0);

    uint64_t end = load->first + load->count;
    if (!read_until(loader, end == total ? total + 1 : end + layout->currents.rows_after, load,
                    turn, error))
        return false;
    hand_on_gaps(loader, load);
    load->progress = stream_progress(loader->stream);
    if (!pd0_batch_seal(&load->batch) || loader->gaps.failed || load->gaps.failed)
        return FAIL_MEMORY(error);
    size_t own_end = load->before + load->count;
    copy_rows(&loader->shared, &load->batch,
              own_end - LESSER(own_end, layout->currents.rows_before));
    return pd0_batch_seal(&loader->shared) || FAIL_MEMORY(error);
}

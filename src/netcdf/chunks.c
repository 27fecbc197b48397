#include "netcdf/chunks.h"

#include <string.h>

/* Reading one cell's whole series then inflates a quarter of the variable. */
#define TILES 4
#define FEWEST_TILED_CELLS 16
/* Below this, a trial costs more time than the bytes that it may save are worth. */
#define SMALLEST_TRIED (16 * KIB)
/* A chunk's place in the index. */
#define CHUNK_BYTES 100
/* In a long file, more chunks also take longer to write and to find; this weighs that as bytes. */
#define CHUNK_BYTES_IF_LONG 600
#define MOST_BATCHES_IF_SHORT 4
/* Narrower chunks take half as long again to deflate, so in a long file they must save a fifth. */
#define WORTH_SLOWNESS 5

static struct tile tile_at(const struct dataset *dataset, size_t rows, size_t cell)
{
    size_t width = dataset->filters.value_size;
    return (struct tile){.rows = rows,
                         .width = LESSER(dataset->chunk[1], dataset->size[1] - cell) * width,
                         .to_step = dataset->chunk[1] * width,
                         .from_step = dataset->size[1] * width};
}

static size_t chunk_size(const struct dataset *dataset)
{
    return dataset->chunk[0] * dataset->chunk[1] * dataset->filters.value_size;
}

size_t chunks_cut_size(const struct dataset *dataset)
{
    return (dataset->size[1] + dataset->chunk[1] - 1) / dataset->chunk[1] * chunk_size(dataset);
}

void chunks_cut(const struct dataset *dataset, struct archive_rows rows, uint8_t *cut)
{
    size_t row = rows.first % dataset->chunk[0];
    size_t next = LESSER(rows.count, dataset->chunk[0] - row - rows.count);
    for (size_t cell = 0; cell < dataset->size[1]; cell += dataset->chunk[1]) {
        struct tile tile = tile_at(dataset, rows.count, cell);
        uint8_t *to = cut + cell / dataset->chunk[1] * chunk_size(dataset) + row * tile.to_step;
        prefetch(to + rows.count * tile.to_step, next * tile.to_step);
        copy_tile(to, (const uint8_t *)rows.values + cell * dataset->filters.value_size, tile);
    }
}

void chunk_encode(const struct dataset *dataset, struct filter_engine *engine,
                  struct archive_rows rows, size_t cell, struct buffer *out)
{
    const uint8_t *values = rows.values;
    struct tile tile = tile_at(dataset, rows.count, cell);
    size_t size = chunk_size(dataset);
    bool is_full = tile.rows * tile.width == size;
    if (rows.is_cut || (is_full && tile.width == tile.from_step)) {
        filters_apply(engine, &dataset->filters, values + cell / dataset->chunk[1] * size, size,
                      out);
        return;
    }
    uint8_t *input = filters_input(engine, size);
    if (!input) {
        out->failed = true;
        return;
    }
    /* HDF5 stores a chunk at the edge whole. */
    if (!is_full)
        memset(input, 0, size);
    copy_tile(input, values + cell * dataset->filters.value_size, tile);
    filters_apply(engine, &dataset->filters, input, size, out);
}

static size_t tile_width(size_t cells)
{
    return (cells + TILES - 1) / TILES;
}

size_t chunks_usual_width(size_t cells, uint64_t batches)
{
    return batches > 1 && cells >= FEWEST_TILED_CELLS ? tile_width(cells) : cells;
}

static size_t cost_of(const struct dataset *dataset, struct filter_engine *engine,
                      struct archive_rows rows, size_t chunk_bytes)
{
    struct buffer chunk = {0};
    size_t cost = 0;
    for (size_t cell = 0; cell < dataset->size[1]; cell += dataset->chunk[1]) {
        chunk.length = 0;
        chunk_encode(dataset, engine, rows, cell, &chunk);
        cost += chunk.length + chunk_bytes;
    }
    cost = chunk.failed ? SIZE_MAX : cost;
    buffer_free(&chunk);
    return cost;
}

void chunks_choose(struct dataset *dataset, struct filter_engine *engine, struct archive_rows rows)
{
    size_t cells = dataset->size[1];
    size_t value_size = dataset->filters.value_size;
    if (rows.count * cells * value_size < SMALLEST_TRIED ||
        !filters_have(&dataset->filters, FILTER_DEFLATE))
        return;
    bool is_long = dataset->size[0] > MOST_BATCHES_IF_SHORT * rows.count;
    size_t chunk_bytes = is_long ? CHUNK_BYTES_IF_LONG : CHUNK_BYTES;
    size_t usual = dataset->chunk[1];
    const size_t widths[] = {1, tile_width(cells), is_long ? usual : cells};
    filter_engine_hurry(engine, true);
    size_t least = cost_of(dataset, engine, rows, chunk_bytes);
    for (size_t i = 0; i < COUNT_OF(widths); i++) {
        struct dataset trial = *dataset;
        trial.chunk[1] = widths[i];
        bool is_tried = widths[i] == usual || (i > 0 && widths[i] == widths[i - 1]);
        bool is_slow = is_long && widths[i] < dataset->chunk[1];
        if (is_tried || (is_slow && chunk_size(&trial) < SMALLEST_TRIED))
            continue;
        size_t cost = cost_of(&trial, engine, rows, chunk_bytes);
        if (cost < (is_slow ? least - least / WORTH_SLOWNESS : least)) {
            least = cost;
            *dataset = trial;
        }
    }
    /* The best width, with the other shuffle. */
    struct dataset trial = *dataset;
    trial.filters = filters_for(value_size, true, !filters_have(&dataset->filters, FILTER_SHUFFLE));
    if (value_size > 1 && cost_of(&trial, engine, rows, chunk_bytes) < least)
        *dataset = trial;
    filter_engine_hurry(engine, false);
}

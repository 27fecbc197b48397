#include "netcdf/filters.h"

#include "base/bytes.h"
#include "netcdf/fast_deflate.h"
#include "netcdf/fletcher.h"

#include <libdeflate.h>
#include <stdlib.h>

#define CHECKSUM_SIZE 4
#define SHORTEST_FAST (2 * KIB)

const char *const compression_names[] = {"fast", "small", "none", NULL};

struct filters filters_for(size_t value_size, bool deflate, bool shuffle)
{
    struct filters filters = {.value_size = value_size};
    if (deflate && shuffle)
        filters.list[filters.count++] = FILTER_SHUFFLE;
    if (deflate)
        filters.list[filters.count++] = FILTER_DEFLATE;
    filters.list[filters.count++] = FILTER_FLETCHER32;
    return filters;
}

bool filters_have(const struct filters *filters, enum filter filter)
{
    for (size_t i = 0; i < filters->count; i++)
        if (filters->list[i] == filter)
            return true;
    return false;
}

/* A short recording can afford a slow level, and needs it to make up for the file's own structure.
 */
int filters_effort(enum compression compression, uint64_t bytes)
{
    if (compression == COMPRESS_SMALL)
        return bytes <= 32 * MIB ? 12 : 7;
    if (compression == COMPRESS_NONE || bytes > 16 * MIB)
        return 0;
    return bytes < MIB ? 2 : 6;
}

struct filter_engine {
    int effort;
    bool hurried;
    /* Each is made when it is first needed. */
    struct libdeflate_compressor *quick, *thorough;
    struct libdeflate_decompressor *decompressor;
    void *fast;
    struct buffer scratch[2];
};

struct filter_engine *filter_engine_new(int effort)
{
    struct filter_engine *engine = calloc(1, sizeof *engine);
    if (engine)
        engine->effort = effort;
    return engine;
}

void filter_engine_hurry(struct filter_engine *engine, bool on)
{
    engine->hurried = on;
}

void filter_engine_free(struct filter_engine *engine)
{
    if (!engine)
        return;
    libdeflate_free_compressor(engine->quick);
    libdeflate_free_compressor(engine->thorough);
    free(engine->fast);
    libdeflate_free_decompressor(engine->decompressor);
    buffer_free(&engine->scratch[0]);
    buffer_free(&engine->scratch[1]);
    free(engine);
}

bool filter_engine_failed(const struct filter_engine *engine)
{
    return engine->scratch[0].failed || engine->scratch[1].failed;
}

/* Enough for the chunk at any stage: data that does not compress grows a little. */
static size_t room_for(size_t size)
{
    return libdeflate_zlib_compress_bound(NULL, size + CHECKSUM_SIZE) + CHECKSUM_SIZE;
}

uint8_t *filters_input(struct filter_engine *engine, size_t size)
{
    return buffer_reserve(&engine->scratch[1], room_for(size))
               ? buffer_reserve(&engine->scratch[0], room_for(size))
               : NULL;
}

/* Inlined with a constant width, these become vector shuffles. */
static inline void scatter(uint8_t *restrict to, const uint8_t *restrict from, size_t count,
                           size_t width)
{
    for (size_t i = 0; i < count; i++)
        for (size_t byte = 0; byte < width; byte++)
            to[byte * count + i] = from[i * width + byte];
}

static inline void gather(uint8_t *restrict to, const uint8_t *restrict from, size_t count,
                          size_t width)
{
    for (size_t i = 0; i < count; i++)
        for (size_t byte = 0; byte < width; byte++)
            to[i * width + byte] = from[byte * count + i];
}

VECTORISED static void shuffle(uint8_t *to, const uint8_t *from, size_t size, size_t width,
                               bool undo)
{
    size_t count = size / width;
    if (width == 2 && undo)
        gather(to, from, count, 2);
    else if (width == 2)
        scatter(to, from, count, 2);
    else if (width == 4 && undo)
        gather(to, from, count, 4);
    else if (width == 4)
        scatter(to, from, count, 4);
    else if (width == 8 && !undo)
        scatter(to, from, count, 8);
    else
        (undo ? gather : scatter)(to, from, count, width);
    memcpy(to + count * width, from + count * width, size % width);
}

static size_t deflate(struct filter_engine *engine, size_t value_size, struct buffer to,
                      struct buffer from)
{
    int effort = engine->hurried ? 0 : engine->effort;
    /* ISA-L takes as long to start as libdeflate does to finish a short chunk. */
    if (effort == 0 && from.length >= SHORTEST_FAST && fast_deflate_memory() > 0) {
        engine->fast = engine->fast ? engine->fast : calloc(1, fast_deflate_memory());
        if (!engine->fast)
            return 0;
        size_t used = fast_deflate(engine->fast, value_size, to, from);
        if (used > 0)
            return used;
    }
    struct libdeflate_compressor **compressor = effort > 0 ? &engine->thorough : &engine->quick;
    if (!*compressor)
        *compressor = libdeflate_alloc_compressor(GREATER(effort, 1));
    return *compressor
               ? libdeflate_zlib_compress(*compressor, from.data, from.length, to.data, to.length)
               : 0;
}

void filters_apply(struct filter_engine *engine, const struct filters *filters,
                   const uint8_t *chunk, size_t size, struct buffer *out)
{
    size_t room = room_for(size) - CHECKSUM_SIZE;
    size_t value_size = filters->value_size;
    if (!filters_input(engine, size)) {
        out->failed = true;
        return;
    }
    const uint8_t *data = chunk;
    for (size_t i = 0; i < filters->count; i++) {
        bool in_first = data == engine->scratch[0].data;
        uint8_t *other = engine->scratch[in_first].data;
        if (filters->list[i] == FILTER_FLETCHER32) {
            other = engine->scratch[data == engine->scratch[1].data].data;
            if (other != data)
                memcpy(other, data, size);
            u32_to_le(fletcher32(other, size), other + size);
            size += CHECKSUM_SIZE;
        } else if (filters->list[i] == FILTER_SHUFFLE) {
            shuffle(other, data, size, value_size, false);
            value_size = 1;
        } else {
            size = deflate(engine, value_size, (struct buffer){other, room},
                           (struct buffer){(uint8_t *)data, size});
        }
        out->failed |= size == 0;
        data = other;
    }
    buffer_append(out, data, size);
}

const uint8_t *filters_undo(struct filter_engine *engine, const struct filters *filters,
                            const uint8_t *stored, size_t stored_size, size_t size)
{
    size_t room = room_for(size);
    if (!engine->decompressor)
        engine->decompressor = libdeflate_alloc_decompressor();
    engine->scratch[0].failed |= !engine->decompressor;
    if (!filters_input(engine, GREATER(size, stored_size)))
        return NULL;
    const uint8_t *data = stored;
    size_t length = stored_size;
    for (size_t i = filters->count; i-- > 0;) {
        uint8_t *other = engine->scratch[data == engine->scratch[0].data].data;
        if (filters->list[i] == FILTER_FLETCHER32) {
            if (length < CHECKSUM_SIZE)
                return NULL;
            length -= CHECKSUM_SIZE;
            if (fletcher32(data, length) != le_to_u32(data + length))
                return NULL;
            continue;
        }
        if (filters->list[i] == FILTER_SHUFFLE)
            shuffle(other, data, length, filters->value_size, true);
        else if (libdeflate_zlib_decompress(engine->decompressor, data, length, other, room,
                                            &length) != LIBDEFLATE_SUCCESS)
            return NULL;
        data = other;
    }
    return length == size ? data : NULL;
}

/* Our filters against HDF5's definitions and zlib. */
#include "netcdf/filters.h"

#include "netcdf/fast_deflate.h"
#include "netcdf/fletcher.h"
#include "unit/frames.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <zlib.h>

#define LARGEST 70000

static void fill(uint8_t *bytes, size_t size, uint32_t seed)
{
    for (size_t i = 0; i < size; i++) {
        seed = seed * 1664525 + 1013904223;
        bytes[i] = (uint8_t)(seed >> 24);
    }
}

/* Big-endian words, the last padded with a zero, summed with end-around carry. */
static uint32_t plain_fletcher(const uint8_t *bytes, size_t size)
{
    uint32_t words = 0;
    uint32_t running = 0;
    for (size_t i = 0; i < size; i += 2) {
        words += (uint32_t)bytes[i] << 8 | (i + 1 < size ? bytes[i + 1] : 0U);
        words = (words & 0xFFFF) + (words >> 16);
        running += words;
        running = (running & 0xFFFF) + (running >> 16);
    }
    return running << 16 | words;
}

static void fletcher_of_known_words(void **state)
{
    (void)state;
    /* 0x0102 + 0x0304 + 0x0500 = 0x0906, and 0x0102 + 0x0406 + 0x0906 = 0x0E0E. */
    assert_int_equal(fletcher32((const uint8_t[]){1, 2, 3, 4, 5}, 5), 0x0E0E0906);
    assert_int_equal(fletcher32((const uint8_t[]){0, 0}, 2), 0);
    assert_int_equal(fletcher32((const uint8_t[]){0xFF, 0xFF}, 2), 0xFFFFFFFF);
}

static void fletcher_of_any_length(void **state)
{
    static uint8_t bytes[LARGEST];
    (void)state;
    for (uint32_t size = 0; size < LARGEST; size += 1 + size / 16) {
        fill(bytes, size, size);
        assert_int_equal(fletcher32(bytes, size), plain_fletcher(bytes, size));
        memset(bytes, 0xFF, size);
        assert_int_equal(fletcher32(bytes, size), plain_fletcher(bytes, size));
    }
}

static struct buffer apply(struct filter_engine *engine, const struct filters *filters,
                           const uint8_t *bytes, size_t size)
{
    struct buffer out = {0};
    filters_apply(engine, filters, bytes, size, &out);
    assert_false(out.failed);
    return out;
}

static void zlib_reads_what_is_stored(void **state)
{
    const struct filters filters = {{FILTER_FLETCHER32, FILTER_SHUFFLE, FILTER_DEFLATE}, 3, 2};
    /* The sum is 0x0406 and the sum of sums 0x0508, stored from the low byte on. */
    const uint8_t expected[] = {1, 3, 0x06, 0x08, 2, 4, 0x04, 0x05};
    (void)state;
    for (int effort = 0; effort <= 12; effort += 6) {
        struct filter_engine *engine = filter_engine_new(effort);
        struct buffer stored = apply(engine, &filters, (const uint8_t[]){1, 2, 3, 4}, 4);
        uint8_t found[16];
        uLongf size = sizeof found;
        assert_int_equal(uncompress(found, &size, stored.data, stored.length), Z_OK);
        assert_int_equal(size, sizeof expected);
        assert_memory_equal(found, expected, sizeof expected);
        buffer_free(&stored);
        filter_engine_free(engine);
    }
}

static void noise_comes_back_in_either_order_unless_damaged(void **state)
{
    static uint8_t bytes[LARGEST];
    struct filters orders[] = {{{FILTER_FLETCHER32, FILTER_SHUFFLE, FILTER_DEFLATE}, 3},
                               {{FILTER_SHUFFLE, FILTER_DEFLATE, FILTER_FLETCHER32}, 3},
                               {{FILTER_FLETCHER32}, 1}};
    struct filter_engine *engine = filter_engine_new(0);
    (void)state;
    for (uint32_t round = 0; round < 48; round++) {
        struct filters *filters = &orders[round % 3];
        size_t size = 8 + round * round * 24;
        filters->value_size = (size_t)1 << round % 4;
        fill(bytes, size, round);
        struct buffer stored = apply(engine, filters, bytes, size);
        assert_memory_equal(filters_undo(engine, filters, stored.data, stored.length, size), bytes,
                            size);
        assert_null(filters_undo(engine, filters, stored.data, stored.length - 1, size));
        stored.data[stored.length / 2] ^= 0x10;
        assert_null(filters_undo(engine, filters, stored.data, stored.length, size));
        buffer_free(&stored);
    }
    filter_engine_free(engine);
}

/* Noise that repeats itself from its third byte on, which is the one that ISA-L 2.30 misfiles. */
static void the_place_of_the_working_memory_changes_nothing(void **state)
{
    enum { SIZE = 480, INPUTS = 24, PLACES = 2048, STEP = 1 << 16 };
    uint8_t bytes[INPUTS][SIZE];
    uint8_t first[INPUTS][SIZE];
    (void)state;
    if (fast_deflate_memory() == 0)
        skip();
    for (uint32_t input = 0; input < INPUTS; input++) {
        fill(bytes[input], SIZE, input);
        for (size_t i = 20; i < SIZE; i++)
            bytes[input][i] = bytes[input][i - 18];
    }
    size_t span = (size_t)PLACES * STEP + fast_deflate_memory();
    uint8_t *memory = mmap(NULL, span, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_true(memory != MAP_FAILED);
    for (size_t place = 0; place < PLACES; place++) {
        for (size_t input = 0; input < INPUTS; input++) {
            uint8_t stream[SIZE];
            size_t size =
                fast_deflate(memory + place * STEP, 1 + input % 2, (struct buffer){stream, SIZE},
                             (struct buffer){bytes[input], SIZE});
            assert_true(size > 0);
            if (place == 0)
                memcpy(first[input], stream, size);
            assert_memory_equal(stream, first[input], size);
        }
        madvise(memory + place * STEP, STEP, MADV_DONTNEED);
    }
    munmap(memory, span);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fletcher_of_known_words),
        cmocka_unit_test(fletcher_of_any_length),
        cmocka_unit_test(zlib_reads_what_is_stored),
        cmocka_unit_test(the_place_of_the_working_memory_changes_nothing),
        cmocka_unit_test(noise_comes_back_in_either_order_unless_damaged),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

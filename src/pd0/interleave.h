/* A profile block holds the four components of each cell side by side. These pick out one
 * component, or XOR one in. To pick, `cell` points at the first component of the first cell, and
 * nothing beyond the `count` whole cells is read.
 *
 * The vector forms need only SSE2, which every x86-64 has. Rows are short, so picking goes in
 * steps of eight cells, the last of which overlaps the one before. */
#ifndef PD0NC_PD0_INTERLEAVE_H
#define PD0NC_PD0_INTERLEAVE_H

#include "base/bytes.h"

#ifdef __SSE2__
#include <emmintrin.h>

#define PD0_STEP 8

static inline __m128i pd0_load(const uint8_t *bytes)
{
    return _mm_loadu_si128((const void *)bytes);
}

static inline void pd0_xor(uint8_t *bytes, __m128i with)
{
    _mm_storeu_si128((void *)bytes, _mm_xor_si128(pd0_load(bytes), with));
}

static inline __m128i pd0_eight_bytes(const uint8_t *cell, unsigned component)
{
    const __m128i shift = _mm_cvtsi32_si128((int)(8 * component));
    const __m128i low = _mm_set1_epi32(0xFF);
    return _mm_packs_epi32(_mm_and_si128(_mm_srl_epi32(pd0_load(cell), shift), low),
                           _mm_and_si128(_mm_srl_epi32(pd0_load(cell + 16), shift), low));
}

/* Four words, each widened with its sign. */
static inline __m128i pd0_four_words(const uint8_t *cell, unsigned component)
{
    const __m128i shift = _mm_cvtsi32_si128((int)(48 - 16 * component));
    __m128 first = _mm_castsi128_ps(_mm_sll_epi64(pd0_load(cell), shift));
    __m128 second = _mm_castsi128_ps(_mm_sll_epi64(pd0_load(cell + 16), shift));
    return _mm_srai_epi32(_mm_castps_si128(_mm_shuffle_ps(first, second, 0xDD)), 16);
}
#endif

static inline void pd0_pick_bytes(const uint8_t *cell, unsigned component, size_t count,
                                  int16_t *out)
{
#ifdef __SSE2__
    if (count >= PD0_STEP) {
        for (size_t next = 0; next < count; next += PD0_STEP) {
            size_t i = LESSER(next, count - PD0_STEP);
            _mm_storeu_si128((void *)(out + i), pd0_eight_bytes(cell + 4 * i, component));
        }
        return;
    }
#endif
    for (size_t i = 0; i < count; i++)
        out[i] = cell[4 * i + component];
}

static inline void pd0_pick_words(const uint8_t *cell, unsigned component, size_t count,
                                  int16_t *out)
{
#ifdef __SSE2__
    if (count >= PD0_STEP) {
        for (size_t next = 0; next < count; next += PD0_STEP) {
            size_t i = LESSER(next, count - PD0_STEP);
            _mm_storeu_si128((void *)(out + i),
                             _mm_packs_epi32(pd0_four_words(cell + 8 * i, component),
                                             pd0_four_words(cell + 8 * i + 32, component)));
        }
        return;
    }
#endif
    for (size_t i = 0; i < count; i++)
        out[i] = le_to_i16(cell + 8 * i + (size_t)2 * component);
}

/* These take the address of the first value, and write back up to this many bytes after the last
 * as they were. */
#define PD0_XOR_OVERRUN 6

static inline void pd0_xor_bytes(uint8_t *value, const int16_t *counts, size_t count)
{
    size_t i = 0;
#ifdef __SSE2__
    for (; i + 4 <= count; i += 4) {
        __m128i four =
            _mm_and_si128(_mm_loadl_epi64((const void *)(counts + i)), _mm_set1_epi16(0xFF));
        pd0_xor(value + 4 * i, _mm_unpacklo_epi16(four, _mm_setzero_si128()));
    }
#endif
    for (; i < count; i++)
        value[4 * i] ^= (uint8_t)counts[i];
}

static inline void pd0_xor_words(uint8_t *value, const int16_t *counts, size_t count)
{
    size_t i = 0;
#ifdef __SSE2__
    for (; i + 4 <= count; i += 4) {
        __m128i four =
            _mm_unpacklo_epi16(_mm_loadl_epi64((const void *)(counts + i)), _mm_setzero_si128());
        pd0_xor(value + 8 * i, _mm_unpacklo_epi32(four, _mm_setzero_si128()));
        pd0_xor(value + 8 * i + 16, _mm_unpackhi_epi32(four, _mm_setzero_si128()));
    }
#endif
    for (; i < count; i++)
        u16_to_le(le_to_u16(value + 8 * i) ^ (uint16_t)counts[i], value + 8 * i);
}

/* Rows are too far apart for the processor to see the next ones coming. */
#define PD0_ROWS_AHEAD 8

#endif

#include "residue/place.h"

#include "pd0/interleave.h"

#include <math.h>

#define LARGEST_COUNT 4e15

static inline double value_at(const void *values, enum value_type type, size_t i)
{
    switch (type) {
    case VALUE_I8:
        return ((const int8_t *)values)[i];
    case VALUE_U8:
        return ((const uint8_t *)values)[i];
    case VALUE_I16:
        return ((const int16_t *)values)[i];
    case VALUE_I32:
        return ((const int32_t *)values)[i];
    case VALUE_I64:
        return (double)((const int64_t *)values)[i];
    case VALUE_FLOAT:
        return ((const float *)values)[i];
    default:
        return ((const double *)values)[i];
    }
}

/* Inlined with a constant type, this is a tight loop. */
static inline void count_as(const struct placement *it, enum value_type type, size_t first,
                            size_t count, int64_t *restrict counts)
{
    for (size_t i = 0; i < count; i++) {
        double value = value_at(it->values, type, first + i);
        double scaled = value * it->variable->counts_per_unit;
        bool missing = value == it->fill || !(fabs(scaled) < LARGEST_COUNT);
        counts[i] = missing ? it->variable->marker : (int64_t)(scaled + copysign(0.5, scaled));
    }
}

static void count_any(const struct placement *it, size_t first, size_t count, int64_t *counts)
{
    if (it->variable->type == VALUE_I16)
        count_as(it, VALUE_I16, first, count, counts);
    else if (it->variable->type == VALUE_FLOAT)
        count_as(it, VALUE_FLOAT, first, count, counts);
    else
        count_as(it, it->variable->type, first, count, counts);
}

static void place_series(struct placement it, int64_t *counts)
{
    const struct pd0_codec codec = {it.type, it.variable->high};
    count_any(&it, it.first_row, it.rows, counts);
    for (size_t row = 0; row < it.rows; row++, it.at += it.step) {
        if (row + 2 * PD0_ROWS_AHEAD < it.rows)
            __builtin_prefetch(it.at + 2 * PD0_ROWS_AHEAD * it.step);
        if (it.type == PD0_U8)
            *it.at ^= (uint8_t)counts[row];
        else if (it.type == PD0_U16 || it.type == PD0_I16)
            u16_to_le(le_to_u16(it.at) ^ (uint16_t)counts[row], it.at);
        else if (counts[row] != 0 || it.type == PD0_CLOCK)
            pd0_xor_count(&codec, counts[row], it.at);
    }
}

/* The counts of a profile fit in 16 bits, and the types that pd0nc writes have quick ways. */
VECTORISED static void count_cells(struct placement it, size_t first, size_t count,
                                   int16_t *restrict counts)
{
    enum value_type type = it.variable->type;
    bool plain = it.variable->counts_per_unit == 1;
    int16_t marker = (int16_t)it.variable->marker;
    if (type == VALUE_U8 && plain && isnan(it.fill)) {
        for (size_t i = 0; i < count; i++)
            counts[i] = ((const uint8_t *)it.values)[first + i];
    } else if (type == VALUE_I16 && plain && it.fill == INT16_MIN) {
        for (size_t i = 0; i < count; i++) {
            int16_t value = ((const int16_t *)it.values)[first + i];
            counts[i] = (int16_t)(value == INT16_MIN ? marker : value);
        }
    } else if (type == VALUE_FLOAT && it.fill > 1e30) {
        float factor = (float)it.variable->counts_per_unit;
        for (size_t i = 0; i < count; i++) {
            float scaled = ((const float *)it.values)[first + i] * factor;
            scaled = fabsf(scaled) < 65536 ? scaled : (float)marker;
            counts[i] = (int16_t)(int32_t)(scaled + copysignf(0.5F, scaled));
        }
    } else {
        for (size_t i = 0; i < count; i++) {
            int64_t wide;
            count_any(&it, first + i, 1, &wide);
            counts[i] = (int16_t)wide;
        }
    }
}

static void place_profile(struct placement it, int16_t *counts)
{
    size_t stride = it.variable->stride;
    size_t cells = it.variable->cells;
    count_cells(it, it.first_row * cells, it.rows * cells, counts);
    for (size_t row = 0; row < it.rows; row++, it.at += it.step, counts += cells) {
        if (row + PD0_ROWS_AHEAD < it.rows)
            prefetch(it.at + PD0_ROWS_AHEAD * it.step, (it.held - 1) * stride + 1);
        if (it.type == PD0_U8 && stride == 4)
            pd0_xor_bytes(it.at, counts, it.held);
        else if (it.type == PD0_I16 && stride == 8)
            pd0_xor_words(it.at, counts, it.held);
        else
            for (size_t cell = 0; cell < it.held; cell++)
                pd0_xor_count(&(struct pd0_codec){it.type}, counts[cell], it.at + cell * stride);
    }
}

void place_values(const struct placement *placement, void *scratch)
{
    if (placement->variable->cells == 0)
        place_series(*placement, scratch);
    else
        place_profile(*placement, scratch);
}

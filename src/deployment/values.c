#include "deployment/values.h"

enum value_type value_type_of(const struct pd0_column *column, struct storage storage)
{
    enum pd0_type type = column->codec.type;
    bool wide = type == PD0_U24 || type == PD0_U32 || type == PD0_I32;
    /* CF does not let a 64-bit integer be packed. */
    bool packable = type != PD0_CLOCK && !(type == PD0_U32 && storage.top_bit);
    if (column->scale != 0 && !(storage.pack && packable))
        return wide || type == PD0_CLOCK ? VALUE_DOUBLE : VALUE_FLOAT;
    if (type == PD0_U8)
        return column->block->axis != PD0_NO_AXIS && storage.complete ? VALUE_U8 : VALUE_I16;
    if (type == PD0_U32 && column->scale == 0)
        return VALUE_I64;
    return type == PD0_I16 ? VALUE_I16 : VALUE_I32;
}

double fill_value(enum value_type type)
{
    /* netCDF's default, which is the same number as a float and as a double. */
    if (is_floating(type))
        return 9.9692099683868690e+36;
    return type == VALUE_I16 ? INT16_MIN : INT32_MIN;
}

/* Counts are below 2^51, so adding this constant puts one in a double's low bits. Unlike a plain
 * conversion from 64 bits, that has a vector form before AVX-512. */
static inline double to_double(int64_t count)
{
    const double shift = 6755399441055744.0;
    uint64_t bits = 0x4338000000000000U + (uint64_t)count;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value - shift;
}

VECTORISED static void scale_series(const struct pd0_column *column, enum value_type type,
                                    const int64_t *counts, size_t count, void *values)
{
    double divisor = pd0_divisor(column->scale);
    double factor = divisor > 0 ? 1 : column->scale;
    double fill = fill_value(type);
    divisor = divisor > 0 ? divisor : 1;
    for (size_t i = 0; type == VALUE_FLOAT && i < count; i++) {
        double value = to_double(counts[i]) * factor / divisor;
        ((float *)values)[i] = (float)(counts[i] == PD0_NO_COUNT ? fill : value);
    }
    for (size_t i = 0; type == VALUE_DOUBLE && i < count; i++) {
        double value = to_double(counts[i]) * factor / divisor;
        ((double *)values)[i] = counts[i] == PD0_NO_COUNT ? fill : value;
    }
    for (size_t i = 0; type == VALUE_I16 && i < count; i++)
        ((int16_t *)values)[i] = (int16_t)(counts[i] == PD0_NO_COUNT ? INT16_MIN : counts[i]);
    for (size_t i = 0; type == VALUE_I32 && i < count; i++)
        ((int32_t *)values)[i] = (int32_t)(counts[i] == PD0_NO_COUNT ? INT32_MIN : counts[i]);
    for (size_t i = 0; type == VALUE_I64 && i < count; i++)
        ((int64_t *)values)[i] = counts[i] == PD0_NO_COUNT ? INT32_MIN : counts[i];
}

VECTORISED static void scale_profile(const struct pd0_column *column, enum value_type type,
                                     const int16_t *restrict counts, size_t count,
                                     void *restrict values)
{
    float divisor = (float)pd0_divisor(column->scale);
    float fill = (float)fill_value(VALUE_FLOAT);
    if (type == VALUE_U8) {
        for (size_t i = 0; i < count; i++)
            ((uint8_t *)values)[i] = (uint8_t)counts[i];
        return;
    }
    for (size_t i = 0; i < count; i++) {
        float value = (float)counts[i] / divisor;
        ((float *)values)[i] = counts[i] == PD0_NO_CELL ? fill : value;
    }
}

/* A cell is read as one number and shifted, which suits vectors better than a strided read. */
VECTORISED static void scale_component(const struct pd0_column *column, enum value_type type,
                                       const void *restrict gathered, size_t count,
                                       void *restrict values)
{
    const uint32_t *bytes = gathered;
    const uint64_t *words = gathered;
    unsigned shift = 8 * column->component;
    float divisor = (float)pd0_divisor(column->scale);
    float fill = (float)fill_value(VALUE_FLOAT);
    for (size_t i = 0; type == VALUE_U8 && i < count; i++)
        ((uint8_t *)values)[i] = (uint8_t)(bytes[i] >> shift);
    for (size_t i = 0; type == VALUE_I16 && i < count; i++)
        ((uint16_t *)values)[i] = (uint16_t)(words[i] >> 2 * shift);
    for (size_t i = 0; type == VALUE_FLOAT && i < count; i++) {
        int32_t word = (int32_t)(uint32_t)(words[i] << (48 - 2 * shift) >> 32) >> 16;
        float value = (float)word / divisor;
        ((float *)values)[i] = word == PD0_NO_CELL ? fill : value;
    }
}

bool can_gather(const struct pd0_column *column, enum value_type type)
{
    return column->block->axis != PD0_NO_AXIS && column->field->components != PD0_SINGLE &&
           (column->codec.type == PD0_I16 || type == VALUE_U8);
}

void gathered_to_values(const struct pd0_column *column, enum value_type type, const void *gathered,
                        size_t count, void *values)
{
    scale_component(column, type, gathered, count, values);
}

void series_to_values(const struct pd0_column *column, enum value_type type, const int64_t *counts,
                      size_t count, void *values)
{
    scale_series(column, type, counts, count, values);
}

void profile_to_values(const struct pd0_column *column, enum value_type type, const int16_t *counts,
                       size_t count, void *values)
{
    scale_profile(column, type, counts, count, values);
}

#include "pd0/codec.h"

#include "base/bytes.h"
#include "base/calendar.h"

/* As far as a two-digit year reaches without a century. A later one is a spoilt byte. */
#define LAST_YEAR 2079

size_t pd0_width(enum pd0_type type)
{
    static const uint8_t widths[] = {
        [PD0_U8] = 1,  [PD0_U16] = 2, [PD0_I16] = 2,      [PD0_U32] = 4,
        [PD0_I32] = 4, [PD0_U24] = 2, [PD0_DURATION] = 3, [PD0_CLOCK] = 7};
    return widths[type];
}

size_t pd0_span(const struct pd0_codec *codec)
{
    return GREATER(pd0_width(codec->type), codec->type == PD0_U24 ? codec->high + (size_t)1 : 0);
}

int64_t pd0_read_count(const struct pd0_codec *codec, const uint8_t *bytes)
{
    switch (codec->type) {
    case PD0_U16:
        return le_to_u16(bytes);
    case PD0_I16:
        return le_to_i16(bytes);
    case PD0_U32:
        return le_to_u32(bytes);
    case PD0_I32:
        return le_to_i32(bytes);
    case PD0_U24:
        return le_to_u16(bytes) | bytes[codec->high] << 16;
    case PD0_DURATION:
        return bytes[0] * 6000 + bytes[1] * 100 + bytes[2];
    default:
        return bytes[0];
    }
}

int64_t pd0_read_clock(const uint8_t *bytes, int first_year)
{
    int year =
        bytes[0] > 99 ? 1900 + bytes[0] : first_year + (bytes[0] + 100 - first_year % 100) % 100;
    if (bytes[0] > LAST_YEAR - 1900)
        return NO_TIME;
    return calendar_to_ticks(
        &(struct civil_time){year, bytes[1], bytes[2], bytes[3], bytes[4], bytes[5], bytes[6]});
}

static void xor_clock(int64_t ticks, uint8_t *bytes)
{
    struct civil_time t = calendar_from_ticks(ticks);
    const int parts[] = {t.year % 100, t.month, t.day, t.hour, t.minute, t.second, t.hundredths};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        bytes[i] ^= (uint8_t)parts[i];
}

void pd0_xor_count(const struct pd0_codec *codec, int64_t count, uint8_t *bytes)
{
    if (codec->type == PD0_CLOCK) {
        xor_clock(count, bytes);
    } else if (codec->type == PD0_DURATION) {
        bytes[0] ^= (uint8_t)(count / 6000);
        bytes[1] ^= (uint8_t)(count / 100 % 60);
        bytes[2] ^= (uint8_t)(count % 100);
    } else {
        for (size_t i = 0; i < pd0_width(codec->type); i++)
            bytes[i] ^= (uint8_t)((uint64_t)count >> 8 * i);
        if (codec->type == PD0_U24)
            bytes[codec->high] ^= (uint8_t)((uint64_t)count >> 16);
    }
}

/* The vocabulary of a script, which spells a text log again from the binary that it carried. */
#ifndef PD0NC_RESIDUE_SCRIPT_H
#define PD0NC_RESIDUE_SCRIPT_H

#include "base/common.h"

/* What follows a step's literal bytes. */
enum style {
    STYLE_NONE = 0,
    STYLE_HEX = 1,
    STYLE_LOWER_HEX = 2,
    STYLE_SPACED_HEX = 3,
    STYLE_SPACED_LOWER_HEX = 4,
    STYLE_PD15 = 5,
    STYLE_END = 6,
};

/* Of the binary, in one character. */
static inline unsigned style_bits(enum style style)
{
    return style == STYLE_PD15 ? 6 : 4;
}

/* True if a space goes before the character for this bit, unless that is a step's first. */
static inline bool style_spaces(enum style style, uint64_t bit)
{
    return (style == STYLE_SPACED_HEX || style == STYLE_SPACED_LOWER_HEX) && bit % 8 == 0;
}

/* The character for the bits from `bit` on, which must all be within `bytes`. */
static inline uint8_t style_character(enum style style, const uint8_t *bytes, uint64_t bit)
{
    unsigned bits = style_bits(style);
    unsigned pair = (unsigned)bytes[bit / 8] << 8 | bytes[(bit + bits - 1) / 8];
    unsigned value = pair >> (16 - bits - bit % 8) & ((1U << bits) - 1);
    if (style == STYLE_PD15)
        return (uint8_t)(0x40 | value);
    bool upper = style == STYLE_HEX || style == STYLE_SPACED_HEX;
    return (uint8_t)(upper ? "0123456789ABCDEF" : "0123456789abcdef")[value];
}

#endif

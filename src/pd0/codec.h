/* How one number is spelt in a frame's bytes, in both directions. */
#ifndef PD0NC_PD0_CODEC_H
#define PD0NC_PD0_CODEC_H

#include "base/common.h"

/* These numbers are written into archives (docs/residue.md): add to them, never change them. */
enum pd0_type {
    PD0_U8 = 1,
    PD0_U16 = 2,
    PD0_I16 = 3,
    PD0_U32 = 4,
    PD0_I32 = 5,
    PD0_U24 = 6,      /* a u16, and a high byte somewhere after it */
    PD0_DURATION = 7, /* minutes, seconds, hundredths; counts hundredths */
    PD0_CLOCK = 8,    /* two-digit year to hundredths; counts hundredths since 1970 */
};

struct pd0_codec {
    enum pd0_type type;
    unsigned high;  /* PD0_U24: bytes from the first to the high byte */
    int64_t marker; /* the count that stands for a missing value */
};

/* Adjacent bytes that the type takes. */
size_t pd0_width(enum pd0_type type);

/* Bytes from the first that the codec touches to the last. */
size_t pd0_span(const struct pd0_codec *codec);

/* The count at `bytes`. Not for PD0_CLOCK, whose century is stored elsewhere if at all. */
int64_t pd0_read_count(const struct pd0_codec *codec, const uint8_t *bytes);

/* The seven bytes of a clock as ticks, or NO_TIME. A two-digit year falls within the hundred years
 * from `first_year`. One of three digits counts from 1900, as some Ocean Surveyors write it. */
int64_t pd0_read_clock(const uint8_t *bytes, int first_year);

/* XORs the spelling of `count` onto `bytes`. Done to zeros it writes the value; done to the value
 * it leaves zeros. */
void pd0_xor_count(const struct pd0_codec *codec, int64_t count, uint8_t *bytes);

#endif

/* Colours, as 0xRRGGBB. No scale and no pair of lines rests on red against green. */
#ifndef PD0NC_PLOT_COLOURS_H
#define PD0NC_PLOT_COLOURS_H

#include "base/common.h"

enum colour {
    PAPER = 0xffffff, /* also where there is no value, so no scale may hold it */
    INK = 0x1c2128,
    FAINT_INK = 0x5c6570,
    FRAME = 0x808892,
    GRID = 0xe6e8eb,
    FAILED = 0xb4b4b4,
    GROUND = 0xcdbfae,
    ALERT = 0xb3401a,
    BLUE = 0x0b6aa8,
    ORANGE = 0xdd7a00,
    PALE_BLUE = 0x92bcd8,
    PALE_ORANGE = 0xf0c38c,
    GREEN = 0x009672,
    PURPLE = 0xb8629a,
    BROWN = 0x6b4a2b,
};

enum palette {
    DIVERGING,  /* blue through cream to red */
    SEQUENTIAL, /* viridis */
};

/* `share` runs from 0 to 1; beyond that the colour stays the same. */
uint32_t palette_colour(enum palette palette, double share);

/* `share` of the way from one colour to another. */
uint32_t blend(uint32_t from, uint32_t to, double share);

#endif

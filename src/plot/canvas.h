/* The page, and the few things that are put on it through cairo. Sizes are in pixels. */
#ifndef PD0NC_PLOT_CANVAS_H
#define PD0NC_PLOT_CANVAS_H

#include "plot/figure.h"

#include <cairo.h>

#define LEFT 84
#define RIGHT (LEFT + COLUMNS)
#define PAGE_WIDTH (RIGHT + 116)
#define TITLE_HEIGHT 30
#define TICK_LENGTH 4
#define LABEL_FONT 12
#define HALF_DIGIT 4 /* from the middle of a label to its baseline */

struct point {
    double x, y;
};

struct rectangle {
    double x, y, width, height;
};

struct text_style {
    double size;
    uint32_t colour;
    bool bold;
    double anchor; /* the share of the text that lies before its point */
    double room;   /* if not 0, the width at which it is cut short */
    bool upright;  /* it runs up the page */
};

void canvas_start(cairo_t *cairo);
void canvas_colour(cairo_t *cairo, uint32_t colour);
void canvas_fill(cairo_t *cairo, struct rectangle area, uint32_t colour);

/* A line one pixel wide, just outside the box. */
void canvas_frame(cairo_t *cairo, struct rectangle area);

/* Writes any bytes as one line, with `at` on its baseline, and gives its width. */
double canvas_text(cairo_t *cairo, struct point at, struct text_style style, const char *text);

/* These stand above a panel whose top is at y = 0. A tab parts a title's name from its remark. An
 * entry of the key goes before `*x`, which it moves, and gives the place of its swatch. */
void canvas_title(cairo_t *cairo, const char *title);
struct rectangle canvas_key(cairo_t *cairo, double *x, const char *label, uint32_t colour,
                            bool patch);

#endif

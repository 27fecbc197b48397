/* The parts of the page. Each but the header is drawn with its top at y = 0. */
#ifndef PD0NC_PLOT_PARTS_H
#define PD0NC_PLOT_PARTS_H

#include "plot/canvas.h"

int header_height(const struct figure *figure, const struct input *input);
void draw_header(cairo_t *cairo, const struct figure *figure, const struct input *input);
void draw_content(cairo_t *cairo, const struct panel *panel);

/* With its title and labels; 0 if there is nothing to draw. */
int map_height(const struct figure *figure);
void draw_map(cairo_t *cairo, const struct figure *figure);

#endif

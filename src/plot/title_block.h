/* The top of the page: what the file is, its figures, and what is amiss with it. */
#ifndef PD0NC_PLOT_TITLE_BLOCK_H
#define PD0NC_PLOT_TITLE_BLOCK_H

#include "plot/canvas.h"

int title_block_height(const struct figure *figure, const struct cf_file *file);
void title_block_draw(cairo_t *cairo, const struct figure *figure, const struct cf_file *file);

#endif
